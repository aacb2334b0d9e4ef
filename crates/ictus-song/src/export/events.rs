//! A song's events in the order in which they are heard, a window at a time.

use std::collections::VecDeque;

use ictus_time::{Frac, Nanos, Span};

use super::Excerpt;
use super::laps::Laps;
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
    /// How long a note sounds, which is no further than the song's end. Otherwise zero.
    pub duration: Nanos,
}

/// The events of an [`Excerpt`] in order of time. Memory stays flat however long it is.
///
/// On one instant they follow [`Message::rank`], and then the order of the tracks. What a delay
/// puts past the song's end is never heard, and is left out.
#[derive(Debug)]
pub struct Events<'a> {
    song: &'a Song,
    laps: Laps<'a>,
    tracks: Vec<usize>,
    window: Frac,
    /// When the song stops, unless it is endless or loops.
    stop: Option<Nanos>,
    pass: Pass,
    /// What is still to be asked for in this pass.
    left: Span,
    /// In order. The first `ready` are earlier than anything that a later window can hold.
    waiting: VecDeque<TimedEvent>,
    ready: usize,
}

impl<'a> Events<'a> {
    pub(super) fn new(excerpt: &Excerpt<'a>) -> Self {
        let song = excerpt.song();
        Self {
            song,
            laps: excerpt.laps,
            tracks: excerpt.tracks(),
            window: window_length(song),
            stop: song.end().filter(|_| !song.loops()).map(|end| song.tempo_map().time_at(end)),
            pass: Pass::default(),
            left: excerpt.laps.span(0),
            waiting: VecDeque::new(),
            ready: 0,
        }
    }

    fn lap(&self) -> i64 {
        self.pass.number as i64
    }

    /// Takes in the next window. Returns whether there was one.
    fn advance(&mut self) -> bool {
        if self.left.is_empty() {
            if self.lap() + 1 >= self.laps.count() {
                return false;
            }
            self.pass = self.pass.wrapped(Span::new(Frac::ZERO, self.laps.lap));
            self.left = self.laps.span(self.lap());
        }
        let window = Span::new(self.left.start, self.left.end.min(self.left.start + self.window));
        self.left.start = window.end;

        let mut waiting = std::mem::take(&mut self.waiting);
        for &track in &self.tracks {
            self.song.query(track, window, self.pass, |event| {
                waiting.extend(self.timed(track, event));
            });
        }
        let order = |timed: &TimedEvent| (timed.time, timed.event.message.rank(), timed.track);
        waiting.make_contiguous().sort_by_key(order);
        let earliest_to_come = self.laps.time_in(self.lap(), window.end) - self.song.lead();
        self.ready = waiting.partition_point(|timed| timed.time < earliest_to_come);
        self.waiting = waiting;
        true
    }

    fn timed(&self, track: usize, event: Event) -> Option<TimedEvent> {
        if self.song.tracks()[track].muted_at(event.at) {
            return None;
        }
        let time_of = |position| self.laps.time_in(self.lap(), position) + event.delay;
        let time = time_of(event.at);
        let end = match event.message {
            Message::Note { gate: Gate::Until(end), .. } => time_of(end),
            Message::Note { gate: Gate::For(duration), .. } => time + duration,
            _ => time,
        };
        // A wrap releases the track's notes where it reaches the end, and a stop all at once.
        let end = match self.stop {
            Some(stop) if time >= stop && event.delay > Nanos::ZERO => return None,
            Some(stop) => end.min(stop),
            None => self.song.end().map_or(end, |wrap| end.min(time_of(wrap))),
        };
        Some(TimedEvent { track, pass: self.pass.number, event, time, duration: end - time })
    }
}

impl Iterator for Events<'_> {
    type Item = TimedEvent;

    fn next(&mut self) -> Option<TimedEvent> {
        while self.ready == 0 && self.advance() {}
        self.ready = self.ready.saturating_sub(1);
        self.waiting.pop_front()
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
