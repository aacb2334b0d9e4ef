//! The control thread. Everything that can give a command leads here, and nothing here waits on a
//! file, a client or a device. The session itself only hands things on to their owners.

mod answers;
mod engine;
mod saves;
mod songs;
mod watchers;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::bail;
use crossbeam_channel::Receiver;
use ictus_engine::{Change, Command, CommandError, Host, Notice, Verb};
use ictus_io::link::{LinkSync, LinkUnavailable};
use ictus_io::midi::{self, Direction};
use ictus_io::now;
use ictus_time::{Nanos, State};

use self::answers::Answers;
use self::engine::Engine;
use self::saves::Saves;
use self::songs::Songs;
use self::watchers::Watchers;
use super::handle::{Event, Handle, logged};
use super::lights::Lights;
use super::loader::{Loader, Outcome, WatchedFiles};
use super::queue::{Answer, Queue};
use super::rig::{Rig, Unconfigured};
use super::service::{self, Watchdog};
use crate::config::Config;
use crate::fault_injection;
use crate::maps::{Mapper, Switch};
use crate::status::Failure;
use crate::take::Recorder;

/// The longest that an answer, or the end of the session, waits for a command to be heard.
const PATIENCE: Nanos = Nanos::from_millis(100);
/// How often `play` looks whether the last bytes of a song have left.
const DRAIN_POLL: Nanos = Nanos::from_millis(10);

/// How `play` and `daemon` differ.
#[derive(Default)]
pub struct Options {
    /// The output of tracks that name none, if that is not the sound card.
    pub default_out: Option<String>,
    pub unconfigured: Unconfigured,
    pub end_with_song: bool,
    pub take: Option<PathBuf>,
    pub watchdog: Option<Watchdog>,
}

/// A running engine with all that surrounds it.
pub struct Session {
    engine: Engine,
    handle: Handle,
    inbox: Receiver<Event>,
    queue: Queue,
    answers: Answers,
    songs: Songs,
    mapper: Mapper,
    watchers: Watchers,
    recorder: Option<Recorder>,
    options: Options,
    /// A start that waits for the first song to be mended. A stop meanwhile cancels it.
    first_start: Option<Event>,
    /// When to leave, once the song has ended.
    leave_at: Option<Nanos>,
    quitting: bool,
}

impl Session {
    /// Starts the engine with no song, and connects what the configuration names.
    pub fn open(
        config: &Config,
        options: Options,
        (handle, inbox): (Handle, Receiver<Event>),
    ) -> anyhow::Result<Self> {
        let (on_saved, on_loaded) = (handle.clone(), handle.clone());
        let on_saved = move |files| on_saved.post(Event::Saved(files));
        let on_loaded = move |outcome| on_loaded.post(Event::Loaded(Box::new(outcome)));
        let files = Arc::new(WatchedFiles::new(config.files.clone(), on_saved));
        let mut settings = config.settings();
        settings.files = files.clone();
        settings.default_out = options.default_out.clone().unwrap_or(settings.default_out);
        settings.wait_for_early = Nanos::ZERO;
        let (default_out, follow) = (settings.default_out.clone(), settings.follow.clone());
        let recorder = options.take.as_ref().map(|path| Recorder::new(path, &settings));

        let wake = fault_injection::before(handle.waker.boxed());
        let (mut controller, scheduler) = ictus_engine::engine(settings, wake);
        let mut rig = Rig::start(scheduler, config, options.unconfigured, handle.clone())?;
        handle.connect(controller.silencer(), rig.scheduler.waker());
        rig.describe(&default_out)?;
        rig.connect(config, &mut controller)?;
        let loader = Loader::spawn(files.clone(), config, on_loaded)?;
        Ok(Self {
            engine: Engine { rig, controller, link: None, default_out, follow },
            handle,
            inbox,
            queue: Queue::default(),
            answers: Answers::default(),
            songs: Songs::new(loader, Saves::new(files), config.setlist.clone()),
            mapper: config.mapper(),
            watchers: Watchers::new(Lights::new(config)),
            recorder,
            options,
            first_start: None,
            leave_at: None,
            quitting: false,
        })
    }

    /// Makes the take's file, if one was asked for. It begins with what has happened so far.
    pub fn begin_take(&mut self) -> anyhow::Result<()> {
        self.recorder.iter_mut().try_for_each(Recorder::begin)
    }

    /// Joins the Link session on the local network, or begins one at the song's tempo.
    pub fn join_link(&mut self) -> Result<(), LinkUnavailable> {
        self.engine.join_link()?;
        self.songs.warn_of_leader(&self.engine);
        Ok(())
    }

    /// Loads the first song, unless told to quit meanwhile.
    pub fn load(&mut self, song: &Path) -> Result<(), Failure> {
        let (answer, result) = crossbeam_channel::bounded(1);
        self.songs.expect_first(song);
        self.give(Verb::Load(song.into()).into(), move |result| drop(answer.send(result)));
        while result.is_empty() && !self.quitting {
            self.step();
        }
        result.try_recv().unwrap_or(Ok(())).map_err(|error| Failure::from(&error))
    }

    /// Starts the song, or will when it has been mended. A followed clock gives its own start.
    pub fn start(&mut self) {
        let start = self.handle.event_for(Verb::Start.into(), Box::new(logged("start")));
        // The first note waits for the sound card, and commands are taken meanwhile.
        while self.engine.rig.audio.is_opening() && !self.quitting {
            self.step();
        }
        self.first_start = (self.engine.follow.is_none() && !self.quitting).then_some(start);
        self.start_if_loaded();
    }

    /// Runs until the end, and leaves nothing sounding.
    pub fn run(mut self) -> anyhow::Result<()> {
        while !self.quitting {
            self.step();
        }
        service::stopping();
        self.stop();
        self.watchers.lights.put_out(&self.engine.rig.midi);
        let end = now();
        drop(self.engine.rig);
        if let Some(recorder) = self.recorder {
            recorder.finish(end);
        }
        if self.handle.has_crashed() {
            bail!("a fault in ictus ended the performance; the notes were released");
        }
        Ok(())
    }

    /// Ends the music with a command, so that a take ends on the very same message.
    fn stop(&mut self) {
        if !self.handle.has_crashed() && self.engine.snapshot().state != State::Stopped {
            let _ = self.engine.controller.execute(&Verb::Stop.into(), &mut self.engine.rig);
        }
        self.take_notices();
        let heard = self.answers.last_heard().min(now() + PATIENCE);
        while self.handle.waker.wait(Some(heard)) && now() < heard {}
        self.answers.give_until(Nanos::MAX);
    }

    /// Sleeps until there is something to do, and does it.
    fn step(&mut self) {
        fault_injection::check();
        let has_turn = !self.queue.is_empty() && !self.songs.is_loading();
        if self.inbox.is_empty() && !has_turn {
            self.handle.waker.wait(self.deadline());
        }
        // All that has come joins the queue first, so that a knob's older values are dropped.
        for _ in 0..self.inbox.len() {
            let Ok(event) = self.inbox.try_recv() else { break };
            self.dispatch(event);
        }
        self.take_turn();
        self.engine.keep_up_with_link(now());
        self.take_notices();
        for reload in self.songs.reloads(&self.engine) {
            self.give(reload, report_failed_save);
        }

        let now = now();
        self.answers.give_until(now);
        if self.watchers.due().is_some_and(|due| due <= now) {
            self.watchers.show(self.engine.frame(), &self.engine.rig.midi, now);
        }
        if let Some(watchdog) = &mut self.options.watchdog {
            watchdog.attend(now, &self.engine.rig.scheduler);
        }
        if self.leave_at.is_some_and(|at| at <= now) {
            self.quitting |= !self.engine.rig.midi.is_sending();
            self.leave_at = Some(now + DRAIN_POLL);
        }
    }

    fn deadline(&self) -> Option<Nanos> {
        let watchdog = self.options.watchdog.as_ref().map(|watchdog| watchdog.due);
        let link = self.engine.link.as_ref().map(LinkSync::due);
        let deadlines = [self.answers.due(), link, self.watchers.due(), watchdog, self.leave_at];
        deadlines.into_iter().flatten().min()
    }

    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Command(queued) => self.queue.push(queued),
            Event::Silenced(command, answer) => {
                tracing::debug!("{command}");
                self.engine.confirm_silence(&command);
                self.answer(Ok(()), answer);
            }
            Event::Frame(answer) => drop(answer.send(self.engine.frame())),
            Event::Watch(feed) => self.watchers.add(feed),
            Event::Midi(event) => self.hear(event),
            Event::Loaded(outcome) => self.finish_loading(*outcome),
            Event::Saved(files) => self.songs.note_saved(files),
            Event::Quit => self.quitting = true,
        }
    }

    /// Gives a command that begins on this thread, as any other thread would.
    fn give(
        &mut self,
        command: Command,
        answer: impl FnOnce(Result<(), CommandError>) + Send + 'static,
    ) {
        self.dispatch(self.handle.event_for(command, Box::new(answer)));
    }

    /// Does the next command, unless the one before it is still being loaded.
    fn take_turn(&mut self) {
        if !self.songs.is_loading()
            && let Some(queued) = self.queue.pop()
        {
            tracing::debug!("{}", queued.command);
            if queued.command.changes_song() {
                return self.songs.begin(queued, &mut self.engine);
            }
            let result = self.engine.execute(&queued.command, queued.arrival);
            if result.is_ok() {
                self.songs.warn_of_tempo(&queued.command);
            }
            self.answer(result, queued.answer);
        }
    }

    fn finish_loading(&mut self, outcome: Outcome) {
        match self.songs.finish(outcome, &mut self.engine) {
            Some((queued, Err(error))) if error.is_outdated() => self.queue.put_back(queued),
            Some((queued, result)) => self.answer(result, queued.answer),
            None => {}
        }
        self.start_if_loaded();
    }

    fn start_if_loaded(&mut self) {
        if let Some(start) = self.first_start.take_if(|_| !self.songs.lacks_first()) {
            self.dispatch(start);
        }
    }

    fn answer(&mut self, result: Result<(), CommandError>, answer: Answer) {
        self.take_notices();
        self.watchers.expect_change(now());
        self.answers.add(result, answer);
    }

    fn hear(&mut self, event: midi::Event) {
        let midi::Event::Message { input, bytes, .. } = event else {
            if matches!(event, midi::Event::Connected { direction: Direction::Output, .. }) {
                self.watchers.lights.forget();
            }
            return self.watchers.expect_change(now());
        };
        for response in self.mapper.responses(&input, &bytes) {
            // A toggle goes by the latest word on its switch, even if that has yet to act.
            let is_on = |switch: Switch<'_>| {
                let queued = switch.after(self.queue.verbs());
                queued.unwrap_or_else(|| switch.will_be_on(&self.engine.snapshot()))
            };
            match response.map(|response| response.choose(is_on)) {
                Ok(command) => self.give(command, logged("map")),
                Err(error) => logged("map")(Err(error)),
            }
        }
    }

    fn take_notices(&mut self) {
        for wiring in self.engine.rig.news.drain(..) {
            self.recorder.iter().for_each(|recorder| recorder.add_wiring(&wiring));
        }
        for notice in self.engine.controller.notices() {
            self.recorder.iter_mut().for_each(|recorder| recorder.note(&notice));
            match notice {
                Notice::Acted { at, command, song } => {
                    if let Some((version, _)) = song {
                        self.songs.note_playing(version);
                    }
                    if command.verb == Verb::Panic {
                        self.watchers.lights.forget();
                    }
                    self.answers.note_heard(at);
                    self.watchers.expect_change(at);
                }
                Notice::Given { at, pre_roll, .. } if pre_roll <= PATIENCE => {
                    self.answers.note_heard(at + pre_roll);
                }
                Notice::Transport { at, change, position } => {
                    if let (Change::Seek, Some(link)) = (change, &mut self.engine.link) {
                        link.realign();
                    }
                    self.watchers.show_transport(at, change, position);
                }
                Notice::Ended { at } if self.options.end_with_song => self.leave_at = Some(at),
                Notice::Failed { command, error, .. } => {
                    tracing::warn!("{command}: {error}");
                    self.songs.note_dropped(None);
                }
                Notice::Replaced { version, .. } => self.songs.note_dropped(Some(version)),
                Notice::Warning(warning) => tracing::warn!("{warning}"),
                _ => {}
            }
        }
    }
}

fn report_failed_save(result: Result<(), CommandError>) {
    if let Err(error) = result {
        tracing::error!("the save changed nothing\n{}", error.details());
    }
}
