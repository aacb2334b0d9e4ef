//! Exact musical time.
//!
//! Positions and lengths are [`Frac`]tions of a whole note; there is no tick grid. A [`TempoMap`]
//! turns them into [`Nanos`], and the [`rhythm`] module into bars and beats. A [`Transport`] says
//! which position is playing at any instant.
//!
//! Everything that only reads is safe on a real-time thread: it neither allocates nor locks.

mod frac;
mod nanos;
pub mod rhythm;
mod span;
mod tempo;
mod tempo_map;
mod transport;

pub use frac::{Frac, ParseFracError};
pub use nanos::{Nanos, ParseNanosError};
pub use span::Span;
pub use tempo::{Curve, Tempo, TempoError};
pub use tempo_map::{TempoMap, TempoMark};
pub use transport::{Reading, Run, Score, State, Transport};
