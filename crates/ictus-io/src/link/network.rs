//! The real session, through Ableton's own library.

use ictus_time::Nanos;
use rusty_link::{AblLink, SessionState};

use super::session::{Reading, Session};
use crate::now;

pub struct Network {
    link: AblLink,
    state: SessionState,
}

impl Network {
    pub fn join(tempo: f64) -> Self {
        let link = AblLink::new(tempo);
        link.enable_start_stop_sync(true);
        link.enable(true);
        Self { link, state: SessionState::new() }
    }

    /// Link's clock drifts against ours, so the two are compared afresh each time. Of a few
    /// readings, the quickest is the one least likely to have been interrupted.
    fn micros_at(&self, at: Nanos) -> i64 {
        let readings = [(); 3].map(|()| (now(), self.link.clock_micros(), now()));
        let quickest = readings.into_iter().min_by_key(|&(before, _, after)| after - before);
        quickest.map_or(0, |(before, micros, _)| micros + (at - before).0 / 1_000)
    }

    fn change(&mut self, at: Nanos, change: impl FnOnce(&mut SessionState, i64)) {
        let micros = self.micros_at(at);
        self.link.capture_app_session_state(&mut self.state);
        change(&mut self.state, micros);
        self.link.commit_app_session_state(&self.state);
    }
}

impl Session for Network {
    fn read(&mut self, at: Nanos, quantum: f64) -> Reading {
        self.link.capture_app_session_state(&mut self.state);
        Reading {
            tempo: self.state.tempo(),
            beat: self.state.beat_at_time(self.micros_at(at), quantum),
            is_playing: self.state.is_playing(),
            peers: self.link.num_peers(),
        }
    }

    fn set_tempo(&mut self, bpm: f64, at: Nanos) {
        self.change(at, |state, micros| state.set_tempo(bpm, micros));
    }

    fn set_playing(&mut self, is_playing: bool, at: Nanos) {
        self.change(at, |state, micros| state.set_is_playing(is_playing, micros));
    }

    fn request_beat(&mut self, beat: f64, at: Nanos, quantum: f64) {
        self.change(at, |state, micros| state.request_beat_at_time(beat, micros, quantum));
    }
}
