//! Backing tracks: long files that are played by the song's time and not by its notes.

mod stream;

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use ictus_time::Nanos;

use self::stream::Stream;
pub use self::stream::Streaming;
use crate::bus::{BLOCK, Bus};
use crate::voice::glide;
use crate::{Frame, Route, SoundError, SoundFile};

/// The time over which the step at a jump is smoothed away.
const SMOOTHING_SECONDS: f64 = 0.004;
/// How much of what lies ahead is kept in memory.
const AHEAD_SECONDS: f64 = 1.5;
/// How much is kept at each place that the song may jump to.
const LANDING_SECONDS: f64 = 0.15;

/// A file that streams from disk, and when it plays.
#[derive(Clone, Debug)]
pub struct Backing {
    file: Arc<SoundFile>,
    starts: Arc<[Nanos]>,
    gaps: Arc<[Range<Nanos>]>,
}

impl Backing {
    /// Plays `file` from its first frame at each of `starts`, which are times in the song.
    pub fn new(file: Arc<SoundFile>, mut starts: Vec<Nanos>) -> Self {
        starts.sort_unstable();
        Self { file, starts: starts.into(), gaps: Arc::default() }
    }

    /// Running on unheard through these times of the song, which must not overlap.
    pub fn with_gaps(self, mut gaps: Vec<Range<Nanos>>) -> Self {
        gaps.sort_unstable_by_key(|gap| gap.start);
        Self { gaps: gaps.into(), ..self }
    }
}

/// Where the song is, in frames from its top, and how far it moves for each frame rendered.
#[derive(Clone, Copy)]
pub(crate) struct Playhead {
    origin: f64,
    /// Counting frames keeps the position the same however they are cut into buffers.
    frames: usize,
    pace: f64,
}

impl Playhead {
    pub fn new(origin: f64, pace: f64) -> Self {
        Self { origin, frames: 0, pace }
    }

    pub fn advanced(self, frames: usize) -> Self {
        Self { frames: self.frames.wrapping_add(frames), ..self }
    }

    pub fn position(self) -> f64 {
        self.origin + self.frames as f64 * self.pace
    }
}

/// Plays a [`Backing`].
pub(crate) struct Deck {
    backing: Backing,
    rate: f64,
    stream: Stream,
    head: Head,
    pub audible: bool,
}

#[derive(Default)]
struct Head {
    /// The next position in the file, while it is being heard.
    next: Option<f64>,
    gains: Option<[f32; 2]>,
    /// The last frame put out.
    last: Frame,
    /// What is added to hide a step, and what share of it is left.
    patch: (Frame, f32),
}

impl Deck {
    pub fn new(backing: &Backing, rate: u32, streaming: Streaming) -> Result<Self, SoundError> {
        let landings = (crate::mixer::LANDINGS + 2) as f64;
        let seconds = 2.0 * AHEAD_SECONDS + landings * LANDING_SECONDS;
        let stream = Stream::open(&backing.file, rate, seconds, streaming)?;
        Ok(Self {
            backing: backing.clone(),
            rate: rate.into(),
            stream,
            head: Head::default(),
            audible: true,
        })
    }

    /// Carries on from `old` without a gap, if that plays the same file.
    pub fn take_over(&mut self, old: &mut Self) {
        if Arc::ptr_eq(&self.backing.file, &old.backing.file) && self.rate == old.rate {
            mem::swap(&mut self.stream, &mut old.stream);
            mem::swap(&mut self.head, &mut old.head);
        }
    }

    pub fn is_silent(&self) -> bool {
        self.head.next.is_none() && self.head.patch.1 == 0.0
    }

    pub fn take_error(&mut self) -> Option<SoundError> {
        self.stream.take_error()
    }

    /// Where the file is when the song is at `position`, if it has started by then.
    fn file_position(&self, position: f64) -> Option<f64> {
        let frame_of = |start: &Nanos| start.as_secs_f64() * self.rate;
        let started = self.backing.starts.partition_point(|start| frame_of(start) < position + 0.5);
        Some((position - frame_of(self.backing.starts[..started].last()?)).max(0.0))
    }

    fn is_in_gap(&self, position: f64) -> bool {
        let has_come = |time: Nanos| time.as_secs_f64() * self.rate < position + 0.5;
        let gaps = &self.backing.gaps;
        gaps[..gaps.partition_point(|gap| has_come(gap.start))]
            .last()
            .is_some_and(|gap| !has_come(gap.end))
    }

    /// Asks the disk for what lies ahead of the song's `position` and at each of `landings`.
    pub fn fetch(&mut self, position: Option<f64>, landings: &[f64]) {
        self.stream.collect();
        let ahead = position.map(|position| (position, AHEAD_SECONDS));
        for (position, seconds) in
            ahead.into_iter().chain(landings.iter().map(|&at| (at, LANDING_SECONDS)))
        {
            if let Some(from) = self.file_position(position) {
                self.stream.want(from, seconds * self.rate);
            }
        }
        self.stream.want(0.0, LANDING_SECONDS * self.rate);
    }

    pub fn render(
        &mut self,
        bus: &mut Bus,
        frames: usize,
        route: Route,
        gains: [f32; 2],
        playhead: Option<Playhead>,
    ) {
        let playhead = playhead.filter(|_| self.audible);
        if playhead.is_none() && self.is_silent() {
            self.head.last = Frame::default();
            return;
        }
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for frame in 0..frames {
            [left[frame], right[frame]] =
                self.next_frame(playhead.map(|at| at.advanced(frame)), gains);
        }
        bus.add(route, 0, &left[..frames], &right[..frames]);
    }

    fn next_frame(&mut self, playhead: Option<Playhead>, wanted: [f32; 2]) -> Frame {
        let gains = self.head.gains.filter(|_| self.head.next.is_some()).unwrap_or(wanted);
        let gains = [0, 1].map(|side| glide(gains[side], wanted[side], 1.0 / self.rate as f32));
        let heard = playhead.map(Playhead::position).filter(|&at| !self.is_in_gap(at));
        let due = heard.and_then(|at| self.file_position(at));
        // A jump lands on a whole frame, so that the file's own samples are heard.
        let carried_on = self.head.next.zip(due).filter(|(next, due)| (next - due).abs() < 1.0);
        let position = carried_on.map(|(next, _)| next).or(due.map(f64::round));
        let sound = position.and_then(|position| self.stream.frame_at(position));
        if sound.is_some() != self.head.next.is_some() || sound.is_some() && carried_on.is_none() {
            // A fade-in would blunt a drum on the downbeat. Instead, join what was last heard to
            // what comes just before the new position, and let the difference die away.
            let before =
                sound.and(position).and_then(|position| self.stream.frame_before(position));
            let before = before.unwrap_or_default();
            self.head.patch =
                ([0, 1].map(|side| self.head.last[side] - before[side] * gains[side]), 1.0);
        }
        let head = &mut self.head;
        head.next =
            sound.and(position).zip(playhead).map(|(position, playhead)| position + playhead.pace);
        head.gains = Some(gains);
        let ((patch, share), sound) = (head.patch, sound.unwrap_or_default());
        head.patch.1 = (share - (1.0 / (SMOOTHING_SECONDS * self.rate)) as f32).max(0.0);
        head.last = [0, 1].map(|side| sound[side] * gains[side] + patch[side] * share);
        head.last
    }
}
