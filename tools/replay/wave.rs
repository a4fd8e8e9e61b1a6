// SPDX-License-Identifier: GPL-2.0

//! A try as the wave that it probably was: in text, or as VCD for PulseView and sigrok.

use dht_protocol::driver::{
    capture::{Level, Trigger},
    trace::Trace,
};

/// How long a DHT22's line is high for a zero and for a one, and the periods that tell them apart.
const ZERO_HIGH_US: i64 = 27;
const ONE_HIGH_US: i64 = 73;
const SHORTEST_ONE_US: i64 = 107;
const SHORTEST_OPENING_US: i64 = 150;
const LAST_LOW_US: i64 = 50;

const US_PER_COLUMN: i64 = 10;
const COLUMNS: usize = 80;

fn stamps(trace: &Trace) -> impl Iterator<Item = (i64, Option<Level>)> + '_ {
    let times = trace.capture.edges_ns().iter().map(|&nanos| i64::from(nanos / 1000));
    times.zip(trace.capture.levels().iter().copied())
}

/// Each change, in microseconds after the release, and whether it leaves the line high. An edge
/// that raised no interrupt is put where a sound sensor would have it.
fn changes(trace: &Trace) -> Vec<(i64, bool)> {
    let mut changes = vec![(0, true)];
    for (time, level) in stamps(trace) {
        let is_rise = trace.capture.trigger() == Trigger::Both && level == Some(Level::High);
        let (before, is_high) = changes[changes.len() - 1];
        let unseen = match time - before {
            _ if is_high != is_rise => None,
            _ if is_rise && before == 0 => continue,
            period if is_rise || period >= SHORTEST_OPENING_US => Some(period / 2),
            period if period >= SHORTEST_ONE_US => Some(ONE_HIGH_US),
            period => Some(ZERO_HIGH_US.min(period / 2)),
        };
        changes.extend(unseen.map(|ahead| (time - ahead, !is_rise)));
        changes.push((time, is_rise));
    }
    if let Some(&(time, false)) = changes.last() {
        changes.push((time + LAST_LOW_US, true));
    }
    changes
}

/// Below the wave, each timestamp shows as the level that was read with it.
pub fn drawing(trace: &Trace) -> String {
    let changes = changes(trace);
    let length = (changes[changes.len() - 1].0 / US_PER_COLUMN) as usize + 2;
    let (mut wave, mut marks) = (vec!['‾'; length], vec![' '; length]);
    for &(time, is_high) in &changes {
        wave[(time / US_PER_COLUMN) as usize..].fill(if is_high { '‾' } else { '_' });
    }
    for (time, level) in stamps(trace) {
        let letter = level.map_or('?', |level| if level == Level::High { 'H' } else { 'L' });
        marks[(time / US_PER_COLUMN) as usize] = letter;
    }
    let mut text = String::new();
    for (row, (wave, marks)) in wave.chunks(COLUMNS).zip(marks.chunks(COLUMNS)).enumerate() {
        let start = (row * COLUMNS) as i64 * US_PER_COLUMN;
        let (wave, marks) = (String::from_iter(wave), String::from_iter(marks));
        text += &format!("{start:5} us {wave}\n{:9}{}\n", "", marks.trim_end());
    }
    text
}

/// It begins a millisecond before the start pulse.
pub fn vcd(trace: &Trace) -> String {
    let (pulse_at, changes) = (1000, changes(trace));
    let release = pulse_at + i64::from(trace.pulse_us);
    let mut text = format!(
        "$comment Edges that raised no interrupt are estimated. $end\n$timescale 1 us $end\n\
         $scope module dht $end\n$var wire 1 ! data $end\n$upscope $end\n$enddefinitions $end\n\
         #0 1!\n#{pulse_at} 0!\n"
    );
    for &(time, is_high) in &changes {
        text += &format!("#{} {}!\n", release + time, u8::from(is_high));
    }
    text + &format!("#{}\n", release + changes[changes.len() - 1].0 + pulse_at)
}
