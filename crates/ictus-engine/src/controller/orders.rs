//! Making orders and handing them to the scheduler, which must never be left to free one.

use std::sync::Arc;

use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Producer};
use ringbuf::{HeapCons, HeapProd};

use super::host::Host;
use super::job::Draft;
use crate::command::Command;
use crate::error::CommandError;
use crate::memory::Room;
use crate::messages::{Reply, Request, When};
use crate::order::Order;
use crate::output::Output;
use crate::player::Player;
use crate::routed_song::{OutputId, RoutedSong};
use crate::settings::OutputSettings;
use crate::silencer::Arrival;
use crate::writer::MOST_OUTPUTS;

pub struct Orders {
    requests: HeapProd<Request>,
    replies: HeapCons<Reply>,
    room: Room,
    /// The names of the open outputs, by id.
    outputs: Vec<String>,
    /// Kept until no real-time thread has them, so that they are freed here.
    lent_orders: Vec<Arc<Order>>,
    lent_songs: Vec<RoutedSong>,
    last_ticket: u64,
}

impl Orders {
    /// `first` is the song that the scheduler begins with.
    pub fn new(
        requests: HeapProd<Request>,
        replies: HeapCons<Reply>,
        room: Room,
        first: RoutedSong,
    ) -> Self {
        let (outputs, lent_orders, lent_songs) = (Vec::new(), Vec::new(), vec![first]);
        Self { requests, replies, room, outputs, lent_orders, lent_songs, last_ticket: 0 }
    }

    /// An order that brings no song.
    pub fn plain(&mut self, command: Command) -> Arc<Order> {
        self.lend(None, command, None)
    }

    /// An order for a draft, whose outputs are opened, but only if all of them can be found.
    pub fn with_song(
        &mut self,
        ticket: Option<u64>,
        Draft { command, song, version, slot }: Draft,
        default_out: &str,
        host: &mut dyn Host,
    ) -> Result<Arc<Order>, CommandError> {
        let names = song.outputs().iter().map(|out| out.as_deref().unwrap_or(default_out));
        let described = names.map(|out| host.describe(out)).collect::<Result<Vec<_>, _>>()?;
        let outputs = described.iter().map(|it| self.open(it, host)).collect::<Result<_, _>>()?;
        let song = RoutedSong::new(version, song, slot, outputs);
        self.lent_songs.push(song.clone());
        Ok(self.lend(ticket, command, Some(song)))
    }

    pub fn open(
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
            let feed = Output::connect(settings, self.room, |output| host.open(settings, output));
            self.ask(Request::Attach(feed), host);
        }
        Ok(id as OutputId)
    }

    /// Returns once the order has acted, is waiting, or was refused.
    pub fn submit(
        &mut self,
        (order, recompiled): (&Arc<Order>, &Arc<[Arc<Order>]>),
        when: When,
        arrival: Option<Arrival>,
        host: &mut dyn Host,
    ) -> Result<(), CommandError> {
        let request =
            Request::Submit { order: order.clone(), recompiled: recompiled.clone(), when, arrival };
        match self.ask(request, host) {
            Reply::Done(outcome) => outcome.map_err(|refusal| refusal.explain(&order.command)),
            Reply::Copy { .. } => unreachable!("the scheduler answers each request in kind"),
        }
    }

    /// Has `spare` made the same as the committed player. Also gives the scheduler's time, and how
    /// long a command would take to be heard.
    pub fn copy_player(
        &mut self,
        spare: Box<Player>,
        host: &mut dyn Host,
    ) -> (Box<Player>, Nanos, Nanos) {
        match self.ask(Request::Copy(spare), host) {
            Reply::Copy { player, now, lead } => (player, now, lead),
            Reply::Done(_) => unreachable!("the scheduler answers each request in kind"),
        }
    }

    pub fn free_spent(&mut self) {
        self.lent_orders.retain(|order| Arc::strong_count(order) > 1);
        self.lent_songs.retain(|song| !song.is_last_reference());
    }

    fn lend(
        &mut self,
        ticket: Option<u64>,
        command: Command,
        song: Option<RoutedSong>,
    ) -> Arc<Order> {
        self.last_ticket += 1;
        let order = Arc::new(Order { ticket: ticket.unwrap_or(self.last_ticket), command, song });
        self.lent_orders.push(order.clone());
        order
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
