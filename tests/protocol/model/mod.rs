// SPDX-License-Identifier: GPL-2.0

//! Sensors, their air and the machines that listen, on the host, for tests and the benchmark.
//! Times are in microseconds.

mod air;
mod machine;

pub use self::{
    air::{is_far, Air, Values},
    machine::{Machine, LOADS, SHAPES},
};

use dht_protocol::{
    capture::Capture,
    decoder::{Layer, Workspace},
    family::Family,
    frame::{Frame, Reading},
    receiver::{Outcome, Receiver},
};

/// SplitMix64, so that a seed means the same on every machine.
pub struct Chance(pub u64);

impl Chance {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        (self.next() % u64::from(limit)) as u32
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.next() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn exponential(&mut self, mean: f64) -> f64 {
        -mean * self.between(f64::MIN_POSITIVE, 1.0).ln()
    }

    pub fn normal(&mut self) -> f64 {
        self.exponential(2.0).sqrt() * self.between(0.0, std::f64::consts::TAU).cos()
    }
}

/// One part's periods, from falling edge to falling edge.
#[derive(Clone, Copy)]
pub struct Part {
    pub name: &'static str,
    pub family: Family,
    delay: f64,
    pub opening: f64,
    bits: [f64; 2],
    /// Added to the first bit of each byte.
    pauses: [f64; 5],
    trailer_bits: usize,
}

const fn part(
    name: &'static str,
    family: Family,
    delay: f64,
    opening: f64,
    bits: [f64; 2],
) -> Part {
    Part { name, family, delay, opening, bits, pauses: [0.0; 5], trailer_bits: 0 }
}

pub const DHT22: Part = Part {
    pauses: [0.0, 13.0, 13.0, 13.0, 10.5],
    ..part("DHT22", Family::Dht22, 22.0, 160.0, [80.3, 127.2])
};
pub const AM2301: Part = Part {
    pauses: [0.0, 4.0, 4.0, 4.0, 4.0],
    trailer_bits: 24,
    ..part("AM2301", Family::Dht22, 44.0, 140.0, [85.1, 134.0])
};
pub const DHT11: Part = part("DHT11", Family::Dht11, 44.0, 137.0, [78.1, 124.9]);
pub const SI7021: Part = part("Si7021", Family::Si7021, 30.0, 120.0, [66.0, 116.0]);
pub const PARTS: [Part; 4] = [DHT22, AM2301, DHT11, SI7021];

impl Part {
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

    /// When the part makes its falling edges. Each period wanders by up to half a microsecond.
    pub fn edges(&self, frame: Frame, chance: &mut Chance) -> Vec<f64> {
        let mut periods = vec![self.delay, self.opening];
        for (byte, pause) in frame.0.into_iter().zip(self.pauses) {
            let period = |bit: u8| {
                self.bits[usize::from((byte >> bit) & 1)] + if bit == 7 { pause } else { 0.0 }
            };
            periods.extend((0..8).rev().map(period));
        }
        periods.resize(periods.len() + self.trailer_bits, self.bits[0]);
        let mut time = 0.0;
        let end_of = |period: f64| {
            time += period + chance.between(-0.5, 0.5);
            time
        };
        periods.into_iter().map(end_of).collect()
    }
}

pub fn capture(stamps: &[f64]) -> Capture {
    let mut capture = Capture::default();
    capture.restart(2000);
    capture.extend(stamps.iter().map(|stamp| (stamp * 1000.0) as u32));
    capture
}

/// The driver's decoding and retrying, without the driver.
pub struct Host {
    pub receiver: Receiver,
    workspace: Box<Workspace>,
}

impl Default for Host {
    fn default() -> Self {
        Self {
            receiver: Receiver::new(None),
            workspace: Box::new(std::array::from_fn(|_| Layer::default())),
        }
    }
}

/// One measurement, and what the sensor sent in each of its tries.
pub struct Read {
    pub found: Option<Reading>,
    pub sent: Vec<Reading>,
}

impl Read {
    pub fn is_right(&self) -> bool {
        self.found.is_some_and(|found| self.sent.contains(&found))
    }

    pub fn is_wrong(&self) -> bool {
        self.found.is_some() && !self.is_right()
    }

    pub fn is_far(&self) -> bool {
        self.found.is_some_and(|found| self.sent.iter().all(|&sent| is_far(sent, found)))
    }
}

impl Host {
    /// One measurement of `air`.
    pub fn read(
        &mut self,
        air: &mut Air,
        machine: &Machine,
        retries: u32,
        chance: &mut Chance,
    ) -> Read {
        let mut sent = Vec::new();
        let outcome = self.measure(air.part.family, retries, || {
            let reading = air.next(sent.is_empty(), chance);
            sent.push(reading);
            machine.stamps(&air.part.edges(air.part.frame(reading), chance), chance)
        });
        Read { found: outcome.ok().map(|reply| reply.reading), sent }
    }

    /// One measurement. `reply` gives the timestamps of each try.
    pub fn measure(
        &mut self,
        family: Family,
        retries: u32,
        mut reply: impl FnMut() -> Vec<f64>,
    ) -> Outcome {
        self.receiver.begin(retries);
        loop {
            let stamps = reply();
            // The driver stops listening as soon as it has a whole frame.
            let early = capture(&stamps[..stamps.len().min(42)]);
            let outcome = (self.receiver.hear(family, &early, false, &mut self.workspace))
                .or_else(|| {
                    self.receiver.hear(family, &capture(&stamps), true, &mut self.workspace)
                })
                .expect("a finished capture always gets an answer");
            if !self.receiver.take_retry(&outcome) {
                return outcome;
            }
        }
    }
}
