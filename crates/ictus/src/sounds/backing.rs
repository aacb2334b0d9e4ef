//! Whether a track's file is a backing track, and when it starts.

use ictus_song::{Message, Pass, Song};
use ictus_time::{Frac, Nanos, Span};

/// A shorter file is a sample, unless the song says otherwise.
const LONG: Nanos = Nanos::from_secs(10);
/// How far into an endless song, and for how many notes, starts are looked for.
const HORIZON: Nanos = Nanos::from_secs(12 * 3_600);
const MAX_STARTS: usize = 50_000;
/// The whole notes asked for at once.
const STRIDE: i64 = 4;

/// The written times at which a track starts its file, or `None` if the file is to be a sample.
/// `chosen` is what the song says, if it does.
pub fn starts(
    song: &Song,
    track: usize,
    root: u8,
    duration: Nanos,
    chosen: Option<bool>,
) -> Option<Vec<Nanos>> {
    if !chosen.unwrap_or(duration > LONG) {
        return None;
    }
    let map = song.tempo_map();
    let end = song.end().into_iter().fold(map.position_at(HORIZON), Frac::min);
    let (mut starts, mut is_transposed) = (Vec::new(), false);
    for from in (0..end.ceil()).step_by(STRIDE as usize) {
        let span = Span::new(Frac::int(from), Frac::int(from + STRIDE));
        song.query(track, span, Pass::default(), |event| {
            if let Message::Note { key, .. } = event.message {
                starts.push(map.time_at(event.at) + event.delay);
                is_transposed |= key != root;
            }
        });
        if is_transposed && chosen.is_none() {
            return None;
        }
        if starts.len() >= MAX_STARTS {
            break;
        }
    }
    // A backing track with no notes starts with the song.
    if starts.is_empty() && chosen.is_some() {
        starts.push(song.tracks()[track].delay_at(Frac::ZERO));
    }
    Some(starts)
}
