//! From a song to its instruments, and from a performance to WAV files.

mod backing;
mod library;
mod render;
mod wav;

use ictus_engine::{Command, Verb};
use ictus_sound::Band;
use ictus_time::Frac;

pub use self::library::Library;
pub use self::render::{Performance, WavOptions, render_wav};

/// What to tell the performer if `command` takes the tempo away from a backing track's.
pub fn tempo_warning(band: &Band, command: &Command) -> Option<&'static str> {
    let changes_tempo = match command.verb {
        Verb::Tempo(_) | Verb::Ramp { .. } | Verb::Tap => true,
        Verb::Speed(factor) => factor != Frac::ONE,
        _ => false,
    };
    (changes_tempo && band.has_backing()).then_some(
        "a backing track keeps the written tempo, so it will drift from the other tracks",
    )
}
