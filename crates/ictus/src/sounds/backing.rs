//! Whether a track's file is a backing track, and when it is heard.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use ictus_engine::{Command, Verb};
use ictus_song::{Message, Pass, Song, Sound, SoundSource, Track, TrackKey};
use ictus_sound::{Backing, Band, SharedStream, SoundFile};
use ictus_time::{Frac, Nanos, Span};

/// A shorter file is a sample, unless the song says otherwise.
const LONG: Nanos = Nanos::from_secs(10);
/// How far into an endless song, and for how many notes, starts are looked for.
const HORIZON: Nanos = Nanos::from_secs(12 * 3_600);
const MAX_STARTS: usize = 50_000;
/// The whole notes asked for at once.
const STRIDE: i64 = 4;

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

/// What is known of backing tracks from one version of a song to the next.
#[derive(Default)]
pub struct Backings {
    /// By track, file and root. Every version streams a backing track through the same one.
    streams: HashMap<(TrackKey, PathBuf, u8), SharedStream>,
    /// Finding the starts means playing a track through, which an edit of another must not cost.
    found: Vec<Found>,
}

struct Found {
    track: Track,
    sound: Sound,
    file: Arc<SoundFile>,
    backing: Option<Backing>,
}

impl Backings {
    /// The file of one of a track's sounds as a backing track, or `None` if it is to be a sample.
    pub fn of(
        &mut self,
        song: &Song,
        index: usize,
        sound: &Sound,
        file: Arc<SoundFile>,
    ) -> Option<Backing> {
        let SoundSource::Sample { root, .. } = sound.source else { return None };
        let track = &song.tracks()[index];
        let is_this = |found: &&Found| {
            found.track.is_same_as(track)
                && found.sound == *sound
                && Arc::ptr_eq(&found.file, &file)
        };
        if let Some(found) = self.found.iter().find(is_this) {
            return found.backing.clone();
        }
        let backing = starts(song, index, sound, file.duration()).map(|starts| {
            let stream = self.streams.entry((track.key(), file.path().into(), root)).or_default();
            let backing = Backing::new(Arc::clone(&file), starts);
            backing.with_gaps(gaps(song, index, sound)).with_stream(stream.clone())
        });
        let (track, sound) = (track.clone(), sound.clone());
        self.found.push(Found { track, sound, file, backing: backing.clone() });
        backing
    }

    /// Forgets the starts of every track that `song` does not have.
    pub fn keep_only(&mut self, song: &Song) {
        self.found.retain(|found| song.tracks().iter().any(|track| track.is_same_as(&found.track)));
    }
}

/// The written times at which the track starts the file, if that is a backing track.
fn starts(song: &Song, index: usize, sound: &Sound, duration: Nanos) -> Option<Vec<Nanos>> {
    let SoundSource::Sample { root, backing: chosen, .. } = sound.source else { return None };
    if !chosen.unwrap_or(duration > LONG) {
        return None;
    }
    let (map, track) = (song.tempo_map(), &song.tracks()[index]);
    // A section that changes only the gain or the channels plays on in the same file.
    let has_file = |other: usize| track.sounds()[other].source == sound.source;
    let end = song.end().into_iter().fold(map.position_at(HORIZON), Frac::min);
    let (mut starts, mut is_transposed) = (Vec::new(), false);
    for from in (0..end.ceil()).step_by(STRIDE as usize) {
        let span = Span::new(Frac::int(from), Frac::int(from + STRIDE));
        song.query(index, span, Pass::default(), |event| {
            if let (Message::Note { key, .. }, true) = (event.message, has_file(event.sound.into()))
            {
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
    // With no notes, the track's own file starts with the song, and a section's with the section.
    if starts.is_empty() && chosen.is_some() {
        let tops = song.form().sections().iter().map(|section| section.span().start);
        let begins = |&top: &Frac| match has_file(0) {
            true => top == Frac::ZERO,
            false => has_file(track.sound_at(top)),
        };
        starts.extend(tops.filter(begins).map(|top| map.time_at(top) + track.delay_at(top)));
    }
    Some(starts)
}

/// The written times of the sections in which a track has another sound than this.
fn gaps(song: &Song, index: usize, sound: &Sound) -> Vec<Range<Nanos>> {
    let track = &song.tracks()[index];
    let time_at = |position| song.tempo_map().time_at(position) + track.delay_at(position);
    let spans = song.form().sections().iter().map(|section| section.span());
    let others = spans.filter(|span| track.sounds()[track.sound_at(span.start)] != *sound);
    others.map(|span| time_at(span.start)..time_at(span.end)).collect()
}
