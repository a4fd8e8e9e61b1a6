// SPDX-License-Identifier: GPL-2.0

//! The public items that 0.3.0 added.

use dht_protocol::*;
use std::fmt::Debug;

const _: fn(capture::Trigger) = |it| {
    use capture::Trigger::*;
    match it {
        Falling | Both => {}
    }
};
const _: fn(capture::Trigger, usize) -> usize = capture::Trigger::stamps_for;
const _: fn(&mut capture::Capture, capture::Trigger) = capture::Capture::set_trigger;
const _: fn(&capture::Capture) -> capture::Trigger = capture::Capture::trigger;

const _: fn(Option<u32>, u32, u32, u32) -> decoder::WireReport =
    |rise_us, ringing_percent, strays_per_s, late_percent| decoder::WireReport {
        rise_us,
        ringing_percent,
        strays_per_s,
        late_percent,
    };

const _: fn(frame::Frame, frame::Reading, bool) -> frame::Reply =
    |frame, reading, repaired| frame::Reply { frame, reading, repaired };

const _: fn(receiver::Reply) -> frame::Reply = |it| it;
const _: fn(receiver::Outcome) -> Result<frame::Reply, cause::Cause> = |it| it;
const _: fn(&receiver::Receiver) -> capture::Trigger = receiver::Receiver::trigger;
const _: fn(&mut receiver::Receiver) = receiver::Receiver::time_rises;
const _: fn(&receiver::Receiver) -> Option<decoder::WireReport> = receiver::Receiver::wire;
const _: fn(&receiver::Receiver, &capture::Capture) -> bool = receiver::Receiver::is_reply;

const _: fn(&schedule::Schedule) -> Option<(frame::Reply, u64)> = schedule::Schedule::last_good;

/// This compiles only while each type has its traits.
const fn _traits()
where
    capture::Trigger: Copy + Debug + Default + Eq + Send + Sync,
    decoder::WireReport: Copy + Debug + Default + Eq + Send + Sync,
    frame::Reply: Copy + Debug + Eq + Send + Sync,
{
}
