//! MIDI Time Code.

use std::fmt;
use std::str::FromStr;

use ictus_midi::status::{END_OF_SYSEX, SYSEX};
use ictus_time::Nanos;

/// Eight quarter frames carry one time.
pub(crate) const PIECES: i64 = 8;

/// One of the four frame rates of MIDI Time Code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FrameRate {
    /// Film.
    Fps24,
    /// European video.
    Fps25,
    /// American colour video: 29.97, drop-frame.
    Fps2997Drop,
    /// 30, with no frame dropped.
    Fps30,
}

impl FrameRate {
    pub(crate) const ALL: [Self; 4] = [Self::Fps24, Self::Fps25, Self::Fps2997Drop, Self::Fps30];

    /// So many quarter frames take so many nanoseconds.
    const fn pace(self) -> (i128, i128) {
        match self {
            Self::Fps2997Drop => (120, 1_001_000_000),
            _ => (4 * self.labels_per_second() as i128, 1_000_000_000),
        }
    }

    const fn labels_per_second(self) -> i64 {
        match self {
            Self::Fps24 => 24,
            Self::Fps25 => 25,
            Self::Fps2997Drop | Self::Fps30 => 30,
        }
    }

    /// The time of a quarter frame, counted from zero, rounded down.
    pub(crate) fn time_of(self, quarter: i64) -> Nanos {
        let (quarters, nanos) = self.pace();
        Nanos((i128::from(quarter) * nanos / quarters) as i64)
    }

    /// The first quarter frame at or after `time`.
    pub(crate) fn quarter_from(self, time: Nanos) -> i64 {
        let (quarters, nanos) = self.pace();
        ((i128::from(time.0.max(0)) * quarters + nanos - 1) / nanos) as i64
    }

    /// The message that tells followers of a jump to `time`.
    pub(crate) fn full_frame(self, time: Nanos) -> [u8; 10] {
        let frame = (self.quarter_from(time + Nanos(1)) - 1) / 4;
        let [frames, seconds, minutes, hours] = self.label(frame);
        [SYSEX, 0x7F, 0x7F, 0x01, 0x01, hours, minutes, seconds, frames, END_OF_SYSEX]
    }

    /// The data byte of a quarter frame: half a byte of the time at which its eight began.
    pub(crate) fn piece(self, quarter: i64) -> u8 {
        let piece = (quarter % PIECES) as u8;
        let byte = self.label(quarter / PIECES * 2)[usize::from(piece / 2)];
        piece << 4 | (byte >> (piece % 2 * 4) & 0x0F)
    }

    /// Frames, seconds, minutes, and hours with the rate's code.
    fn label(self, frame: i64) -> [u8; 4] {
        let count = frame + self.labels_dropped_before(frame);
        let (seconds, frames) =
            (count / self.labels_per_second(), count % self.labels_per_second());
        let hours = (seconds / 3_600 % 24) | (self as i64) << 5;
        [frames, seconds % 60, seconds / 60 % 60, hours].map(|part| part as u8)
    }

    /// Drop-frame skips two labels at each minute, except at every tenth.
    fn labels_dropped_before(self, frame: i64) -> i64 {
        const SHORT_MINUTE: i64 = 30 * 60 - 2;
        const TEN_MINUTES: i64 = 10 * SHORT_MINUTE + 2;
        if self != Self::Fps2997Drop {
            return 0;
        }
        18 * (frame / TEN_MINUTES) + 2 * ((frame % TEN_MINUTES - 2).max(0) / SHORT_MINUTE)
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fps2997Drop => f.pad("29.97"),
            _ => self.labels_per_second().fmt(f),
        }
    }
}

/// A text that is not a [`FrameRate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("time code runs at 24, 25, 29.97 (drop-frame) or 30 frames a second")]
#[non_exhaustive]
pub struct UnknownFrameRate;

/// Reads `24`, `25`, `29.97` or `30`.
impl FromStr for FrameRate {
    type Err = UnknownFrameRate;

    fn from_str(text: &str) -> Result<Self, UnknownFrameRate> {
        let number = text.trim().parse::<f64>().map_err(|_| UnknownFrameRate)?.to_string();
        Self::ALL.into_iter().find(|rate| rate.to_string() == number).ok_or(UnknownFrameRate)
    }
}
