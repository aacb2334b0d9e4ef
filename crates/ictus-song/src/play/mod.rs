//! The compiled song, and the real-time code that turns a span of it into events.
//!
//! A track is a list of [`Part`]s and a [`Schedule`] that says which of them plays in each section.
//! One part in one section is a [`Stint`], which does the work. Nothing here allocates or keeps a
//! cursor.

mod click;
mod condition;
mod controls;
mod history;
mod notes;
mod parameter;
mod part;
mod restore;
mod ruler;
mod schedule;
mod sequence;
mod stint;
mod swing;

pub use click::count_in;
pub use condition::{Condition, Test};
pub use part::{GateValue, Lane, Measure, Music, Pace, Part, Patch, Target, Timing};
pub use restore::restore;
pub use ruler::Ruler;
pub use schedule::{Run, Schedule};
pub use sequence::{DRUM_CHANNEL, Sequence};
pub use stint::Stint;
pub use swing::Swing;
