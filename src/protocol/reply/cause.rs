// SPDX-License-Identifier: GPL-2.0

//! Why a try gave no reading.

/// The exact cause of a failure, as `last_error` and `stats/` name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Nothing answered.
    Silent,
    /// The line stayed low after the host let go.
    StuckLow,
    /// Far more edges came than any frame has.
    Noise,
    /// Both values at or just above zero, as a hung sensor sends.
    AllZero,
    /// A sound frame with values that no sensor measures.
    OutOfRange,
    /// The I2C adapter reported a fault.
    Bus,
    /// The GPIO chip or I2C adapter has been removed.
    Gone,
    /// The frame stopped early.
    Truncated,
    /// The bits are clear, and their checksum is wrong.
    Checksum,
    /// The edges fit several readings, or none.
    Ambiguous,
}

impl Cause {
    /// Every cause, in the order of their discriminants.
    pub const ALL: [Self; 10] = [
        Self::Silent,
        Self::StuckLow,
        Self::Noise,
        Self::AllZero,
        Self::OutOfRange,
        Self::Bus,
        Self::Gone,
        Self::Truncated,
        Self::Checksum,
        Self::Ambiguous,
    ];

    /// The one word that users see.
    pub fn name(self) -> &'static str {
        match self {
            Self::Silent => "silent",
            Self::StuckLow => "stuck_low",
            Self::Noise => "noise",
            Self::AllZero => "all_zero",
            Self::OutOfRange => "out_of_range",
            Self::Bus => "bus",
            Self::Gone => "gone",
            Self::Truncated => "truncated",
            Self::Checksum => "checksum",
            Self::Ambiguous => "ambiguous",
        }
    }

    /// The sensor answered and the frame was damaged on its way, so another try may help.
    pub fn is_damage(self) -> bool {
        matches!(self, Self::Truncated | Self::Checksum | Self::Ambiguous)
    }

    /// The sensor behaves as if hung, so cutting its power may help.
    pub fn suggests_hang(self) -> bool {
        matches!(self, Self::Silent | Self::StuckLow | Self::AllZero)
    }

    /// The sensor sent a frame, whole or not.
    pub fn had_frame(self) -> bool {
        self.is_damage() || matches!(self, Self::AllZero | Self::OutOfRange)
    }
}
