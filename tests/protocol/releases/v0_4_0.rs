// SPDX-License-Identifier: GPL-2.0

//! The public items that 0.4.0 added.

use dht_protocol::*;
use std::fmt::{self, Debug, Display, Write};

const _: u8 = alarm::FAULT_FAILURES;
const _: u32 = alarm::WATCH_MS;
const _: fn(limits::Quantity, limits::Side) -> alarm::Alarm = alarm::Alarm::Beyond;
const _: fn(alarm::Alarm) = |it| {
    use alarm::Alarm::*;
    match it {
        Beyond(..) | Fault => {}
    }
};
const _: [alarm::Alarm; 5] = alarm::Alarm::ALL;
const _: fn(alarm::Alarm) -> Option<limits::Limit> = alarm::Alarm::limit;
const _: fn(alarm::Alarm) -> &'static str = alarm::Alarm::name;
const _: fn(alarm::Alarms, alarm::Alarm) -> bool = alarm::Alarms::has;
const _: fn(&alarm::Watch) -> limits::Limits = alarm::Watch::limits;
const _: fn(&alarm::Watch) -> u8 = alarm::Watch::failures;
const _: fn(&alarm::Watch) -> alarm::Alarms = alarm::Watch::alarms;
const _: fn(&mut alarm::Watch, limits::Limits) = alarm::Watch::set_limits;
const _: fn(&mut alarm::Watch) = alarm::Watch::restart;
const _: fn(&mut alarm::Watch, Option<frame::Reading>) = alarm::Watch::observe;
const _: fn(&alarm::Watch) -> Option<u32> = alarm::Watch::patience_ms;

const _: u32 = am2320::SLOWEST_WAKE_US;
const _: u32 = am2320::SLOWEST_CONVERSION_US;
const _: [u8; 1] = am2320::DHT12_REQUEST;

const _: u32 = capture::LATEST_ANSWER_NS;
const _: fn(capture::Trigger) -> &'static str = capture::Trigger::name;
const _: fn(capture::Level) = |it| {
    use capture::Level::*;
    match it {
        Low | High => {}
    }
};
const _: fn(&mut capture::Capture, u32, Option<capture::Level>) = capture::Capture::push_with_level;
const _: fn(&capture::Capture) -> &[Option<capture::Level>] = capture::Capture::levels;

const _: fn(family::Family) -> family::Kind = family::Kind::Usual;
const _: fn(family::Kind) = |it| {
    use family::Kind::*;
    match it {
        Usual(..) | Dht11Hundredths => {}
        _ => {}
    }
};
const _: fn(family::Kind) -> family::Family = family::Kind::family;
const _: fn(Option<family::Kind>) -> Option<family::Model> = family::Kind::as_model;
const _: fn(&str) -> Option<Option<family::Kind>> = family::parse_kind;
const _: fn(Option<family::Kind>) -> &'static str = family::kind_name;

const _: fn(frame::Frame, Option<family::Kind>) -> Result<frame::Reading, cause::Cause> =
    frame::Frame::reading_as;

const _: fn(limits::Quantity) = |it| {
    use limits::Quantity::*;
    match it {
        Temperature | Humidity => {}
    }
};
const _: fn(limits::Quantity, frame::Reading) -> i16 = limits::Quantity::of;
const _: fn(limits::Quantity, limits::Side) -> i16 = limits::Quantity::end;
const _: fn(limits::Quantity, i32) -> i16 = limits::Quantity::nearest;
const _: fn(limits::Side) = |it| {
    use limits::Side::*;
    match it {
        Min | Max => {}
    }
};
const _: fn(limits::Side, i16, i16) -> i32 = limits::Side::excess;
const _: fn(limits::Quantity, limits::Side) -> limits::Limit = limits::Limit::Bound;
const _: fn(limits::Quantity) -> limits::Limit = limits::Limit::Hysteresis;
const _: fn(limits::Limit) = |it| {
    use limits::Limit::*;
    match it {
        Bound(..) | Hysteresis(..) => {}
    }
};
const _: [limits::Limit; 6] = limits::Limit::ALL;
const _: fn(limits::Limit) -> &'static str = limits::Limit::name;
const _: fn(limits::Limit) -> &'static str = limits::Limit::allowed;
const _: fn(limits::Limit, i16) -> limits::Flaw = limits::Flaw::Crosses;
const _: fn(limits::Limit) -> limits::Flaw = limits::Flaw::Lacks;
const _: fn(limits::Flaw) = |it| {
    use limits::Flaw::*;
    match it {
        Invalid | Crosses(..) | Lacks(..) => {}
        _ => {}
    }
};
const _: i16 = limits::Limits::MAX_HYSTERESIS;
const _: fn(&limits::Limits, limits::Limit) -> Option<i16> = limits::Limits::get;
const _: fn(&limits::Limits) -> bool = limits::Limits::are_set;
const _: fn(&limits::Limits, limits::Quantity, limits::Side) -> Option<i16> =
    limits::Limits::release;
const _: fn(limits::Limits, limits::Limit, Option<i32>) -> Result<limits::Limits, limits::Flaw> =
    limits::Limits::with_value;
const _: fn(&limits::Limits, limits::Limit, &mut dyn Write) -> fmt::Result = limits::Limits::show;
const _: fn(&[u8]) -> Result<Option<i32>, limits::Flaw> = limits::parse;

const _: fn(&str) -> Result<(list::Place<'_>, Option<Option<family::Kind>>), list::Reason> =
    list::parse_entry;

const _: fn(Option<family::Kind>) -> receiver::Receiver = receiver::Receiver::of_kind;
const _: fn(&receiver::Receiver) -> Option<family::Kind> = receiver::Receiver::kind;
const _: fn(&mut receiver::Receiver, trace::Plan) = receiver::Receiver::prepare;
const _: fn(
    &mut receiver::Receiver,
    family::Family,
    &capture::Capture,
    trace::Ending,
    &mut decoder::Workspace,
) -> Option<receiver::Outcome> = receiver::Receiver::judge;
const _: fn(&mut receiver::Receiver, family::Family, frame::Frame) -> receiver::Outcome =
    receiver::Receiver::hear_frame;

const _: fn(&mut schedule::Schedule, Option<u32>) = schedule::Schedule::set_patience_ms;
const _: fn(&mut schedule::Schedule, u64) = schedule::Schedule::put_off_rest;

const _: &str = settings::IDS;
const _: fn(&str) -> Option<text::Short<32>> = settings::parse_id;

const _: fn(&str) -> Option<i32> = text::whole;

const _: fn(trace::Ending) = |it| {
    use trace::Ending::*;
    match it {
        Open | Quiet | Low | Full | Endless => {}
        _ => {}
    }
};
const _: &[trace::Ending] = trace::Ending::ALL;
const _: fn(trace::Ending) -> &'static str = trace::Ending::name;
const _: fn(trace::Plan) -> u64 = |it| it.time_ns;
const _: fn(trace::Plan) -> Option<u32> = |it| it.retries;
const _: fn(trace::Plan) -> bool = |it| it.times_rises;
const _: fn(trace::Trace) -> u32 = |it| it.number;
const _: fn(trace::Trace) -> trace::Plan = |it| it.plan;
const _: fn(trace::Trace) -> Option<family::Family> = |it| it.asked_as;
const _: fn(trace::Trace) -> u32 = |it| it.pulse_us;
const _: fn(trace::Trace) -> capture::Capture = |it| it.capture;
const _: fn(trace::Trace) -> trace::Ending = |it| it.ending;
const _: fn(trace::Trace) -> Option<Result<frame::Reply, cause::Cause>> = |it| it.outcome;
const _: trace::Trace = trace::Trace::EMPTY;
const _: fn(&trace::Trace, &mut dyn Write) -> fmt::Result = trace::Trace::describe;
const _: fn(Option<Result<frame::Reply, cause::Cause>>) -> trace::Verdict = trace::Verdict;

/// This compiles only while each type has its traits.
const fn _traits()
where
    alarm::Alarm: Copy + Debug + Eq + Send + Sync,
    alarm::Alarms: Copy + Debug + Default + Display + Eq + Send + Sync,
    alarm::Watch: Copy + Debug + Default + Send + Sync,
    capture::Level: Copy + Debug + Eq + Send + Sync,
    family::Kind: Copy + Debug + Eq + Send + Sync,
    limits::Quantity: Copy + Debug + Eq + Send + Sync,
    limits::Side: Copy + Debug + Eq + Send + Sync,
    limits::Limit: Copy + Debug + Eq + Send + Sync,
    limits::Flaw: Copy + Debug + Eq + Send + Sync,
    limits::Limits: Copy + Debug + Default + Eq + Send + Sync,
    trace::Ending: Copy + Debug + Default + Eq + Send + Sync,
    trace::Plan: Copy + Debug + Default + Eq + Send + Sync,
    trace::Trace: Clone + Display + Send + Sync,
    trace::Verdict: Display + Send + Sync,
{
}
