//! Ableton Link: tempo, bar phase, start and stop, shared with the other programs on a network.
//!
//! It needs the cargo feature `link`, which makes the program subject to the GPL.
//!
//! The engine knows nothing of Link. It is kept in step by ordinary commands (`tempo`, `nudge`,
//! `start` and `stop`), so a take of a linked performance replays like any other.

#[cfg(feature = "link")]
mod network;
mod session;
#[cfg(test)]
mod tests;

use ictus_engine::{Command, Snapshot, SongVersion, Timing, Verb};
use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos, State, Tempo};

use self::session::Session;

/// How often the session and the engine are compared.
const INTERVAL: Nanos = Nanos::from_millis(10);
/// Link rounds a tempo to microseconds a beat, so a smaller difference is no change.
const TEMPO_TOLERANCE: f64 = 0.02;
const PHASE_TOLERANCE: Nanos = Nanos::from_micros(100);
/// A start is handed over no sooner than this before it must be, as it holds up later commands.
const START_WINDOW: Nanos = Nanos::from_millis(30);

/// This program was built without Link.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("`sync = \"link\"` needs an ictus built with the cargo feature `link`")]
#[non_exhaustive]
pub struct LinkUnavailable;

/// Keeps the engine and a Link session in step. For the control thread.
pub struct LinkSync {
    session: Box<dyn Session>,
    peers: u64,
    /// Each side's tempo when they last agreed, which shows who has moved since.
    session_tempo: f64,
    engine_tempo: f64,
    was_started: bool,
    /// The song that was last seen, and when.
    seen: Option<(SongVersion, Nanos)>,
    alignment: Option<Alignment>,
    due: Nanos,
}

/// The session's bar lines are to fall where the distance played is `bar_line`, give or take bars.
#[derive(Clone, Copy, Debug)]
struct Alignment {
    bar_line: Frac,
    bar: Frac,
}

impl LinkSync {
    /// Joins the session on the local network, or begins one at `tempo`.
    pub fn join(tempo: f64) -> Result<Self, LinkUnavailable> {
        #[cfg(feature = "link")]
        let session: Option<Box<dyn Session>> = Some(Box::new(network::Network::join(tempo)));
        #[cfg(not(feature = "link"))]
        let session = None;
        session.map(|session| Self::with(session, tempo)).ok_or(LinkUnavailable)
    }

    fn with(session: Box<dyn Session>, tempo: f64) -> Self {
        let (session_tempo, engine_tempo, due) = (tempo, tempo, Nanos::ZERO);
        Self {
            session,
            peers: 0,
            session_tempo,
            engine_tempo,
            was_started: false,
            seen: None,
            alignment: None,
            due,
        }
    }

    /// How many other programs are in the session.
    pub fn peers(&self) -> u64 {
        self.peers
    }

    /// When [`update`](Self::update) should next be called.
    pub fn due(&self) -> Nanos {
        self.due
    }

    /// Whether [`intercept`](Self::intercept) has any use for a command.
    pub fn concerns(command: &Command) -> bool {
        matches!(command.verb, Verb::Start | Verb::Stop | Verb::Pause)
    }

    /// Shows a command to the session first, and tells whether that has taken it over.
    ///
    /// A `start` starts the session, which the engine then joins on its bar line. Alone in the
    /// session it need not wait, unless it says `at bar` or the like.
    pub fn intercept(&mut self, command: &Command, engine: &Snapshot) -> bool {
        if engine.state == State::Started {
            return false;
        }
        let at = engine.at + engine.lead + START_WINDOW;
        if command.verb == Verb::Start {
            if command.timing.is_none_or(|timing| timing == Timing::Now) {
                let Alignment { bar_line, bar } = Alignment::here(engine);
                self.session.request_beat(quarters(engine.distance - bar_line), at, quarters(bar));
            }
            self.session.set_playing(true, at);
        } else if Self::concerns(command) {
            // The engine has nothing to stop yet, but a start may be waiting for its bar line.
            self.session.set_playing(false, at);
        }
        command.verb == Verb::Start
    }

    /// After a seek: the bar lines are to be brought together again.
    pub fn realign(&mut self) {
        self.alignment = None;
    }

    /// Tells the session what the engine has done, and returns any command that the engine needs,
    /// with the instant at which it should act.
    pub fn update(&mut self, engine: &Snapshot) -> Option<(Command, Nanos)> {
        let is_started = engine.state == State::Started;
        if std::mem::replace(&mut self.was_started, is_started) && !is_started {
            self.session.set_playing(false, engine.at);
        }
        let is_new_song = self.has_song_begun(engine);
        if is_new_song {
            self.realign();
        }
        let is_moving = is_started && !engine.counting_in;
        let alignment =
            self.alignment.filter(|_| is_moving).unwrap_or_else(|| Alignment::here(engine));
        self.alignment = is_moving.then_some(alignment);
        let reading = self.session.read(engine.at, quarters(alignment.bar));
        self.peers = reading.peers;

        // How long until the session has the engine's place in the bar.
        let per_beat = 60.0 / reading.tempo;
        let bar = Nanos::from_secs_f64(quarters(alignment.bar) * per_beat).max(Nanos(1));
        let ahead = Nanos::from_secs_f64(
            (quarters(engine.distance - alignment.bar_line) - reading.beat) * per_beat,
        );
        let wait = Nanos(ahead.0.rem_euclid(bar.0));

        let (verb, delay) = match self.agree_on_tempo(engine, reading.tempo, is_new_song) {
            Some(tempo) => (Some(Verb::Tempo(tempo)), Nanos::ZERO),
            None if is_started && !reading.is_playing => (Some(Verb::Stop), Nanos::ZERO),
            None if !is_started && reading.is_playing && wait <= engine.lead + START_WINDOW => {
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

    /// Whether a song has been loaded since the last call. An edit also makes a new version, but
    /// does not begin it from the top.
    fn has_song_begun(&mut self, engine: &Snapshot) -> bool {
        self.seen.replace((engine.version, engine.at)).is_some_and(|(version, at)| {
            version != engine.version && engine.seconds <= engine.at - at + engine.lead
        })
    }

    /// Passes on a change from the engine to the session, or returns one for the engine.
    fn agree_on_tempo(
        &mut self,
        engine: &Snapshot,
        session_tempo: f64,
        is_new_song: bool,
    ) -> Option<Tempo> {
        let differs = |tempo: f64| (session_tempo - tempo).abs() > TEMPO_TOLERANCE;
        // Choosing a song must not change the tempo of others who are playing.
        if differs(self.session_tempo) || (is_new_song && self.peers > 0 && differs(engine.tempo)) {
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

impl Alignment {
    fn here(engine: &Snapshot) -> Self {
        let bar = engine.song.form().unit_at(Level::Bar, engine.position).whole;
        Self { bar_line: engine.distance - (engine.position - bar.start), bar: bar.length() }
    }
}

fn quarters(wholes: Frac) -> f64 {
    wholes.to_f64() * 4.0
}
