//! A song's events in the order in which they are heard, a window at a time.

use std::ops::Range;

use ictus_time::{Frac, Nanos, Span};

use super::passes::Passes;
use crate::{Event, Gate, Message, Pass, Song};

/// About how many events are asked for and sorted at once.
const WINDOW_EVENTS: f64 = 1_024.0;
/// Windows are from this many to a whole note, as in live play, to this many whole notes long.
const WINDOW_RANGE: i64 = 1_024;

/// An [`Event`] with its track and its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedEvent {
    /// The index of its track.
    pub track: usize,
    /// How often the song has looped before it.
    pub pass: u64,
    /// What happens, and where in the song.
    pub event: Event,
    /// When it is heard, its delay included. That can be before the top.
    pub time: Nanos,
    /// How long a note sounds: no further than the song's end, plus its delay. Otherwise zero.
    pub duration: Nanos,
}

/// An event's time, rank, track, place in a file and index among those gathered, packed so as to sort in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey(i128);

impl SortKey {
    fn new((index, timed): (usize, &TimedEvent)) -> Self {
        let (time, rank) = (i128::from(timed.time.0), i128::from(timed.event.order().rank()));
        let (track, in_file) = (timed.track as i128, i128::from(timed.event.order().index()));
        Self(time << 64 | rank << 60 | track << 49 | in_file << 25 | index as i128)
    }

    fn index(self) -> usize {
        self.0 as usize & ((1 << 25) - 1)
    }
}

/// The events of an [`Excerpt`](super::Excerpt) in order of time. Memory stays flat however long it is.
///
/// On one instant they follow [`Message::rank`], and then the order of the tracks.
#[derive(Debug)]
pub struct Events<'a> {
    song: &'a Song,
    passes: Passes<'a>,
    tracks: Vec<usize>,
    window: Frac,
    pass: Pass,
    /// What is still to be asked for in this pass.
    left: Span,
    /// What has been asked for, as it came.
    gathered: Vec<TimedEvent>,
    /// The order of `gathered`, which is far quicker to sort than the events themselves.
    order: Vec<SortKey>,
    /// The part of `order` that is not yet given, and is earlier than anything still to come.
    ready: Range<usize>,
}

impl<'a> Events<'a> {
    pub(super) fn new(song: &'a Song, passes: Passes<'a>, tracks: Vec<usize>) -> Self {
        Self {
            song,
            passes,
            tracks,
            window: window_length(song),
            pass: Pass::default(),
            left: passes.span(0),
            gathered: Vec::new(),
            order: Vec::new(),
            ready: 0..0,
        }
    }

    fn pass_number(&self) -> i64 {
        self.pass.number as i64
    }

    /// Takes in the next window, or at the end makes the rest ready. Returns whether it could.
    fn advance(&mut self) -> bool {
        if self.left.is_empty() {
            if self.pass_number() + 1 >= self.passes.count() {
                self.ready.end = self.order.len();
                return !self.ready.is_empty();
            }
            self.pass = self.pass.wrapped(Span::new(Frac::ZERO, self.passes.pass_length));
            self.left = self.passes.span(self.pass_number());
        }
        let window = Span::new(self.left.start, self.left.end.min(self.left.start + self.window));
        self.left.start = window.end;
        self.gather(window);

        self.order.clear();
        self.order.extend(self.gathered.iter().enumerate().map(SortKey::new));
        self.order.sort_unstable();
        let earliest_to_come =
            self.passes.time_in(self.pass_number(), window.end) - self.song.lead();
        let is_ready = |place: &SortKey| self.gathered[place.index()].time < earliest_to_come;
        self.ready = 0..self.order.partition_point(is_ready);
        true
    }

    /// Keeps what was not ready, and adds the events of `window`.
    fn gather(&mut self, window: Span) {
        let mut gathered = Vec::with_capacity(self.gathered.len());
        let not_ready = &self.order[self.ready.end..];
        gathered.extend(not_ready.iter().map(|place| self.gathered[place.index()]));
        for &track in &self.tracks {
            self.song.query(track, window, self.pass, |event| {
                gathered.extend(self.timed(track, event));
            });
        }
        self.gathered = gathered;
    }

    fn timed(&self, track: usize, event: Event) -> Option<TimedEvent> {
        if self.song.tracks()[track].muted_at(event.at) {
            return None;
        }
        let time_of = |position| self.passes.time_in(self.pass_number(), position) + event.delay;
        let time = time_of(event.at);
        let end = match event.message {
            Message::Note { gate: Gate::Until(end), .. } => time_of(end),
            Message::Note { gate: Gate::For(duration), .. } => time + duration,
            _ => time,
        };
        // The end, or the wrap there, reaches each track after that track's delay.
        let end = self.song.end().map_or(end, |last| end.min(time_of(last)));
        Some(TimedEvent { track, pass: self.pass.number, event, time, duration: end - time })
    }
}

impl Iterator for Events<'_> {
    type Item = TimedEvent;

    fn next(&mut self) -> Option<TimedEvent> {
        while self.ready.is_empty() && self.advance() {}
        self.ready.next().map(|next| self.gathered[self.order[next].index()])
    }
}

/// A power of two whole notes in which the song has about [`WINDOW_EVENTS`] at most.
fn window_length(song: &Song) -> Frac {
    let marks = song.tempo_map().marks().iter();
    let fastest = marks.map(|mark| mark.tempo.bpm().to_f64()).fold(1.0, f64::max);
    let per_whole_note = song.peak_rate() * 240.0 / fastest;
    let finest_windows = (WINDOW_EVENTS * WINDOW_RANGE as f64 / per_whole_note) as i64;
    Frac::new(1 << finest_windows.clamp(1, WINDOW_RANGE * WINDOW_RANGE).ilog2(), WINDOW_RANGE)
}
