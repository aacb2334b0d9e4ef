//! Where the pulses and the time code fall that ictus sends as a leader.

use ictus_midi::{LAST_SONG_POSITION, PULSES_PER_WHOLE};
use ictus_time::{Frac, Nanos};

use super::moment::Jump;
use super::playhead::Playhead;
use super::report::{Report, Reporter};
use crate::notice::Warning;

const SHORTEST_IDLE_PULSE: Nanos = Nanos::from_millis(1);

#[derive(Clone, Copy, Debug, Default)]
pub struct ClockOut {
    /// Whether any output takes clock.
    pub is_on: bool,
    /// The distance at which the first pulse since the last relocation falls.
    pub first_pulse: Frac,
    /// The instant of the last jump, and the written time of its target.
    pub last_jump: (Nanos, Nanos),
    /// Pulses go on while the transport stands still, so that followers know the tempo.
    pub next_idle_pulse: Option<Nanos>,
}

impl ClockOut {
    /// After a relocation, clock followers join at the next sixteenth. Time code follows any jump.
    pub fn follow_jump(&mut self, head: &Playhead, jump: Jump, reporter: &mut impl Reporter) {
        self.last_jump = (head.now, head.song().tempo_map().time_at(head.position()));
        if jump == Jump::Relocation {
            let sixteenth = (head.position() * 16).ceil();
            self.first_pulse = Frac::new(sixteenth, 16) + head.distance_offset;
            if self.is_on && sixteenth > LAST_SONG_POSITION.into() {
                reporter.report(head.now, Report::Warning(Warning::BeyondSongPosition));
            }
        }
    }

    /// Begins or ends the idle pulses, to suit the transport.
    pub fn settle(&mut self, head: &Playhead, tempo_at: impl Fn(Nanos) -> f64) {
        let first = || pulse_after(head.now, tempo_at(head.now));
        self.next_idle_pulse =
            (self.is_on && !head.is_playing()).then(|| self.next_idle_pulse.unwrap_or_else(first));
    }

    /// The next idle pulse, if it comes before `until`.
    pub fn pop_idle_pulse(
        &mut self,
        until: Nanos,
        tempo_at: impl Fn(Nanos) -> f64,
    ) -> Option<Nanos> {
        let at = self.next_idle_pulse.filter(|&at| at < until)?;
        self.next_idle_pulse = Some(pulse_after(at, tempo_at(at)));
        Some(at)
    }
}

fn pulse_after(at: Nanos, tempo: f64) -> Nanos {
    at + Nanos::from_secs_f64(240.0 / PULSES_PER_WHOLE as f64 / tempo).max(SHORTEST_IDLE_PULSE)
}
