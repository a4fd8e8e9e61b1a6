// SPDX-License-Identifier: GPL-2.0

//! The band that a value should stay in. Values are in tenths of a degree Celsius or of a percent.

use super::super::frame::Reading;

/// What a sensor measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Quantity {
    Temperature,
    Humidity,
}

/// One end of a band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Side {
    Min,
    Max,
}

impl Quantity {
    /// Its value in `reading`.
    pub fn of(self, reading: Reading) -> i16 {
        match self {
            Self::Temperature => reading.deci_celsius,
            Self::Humidity => reading.deci_percent as i16,
        }
    }

    /// The lowest or highest limit that can be set. No reading is beyond it.
    pub fn scale_end(self, side: Side) -> i16 {
        const ABSOLUTE_ZERO: i16 = -2731;
        match (self, side) {
            (Self::Temperature, Side::Min) => ABSOLUTE_ZERO,
            (Self::Temperature, Side::Max) => 9999,
            (Self::Humidity, Side::Min) => 0,
            (Self::Humidity, Side::Max) => 1000,
        }
    }

    /// The value of its scale that is nearest to `value`.
    pub fn clamp(self, value: i32) -> i16 {
        value.max(self.scale_end(Side::Min).into()).min(self.scale_end(Side::Max).into()) as i16
    }
}

impl Side {
    /// How far `value` is beyond a `limit` at this end. It is negative within the band.
    pub fn excess(self, value: i16, limit: i16) -> i32 {
        (i32::from(value) - i32::from(limit)) * self.sign()
    }

    /// The other end.
    pub fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
        }
    }

    fn sign(self) -> i32 {
        match self {
            Self::Min => -1,
            Self::Max => 1,
        }
    }
}

/// The settings of one quantity's two alarms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    /// What it is for.
    pub quantity: Quantity,
    /// The minimum and the maximum, where they are set. The first is not above the second.
    pub limits: [Option<i16>; 2],
    /// How far within its limit a value has to return.
    pub hysteresis: i16,
    /// For how long a value has to be beyond its limit.
    pub delay_s: u32,
}

impl Band {
    /// `None` if that limit is not set.
    pub fn limit(&self, side: Side) -> Option<i16> {
        self.limits[side as usize]
    }

    /// The value at which a limit's alarm is cleared. Whatever the hysteresis, that is on the
    /// scale, and no further in than the middle of the band.
    #[inline(never)] // For a smaller module.
    pub fn clears_at(&self, side: Side) -> Option<i16> {
        let limit = self.limit(side)?;
        let half_width = self.limit(side.opposite()).map(|other| side.excess(limit, other) / 2);
        let inward = half_width.unwrap_or(i32::MAX).min(self.hysteresis.into());
        Some(self.quantity.clamp(i32::from(limit) - side.sign() * inward))
    }

    /// Sets one limit, and clamps the other to it. So a band can be moved by either end first.
    pub fn move_limit(&mut self, side: Side, value: Option<i16>) {
        self.limits[side as usize] = value;
        let other = &mut self.limits[side.opposite() as usize];
        if value.zip(*other).is_some_and(|(value, other)| side.excess(value, other) < 0) {
            *other = value;
        }
    }
}
