//! Exact musical time.
//!
//! Positions and lengths are [`Frac`]tions of a whole note; there is no tick grid. A [`TempoMap`]
//! turns them into [`Nanos`], and the [`rhythm`] module into bars and beats. A [`Transport`] says
//! which position is playing at any instant.
//!
//! Everything that only reads is safe on a real-time thread: it neither allocates nor locks.
//!
//! ```
//! use ictus_time::rhythm::Meter;
//! use ictus_time::{Nanos, TempoMap};
//!
//! let meter: Meter = "7/11".parse()?;
//! let tempo = TempoMap::steady("120".parse()?);
//! assert_eq!(tempo.time_at(meter.length() * 11_000), Nanos::from_secs(14_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
