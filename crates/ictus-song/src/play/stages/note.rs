//! What passes from one stage to the next.

use ictus_time::{Frac, Span};

use crate::notation::Origin;
use crate::play::GateValue;

pub const DEFAULT_VELOCITY: u8 = 100;

/// Receives what a stage gives.
pub type Emit<'a, T> = &'a mut dyn FnMut(T);

/// A step of the music, before swing.
#[derive(Clone, Copy)]
pub struct Step {
    pub span: Span,
    /// Its onset in cycles of the part's notes. The lanes are read there.
    pub cycle: Frac,
}

/// A note, before the lanes have had their say.
#[derive(Clone, Copy)]
pub struct Note {
    /// It may lie outside MIDI's range until it is transposed.
    pub key: i16,
    /// Whether `top` and `voicing` move it.
    pub is_voiced: bool,
    pub velocity: Given<u8>,
    pub gate: Given<GateValue>,
    pub transposes: bool,
    pub origin: Origin,
}

/// How a note's own value stands to the track's.
#[derive(Clone, Copy)]
pub enum Given<T> {
    /// The track's value wins, if it has one.
    Default(T),
    Fixed(T),
}

impl<T> Given<T> {
    #[inline]
    pub fn or(self, track: impl FnOnce() -> Option<T>) -> T {
        match self {
            Self::Default(value) => track().unwrap_or(value),
            Self::Fixed(value) => value,
        }
    }
}
