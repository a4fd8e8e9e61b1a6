// SPDX-License-Identifier: GPL-2.0

//! The public items that 0.2.0 added.

use dht_protocol::*;

const _: &str = list::NONE;

const _: fn(&receiver::Receiver) -> Vec<(family::Family, family::StartPulse)> =
    |it| it.requests().collect();
const _: fn(&mut receiver::Receiver, family::StartPulse) = receiver::Receiver::answered;
const _: fn(&mut receiver::Receiver, u64) = receiver::Receiver::set_time;

const _: fn(&schedule::Schedule) -> u32 = schedule::Schedule::max_age_ms;
const _: fn(&mut schedule::Schedule, u32) = schedule::Schedule::set_max_age_ms;
const _: fn(&mut schedule::Schedule, &receiver::Outcome) -> bool = schedule::Schedule::end_try;

const _: &str = settings::DURATIONS;
const _: fn(&str) -> Option<u32> = settings::parse_duration;
