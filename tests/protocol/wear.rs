// SPDX-License-Identifier: GPL-2.0

//! Worn, hung and wet sensors.

use crate::model::{Chance, Host, Listening, Part, Scene, DHT11, DHT22, LOADS, SI7021};
use dht_protocol::driver::{
    cause::Cause,
    family::Family,
    frame::{Frame, Reading},
};

/// Tenths of a degree and of a percent.
type Tenths = (i16, u16);

fn send(host: &mut Host, part: &Part, asked_as: Family, frame: Frame) -> Result<Tenths, Cause> {
    let (scene, chance) = (Scene::on(&LOADS[0], Listening::AsAsked), &mut Chance(frame.bits()));
    let reply = |trigger| scene.stamps(part, frame, trigger, chance);
    let reading = host.measure_with(asked_as, 2, Listening::AsAsked, reply)?.reading;
    Ok((reading.deci_celsius, reading.deci_percent))
}

fn frame((deci_celsius, deci_percent): Tenths) -> Frame {
    DHT22.frame(Reading { deci_celsius, deci_percent })
}

/// What a new driver makes of the last of these, when they come `seconds` apart.
fn last_of(series: &[Tenths], seconds: u64) -> Result<Tenths, Cause> {
    let mut host = Host::default();
    let outcomes = series.iter().map(|&values| {
        host.wait(seconds);
        send(&mut host, &DHT22, Family::Dht22, frame(values))
    });
    outcomes.collect::<Vec<_>>().pop().unwrap()
}

#[test]
fn a_worn_sensor_walks_to_zero_and_is_read() {
    for seconds in [0, 150, 3600] {
        for series in [
            &[(24, 10), (21, 10), (19, 10)][..],
            &[(6, 999), (4, 10)],
            &[(3, 999), (2, 432), (0, 18)],
            &[(-2, 10), (0, 10), (1, 10)],
            // It was refused at first, until it showed that it lives.
            &[(4, 10), (4, 999), (5, 10)],
        ] {
            assert_eq!(last_of(series, seconds), Ok(*series.last().unwrap()), "{series:?}");
        }
    }
}

#[test]
fn a_sensor_that_hangs_is_refused_wherever_it_was() {
    for seconds in [0, 150, 3600] {
        for series in [
            &[(2, 2)][..],
            &[(4, 10), (4, 10), (4, 10)],
            &[(215, 440), (2, 2)],
            &[(215, 999), (10, 10)],
            // In the cold: a sound sensor, one in fog, and a worn one.
            &[(11, 830), (10, 10)],
            &[(3, 999), (2, 2)],
            &[(3, 999), (2, 10), (2, 2)],
            &[(3, 999), (0, 10), (0, 0)],
        ] {
            assert_eq!(last_of(series, seconds), Err(Cause::AllZero), "{series:?}");
        }
    }
}

#[test]
fn a_hang_does_not_pass_for_a_walk_as_time_goes_by() {
    let series = [&[(60, 999)][..], &[(10, 10); 500]].concat();
    assert_eq!(last_of(&series, 600), Err(Cause::AllZero));
}

#[test]
fn a_hung_sensor_does_not_keep_itself_worn() {
    let fog = [(4, 999)];
    assert_eq!(last_of(&[&fog[..], &[(4, 800); 50], &[(0, 10)]].concat(), 0), Err(Cause::AllZero));
    assert_eq!(last_of(&[&fog[..], &[(0, 10); 130]].concat(), 0), Err(Cause::AllZero));
}

#[test]
#[ignore = "it needs the log of a worn sensor from ../shared"]
fn the_log_of_a_worn_sensor_is_read_whole() {
    let log = std::fs::read_to_string("../shared/data/worn-dht22.tsv").unwrap();
    let (mut host, mut before) = (Host::default(), 0);
    for row in log.lines().filter(|row| !row.starts_with('#')) {
        let fields: Vec<i32> = row.split('\t').map(|field| field.parse().unwrap()).collect();
        let values = (fields[1] as i16, fields[2] as u16);
        host.wait((fields[0] - before) as u64);
        assert_eq!(send(&mut host, &DHT22, Family::Dht22, frame(values)), Ok(values), "{row}");
        before = fields[0];
    }
    assert!(before > 0);
}

#[test]
fn a_wet_sensor_gives_100_percent_and_its_temperature() {
    for (part, wettest) in [(SI7021, 1190), (DHT22, 1099)] {
        // A DHT22 answers every pulse.
        for asked_as in [part.family, Family::Dht11]
            .into_iter()
            .filter(|&it| it == part.family || wettest < 1100)
        {
            let read = |values| send(&mut Host::default(), &part, asked_as, frame(values));
            for (celsius, percent) in
                (1000..=wettest).flat_map(|it| [(260, it), (4, it), (-31, it)])
            {
                assert_eq!(
                    read((celsius, percent)),
                    Ok((celsius, 1000)),
                    "{} {percent}",
                    part.name
                );
            }
            for percent in [wettest + 1, 33170] {
                assert_eq!(read((260, percent)), Err(Cause::OutOfRange), "{} {percent}", part.name);
            }
        }
    }
}

#[test]
fn no_frame_is_read_in_a_format_that_its_pulse_and_timing_rule_out() {
    let read = |part: &Part, asked_as, bytes| {
        send(&mut Host::default(), part, asked_as, Frame::with_checksum(bytes))
    };
    for part in [DHT22, SI7021] {
        assert_eq!(read(&part, part.family, [40, 0, 21, 8]), Err(Cause::OutOfRange));
    }
    assert_eq!(read(&DHT11, Family::Dht11, [3, 0, 1, 4]), Err(Cause::OutOfRange));
    assert_eq!(read(&DHT11, Family::Dht11, [4, 6, 1, 4]), Ok((14, 46)));
    // A KY-015.
    assert_eq!(read(&DHT11, Family::Dht22, [40, 0, 21, 8]), Ok((218, 400)));
}
