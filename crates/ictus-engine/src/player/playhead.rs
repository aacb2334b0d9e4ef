//! Where the song is, and the plain ways to move it: start, pause, stop and jump.

use ictus_song::{Pass, Song};
use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos, Run, Span, State, Transport};

use super::mix::Mix;
use super::moment::{Jump, Moment, PlayState};
use super::report::{Report, Reporter};
use crate::notice::Change;
use crate::routed_song::RoutedSong;

/// Changes of the transport that are kept: ample for the second that is remembered.
const HISTORY: usize = 256;
const REMEMBERED: Nanos = Nanos::from_secs(1);

#[derive(Debug)]
pub struct Playhead {
    pub transport: Transport<RoutedSong>,
    /// Everything before this instant is done, and nothing from it on.
    pub now: Nanos,
    pub state: PlayState,
    pub pass: Pass,
    /// Position plus this is the distance played, which runs on evenly through every jump.
    pub distance_offset: Frac,
    /// The instant of the last start, from which the distance counts.
    pub started: Nanos,
    /// The moment at `now`, until time moves on.
    pub open_moment: Option<Moment>,
    /// A stop or seek has left the devices' settings in doubt.
    pub owes_refresh: bool,
}

impl Playhead {
    pub fn new(song: RoutedSong) -> Self {
        Self {
            transport: Transport::with_history(song.clone(), HISTORY),
            now: Nanos::ZERO,
            state: PlayState { song, mix: Mix::default(), position: Frac::ZERO, is_playing: false },
            pass: Pass::default(),
            distance_offset: Frac::ZERO,
            started: Nanos::MIN,
            open_moment: None,
            owes_refresh: true,
        }
    }

    /// Becomes the same as `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        let Self {
            transport,
            now,
            state,
            pass,
            distance_offset,
            started,
            open_moment,
            owes_refresh,
        } = other;
        self.transport.clone_from(transport);
        self.state.clone_from(state);
        self.open_moment.clone_from(open_moment);
        (self.now, self.pass, self.distance_offset) = (*now, *pass, *distance_offset);
        (self.started, self.owes_refresh) = (*started, *owes_refresh);
    }

    pub fn song(&self) -> &Song {
        &self.state.song.compiled
    }

    /// Where the last moment left the transport.
    pub fn position(&self) -> Frac {
        self.state.position
    }

    pub fn is_playing(&self) -> bool {
        self.state.is_playing
    }

    pub fn run(&self) -> Option<Run<'_>> {
        self.transport.run_at(self.now)
    }

    /// When the transport reaches `position` on its present run.
    pub fn instant_of(&self, position: Frac) -> Nanos {
        self.run().map_or(Nanos::MAX, |run| run.instant_of(position))
    }

    /// The transport's position, made exactly the beat line if one falls on this nanosecond.
    pub fn exact_position(&self) -> Frac {
        let position = self.transport.position_at(self.now);
        let Some(run) = self.run() else { return position };
        let beat = self.song().form().unit_at(Level::Beat, position).span;
        let is_here =
            |&line: &Frac| line >= run.first_position() && run.instant_of(line) == self.now;
        let mut lines = [beat.end, beat.start].into_iter().chain(self.song().end());
        lines.find(is_here).unwrap_or(position)
    }

    /// The moment at `now`, which is opened if it is not yet.
    pub fn moment(&mut self) -> &mut Moment {
        if self.open_moment.is_none() {
            self.open_moment = Some(Moment::new(self.state.clone()));
            self.state.position = self.exact_position();
            let is_wrap = |run: Run<'_>| run.is_wrap() && run.start() == self.now;
            if let Some(span) = self.transport.loop_at(self.now)
                && self.run().is_some_and(is_wrap)
            {
                self.distance_offset += span.length();
                self.note_wrap(span);
            }
        }
        self.open_moment.get_or_insert_with(|| Moment::new(self.state.clone()))
    }

    pub fn forget_before(&mut self, now: Nanos) {
        self.transport.forget_before(now - REMEMBERED);
    }

    pub fn start(&mut self, reporter: &mut impl Reporter) {
        if !self.is_playing() {
            self.transport.start(self.now);
            self.state.is_playing = true;
            (self.started, self.distance_offset) = (self.now, Frac::ZERO);
            self.note_jump(Jump::Relocation);
            self.report(Change::Start, reporter);
        }
    }

    pub fn pause(&mut self, reporter: &mut impl Reporter) {
        if std::mem::take(&mut self.state.is_playing) {
            self.transport.pause(self.now);
            self.go_to(self.position());
            self.report(Change::Pause, reporter);
        }
    }

    pub fn stop(&mut self, reporter: &mut impl Reporter) {
        let is_at_rest =
            self.transport.state_at(self.now) == State::Stopped && self.position() == Frac::ZERO;
        self.state.is_playing = false;
        self.transport.stop(self.now);
        self.arrive_afresh(Frac::ZERO);
        if !is_at_rest {
            self.report(Change::Stop, reporter);
        }
    }

    pub fn seek(&mut self, target: Frac, reporter: &mut impl Reporter) {
        self.transport.seek(self.now, target);
        self.arrive_afresh(target);
        self.report(Change::Seek, reporter);
    }

    /// A jump that keeps the pulse. Cueing what comes next anyway, or a held section from inside,
    /// is no jump at all.
    pub fn cue(&mut self, target: Frac, reporter: &mut impl Reporter) {
        if target != self.position() {
            self.go_to(target);
            self.restart_passes();
            self.note_jump(Jump::Cue);
            self.report(Change::Seek, reporter);
        }
    }

    pub fn wrap(&mut self, span: Span) {
        self.go_to(span.start);
        self.note_wrap(span);
    }

    /// Takes back a wrap on this very instant, if there was one, and gives its span.
    pub fn undo_wrap(&mut self) -> Option<Span> {
        let moment = self.moment();
        let (span, pass) = moment.wrap.take_if(|_| moment.jump == Some(Jump::Wrap))?;
        moment.jump = None;
        self.go_to(span.end);
        self.pass = pass.with_fill(self.pass.fill);
        Some(span)
    }

    /// Moves the transport, while the distance played and the seconds run on.
    pub fn go_to(&mut self, position: Frac) {
        self.transport.jump(self.now, self.state.song.clone(), position);
        self.note_position(position);
    }

    /// After a seek or stop, the song plays as it would the first time.
    fn arrive_afresh(&mut self, position: Frac) {
        self.note_position(position);
        self.restart_passes();
        self.owes_refresh = true;
        self.note_jump(Jump::Relocation);
    }

    fn note_position(&mut self, position: Frac) {
        self.distance_offset += self.state.position - position;
        self.state.position = position;
    }

    fn note_wrap(&mut self, span: Span) {
        self.moment().wrap = Some((span, self.pass));
        self.pass = self.pass.wrapped(span);
        self.note_jump(Jump::Wrap);
    }

    fn note_jump(&mut self, jump: Jump) {
        let moment = self.moment();
        moment.jump = moment.jump.max(Some(jump));
    }

    fn restart_passes(&mut self) {
        self.pass = Pass::default().with_fill(self.pass.fill);
    }

    fn report(&self, change: Change, reporter: &mut impl Reporter) {
        reporter.report(self.now, Report::Transport(change, self.position()));
    }
}
