// SPDX-License-Identifier: GPL-2.0

//! How far one quantity moves from one reading to the next.

use super::super::units::{one_in, Cost, BIT};

/// Steps are counted by their binary digits: 0, 1, 2 to 3, and so on up to 63 tenths.
const CLASSES: usize = 7;

/// What one step adds to its class.
const STEP: u16 = 64;

/// How many readings it takes to forget most of one.
const MEMORY: u16 = 64;

/// What is assumed of any sensor, at the weight of five steps. No size is ever impossible.
const ASSUMED: [u16; CLASSES] = [96, 96, 64, 32, 16, 4, 2];

/// How often steps have doubled in size, for the time that has passed.
pub(super) type Widening = u32;

#[derive(Clone, Copy)]
pub(super) struct Steps([u16; CLASSES]);

/// `None` for a jump.
fn class(size: u16, widening: Widening) -> Option<usize> {
    let digits = (u32::from(size) >> widening).checked_ilog2().map_or(0, |log| log + 1);
    Some(digits as usize).filter(|&class| class < CLASSES)
}

impl Steps {
    pub(super) const UNKNOWN: Self = Self([0; CLASSES]);

    /// Whether `size` is too large to count as a step.
    pub(super) fn is_jump(size: u16, widening: Widening) -> bool {
        class(size, widening).is_none()
    }

    fn counts(&self) -> impl Iterator<Item = i32> + '_ {
        self.0.iter().zip(ASSUMED).map(|(seen, assumed)| i32::from(seen + assumed))
    }

    pub(super) fn learn(&mut self, size: u16, widening: Widening) {
        if let Some(class) = class(size, widening) {
            self.0.iter_mut().for_each(|count| *count -= count.div_ceil(MEMORY));
            self.0[class] += STEP;
        }
    }

    /// Whether at least one step in 16 is about this large, or larger.
    pub(super) fn is_usual(&self, size: u16, widening: Widening) -> bool {
        class(size, widening)
            .is_some_and(|class| 16 * self.counts().skip(class).sum::<i32>() >= self.counts().sum())
    }

    pub(super) fn costs(&self) -> StepCosts {
        let all = one_in(self.counts().sum());
        let mut costs = [0; CLASSES];
        // Up and down, a class has twice as many sizes as the one before.
        for ((cost, count), digits) in costs.iter_mut().zip(self.counts()).zip(0..) {
            *cost = all - one_in(count) + digits * BIT;
        }
        StepCosts(costs)
    }
}

/// The cost of one particular step in each class.
pub(super) struct StepCosts([Cost; CLASSES]);

impl StepCosts {
    /// `None` for a jump.
    pub(super) fn of(&self, size: u16, widening: Widening) -> Option<Cost> {
        Some(self.0.get(class(size, widening)?)? + widening as Cost * BIT)
    }
}
