//! Keeping in step with Ableton Link.

use ictus_io::link::{LinkSync, LinkUnavailable};
use ictus_time::Nanos;

use super::Session;

impl Session {
    /// Joins the session on the local network, or begins one at the song's tempo.
    pub fn join_link(&mut self) -> Result<(), LinkUnavailable> {
        self.link = Some(LinkSync::join(self.controller.snapshot(&mut self.rig).tempo)?);
        if self.bands.values().any(|band| band.has_backing()) {
            self.warn_of_backing_under_a_leader();
        }
        Ok(())
    }

    pub(super) fn attend_link(&mut self, now: Nanos) {
        let Some(link) = self.link.as_mut().filter(|link| link.due() <= now) else { return };
        let Some((command, at)) = link.update(&self.controller.snapshot(&mut self.rig)) else {
            return;
        };
        if let Err(error) = self.controller.execute_at(&command, at, &mut self.rig) {
            tracing::debug!("Link: {command}: {error}");
        }
        self.take_notices();
    }
}
