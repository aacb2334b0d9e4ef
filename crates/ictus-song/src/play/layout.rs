//! What all the tracks of a song share.

use std::sync::Arc;

use ictus_time::rhythm::{Divisions, Form};
use ictus_time::{Span, TempoMap, TempoMark};

use super::SharedKeys;

/// A search through more tempo marks than this would cost more than its answer is worth.
const MOST_MARKS_SEARCHED: usize = 16;

/// The bars, sections and tempos along which the tracks are laid, and the seed of their chance.
#[derive(Debug)]
pub struct Layout {
    pub form: Form,
    /// For each section as played.
    pub divisions: Vec<Arc<Divisions>>,
    /// The same for the keys that its tracks inherit, from it or from the song.
    pub shared: Vec<Arc<SharedKeys>>,
    pub seed: u64,
    pub tempo_map: TempoMap,
    /// In quarter notes a minute.
    pub fastest_tempo: f64,
}

impl Layout {
    pub fn new(
        form: Form,
        divisions: Vec<Arc<Divisions>>,
        shared: Vec<Arc<SharedKeys>>,
        seed: u64,
        tempo_map: TempoMap,
    ) -> Self {
        let fastest_tempo = fastest(tempo_map.marks());
        Self { form, divisions, shared, seed, tempo_map, fastest_tempo }
    }

    /// A tempo that is not passed in `span`, in quarter notes a minute. Real-time safe.
    pub fn fastest_tempo_in(&self, span: Span) -> f64 {
        let marks = self.tempo_map.marks();
        let later = &marks[marks.partition_point(|mark| mark.position <= span.start)..];
        let inside = &later[..later.partition_point(|mark| mark.position < span.end)];
        if marks.len() == 1 || inside.len() > MOST_MARKS_SEARCHED {
            return self.fastest_tempo;
        }
        // A ramp that arrives where the span ends may be followed there by a slower tempo.
        let arriving = later.get(inside.len()).filter(|mark| mark.ramp.is_some());
        let at_end = arriving.map_or(0.0, |mark| match mark.position == span.end {
            true => mark.tempo.bpm().to_f64(),
            false => self.tempo_map.bpm_at(span.end),
        });
        self.tempo_map.bpm_at(span.start).max(fastest(inside)).max(at_end)
    }
}

fn fastest(marks: &[TempoMark]) -> f64 {
    marks.iter().map(|mark| mark.tempo.bpm().to_f64()).fold(0.0, f64::max)
}
