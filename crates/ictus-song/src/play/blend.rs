//! The values of lanes, and the way from one to another.

use ictus_time::{Frac, Nanos};

use super::Condition;

/// A share between two others is a multiple of one over this.
pub const SHARE_PARTS: i64 = 200;

/// What a lane can hold.
pub trait Blend: Copy {
    /// The value that is `progress`, from 0 to 1, of the way to `other`.
    fn blend(self, other: Self, progress: f64) -> Self;

    /// Whether there are values between the two.
    fn reaches(self, _other: Self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug)]
pub enum GateValue {
    Share(Frac),
    Time(Nanos),
}

/// The nearest whole number. A half goes up, so that the middle of a bend's range is 0.
fn between(from: f64, to: f64, progress: f64) -> f64 {
    (from + (to - from) * progress + 0.5).floor()
}

impl Blend for i16 {
    fn blend(self, other: Self, progress: f64) -> Self {
        between(self.into(), other.into(), progress) as Self
    }
}

impl Blend for Nanos {
    fn blend(self, other: Self, progress: f64) -> Self {
        Self(between(self.0 as f64, other.0 as f64, progress) as i64)
    }
}

impl Blend for Frac {
    fn blend(self, other: Self, progress: f64) -> Self {
        let parts = |share: Self| share.to_f64() * SHARE_PARTS as f64;
        let near = Self::new(between(parts(self), parts(other), progress) as i64, SHARE_PARTS);
        match progress {
            ..=0.0 => self,
            1.0.. => other,
            _ => near.clamp(self.min(other), self.max(other)),
        }
    }
}

impl Blend for GateValue {
    fn blend(self, other: Self, progress: f64) -> Self {
        match (self, other) {
            (Self::Share(from), Self::Share(to)) => Self::Share(from.blend(to, progress)),
            (Self::Time(from), Self::Time(to)) => Self::Time(from.blend(to, progress)),
            _ => self,
        }
    }

    fn reaches(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

/// A value that is one of several, with nothing between them.
pub trait Choice: Copy {}

impl Choice for Condition {}

impl<T: Choice> Blend for T {
    fn blend(self, _other: Self, _progress: f64) -> Self {
        self
    }

    fn reaches(self, _other: Self) -> bool {
        false
    }
}
