//! The compiled song, and the real-time code that turns a span of it into events.
//!
//! A [`Track`] is a list of [`Part`]s and a [`Schedule`] that says which of them plays in each
//! section. One part in one section, under one [`Query`], is a [`SectionPart`], and the [`stages`]
//! make its events. Nothing here allocates or keeps a cursor.

mod click;
mod condition;
mod cycle_map;
mod history;
mod layout;
mod parameter;
mod part;
mod query;
mod restore;
mod schedule;
mod section_part;
mod sequence;
pub mod stages;
mod track;

pub use click::count_in;
pub use condition::{Condition, Test};
pub use cycle_map::CycleMap;
pub use layout::Layout;
pub use part::{GateValue, Lane, Measure, Music, Pace, Part, Patch, PatternLength, Target};
pub use query::Query;
pub use restore::restore;
pub use schedule::Schedule;
pub use section_part::SectionPart;
pub use sequence::Sequence;
pub use track::Track;
