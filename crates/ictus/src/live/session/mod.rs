//! The control thread. Everything that can give a command leads here, and nothing here waits on a
//! file, a client or a device.

mod commands;
mod link;
mod reports;
mod saves;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::bail;
use crossbeam_channel::Receiver;
use ictus_engine::{Command, Controller, Host, SongVersion, Verb};
use ictus_io::link::LinkSync;
use ictus_io::now;
use ictus_sound::Band;
use ictus_time::{Nanos, State};

use self::saves::Saves;
use super::feeds::Feed;
use super::handle::{Answer, Event, Handle};
use super::lights::Lights;
use super::loader::{Loader, WatchedFiles};
use super::rig::{Rig, Unconfigured};
use super::service::Watchdog;
use crate::config::Config;
use crate::fault_injection;
use crate::maps::Mapper;
use crate::sounds::Library;
use crate::status::Failure;
use crate::take::Recorder;

/// How long the end of the session waits for its `stop` to be heard.
const STOP_PATIENCE: Nanos = Nanos::from_millis(100);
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
    rig: Rig,
    controller: Controller,
    handle: Handle,
    inbox: Receiver<Event>,
    options: Options,
    default_out: String,
    follow: Option<String>,
    link: Option<LinkSync>,
    setlist: Vec<PathBuf>,

    /// The instant from which the latest command to act is heard.
    last_acted: Nanos,
    /// Answers that wait for such an instant, so that a status asked for next shows the effect.
    accepted: VecDeque<(Nanos, Answer)>,

    loader: Loader,
    saves: Saves,
    /// Whom to answer when the loader is done.
    loading: Option<(Command, Answer)>,
    /// Commands that wait for the loader.
    queued: VecDeque<(Command, Answer)>,
    /// The first song, for as long as it will not load, and whether to start it when it does.
    unloaded: Option<(PathBuf, bool)>,
    /// The sounds of the song that plays, and after them those of the songs that wait.
    bands: BTreeMap<SongVersion, Arc<Band>>,

    mapper: Mapper,
    lights: Lights,
    feeds: Vec<Feed>,
    recorder: Option<Recorder>,
    /// When lights and watchers are next brought up to date.
    next_report: Option<Nanos>,
    /// Until when a command may yet change what they show.
    unsettled_until: Nanos,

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
        let files = Arc::new(WatchedFiles::new(config.files.clone(), handle.clone()));
        let mut settings = config.settings();
        settings.files = files.clone();
        settings.default_out = options.default_out.clone().unwrap_or(settings.default_out);
        let (default_out, follow) = (settings.default_out.clone(), settings.follow.clone());

        let recorder = options.take.as_ref().map(|path| Recorder::new(path, &settings));

        let wake = fault_injection::before(handle.doorbell.waker());
        let (mut controller, scheduler) = ictus_engine::engine(settings, wake);
        let mut rig = Rig::start(scheduler, config, options.unconfigured, handle.clone())?;
        rig.describe(&default_out)?;
        rig.connect(config, &mut controller)?;
        let library = Library::new(config.audio.soundfont.clone());
        Ok(Self {
            rig,
            controller,
            loader: Loader::spawn(files.clone(), library, handle.clone())?,
            saves: Saves::new(files),
            handle,
            inbox,
            options,
            default_out,
            follow,
            link: None,
            setlist: config.setlist.clone(),
            last_acted: Nanos::ZERO,
            accepted: VecDeque::new(),
            loading: None,
            queued: VecDeque::new(),
            unloaded: None,
            bands: BTreeMap::new(),
            mapper: config.mapper(),
            lights: Lights::new(config),
            feeds: Vec::new(),
            recorder,
            next_report: Some(Nanos::ZERO),
            unsettled_until: Nanos::ZERO,
            leave_at: None,
            quitting: false,
        })
    }

    /// Makes the take's file, if one was asked for. It begins with what has happened so far.
    pub fn begin_take(&mut self) -> anyhow::Result<()> {
        self.recorder.iter_mut().try_for_each(Recorder::begin)
    }

    /// Loads the first song, unless told to quit meanwhile.
    pub fn load(&mut self, song: &Path) -> Result<(), Failure> {
        let (answer, result) = crossbeam_channel::bounded(1);
        self.unloaded = Some((song.to_owned(), false));
        self.command(
            Verb::Load(song.into()).into(),
            Box::new(move |result| drop(answer.send(result))),
        );
        while result.is_empty() && !self.quitting {
            self.step();
        }
        result.try_recv().unwrap_or(Ok(())).map_err(|error| Failure::from(&error))
    }

    /// Starts the song, or will when it has been mended. A followed clock gives its own start.
    pub fn start(&mut self) {
        // The first note waits for the sound card, and commands are taken meanwhile.
        while self.rig.audio.is_opening() && !self.quitting {
            self.step();
        }
        match &mut self.unloaded {
            _ if self.follow.is_some() || self.quitting => {}
            Some((_, start)) => *start = true,
            None => self.handle.submit(Verb::Start.into(), super::handle::logged("start")),
        }
    }

    /// Runs until the end, and leaves nothing sounding.
    pub fn run(mut self) -> anyhow::Result<()> {
        while !self.quitting {
            self.step();
        }
        super::service::stopping();
        self.stop();
        self.lights.put_out(&self.rig.midi);
        let end = now();
        drop(self.rig);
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
        if !self.handle.has_crashed()
            && self.controller.snapshot(&mut self.rig).state != State::Stopped
        {
            let _ = self.controller.execute(&Verb::Stop.into(), &mut self.rig);
        }
        self.take_notices();
        let heard = self.last_acted.min(now() + STOP_PATIENCE);
        while self.handle.doorbell.wait(Some(heard)) && now() < heard {}
        self.answer_until(Nanos::MAX);
    }

    /// Sleeps until there is something to do, and does it.
    fn step(&mut self) {
        fault_injection::check();
        match self.inbox.try_recv() {
            Ok(event) => self.dispatch(event),
            Err(_) => drop(self.handle.doorbell.wait(self.deadline())),
        }
        self.take_notices();
        let now = now();
        self.answer_until(now);
        self.attend_link(now);
        if self.report_due().is_some_and(|due| due <= now) {
            self.report(now);
        }
        if let Some(watchdog) = &mut self.options.watchdog {
            watchdog.attend(now, &self.rig.scheduler);
        }
        if self.leave_at.is_some_and(|at| at <= now) {
            self.quitting |= !self.rig.midi.is_sending();
            self.leave_at = Some(now + DRAIN_POLL);
        }
    }

    fn deadline(&self) -> Option<Nanos> {
        let watchdog = self.options.watchdog.as_ref().map(|watchdog| watchdog.due);
        let answer = self.accepted.front().map(|(at, _)| *at);
        let link = self.link.as_ref().map(LinkSync::due);
        [answer, link, self.report_due(), watchdog, self.leave_at].into_iter().flatten().min()
    }

    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Command(command, answer) => self.command(command, answer),
            Event::Frame(answer) => drop(answer.send(self.frame())),
            Event::Watch(feed) => {
                self.feeds.push(feed);
                self.next_report = Some(Nanos::ZERO);
            }
            Event::Midi(event) => self.midi(event),
            Event::Loaded(outcome) => self.loaded(*outcome),
            Event::Saved(files) => self.saved(files),
            Event::Quit => self.quitting = true,
        }
    }
}
