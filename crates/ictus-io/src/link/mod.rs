//! Ableton Link: tempo, bar phase, start and stop, shared with the other programs on a network.
//!
//! It needs the cargo feature `link`, which makes the program subject to the GPL.
//!
//! The engine knows nothing of Link. It is kept in step by ordinary commands (`tempo`, `nudge`,
//! `start` and `stop`), so a take of a linked performance replays like any other.

#[cfg(feature = "link")]
mod network;
#[cfg(test)]
mod tests;

use ictus_engine::{Command, Snapshot, Verb};
use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos, State, Tempo};

/// How often the session and the engine are compared.
const INTERVAL: Nanos = Nanos::from_millis(10);
/// Link rounds a tempo to microseconds a beat, so a smaller difference is no change.
const TEMPO_TOLERANCE: f64 = 0.02;
const PHASE_TOLERANCE: Nanos = Nanos::from_micros(100);
/// A start is handed over no sooner than this before it must be, as it holds up later commands.
const START_WINDOW: Nanos = Nanos::from_millis(30);

/// A Link session. Beats are quarter notes, and a `quantum` is a bar's worth of them.
trait Peers: Send {
    fn view(&mut self, at: Nanos, quantum: f64) -> View;
    fn set_tempo(&mut self, bpm: f64, at: Nanos);
    fn set_playing(&mut self, is_playing: bool, at: Nanos);
    /// With no peers to disturb, puts `beat` at `at`.
    fn request_beat(&mut self, beat: f64, at: Nanos, quantum: f64);
}

#[derive(Clone, Copy, Debug)]
struct View {
    tempo: f64,
    beat: f64,
    is_playing: bool,
    peers: u64,
}

/// This program was built without Link.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("`sync = \"link\"` needs an ictus built with the cargo feature `link`")]
#[non_exhaustive]
pub struct LinkUnavailable;

/// Keeps the engine and a Link session in step. For the control thread.
pub struct Link {
    session: Box<dyn Peers>,
    peers: u64,
    /// Each side's tempo when they last agreed, which shows who has moved since.
    session_tempo: f64,
    engine_tempo: f64,
    was_started: bool,
    lock: Option<Lock>,
    due: Nanos,
}

/// The session's bar lines are to fall where the distance played is `bar_line`, give or take bars.
#[derive(Clone, Copy, Debug)]
struct Lock {
    bar_line: Frac,
    bar: Frac,
}

impl Link {
    /// Joins the session on the local network, or begins one at `tempo`.
    pub fn join(tempo: f64) -> Result<Self, LinkUnavailable> {
        #[cfg(feature = "link")]
        let session: Option<Box<dyn Peers>> = Some(Box::new(network::Network::join(tempo)));
        #[cfg(not(feature = "link"))]
        let session = None;
        session.map(|session| Self::with(session, tempo)).ok_or(LinkUnavailable)
    }

    fn with(session: Box<dyn Peers>, tempo: f64) -> Self {
        let (session_tempo, engine_tempo, due) = (tempo, tempo, Nanos::ZERO);
        Self { session, peers: 0, session_tempo, engine_tempo, was_started: false, lock: None, due }
    }

    /// How many other programs are in the session.
    pub fn peers(&self) -> u64 {
        self.peers
    }

    /// When [`attend`](Self::attend) should next be called.
    pub fn due(&self) -> Nanos {
        self.due
    }

    /// In place of the command `start`: starts the session, which the engine joins on its bar line.
    pub fn start(&mut self, engine: &Snapshot) {
        if engine.state != State::Started {
            let (lock, at) = (Lock::here(engine), engine.at + engine.lead + START_WINDOW);
            self.session.request_beat(
                quarters(engine.distance - lock.bar_line),
                at,
                quarters(lock.bar),
            );
            self.session.set_playing(true, at);
        }
    }

    /// After a seek: the bar lines are to be brought together again.
    pub fn realign(&mut self) {
        self.lock = None;
    }

    /// Tells the session what the engine has done, and returns any command that the engine needs,
    /// with the instant at which it should act.
    pub fn attend(&mut self, engine: &Snapshot) -> Option<(Command, Nanos)> {
        let is_started = engine.state == State::Started;
        if std::mem::replace(&mut self.was_started, is_started) && !is_started {
            self.session.set_playing(false, engine.at);
        }
        let is_moving = is_started && !engine.counting_in;
        let lock = self.lock.filter(|_| is_moving).unwrap_or_else(|| Lock::here(engine));
        self.lock = is_moving.then_some(lock);
        let view = self.session.view(engine.at, quarters(lock.bar));
        self.peers = view.peers;

        // How long until the session has the engine's place in the bar.
        let per_beat = 60.0 / view.tempo;
        let bar = Nanos::from_secs_f64(quarters(lock.bar) * per_beat).max(Nanos(1));
        let ahead = Nanos::from_secs_f64(
            (quarters(engine.distance - lock.bar_line) - view.beat) * per_beat,
        );
        let wait = Nanos(ahead.0.rem_euclid(bar.0));

        let (verb, delay) = match self.agree_on_tempo(engine, view.tempo) {
            Some(tempo) => (Some(Verb::Tempo(tempo)), Nanos::ZERO),
            None if is_started && !view.is_playing => (Some(Verb::Stop), Nanos::ZERO),
            None if !is_started && view.is_playing && wait <= engine.lead + START_WINDOW => {
                (Some(Verb::Start), wait)
            }
            None if is_moving => {
                let shift = if wait < bar - wait { -wait } else { bar - wait };
                let is_off = shift.max(-shift) > PHASE_TOLERANCE;
                (is_off.then_some(Verb::Nudge(shift)), Nanos::ZERO)
            }
            None => (None, Nanos::ZERO),
        };
        // Look again only when the command has been heard in full, or it would be given twice.
        self.due = engine.at
            + INTERVAL
            + match verb {
                Some(Verb::Nudge(shift)) => engine.lead + shift.max(-shift - shift),
                Some(_) => engine.lead.max(delay),
                None => Nanos::ZERO,
            };
        verb.map(|verb| (verb.into(), engine.at + delay))
    }

    /// Passes on a change from the engine to the session, or returns one for the engine.
    fn agree_on_tempo(&mut self, engine: &Snapshot, session_tempo: f64) -> Option<Tempo> {
        if (session_tempo - self.session_tempo).abs() > TEMPO_TOLERANCE {
            (self.session_tempo, self.engine_tempo) = (session_tempo, session_tempo);
            let millionths = (session_tempo / engine.speed * 1e6).round() as i64;
            return Tempo::new(Frac::new(millionths, 1_000_000)).ok();
        }
        if (engine.tempo - self.engine_tempo).abs() > TEMPO_TOLERANCE {
            (self.session_tempo, self.engine_tempo) = (engine.tempo, engine.tempo);
            self.session.set_tempo(engine.tempo, engine.at);
        }
        None
    }
}

impl Lock {
    fn here(engine: &Snapshot) -> Self {
        let bar = engine.song.form().unit_at(Level::Bar, engine.position).whole;
        Self { bar_line: engine.distance - (engine.position - bar.start), bar: bar.length() }
    }
}

fn quarters(wholes: Frac) -> f64 {
    wholes.to_f64() * 4.0
}
