// SPDX-License-Identifier: GPL-2.0

//! What a cable makes of a sensor's edges.

use super::Chance;
use dht_protocol::driver::capture::{Level, Trigger};

/// Longer than any prompt reply.
pub const SPAN: f64 = 10_000.0;

/// The driver listens on until the line has been silent for this long.
const SILENCE: f64 = 500.0;

/// How long a spike lasts, and how long the level is a matter of luck after a rise that rings.
const DIP: f64 = 1.0;
const RINGING: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Cable {
    pub name: &'static str,
    /// How much later each rise comes.
    pub stretch: f64,
    /// The share of rises that make a falling edge too.
    pub ringing: f64,
    pub spikes_per_second: f64,
}

const fn cable(name: &'static str, stretch: f64, ringing: f64, spikes_per_second: f64) -> Cable {
    Cable { name, stretch, ringing, spikes_per_second }
}

pub const CABLES: [Cable; 13] = [
    cable("2 % ring", 0.0, 0.02, 0.0),
    cable("10 % ring", 0.0, 0.1, 0.0),
    cable("40 % ring", 0.0, 0.4, 0.0),
    cable("all ring", 0.0, 1.0, 0.0),
    cable("20 us slow", 20.0, 0.0, 0.0),
    cable("10 us slow, 70 % ring", 10.0, 0.7, 0.0),
    cable("15 us slow, all ring", 15.0, 1.0, 0.0),
    cable("20 us slow, 20 % ring", 20.0, 0.2, 0.0),
    cable("20 us slow, 40 % ring", 20.0, 0.4, 0.0),
    cable("20 us slow, all ring", 20.0, 1.0, 0.0),
    cable("500 spikes", 0.0, 0.0, 500.0),
    cable("2,000 spikes", 0.0, 0.0, 2000.0),
    cable("15 us slow, 40 % ring, 1,000 spikes", 15.0, 0.4, 1000.0),
];

impl Cable {
    pub const SOUND: Self = cable("sound", 0.0, 0.0, 0.0);

    /// Any cable of the model.
    pub fn random(chance: &mut Chance) -> Self {
        let mut up_to = |most: f64| chance.between(-0.2 * most, 1.2 * most).clamp(0.0, most);
        cable("any", up_to(20.0), up_to(1.0), up_to(2000.0) * f64::from(up_to(1.0) > 0.5))
    }

    /// What arrives of a reply. Each rise comes before the fall of the same number.
    pub fn carry(&self, falls: Vec<f64>, rises: &[f64], chance: &mut Chance) -> Wave {
        let rises: Vec<_> = rises.iter().map(|rise| rise + self.stretch).collect();
        let (mut ringing, mut dips) = (Vec::new(), Vec::new());
        for &rise in &rises {
            if chance.between(0.0, 1.0) < self.ringing {
                ringing.push(rise);
                dips.push(rise + chance.between(1.0, 4.0));
            }
        }
        let mut last = falls.last().copied().unwrap_or(0.0);
        for spike in chance.moments(self.spikes_per_second, last.max(SPAN) + SILENCE) {
            if spike < last + SILENCE {
                last = last.max(spike);
                dips.push(spike);
            }
        }
        Wave { falls, rises, ringing, dips }
    }
}

/// The line, at the host's end of a cable.
pub struct Wave {
    falls: Vec<f64>,
    rises: Vec<f64>,
    /// The rises that ring.
    ringing: Vec<f64>,
    /// Those of ringing and of spikes.
    dips: Vec<f64>,
}

impl Wave {
    /// The edges that set off the interrupt, in their order.
    pub fn edges(&self, trigger: Trigger) -> Vec<f64> {
        let mut edges = [&self.falls[..], &self.dips].concat();
        if trigger == Trigger::Both {
            edges.extend(self.dips.iter().map(|dip| dip + DIP).chain(self.rises.iter().copied()));
        }
        edges.sort_by(f64::total_cmp);
        edges
    }

    pub fn level(&self, time: f64, chance: &mut Chance) -> Level {
        let is_within = |starts: &[f64], length| {
            starts.iter().any(|&start| (start..start + length).contains(&time))
        };
        let falls = self.falls.partition_point(|&fall| fall <= time);
        let has_risen = self.rises.get(falls).is_some_and(|&rise| rise <= time);
        let is_unsettled = is_within(&self.ringing, RINGING) && chance.below(2) == 0;
        if has_risen && !is_unsettled && !is_within(&self.dips, DIP) {
            Level::High
        } else {
            Level::Low
        }
    }
}
