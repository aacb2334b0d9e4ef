//! The control thread's half of the engine. It may allocate, read files and wait.

mod clock_input;
mod job;
mod names;
mod notice;
mod reports;
mod snapshot;

use std::sync::Arc;

pub use clock_input::ClockInput;
use ictus_song::Song;
use ictus_time::Nanos;
use job::Draft;
pub use job::{Job, Loaded};
pub use notice::{Change, Notice, Warning};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
pub use snapshot::{Pending, Snapshot, TrackState};

use crate::edition::{Edition, Order, OutputId};
use crate::output::Feed;
use crate::player::{Player, Report};
use crate::scheduler::{Reply, Reports, Request, Rings, When};
use crate::stage::MOST_OUTPUTS;
use crate::{
    Command, CommandError, Output, OutputSettings, Scheduler, Settings, SongVersion, Verb, Wake,
};

const REPORTS: usize = 4_096;
const CLOCK_MESSAGES: usize = 1_024;

/// What the engine needs from the program around it.
pub trait Host {
    /// The output that a song means by `out`. Those with the same name are one.
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError>;

    /// Takes a new output to the thread that will drain it, and says how to wake that.
    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake;

    /// Has [`Scheduler::run`] called soon, and waits a little. Repeated until it has answered.
    fn run_scheduler(&mut self);
}

/// Makes an engine that is stopped, with an empty song. The scheduler calls `wake_controller`
/// whenever there are [notices](Controller::notices).
pub fn engine(settings: Settings, wake_controller: Wake) -> (Controller, Scheduler) {
    let playing = Edition::new(SongVersion::default(), Arc::new(Song::empty()), None, Vec::new());
    let player = || Player::new(playing.clone(), &settings);
    let (requests, far_requests) = HeapRb::new(1).split();
    let (far_replies, replies) = HeapRb::new(1).split();
    let (far_reports, reports) = HeapRb::new(REPORTS).split();
    let (clock, far_clock) = HeapRb::new(CLOCK_MESSAGES).split();
    let rings = Rings {
        requests: far_requests,
        replies: far_replies,
        clock: far_clock,
        reports: Reports { ring: far_reports, has_news: false },
    };
    let scheduler =
        Scheduler::new([player(), player()], rings, settings.lookahead, wake_controller);
    let controller = Controller {
        requests,
        replies,
        reports,
        clock_input: settings.follow.is_some().then_some(ClockInput(clock)),
        spare_player: Some(Box::new(player())),
        outputs: Vec::new(),
        waiting_songs: Vec::new(),
        lent_orders: Vec::new(),
        lent_editions: vec![playing.clone()],
        notices: Vec::new(),
        last_ticket: 0,
        last_version: SongVersion::default(),
        job_reads_file: false,
        load_error: None,
        playing,
        settings,
    };
    (controller, scheduler)
}

/// Takes commands to the [`Scheduler`], and brings back what has happened.
pub struct Controller {
    settings: Settings,
    requests: HeapProd<Request>,
    replies: HeapCons<Reply>,
    reports: HeapCons<(Nanos, Report)>,
    clock_input: Option<ClockInput>,
    /// Goes to the scheduler to be filled, for each snapshot.
    spare_player: Option<Box<Player>>,
    /// Their names, by id.
    outputs: Vec<String>,
    playing: Edition,
    /// The waiting orders that bring a song, in the sequence in which they will act.
    waiting_songs: Vec<Arc<Order>>,
    /// Kept until no real-time thread has them, so that they are freed here.
    lent_orders: Vec<Arc<Order>>,
    lent_editions: Vec<Edition>,
    notices: Vec<Notice>,
    last_ticket: u64,
    last_version: SongVersion,
    job_reads_file: bool,
    load_error: Option<CommandError>,
}

impl Controller {
    /// Does all of a command, loading included, and returns once it has acted or is waiting.
    /// A command that fails changes nothing.
    pub fn execute(&mut self, command: &Command, host: &mut dyn Host) -> Result<(), CommandError> {
        self.execute_at(command, Nanos::MIN, host)
    }

    /// As [`execute`](Self::execute), from `instant` if the outputs still allow it. No later
    /// command can act before it, so it should be only some milliseconds away.
    pub fn execute_at(
        &mut self,
        command: &Command,
        instant: Nanos,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        while let Some(job) = self.job_for(command)? {
            match self.finish_at(job.run(), When::Earliest(instant), host) {
                Err(error) if error.is_outdated() => {}
                outcome => return outcome,
            }
        }
        self.submit_plain(command, When::Earliest(instant), host)
    }

    /// Completes the command whose [`Job`] has run, or notes why it failed. The failure may be
    /// that the job [is outdated](CommandError::is_outdated).
    pub fn finish(
        &mut self,
        loaded: Result<Loaded, CommandError>,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        self.finish_at(loaded, When::Earliest(Nanos::MIN), host)
    }

    /// Opens an output that no song need name, such as one that only takes clock.
    pub fn add_output(&mut self, out: &str, host: &mut dyn Host) -> Result<(), CommandError> {
        let settings = host.describe(out)?;
        self.open(&settings, host).map(drop)
    }

    /// Where the followed input's messages go. There is one, if the settings name an input.
    pub fn clock_input(&mut self) -> Option<ClockInput> {
        self.clock_input.take()
    }

    /// The state as it is heard now.
    pub fn snapshot(&mut self, host: &mut dyn Host) -> Snapshot {
        self.snapshot_at(None, host)
    }

    /// What has happened since the last call, in order. Spent songs are freed here.
    pub fn notices(&mut self) -> Vec<Notice> {
        self.take_reports();
        self.lent_orders.retain(|order| Arc::strong_count(order) > 1);
        self.lent_editions.retain(|edition| !edition.is_last_reference());
        std::mem::take(&mut self.notices)
    }

    /// Why the last load or reload failed, until one succeeds.
    pub fn load_error(&self) -> Option<&CommandError> {
        self.load_error.as_ref()
    }

    /// A virtual clock runs behind its commands, and so asks about an instant still to come.
    pub(crate) fn snapshot_at(&mut self, at: Option<Nanos>, host: &mut dyn Host) -> Snapshot {
        let spare = self.spare_player.take().expect("each snapshot gives the player back");
        let Reply::Copy { mut player, now, lead } = self.ask(Request::Copy(spare), host) else {
            unreachable!("the scheduler answers each request in kind")
        };
        let at = at.unwrap_or(now);
        player.advance(at, &mut ());
        let snapshot = Snapshot::new(&mut player, at, lead);
        self.spare_player = Some(player);
        snapshot
    }

    pub(crate) fn submit_plain(
        &mut self,
        command: &Command,
        when: When,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        if matches!(command.verb, Verb::Status | Verb::Watch) {
            return Ok(());
        }
        let waiting = self.waiting_songs.iter().filter_map(|order| order.edition.as_ref());
        let songs: Vec<&Arc<Song>> =
            [&self.playing].into_iter().chain(waiting).map(|it| &it.song).collect();
        let command = names::resolve(command.clone(), &songs)?;
        let order = self.lend(None, command, None);
        self.submit(order, Vec::new(), when, host)
    }

    pub(crate) fn finish_at(
        &mut self,
        loaded: Result<Loaded, CommandError>,
        when: When,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        let outcome = loaded.and_then(|Loaded { new, recompiled }| {
            let order = self.wire(None, new, host)?;
            let later =
                recompiled.into_iter().map(|(ticket, draft)| self.wire(Some(ticket), draft, host));
            let later = later.collect::<Result<Vec<Arc<Order>>, CommandError>>()?;
            self.submit(order, later, when, host)
        });
        if self.job_reads_file && !outcome.as_ref().is_err_and(CommandError::is_outdated) {
            self.load_error = outcome.clone().err();
        }
        outcome
    }

    /// Opens a draft's outputs, but only if all of them can be found.
    fn wire(
        &mut self,
        ticket: Option<u64>,
        Draft { command, song, version, slot }: Draft,
        host: &mut dyn Host,
    ) -> Result<Arc<Order>, CommandError> {
        let names =
            song.outputs().iter().map(|out| out.as_ref().unwrap_or(&self.settings.default_out));
        let described = names.map(|out| host.describe(out)).collect::<Result<Vec<_>, _>>()?;
        let outputs = described.iter().map(|it| self.open(it, host)).collect::<Result<_, _>>()?;
        let edition = Edition::new(version, song, slot, outputs);
        self.lent_editions.push(edition.clone());
        Ok(self.lend(ticket, command, Some(edition)))
    }

    fn open(
        &mut self,
        settings: &OutputSettings,
        host: &mut dyn Host,
    ) -> Result<OutputId, CommandError> {
        let known = self.outputs.iter().position(|name| *name == settings.name);
        let id = known.unwrap_or(self.outputs.len());
        if id >= MOST_OUTPUTS {
            let message =
                format!("cannot open {:?}: {MOST_OUTPUTS} outputs are open", settings.name);
            return Err(CommandError::new("busy", message));
        }
        if known.is_none() {
            self.outputs.push(settings.name.clone());
            let feed = Feed::connect(settings, |output| host.open(settings, output));
            self.ask(Request::Attach(feed), host);
        }
        Ok(id as OutputId)
    }

    fn lend(
        &mut self,
        ticket: Option<u64>,
        command: Command,
        edition: Option<Edition>,
    ) -> Arc<Order> {
        self.last_ticket += 1;
        let order =
            Arc::new(Order { ticket: ticket.unwrap_or(self.last_ticket), command, edition });
        self.lent_orders.push(order.clone());
        order
    }

    fn submit(
        &mut self,
        order: Arc<Order>,
        recompiled: Vec<Arc<Order>>,
        when: When,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        let recompiled: Arc<[Arc<Order>]> = recompiled.into();
        let request =
            Request::Submit { order: order.clone(), recompiled: recompiled.clone(), when };
        if let Reply::Done(Err(refusal)) = self.ask(request, host) {
            return Err(refusal.explain(&order.command));
        }
        if order.edition.is_some() {
            self.waiting_songs.retain(|old| recompiled.iter().all(|new| new.ticket != old.ticket));
            self.waiting_songs.extend([order].into_iter().chain(recompiled.iter().cloned()));
            self.waiting_songs.sort_by_key(|order| (order.command.waits_for(), order.ticket));
        }
        Ok(())
    }

    fn ask(&mut self, request: Request, host: &mut dyn Host) -> Reply {
        assert!(self.requests.try_push(request).is_ok(), "one request at a time");
        loop {
            host.run_scheduler();
            if let Some(reply) = self.replies.try_pop() {
                return reply;
            }
        }
    }
}
