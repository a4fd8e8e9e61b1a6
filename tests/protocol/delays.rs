// SPDX-License-Identifier: GPL-2.0

//! When a limit's alarm is due, over longer times than a guest can afford.

use crate::model::Chance;
use dht_protocol::driver::{
    alarm::{Alarm, AlarmStates, Status},
    frame::Reading,
    limits::{Quantity, Side},
    schedule::nanos,
    settings::Settings,
};

const TOO_WARM: Alarm = Alarm::Beyond(Quantity::Temperature, Side::Max);

fn alarms_for(settings: &Settings) -> AlarmStates {
    let mut alarms = AlarmStates::default();
    alarms.settings_changed(&Settings::DEFAULT, settings);
    alarms
}

fn observe(alarms: &mut AlarmStates, settings: &Settings, deci_celsius: i16, seconds: u32) {
    alarms.observe(
        Some(Reading { deci_celsius, deci_percent: 500 }),
        settings,
        nanos(seconds * 1000),
    );
}

/// The seconds at which the freezer's alarm is raised, with a limit of -15 degrees.
fn freezer_alarms(temp_delay: u32) -> Vec<u32> {
    let settings = Settings { temp_max: Some(-150), temp_delay, ..Settings::DEFAULT };
    let (mut alarms, mut raised_at) = (alarms_for(&settings), Vec::new());
    for row in include_str!("../guest/suite/freezer.txt").lines().skip(1) {
        let fields: Vec<f64> = row.split(' ').map(|field| field.parse().unwrap()).collect();
        let (seconds, before) = (fields[0] as u32, alarms.get(TOO_WARM).status);
        observe(&mut alarms, &settings, (fields[1] * 10.0).round() as i16, seconds);
        if before != Status::Raised && alarms.get(TOO_WARM).status == Status::Raised {
            raised_at.push(seconds);
        }
    }
    raised_at
}

#[test]
fn a_delay_passes_over_a_freezers_defrosts_and_not_its_failure() {
    assert_eq!(freezer_alarms(0).len(), 5);
    let hours: Vec<_> = freezer_alarms(70 * 60).iter().map(|seconds| seconds / 3600).collect();
    assert_eq!(hours, [64]);
}

#[test]
fn an_alarm_is_raised_after_its_delay_whatever_single_readings_say() {
    let chance = &mut Chance(81);
    for _ in 0..2000 {
        let settings =
            Settings { temp_max: Some(0), temp_delay: chance.below(600), ..Settings::DEFAULT };
        let (mut alarms, begins) = (alarms_for(&settings), 20 * (10 + chance.below(20)));
        let mut was_odd = true;
        for seconds in (0..2000).step_by(20) {
            // An odd reading next to the true change would only move that change.
            let is_odd =
                !was_odd && seconds > 20 && begins.abs_diff(seconds) > 20 && chance.below(3) == 0;
            observe(
                &mut alarms,
                &settings,
                if (seconds >= begins) != is_odd { 30 } else { -30 },
                seconds,
            );
            let expected = match seconds.checked_sub(begins + 20) {
                None if seconds == 0 => Status::Unknown,
                None => Status::Ok,
                Some(waited) if waited < settings.temp_delay => Status::Pending,
                // It takes a reading beyond the limit to end the wait.
                Some(waited) if waited < settings.temp_delay + 20 && is_odd => Status::Pending,
                Some(_) => Status::Raised,
            };
            assert_eq!(alarms.get(TOO_WARM).status, expected, "{seconds} {begins} {settings:?}");
            was_odd = is_odd;
        }
    }
}

#[test]
fn the_middle_of_any_band_clears_both_its_alarms() {
    let chance = &mut Chance(82);
    for _ in 0..10_000 {
        let min = chance.below(800) as i16 - 400;
        let (max, temp_hysteresis) = (min + chance.below(30) as i16, chance.below(40) as i16);
        let settings = Settings {
            temp_min: Some(min),
            temp_max: Some(max),
            temp_hysteresis,
            ..Settings::DEFAULT
        };
        for (side, beyond) in [(Side::Min, min - 1), (Side::Max, max + 1)] {
            let mut alarms = alarms_for(&settings);
            let middle = (min + max + chance.below(2) as i16).div_euclid(2);
            for (value, expected) in [(beyond, Status::Raised), (middle, Status::Ok)] {
                (0..2).for_each(|_| observe(&mut alarms, &settings, value, 0));
                assert_eq!(alarms.get(Alarm::Beyond(Quantity::Temperature, side)).status, expected);
            }
        }
    }
}
