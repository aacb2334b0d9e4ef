//! What ictus needs of a Link session, so that tests can stand in for it.

use ictus_time::Nanos;

/// A Link session. Beats are quarter notes, and a `quantum` is a bar's worth of them.
pub trait Session: Send {
    fn read(&mut self, at: Nanos, quantum: f64) -> Reading;
    fn set_tempo(&mut self, bpm: f64, at: Nanos);
    fn set_playing(&mut self, is_playing: bool, at: Nanos);
    /// With no peers to disturb, puts `beat` at `at`.
    fn request_beat(&mut self, beat: f64, at: Nanos, quantum: f64);
}

/// The session at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub tempo: f64,
    pub beat: f64,
    pub is_playing: bool,
    pub peers: u64,
}
