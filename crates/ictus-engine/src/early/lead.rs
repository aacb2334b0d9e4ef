//! How early the tracks of a song play.

use std::ops::Range;

use ictus_song::{Event, Pass, Song, Track};
use ictus_time::{Frac, Nanos, Span};

use super::cut::Window;

/// How early a track's notes and controllers play, at least and at most. Only the patch that
/// `program_early` sends for a new section can be earlier.
#[derive(Clone, Copy, Debug)]
pub struct NoteLead {
    least: Nanos,
    pub most: Nanos,
}

impl NoteLead {
    pub fn of(track: &Track) -> Self {
        let lead = |delay: &Nanos| (-*delay).max(Nanos::ZERO);
        Self { least: lead(track.delays().end()), most: lead(track.delays().start()) }
    }

    /// That of the song's earliest track.
    pub fn of_song(song: &Song) -> Nanos {
        song.tracks().iter().map(|track| Self::of(track).most).fold(Nanos::ZERO, Nanos::max)
    }

    pub fn covers(self, event: &Event) -> bool {
        -event.delay <= self.most
    }

    /// The part of `stretch` in which those notes lie that `window` may hold.
    pub fn within(self, stretch: &Range<Nanos>, window: Window) -> Range<Nanos> {
        stretch.start.max(window.from + self.least)..stretch.end.min(window.until + self.most)
    }
}

/// Gives the events at `position`, with their tracks' indexes, that are earlier than any note.
pub fn query_patches(song: &Song, position: Frac, pass: Pass, mut emit: impl FnMut(usize, Event)) {
    let form = song.form();
    let section = form.section_at(position).and_then(|index| form.sections().get(index));
    if section.is_none_or(|section| section.span().start != position) {
        return;
    }
    let span = Span::new(position, position + Frac::new(1, 1_024));
    for (index, track) in song.tracks().iter().enumerate() {
        let notes = NoteLead::of(track);
        if track.lead() > notes.most {
            song.query(index, span, pass, |event| {
                if event.at == position && !notes.covers(&event) {
                    emit(index, event);
                }
            });
        }
    }
}

/// How long before the music can go on from `position` its first message must leave.
pub fn pre_roll(song: &Song, position: Frac) -> Nanos {
    let mut lead = NoteLead::of_song(song);
    query_patches(song, position, Pass::default(), |_, patch| lead = lead.max(-patch.delay));
    lead
}
