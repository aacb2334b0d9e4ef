//! Playing a backing track in step with the song.

use std::mem;
use std::sync::{Arc, Mutex};

use ictus_time::Nanos;

use super::stream::{AHEAD_SECONDS, JUMP_SECONDS, Stream, Streaming};
use super::track::Backing;
use crate::bus::{BLOCK, Bus};
use crate::fade::smooth;
use crate::format::Frame;
use crate::{Route, SoundError};

/// The time over which the step at a jump is smoothed away.
const SMOOTHING_SECONDS: f64 = 0.004;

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
pub(crate) struct BackingPlayer {
    backing: Backing,
    rate: f64,
    /// Players of one mixer may share it. They take turns on one thread, so none ever waits.
    stream: Arc<Mutex<Stream>>,
    progress: Progress,
    pub audible: bool,
}

#[derive(Default)]
struct Progress {
    /// The next position in the file, while it is being heard.
    next: Option<f64>,
    gains: Option<[f32; 2]>,
    /// The last frame put out.
    last: Frame,
    /// What is added to hide a step, and what share of it is left.
    step: (Frame, f32),
}

impl BackingPlayer {
    pub fn new(backing: &Backing, rate: u32, streaming: Streaming) -> Result<Self, SoundError> {
        let stream = match (&backing.shared, streaming) {
            (Some(shared), Streaming::Live) => shared.open(&backing.file, rate)?,
            _ => Arc::new(Mutex::new(Stream::open(&backing.file, rate, streaming)?)),
        };
        Ok(Self {
            backing: backing.clone(),
            rate: rate.into(),
            stream,
            progress: Progress::default(),
            audible: true,
        })
    }

    /// Carries on from `old` without a gap, if that plays the same file.
    pub fn take_over(&mut self, old: &mut Self) {
        if Arc::ptr_eq(&self.backing.file, &old.backing.file) && self.rate == old.rate {
            mem::swap(&mut self.stream, &mut old.stream);
            mem::swap(&mut self.progress, &mut old.progress);
        }
    }

    pub fn is_silent(&self) -> bool {
        self.progress.next.is_none() && self.progress.step.1 == 0.0
    }

    pub fn take_error(&mut self) -> Option<SoundError> {
        self.stream.try_lock().ok()?.take_error()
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

    /// Asks the disk for what lies ahead of the song's `position` and at each of `targets`.
    pub fn fetch(&mut self, position: Option<f64>, targets: &[f64]) {
        let Ok(mut stream) = self.stream.try_lock() else { return };
        stream.collect();
        let ahead = position.map(|position| (position, AHEAD_SECONDS));
        for (position, seconds) in
            ahead.into_iter().chain(targets.iter().map(|&at| (at, JUMP_SECONDS)))
        {
            if let Some(from) = self.file_position(position) {
                stream.want(from, seconds * self.rate);
            }
        }
        stream.want(0.0, JUMP_SECONDS * self.rate);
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
            self.progress.last = Frame::default();
            return;
        }
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        let stream = Arc::clone(&self.stream);
        let Ok(mut stream) = stream.try_lock() else { return };
        for frame in 0..frames {
            [left[frame], right[frame]] =
                self.next_frame(&mut stream, playhead.map(|at| at.advanced(frame)), gains);
        }
        bus.add(route, 0, &left[..frames], &right[..frames]);
    }

    fn next_frame(
        &mut self,
        stream: &mut Stream,
        playhead: Option<Playhead>,
        wanted: [f32; 2],
    ) -> Frame {
        let gains = self.progress.gains.filter(|_| self.progress.next.is_some()).unwrap_or(wanted);
        let gains = [0, 1].map(|side| smooth(gains[side], wanted[side], 1.0 / self.rate as f32));
        let heard = playhead.map(Playhead::position).filter(|&at| !self.is_in_gap(at));
        let due = heard.and_then(|at| self.file_position(at));
        // A jump lands on a whole frame, so that the file's own samples are heard.
        let carried_on = self.progress.next.zip(due).filter(|(next, due)| (next - due).abs() < 1.0);
        let position = carried_on.map(|(next, _)| next).or(due.map(f64::round));
        let sound = position.and_then(|position| stream.frame_at(position));
        if sound.is_some() != self.progress.next.is_some()
            || sound.is_some() && carried_on.is_none()
        {
            // A fade-in would blunt a drum on the downbeat. Instead, join what was last heard to
            // what comes just before the new position, and let the difference die away.
            let before = sound.and(position).and_then(|position| stream.frame_before(position));
            let before = before.unwrap_or_default();
            self.progress.step =
                ([0, 1].map(|side| self.progress.last[side] - before[side] * gains[side]), 1.0);
        }
        let progress = &mut self.progress;
        progress.next =
            sound.and(position).zip(playhead).map(|(position, playhead)| position + playhead.pace);
        progress.gains = Some(gains);
        let ((step, share), sound) = (progress.step, sound.unwrap_or_default());
        progress.step.1 = (share - (1.0 / (SMOOTHING_SECONDS * self.rate)) as f32).max(0.0);
        progress.last = [0, 1].map(|side| sound[side] * gains[side] + step[side] * share);
        progress.last
    }
}
