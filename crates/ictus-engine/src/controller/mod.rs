//! The control thread's half of the engine. It may allocate, read files and wait.

mod clock_input;
mod host;
mod job;
mod names;
mod notices;
mod orders;
mod set_list;
mod snapshot;
mod songs;

use std::sync::Arc;

pub use clock_input::ClockInput;
pub use host::Host;
use ictus_song::Song;
use ictus_time::Nanos;
pub use job::{Job, Loaded};
use orders::Orders;
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;
pub use snapshot::{Pending, Snapshot, TrackState};
use songs::Songs;

use crate::command::{Command, Effect, Timing};
use crate::error::CommandError;
use crate::memory::Room;
use crate::messages::{Reports, Rings, When};
use crate::notice::Notice;
use crate::order::Order;
use crate::player::{Player, Report};
use crate::routed_song::{RoutedSong, SongVersion};
use crate::scheduler::Scheduler;
use crate::settings::{Settings, Wake};
use crate::silencer::{Arrival, Silencer, Silences};

const REPORTS: usize = 4_096;
const CLOCK_MESSAGES: usize = 1_024;

/// Makes an engine that is stopped, with an empty song. The scheduler calls `wake_controller`
/// whenever there are [notices](Controller::notices).
pub fn engine(settings: Settings, wake_controller: Wake) -> (Controller, Scheduler) {
    engine_with(settings, Room::Live, wake_controller)
}

pub(crate) fn engine_with(settings: Settings, room: Room, wake: Wake) -> (Controller, Scheduler) {
    let song = RoutedSong::new(SongVersion::default(), Arc::new(Song::empty()), None, Vec::new());
    let silencer = Silencer::default();
    let (requests, far_requests) = room.ring(1);
    let (far_replies, replies) = room.ring(1);
    let (far_reports, reports) = room.ring(REPORTS);
    let (clock, far_clock) = room.ring(CLOCK_MESSAGES);
    let rings = Rings {
        silences: Silences::new(silencer.clone()),
        requests: far_requests,
        replies: far_replies,
        clock: far_clock,
        reports: Reports { ring: far_reports, has_news: false },
    };
    let scheduler = Scheduler::new(&song, &settings, room, rings, wake);
    let controller = Controller {
        songs: Songs::new(song.clone(), &settings),
        orders: Orders::new(requests, replies, room, song.clone()),
        reports,
        notices: Vec::new(),
        silencer,
        clock_input: settings.follow.is_some().then_some(ClockInput(clock)),
        spare_player: Some(Box::new(Player::new(song, &settings))),
        default_out: settings.default_out,
    };
    (controller, scheduler)
}

/// Takes commands to the [`Scheduler`], and brings back what has happened.
pub struct Controller {
    songs: Songs,
    orders: Orders,
    reports: HeapCons<(Nanos, Report)>,
    notices: Vec<Notice>,
    silencer: Silencer,
    clock_input: Option<ClockInput>,
    /// Goes to the scheduler to be filled, for each snapshot.
    spare_player: Option<Box<Player>>,
    default_out: String,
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
        self.submit_plain(command, When::Earliest(instant), None, host)
    }

    /// As [`execute`](Self::execute), for a command that needs no job and has been in a queue
    /// since `arrival`. It does nothing if a stop or pause has meanwhile cancelled it.
    #[doc(hidden)]
    pub fn execute_queued(
        &mut self,
        command: &Command,
        arrival: Arrival,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        self.take_reports();
        self.submit_plain(command, When::Earliest(Nanos::MIN), Some(arrival), host)
    }

    /// The way for other threads to end the sound, without waiting for this one.
    #[doc(hidden)]
    pub fn silencer(&self) -> Silencer {
        self.silencer.clone()
    }

    /// The loading that `command` needs, if any. Finish one job before asking for the next.
    pub fn job_for(&mut self, command: &Command) -> Result<Option<Job>, CommandError> {
        self.take_reports();
        self.songs.job_for(command)
    }

    /// A job that acts as `load` does, for a song that is already compiled.
    pub fn job_for_song(&mut self, song: Arc<Song>) -> Job {
        self.take_reports();
        self.songs.job_for_song(song)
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

    /// The songs that a save can still change, each with the timing of the `reload` that does so:
    /// the one that plays by the next bar, and any that waits longer to come in from its file.
    pub fn reloadable(&self) -> impl Iterator<Item = (Timing, &Arc<Song>)> {
        self.songs.reloadable()
    }

    /// Opens an output that no song need name, such as one that only takes clock.
    pub fn add_output(&mut self, out: &str, host: &mut dyn Host) -> Result<(), CommandError> {
        let settings = host.describe(out)?;
        self.orders.open(&settings, host).map(drop)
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
        self.orders.free_spent();
        std::mem::take(&mut self.notices)
    }

    /// Why the last load or reload failed, until one succeeds.
    pub fn load_error(&self) -> Option<&CommandError> {
        self.songs.load_error.as_ref()
    }

    /// A virtual clock runs behind its commands, and so asks about an instant still to come.
    pub(crate) fn snapshot_at(&mut self, at: Option<Nanos>, host: &mut dyn Host) -> Snapshot {
        let spare = self.spare_player.take().expect("each snapshot gives the player back");
        let (mut player, now, lead) = self.orders.copy_player(spare, host);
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
        arrival: Option<Arrival>,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        if command.verb.effect() == Effect::Asks {
            return Ok(());
        }
        let order = self.orders.plain(self.songs.resolve(command)?);
        self.orders.submit((&order, &Arc::default()), when, arrival, host)
    }

    pub(crate) fn finish_at(
        &mut self,
        loaded: Result<Loaded, CommandError>,
        when: When,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        let outcome = loaded.and_then(|Loaded { new, recompiled }| {
            let mut route =
                |ticket, draft| self.orders.with_song(ticket, draft, &self.default_out, host);
            let order = route(None, new)?;
            let later = recompiled.into_iter().map(|(ticket, draft)| route(Some(ticket), draft));
            let later = later.collect::<Result<Arc<[Arc<Order>]>, CommandError>>()?;
            self.orders.submit((&order, &later), when, None, host)?;
            self.songs.note_accepted(order, &later);
            Ok(())
        });
        self.songs.conclude(outcome)
    }

    fn take_reports(&mut self) {
        while let Some((at, report)) = self.reports.try_pop() {
            self.notices.extend(notices::notice_of(at, report, &mut self.songs));
        }
    }
}
