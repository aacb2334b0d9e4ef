//! The engine together with its devices, and with Link if that leads it.

use ictus_engine::{Arrival, Command, CommandError, Controller, Snapshot};
use ictus_io::link::{LinkSync, LinkUnavailable};
use ictus_time::Nanos;

use crate::live::rig::Rig;
use crate::log;
use crate::status::Frame;

pub struct Engine {
    pub rig: Rig,
    pub controller: Controller,
    pub link: Option<LinkSync>,
    pub default_out: String,
    /// The input whose MIDI clock is followed.
    pub follow: Option<String>,
}

impl Engine {
    pub fn snapshot(&mut self) -> Snapshot {
        self.controller.snapshot(&mut self.rig)
    }

    pub fn frame(&mut self) -> Frame {
        let (outputs, inputs) = self.rig.health();
        Frame {
            snapshot: self.snapshot(),
            outputs,
            inputs,
            error: self.controller.load_error().cloned(),
            warning: log::last_warning(),
            default_out: self.default_out.clone(),
            follow: self.follow.clone(),
            link_peers: self.link.as_ref().map(LinkSync::peers),
        }
    }

    /// Whether the tempo is another machine's.
    pub fn has_leader(&self) -> bool {
        self.follow.is_some() || self.link.is_some()
    }

    /// Does a command that needs no loading.
    pub fn execute(&mut self, command: &Command, arrival: Arrival) -> Result<(), CommandError> {
        if self.controller.silencer().has_cancelled(command, arrival) || self.tell_link(command) {
            return Ok(());
        }
        self.controller.execute_queued(command, arrival, &mut self.rig)
    }

    /// Returns once the scheduler has taken a stop, pause or panic that went straight to it.
    pub fn confirm_silence(&mut self, command: &Command) {
        self.snapshot();
        self.tell_link(command);
    }

    /// Joins the session on the local network, or begins one at the song's tempo.
    pub fn join_link(&mut self) -> Result<(), LinkUnavailable> {
        self.link = Some(LinkSync::join(self.snapshot().tempo)?);
        Ok(())
    }

    pub fn keep_up_with_link(&mut self, now: Nanos) {
        let Some(link) = self.link.as_mut().filter(|link| link.due() <= now) else { return };
        if let Some((command, at)) = link.update(&self.controller.snapshot(&mut self.rig))
            && let Err(error) = self.controller.execute_at(&command, at, &mut self.rig)
        {
            tracing::debug!("Link: {command}: {error}");
        }
    }

    /// Returns whether Link has taken the command over.
    fn tell_link(&mut self, command: &Command) -> bool {
        let link = self.link.as_mut().filter(|_| LinkSync::concerns(command));
        link.is_some_and(|link| link.intercept(command, &self.controller.snapshot(&mut self.rig)))
    }
}
