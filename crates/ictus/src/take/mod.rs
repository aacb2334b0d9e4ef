//! Takes: a performance as a text file of timed commands, and the same music again from it.
//!
//! Lines that begin with `#:` are comments to any other reader, and hold what a recorded take needs
//! besides its commands: its format, its configuration and where its copies of songs came from.

mod copies;
mod file;
mod performance;
mod read;
mod record;
mod replay;
mod steps;
mod writer;

pub use self::copies::Mirror;
pub use self::performance::Performance;
pub use self::record::{Recorder, Wiring, check_path};
pub use self::replay::Replay;
