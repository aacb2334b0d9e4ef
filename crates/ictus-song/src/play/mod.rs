//! The compiled song, and the real-time code that turns a span of it into events.
//!
//! A [`Track`] is a list of [`Part`]s and a [`Schedule`] that says which of them plays in each
//! section. One part in one section, under one [`Query`], is a [`SectionPart`], and the [`stages`]
//! make its events. Nothing here allocates or keeps a cursor.

mod blend;
mod chase;
mod click;
mod condition;
mod cycle_map;
mod entry;
mod file_keys;
mod file_settings;
mod harmony;
mod history;
mod lane;
mod layout;
mod marks;
mod outline;
mod pace;
mod parameter;
mod part;
mod progression;
mod query;
mod restore;
mod schedule;
mod section_part;
mod sequence;
mod setting;
mod shape;
pub mod stages;
mod target;
mod track;
mod written_notes;

pub use blend::{Blend, GateValue, SHARE_PARTS};
pub use chase::notes_under_way;
pub use click::count_in;
pub use condition::{Condition, Test};
pub use cycle_map::CycleMap;
pub use entry::{Content, Entry, InFile};
pub use file_keys::{FileLength, PortRoute};
pub use harmony::{Harmony, SharedKeys, Voicing};
pub use lane::{Lane, Source};
pub use layout::Layout;
pub use marks::{Lock, MAX_LOCKED, MarkTable, MarkedVelocity, Marks};
pub use outline::CurveOutline;
pub use pace::{Measure, Pace, PatternLength};
pub use part::{Chase, Controller, Humanize, Music, Part, Patch, Swing};
pub use progression::Progression;
pub use query::Query;
pub use restore::{restore, settings};
pub use schedule::Schedule;
pub use section_part::{OutOfRange, SectionPart};
pub use sequence::{FileFacts, Sequence};
pub use setting::{Change, Setting};
pub use shape::Shape;
pub use target::Target;
pub use track::Track;
pub use written_notes::{WrittenNotes, WrittenTransform};
