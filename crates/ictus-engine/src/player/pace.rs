//! Live tempo, speed, taps and nudges, and the limits that keep them from swamping the scheduler.

use arrayvec::ArrayVec;
use ictus_time::{Curve, Frac, Nanos, Span, Tempo};

use super::playhead::Playhead;
use super::refusal::{MOST_EVENTS_PER_SECOND, Refusal, SHORTEST_LOOP};
use crate::routed_song::RoutedSong;

/// Taps further apart than this begin a new count.
const LONGEST_TAP: Nanos = Nanos::from_secs(3);
const TAPS_AVERAGED: usize = 8;

/// How the performer has changed the written tempo.
#[derive(Clone, Debug)]
pub struct Pace {
    pub speed: f64,
    /// The live tempo over the written one, at the faster end of a ramp.
    scale: Option<f64>,
    nudge: Option<Nudge>,
    taps: ArrayVec<Nanos, TAPS_AVERAGED>,
}

/// One of the commands that [`Pace`] obeys.
#[derive(Clone, Copy, Debug)]
pub enum PaceChange {
    Tempo(Tempo),
    TempoBy(Frac),
    Ramp(Tempo, Nanos, Curve),
    Reset,
    Speed(Frac),
    Tap,
    Nudge(Nanos),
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

    /// The tempo as a performer thinks of it, which is without a nudge.
    pub fn tempo_at(&self, head: &Playhead, at: Nanos) -> f64 {
        head.transport.at(at).tempo * (self.speed / head.transport.speed_at(at))
    }

    /// `looped` is the performer's loop, which must not become too short.
    pub fn change(
        &mut self,
        head: &mut Playhead,
        looped: Option<Span>,
        change: PaceChange,
    ) -> Result<(), Refusal> {
        let (tempo, length, curve) = match change {
            PaceChange::Ramp(tempo, length, curve) => (tempo, length, curve),
            PaceChange::Tempo(tempo) => (tempo, Nanos::ZERO, Curve::Linear),
            PaceChange::TempoBy(step) => {
                let heard = self.tempo_at(head, head.now) + step.to_f64();
                let tempo = nearest_tempo(heard / self.speed).ok_or(Refusal::NoSuchTempo)?;
                (tempo, Nanos::ZERO, Curve::Linear)
            }
            PaceChange::Tap => match self.tap(head.now) {
                Some(tempo) => (tempo, Nanos::ZERO, Curve::Linear),
                None => return Ok(()),
            },
            PaceChange::Reset => return self.reset_tempo(head, looped),
            PaceChange::Speed(speed) => return self.set_speed(head, looped, speed.to_f64()),
            PaceChange::Nudge(shift) => {
                self.nudge(head, shift);
                return Ok(());
            }
        };
        let bpm = tempo.bpm().to_f64();
        let target = bpm / head.song().tempo_map().bpm_at(head.position());
        check_load(&head.state.song, looped, self.speed * target)?;
        let start = self.tempo_at(head, head.now) / self.speed * target / bpm;
        self.scale = Some(if length == Nanos::ZERO { target } else { target.max(start) });
        head.transport.ramp(head.now, bpm, length, curve);
        Ok(())
    }

    /// When a reload changes the written tempo by `ratio`, a live one stays as it is heard.
    pub fn keep_live_tempo(&mut self, head: &mut Playhead, ratio: f64) {
        if let Some(scale) = &mut self.scale {
            *scale *= ratio;
            head.transport.scale_tempo(head.now, ratio);
        }
    }

    /// Back to the song as written.
    pub fn reset(&mut self, head: &mut Playhead) {
        *self = Self::default();
        head.transport.reset_tempo(head.now);
        self.apply_speed(head);
    }

    pub fn nudge_end(&self) -> Option<Nanos> {
        self.nudge.map(|nudge| nudge.until)
    }

    pub fn end_nudge(&mut self, head: &mut Playhead) {
        if self.nudge.take().is_some() {
            self.apply_speed(head);
        }
    }

    fn reset_tempo(&mut self, head: &mut Playhead, looped: Option<Span>) -> Result<(), Refusal> {
        check_load(&head.state.song, looped, self.speed)?;
        self.scale = None;
        head.transport.reset_tempo(head.now);
        Ok(())
    }

    fn set_speed(
        &mut self,
        head: &mut Playhead,
        looped: Option<Span>,
        speed: f64,
    ) -> Result<(), Refusal> {
        check_load(&head.state.song, looped, speed * self.scale.unwrap_or(1.0))?;
        self.speed = speed;
        self.apply_speed(head);
        Ok(())
    }

    /// From the second tap on, the tempo heard is the mean of the last few, one a quarter note.
    fn tap(&mut self, now: Nanos) -> Option<Tempo> {
        if self.taps.last().is_some_and(|&last| now - last > LONGEST_TAP) {
            self.taps.clear();
        } else if self.taps.is_full() {
            self.taps.remove(0);
        }
        self.taps.push(now);
        let minutes = (now - self.taps[0]).as_secs_f64() / 60.0;
        nearest_tempo((self.taps.len() - 1) as f64 / minutes / self.speed)
    }

    fn nudge(&mut self, head: &mut Playhead, shift: Nanos) {
        if head.is_playing() {
            let owed = |nudge: Nudge| (nudge.until - head.now).0 as f64 * (nudge.factor - 1.0);
            let shift = shift.0 as f64 + self.nudge.map_or(0.0, owed);
            let factor = if shift < 0.0 { 0.5 } else { 2.0 };
            let until = head.now + Nanos((shift / (factor - 1.0)) as i64);
            self.nudge = Some(Nudge { factor, until });
            self.apply_speed(head);
        }
    }

    fn apply_speed(&self, head: &mut Playhead) {
        let factor = self.speed * self.nudge.map_or(1.0, |nudge| nudge.factor);
        head.transport.set_speed(head.now, factor);
    }
}

/// Refuses to play `song` at `rate` times its tempo if the scheduler might not keep up.
pub fn check_load(song: &RoutedSong, looped: Option<Span>, rate: f64) -> Result<(), Refusal> {
    let map = song.compiled.tempo_map();
    let live_loop = looped.map(|span| map.time_at(span.end) - map.time_at(span.start));
    let shortest = live_loop.into_iter().fold(song.shortest_loop, Nanos::min);
    if (shortest.0 as f64) < SHORTEST_LOOP.0 as f64 * rate {
        Err(Refusal::LoopTooShort)
    } else if rate > 1.0 && song.compiled.peak_rate() * rate > MOST_EVENTS_PER_SECOND {
        Err(Refusal::TooManyEvents)
    } else {
        Ok(())
    }
}

fn nearest_tempo(bpm: f64) -> Option<Tempo> {
    Tempo::new(Frac::new((bpm * 1e6).round() as i64, 1_000_000)).ok()
}
