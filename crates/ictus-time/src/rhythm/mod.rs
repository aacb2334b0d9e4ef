//! Meters, bars and the hierarchy from section to subsubdivision.
//!
//! A [`Meter`] is a time signature, and a [`MeterMap`] lays meters out as bars. A [`Form`] adds
//! sections and phrases, and gives a track with a meter of its own another map, its layer. A
//! [`Grid`] finds the [`Unit`] of any [`Level`] at any position.
//!
//! Nothing is unrolled and nothing remembers an earlier question: each lookup takes O(log n) in
//! the number of changes and is safe on a real-time thread. Indexes count from 0; only what a
//! musician reads or writes ([`BarBeat`], [`MeterChange`]) counts from 1.
//!
//! ```
//! use ictus_time::Frac;
//! use ictus_time::rhythm::{MeterChange, MeterMap};
//!
//! let change = MeterChange { bar: 3, meter: "2+2+3/8".parse()?, once: false };
//! let meters = MeterMap::new("7/11".parse()?, [change])?;
//! let place = meters.locate(Frac::new(14, 11) + Frac::new(1, 2));
//! assert_eq!((place.bar, place.beat), (3, Frac::int(5)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod align;
mod divisions;
mod error;
mod form;
mod grammar;
mod grid;
mod level;
mod limits;
mod meter;
mod meter_cycle;
mod meter_map;
mod series;
mod stand_in;
mod tally;

pub use align::{BarCount, align};
pub use divisions::Divisions;
pub use error::RhythmError;
pub use form::{Form, Phrasing, Section, SectionPlan};
pub use grammar::{MeterError, UnitForm};
pub use grid::Grid;
pub use level::{Level, Unit, UnknownLevel};
pub use limits::MAX_BARS;
pub use meter::{Accent, Beat, Meter};
#[doc(hidden)]
pub use meter_cycle::MeterCycle;
pub use meter_map::{Bar, BarBeat, MeterChange, MeterMap};
pub use stand_in::StandIn;
