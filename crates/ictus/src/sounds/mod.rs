//! From a song to its instruments, and from a performance to WAV files.

mod backing;
mod cache;
mod library;
mod neighbours;
mod render;
mod simulation;
mod wav;

pub use self::backing::tempo_warning;
pub use self::library::Library;
pub use self::neighbours::Neighbours;
pub use self::render::{WavOptions, render_wav};
pub use self::simulation::Performance;
