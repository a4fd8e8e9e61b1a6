// SPDX-License-Identifier: GPL-2.0

//! Properties of limits and alarms, on random series. They go through `lib/` to the driver's code.

use crate::model::Chance;
use dht_protocol::{
    alarm::{Alarm, Watch, WATCH_MS},
    cause::Cause,
    frame::Reading,
    limits::{Flaw, Limit, Limits, Quantity, Side},
    line::Answer,
    schedule::{nanos, Reader, Schedule, Turn},
    settings::Settings,
};

fn any_limits(chance: &mut Chance) -> Limits {
    (0..12).fold(Limits::default(), |limits, _| {
        let value = Some(chance.below(100) as i32).filter(|_| chance.below(5) > 0);
        limits.with_value(chance.pick(&Limit::ALL), value).unwrap_or(limits)
    })
}

fn any_reading(chance: &mut Chance) -> Reading {
    Reading { deci_celsius: chance.below(300) as i16 - 100, deci_percent: chance.below(200) as u16 }
}

fn watching(limits: Limits) -> Watch {
    let mut watch = Watch::default();
    watch.set_limits(limits);
    watch
}

fn bounds() -> impl Iterator<Item = (Quantity, Side)> {
    [Quantity::Temperature, Quantity::Humidity]
        .into_iter()
        .flat_map(|it| [(it, Side::Min), (it, Side::Max)])
}

#[test]
fn no_changes_put_a_minimum_above_its_maximum() {
    let chance = &mut Chance(70);
    for _ in 0..10_000 {
        let limits = any_limits(chance);
        for (quantity, _) in bounds() {
            let [min, max] = [Side::Min, Side::Max].map(|side| Limit::Bound(quantity, side));
            assert!(limits.get(min).zip(limits.get(max)).is_none_or(|(min, max)| min <= max));
            if let Some(value) = limits.get(max) {
                assert_eq!(
                    limits.with_value(min, Some(i32::from(value) + 1)),
                    Err(Flaw::Crosses(max, value))
                );
            }
        }
    }
}

#[test]
fn an_alarm_changes_when_two_readings_in_a_row_say_so_and_never_else() {
    let (chance, mut changes) = (&mut Chance(71), 0);
    for _ in 0..1000 {
        let limits = any_limits(chance);
        let (mut watch, mut readings) = (watching(limits), Vec::new());
        for _ in 0..100 {
            let (before, reading) =
                (watch.alarms(), Some(any_reading(chance)).filter(|_| chance.below(4) > 0));
            watch.observe(reading);
            readings.extend(reading);
            for (quantity, side) in bounds() {
                let (alarm, sign) =
                    (Alarm::Beyond(quantity, side), if side == Side::Max { 1 } else { -1 });
                let hysteresis = limits.get(Limit::Hysteresis(quantity)).unwrap();
                let asks_for_change = |reading: &Reading| {
                    let Some(bound) = limits.get(Limit::Bound(quantity, side)) else {
                        return false;
                    };
                    let excess = sign * (quantity.of(*reading) - bound);
                    let is_driest = (quantity, side, reading.deci_percent)
                        == (Quantity::Humidity, Side::Max, 0);
                    let other = limits.get(Limit::Bound(quantity, side.opposite()));
                    let is_past_middle =
                        other.is_some_and(|it| excess <= -((it - bound).abs() / 2));
                    if before.has(alarm) {
                        excess <= -hysteresis || is_driest || is_past_middle
                    } else {
                        excess > 0
                    }
                };
                let is_due = reading.is_some()
                    && readings
                        .last_chunk::<2>()
                        .is_some_and(|two| two.iter().all(asks_for_change));
                assert_eq!(
                    watch.alarms().has(alarm) != before.has(alarm),
                    is_due,
                    "{limits:?} {readings:?}"
                );
                changes += usize::from(is_due);
            }
        }
    }
    assert!(changes > 10_000);
}

#[test]
fn a_fault_is_three_failures_in_a_row() {
    let chance = &mut Chance(72);
    let (mut watch, mut failures) = (watching(any_limits(chance)), 0);
    for turn in 0..10_000 {
        let reading = Some(any_reading(chance)).filter(|_| turn > 1000 && chance.below(2) == 0);
        failures = if reading.is_some() { 0 } else { failures + 1 };
        watch.observe(reading);
        assert_eq!(watch.alarms().has(Alarm::Fault), failures >= 3);
    }
}

#[test]
fn a_limit_that_goes_takes_its_alarm_along() {
    let chance = &mut Chance(73);
    for _ in 0..2000 {
        let (mut watch, reading) = (watching(any_limits(chance)), any_reading(chance));
        (0..2).for_each(|_| watch.observe(Some(reading)));
        let (before, limits) = (watch.alarms(), any_limits(chance));
        watch.set_limits(limits);
        for (quantity, side) in bounds() {
            let (alarm, bound) =
                (Alarm::Beyond(quantity, side), limits.get(Limit::Bound(quantity, side)));
            assert_eq!(watch.alarms().has(alarm), before.has(alarm) && bound.is_some());
        }
        assert_eq!(watch.patience_ms().is_some(), limits.are_set());
    }
}

#[test]
fn watching_measures_twice_a_minute_and_makes_no_reader_too_soon() {
    let chance = &mut Chance(74);
    for interval_ms in [100, 2000, 30_000, 3_600_000] {
        let (mut schedule, settings) =
            (Schedule::default(), Settings { interval_ms, ..Settings::default() });
        let (mut measured_at, mut read_at) = (0, 0);
        for _ in 0..2000 {
            schedule.set_patience_ms(Some(chance.pick(&[0, WATCH_MS])));
            let due = schedule.due(&settings).unwrap();
            if due <= read_at {
                assert!(due <= measured_at + nanos(30_000));
                schedule.start_try(&settings, due);
                schedule.finish(Err(Cause::Silent), due);
                measured_at = due;
                continue;
            }
            let answer = schedule.request(Reader::Device, None, &settings, read_at);
            assert_ne!(answer, Turn::Take(Answer::TooSoon));
            if let Turn::Wait(_) = answer {
                measured_at = schedule.due(&settings).unwrap();
                schedule.start_try(&settings, measured_at);
                schedule.finish(Err(Cause::Silent), measured_at);
            }
            schedule.hand_out();
            // This reader keeps to the rest time after its own measurements, and to no other.
            let rest = if let Turn::Wait(_) = answer { nanos(interval_ms) } else { 0 };
            read_at = read_at.max(measured_at) + rest + nanos(chance.below(15_000));
        }
    }
}
