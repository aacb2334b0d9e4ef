//! Playing early: a negative `delay`, and `program_early`.
//!
//! An early message leaves before the transport reaches its place, so it is sent on a guess: that
//! no command will come in between. Commands do not wait for those guesses. Instead:
//!
//! - [`Window`] lets each message into a ring only when its own time nears, so one early track
//!   does not make the others queue seconds of notes.
//! - [`Early`] remembers what has left. After a command, it holds back what would be sent twice,
//!   lets through what has only just been missed, and names the tracks that were prepared for a
//!   section or a jump which is no longer coming.
//! - [`pre_roll`] is how long a start or a jump waits, so that its first notes are whole.

mod cut;
mod lead;
mod sent;

pub use cut::{Cut, Window};
pub use lead::{NoteLead, pre_roll, query_patches};
pub use sent::{Content, Early, Spot};
