// SPDX-License-Identifier: GPL-2.0

//! What each part sends, and when.

use super::Chance;
use dht_protocol::driver::{
    family::Family,
    frame::{Frame, Reading},
};

/// One part's periods, from falling edge to falling edge.
#[derive(Clone, Copy)]
pub struct Part {
    pub name: &'static str,
    pub family: Family,
    pub delay: f64,
    pub opening: f64,
    /// A zero and a one, and how much of either the line is low.
    bits: [f64; 3],
    /// Added to the low of the first bit of each byte.
    pauses: [f64; 5],
    trailer_bits: usize,
    /// By how much the reply's last low is shorter than the others.
    last_low_cut: f64,
}

const fn part(
    name: &'static str,
    family: Family,
    delay: f64,
    opening: f64,
    bits: [f64; 3],
) -> Part {
    Part {
        name,
        family,
        delay,
        opening,
        bits,
        pauses: [0.0; 5],
        trailer_bits: 0,
        last_low_cut: 0.0,
    }
}

pub const DHT22: Part = Part {
    pauses: [0.0, 13.0, 13.0, 13.0, 10.5],
    last_low_cut: 6.5,
    ..part("DHT22", Family::Dht22, 22.0, 160.0, [80.3, 127.2, 53.7])
};
pub const AM2301: Part = Part {
    pauses: [0.0, 4.0, 4.0, 4.0, 4.0],
    trailer_bits: 24,
    ..part("AM2301", Family::Dht22, 44.0, 140.0, [85.1, 134.0, 59.0])
};
pub const DHT11: Part = part("DHT11", Family::Dht11, 44.0, 137.0, [78.1, 124.9, 54.3]);
pub const SI7021: Part = part("Si7021", Family::Si7021, 30.0, 120.0, [66.0, 116.0, 40.0]);
pub const PARTS: [Part; 4] = [DHT22, AM2301, DHT11, SI7021];

/// The line is high for this long at the end of the opening, in every part.
const OPENING_HIGH: f64 = 80.0;

/// How a sensor's clock wanders, as standard deviations: its rate from frame to frame and over one
/// frame, and the microseconds of each period. All made up.
const FRAME_WANDER: f64 = 0.003;
const DRIFT: f64 = 0.002;
const BIT_WANDER: f64 = 0.7;

impl Part {
    /// The same part with every length multiplied by `factor`.
    pub fn slowed(self, factor: f64) -> Self {
        Self {
            delay: self.delay * factor,
            opening: self.opening * factor,
            bits: self.bits.map(|length| length * factor),
            pauses: self.pauses.map(|length| length * factor),
            ..self
        }
    }

    /// Any values that the part can measure, and their frame.
    pub fn random_frame(&self, chance: &mut Chance) -> (Reading, Frame) {
        let (deci_celsius, deci_percent) = if self.family == Family::Dht11 {
            (chance.below(801) as i16 - 200, chance.below(901) as u16 + 50)
        } else {
            (chance.below(1201) as i16 - 400, chance.below(1000) as u16 + 1)
        };
        let reading = Reading { deci_celsius, deci_percent };
        if deci_percent <= 20 && (0..=20).contains(&deci_celsius) {
            // Those of a hung sensor.
            return self.random_frame(chance);
        }
        (reading, self.frame(reading))
    }

    pub fn frame(&self, Reading { deci_celsius, deci_percent }: Reading) -> Frame {
        let (size, sign) = (deci_celsius.unsigned_abs(), u16::from(deci_celsius < 0));
        let words = if self.family == Family::Dht11 {
            let split = |tenths: u16| ((tenths / 10) << 8) | (tenths % 10);
            [split(deci_percent), split(size) | (sign << 7)]
        } else {
            [deci_percent, size | (sign << 15)]
        };
        let [[a, b], [c, d]] = words.map(u16::to_be_bytes);
        Frame::with_checksum([a, b, c, d])
    }

    /// When the part makes its falling edges.
    pub fn edges(&self, frame: Frame, chance: &mut Chance) -> Vec<f64> {
        let mut periods = vec![self.delay, self.opening];
        for (byte, pause) in frame.0.into_iter().zip(self.pauses) {
            let period = |bit: u8| {
                self.bits[usize::from((byte >> bit) & 1)] + if bit == 7 { pause } else { 0.0 }
            };
            periods.extend((0..8).rev().map(period));
        }
        periods.resize(periods.len() + self.trailer_bits, self.bits[0]);
        let (mut time, mut rate) = (0.0, 1.0 + FRAME_WANDER * chance.normal());
        let (drift, reach) = (DRIFT * chance.normal() / 40.0, BIT_WANDER * 3_f64.sqrt());
        let end_of = |period: f64| {
            rate += drift;
            time += period * rate + chance.between(-reach, reach);
            time
        };
        periods.into_iter().map(end_of).collect()
    }

    /// When the line rises between these falling edges, from the release to the reply's end.
    pub fn rises(&self, falls: &[f64], chance: &mut Chance) -> Vec<f64> {
        let pause = |bit: usize| self.pauses.get(bit / 8).filter(|_| bit % 8 == 0).unwrap_or(&0.0);
        let cut = |bit: usize| if bit + 2 == falls.len() { self.last_low_cut } else { 0.0 };
        let lows = falls[1..].iter().enumerate().map(|(bit, fall)| {
            fall + self.bits[2] + pause(bit) - cut(bit) + chance.between(-0.5, 0.5)
        });
        [0.0, falls[1] - OPENING_HIGH].into_iter().chain(lows).collect()
    }
}
