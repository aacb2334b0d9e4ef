//! Live tempo, speed, taps and nudges, and the limits that keep them from swamping the scheduler.

use arrayvec::ArrayVec;
use ictus_time::{Curve, Frac, Nanos, Span, Tempo};

use super::{Player, Refusal};
use crate::edition::Edition;

pub const MOST_EVENTS_PER_SECOND: f64 = 200_000.0;
pub const SHORTEST_LOOP: Nanos = Nanos::from_millis(5);
/// Taps further apart than this begin a new count.
const LONGEST_TAP: Nanos = Nanos::from_secs(3);
const TAPS_AVERAGED: usize = 8;

#[derive(Clone, Debug)]
pub struct Pace {
    pub speed: f64,
    /// The live tempo over the written one, at the faster end of a ramp.
    scale: Option<f64>,
    nudge: Option<Nudge>,
    taps: ArrayVec<Nanos, TAPS_AVERAGED>,
}

/// A nudge is a short change of speed, so that no note is skipped or played twice.
#[derive(Clone, Copy, Debug)]
struct Nudge {
    factor: f64,
    until: Nanos,
}

impl Default for Pace {
    fn default() -> Self {
        Self { speed: 1.0, scale: None, nudge: None, taps: ArrayVec::new() }
    }
}

impl Pace {
    /// How many times faster than written the song plays, at most.
    pub fn rate(&self) -> f64 {
        self.rate_if_scaled(1.0)
    }

    pub fn rate_if_scaled(&self, ratio: f64) -> f64 {
        self.speed * self.scale.map_or(1.0, |scale| scale * ratio)
    }

    pub fn nudge_end(&self) -> Option<Nanos> {
        self.nudge.map(|nudge| nudge.until)
    }

    fn factor(&self) -> f64 {
        self.speed * self.nudge.map_or(1.0, |nudge| nudge.factor)
    }
}

impl Player {
    /// The tempo as a performer thinks of it: without a nudge, or the steering after a clock.
    pub fn tempo_at(&self, at: Nanos) -> f64 {
        let reading = self.transport.at(at);
        match &self.live.follower {
            Some(follower) => {
                follower.tempo().unwrap_or_else(|| self.song().tempo_map().bpm_at(reading.position))
            }
            None => reading.tempo * (self.live.pace.speed / self.transport.speed_at(at)),
        }
    }

    pub(super) fn ramp(
        &mut self,
        tempo: Tempo,
        length: Nanos,
        curve: Curve,
    ) -> Result<(), Refusal> {
        let bpm = tempo.bpm().to_f64();
        let target = bpm / self.song().tempo_map().bpm_at(self.live.stance.position);
        self.check_pace(self.live.pace.speed * target)?;
        let start = self.tempo_at(self.live.now) / self.live.pace.speed * target / bpm;
        self.live.pace.scale = Some(if length == Nanos::ZERO { target } else { target.max(start) });
        self.transport.ramp(self.live.now, bpm, length, curve);
        Ok(())
    }

    pub(super) fn reset_tempo(&mut self) -> Result<(), Refusal> {
        self.check_pace(self.live.pace.speed)?;
        self.live.pace.scale = None;
        self.transport.reset_tempo(self.live.now);
        Ok(())
    }

    /// When a reload changes the written tempo, a live one stays as it is heard.
    pub(super) fn keep_live_tempo(&mut self, ratio: f64) {
        if let Some(scale) = &mut self.live.pace.scale {
            *scale *= ratio;
            self.transport.scale_tempo(self.live.now, ratio);
        }
    }

    pub(super) fn reset_pace(&mut self) {
        self.live.pace = Pace::default();
        self.transport.reset_tempo(self.live.now);
        self.apply_speed();
    }

    pub(super) fn set_speed(&mut self, speed: f64) -> Result<(), Refusal> {
        self.check_pace(speed * self.live.pace.scale.unwrap_or(1.0))?;
        self.live.pace.speed = speed;
        self.apply_speed();
        Ok(())
    }

    /// From the second tap on, the tempo heard is the mean of the last few, one a quarter note.
    pub(super) fn tap(&mut self) -> Result<(), Refusal> {
        self.check_leading()?;
        let (now, taps) = (self.live.now, &mut self.live.pace.taps);
        if taps.last().is_some_and(|&last| now - last > LONGEST_TAP) {
            taps.clear();
        } else if taps.is_full() {
            taps.remove(0);
        }
        taps.push(now);
        let minutes = (now - taps[0]).as_secs_f64() / 60.0;
        let bpm = (taps.len() - 1) as f64 / minutes / self.live.pace.speed;
        match Tempo::new(Frac::new((bpm * 1e6).round() as i64, 1_000_000)) {
            Ok(tempo) => self.ramp(tempo, Nanos::ZERO, Curve::Linear),
            Err(_) => Ok(()),
        }
    }

    pub(super) fn nudge(&mut self, shift: Nanos) -> Result<(), Refusal> {
        self.check_leading()?;
        if self.is_playing() {
            let now = self.live.now;
            let owed = |nudge: Nudge| (nudge.until - now).0 as f64 * (nudge.factor - 1.0);
            let shift = shift.0 as f64 + self.live.pace.nudge.map_or(0.0, owed);
            let factor = if shift < 0.0 { 0.5 } else { 2.0 };
            let until = now + Nanos((shift / (factor - 1.0)) as i64);
            self.live.pace.nudge = Some(Nudge { factor, until });
            self.apply_speed();
        }
        Ok(())
    }

    pub(super) fn finish_nudge(&mut self) {
        if self.live.pace.nudge_end().is_some_and(|until| until <= self.live.now) {
            self.end_nudge();
        }
    }

    pub(super) fn end_nudge(&mut self) {
        if self.live.pace.nudge.take().is_some() {
            self.apply_speed();
        }
    }

    /// Refuses to play `edition` at `rate` times its tempo if the scheduler might not keep up.
    pub(super) fn check_load(
        &self,
        edition: &Edition,
        looped: Option<Span>,
        rate: f64,
    ) -> Result<(), Refusal> {
        let map = edition.song.tempo_map();
        let live_loop = looped.map(|span| map.time_at(span.end) - map.time_at(span.start));
        let shortest = live_loop.into_iter().fold(edition.shortest_loop, Nanos::min);
        if (shortest.0 as f64) < SHORTEST_LOOP.0 as f64 * rate {
            Err(Refusal::LoopTooShort)
        } else if rate > 1.0 && edition.song.peak_rate() * rate > MOST_EVENTS_PER_SECOND {
            Err(Refusal::TooManyEvents)
        } else {
            Ok(())
        }
    }

    fn check_pace(&self, rate: f64) -> Result<(), Refusal> {
        self.check_leading()?;
        self.check_load(&self.live.stance.edition, self.live.looped, rate)
    }

    fn check_leading(&self) -> Result<(), Refusal> {
        self.live.follower.as_ref().map_or(Ok(()), |_| Err(Refusal::FollowingClock))
    }

    fn apply_speed(&mut self) {
        self.transport.set_speed(self.live.now, self.live.pace.factor());
    }
}
