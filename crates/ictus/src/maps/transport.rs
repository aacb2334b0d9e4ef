//! The transport buttons of an input that has `transport = true`.

use ictus_engine::{Place, Verb};
use ictus_midi::{mmc, status};
use ictus_time::Frac;

/// What a message asks for, if it is Start, Stop, Continue or Machine Control.
pub fn verbs(message: &[u8]) -> Vec<Verb> {
    match (message, mmc::command(message)) {
        // In MIDI, Start means from the top, and Stop keeps the place for a Continue.
        ([status::START], _) => vec![Verb::Stop, Verb::Start],
        ([status::CONTINUE], _) | (_, Some(mmc::PLAY | mmc::DEFERRED_PLAY)) => vec![Verb::Start],
        ([status::STOP], _) | (_, Some(mmc::PAUSE)) => vec![Verb::Pause],
        (_, Some(mmc::STOP)) => vec![Verb::Stop],
        (_, Some(mmc::REWIND)) => vec![Verb::Seek(Place::Quarters(Frac::ZERO))],
        _ => Vec::new(),
    }
}
