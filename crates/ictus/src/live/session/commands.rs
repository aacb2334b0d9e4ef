//! Commands on their way to the engine, some by way of the loader.

use ictus_engine::{Command, CommandError, Verb};
use ictus_io::link::LinkSync;
use ictus_io::midi::{self, Direction};
use ictus_io::now;
use ictus_time::Nanos;

use super::Session;
use crate::live::handle::{Answer, busy, logged};
use crate::live::loader::{Outcome, Ready};
use crate::paths::as_listed;
use crate::sounds::tempo_warning;

/// How many commands may wait for the loader.
const MAX_QUEUED: usize = 64;

impl Session {
    pub(super) fn command(&mut self, command: Command, answer: Answer) {
        tracing::debug!("{command}");
        if command.changes_song() {
            self.queue(command, answer);
            return self.keep_loader_busy();
        }
        if let Some(link) = &mut self.link
            && LinkSync::concerns(&command)
            && link.intercept(&command, &self.controller.snapshot(&mut self.rig))
        {
            return self.answer(Ok(()), answer);
        }
        let result = self.controller.execute(&command, &mut self.rig);
        if let (Ok(()), Some(band)) = (&result, self.bands.values().next())
            && let Some(warning) = tempo_warning(band, &command)
        {
            tracing::warn!("{warning}");
        }
        self.answer(result, answer);
    }

    fn answer(&mut self, result: Result<(), CommandError>, answer: Answer) {
        self.take_notices();
        self.unsettle(now());
        match result {
            Ok(()) => self.accepted.push_back((self.last_acted, answer)),
            refusal => answer(refusal),
        }
    }

    pub(super) fn answer_until(&mut self, now: Nanos) {
        while let Some((_, answer)) = self.accepted.pop_front_if(|(heard, _)| *heard <= now) {
            answer(Ok(()));
        }
    }

    fn queue(&mut self, command: Command, answer: Answer) {
        // A knob sends values faster than songs compile, and only its last one matters.
        let stale = self.queued.iter().rposition(|(queued, _)| supersedes(&command, queued));
        if let Some((_, answer)) = stale.and_then(|index| self.queued.remove(index)) {
            answer(Ok(()));
        }
        if self.queued.len() == MAX_QUEUED {
            return answer(Err(busy()));
        }
        self.queued.push_back((command, answer));
    }

    fn keep_loader_busy(&mut self) {
        while self.loading.is_none()
            && let Some((mut command, answer)) = self.queued.pop_front()
        {
            if let (Verb::Reload(None), Some((song, _))) = (&command.verb, &self.unloaded) {
                command.verb = Verb::Load(song.clone());
            }
            if let Verb::Load(path) = &mut command.verb {
                *path = as_listed(path, &self.setlist).to_owned();
            }

            match self.controller.job_for(&command) {
                Ok(Some(job)) => {
                    self.loader.begin(job, self.rig.audio.rate());
                    self.loading = Some((command, answer));
                }
                Ok(None) => answer(self.controller.execute(&command, &mut self.rig)),
                Err(error) => answer(Err(error)),
            }
        }
    }

    pub(super) fn loaded(&mut self, outcome: Outcome) {
        let Some((command, answer)) = self.loading.take() else { return };
        let result = self.install(outcome.result, &command);
        if result.as_ref().is_err_and(CommandError::is_outdated) {
            self.queued.push_front((command, answer));
            return self.keep_loader_busy();
        }
        if !matches!(command.verb, Verb::Set { .. }) {
            self.saves.note_load(outcome.files, result.is_ok());
        }
        if result.is_ok() && self.unloaded.take().is_some_and(|(_, start)| start) {
            self.start();
        }
        self.answer(result, answer);
        self.attend_saves();
        self.keep_loader_busy();
    }

    fn install(
        &mut self,
        outcome: Result<Ready, CommandError>,
        command: &Command,
    ) -> Result<(), CommandError> {
        let (loaded, bands) = match outcome {
            Ok(ready) => ready,
            Err(error) => return self.controller.finish(Err(error), &mut self.rig),
        };
        let song = loaded.versions().next().map(|(_, song)| song.clone());
        for (version, band) in &bands {
            self.rig.audio.install(*version, band.clone());
        }
        self.controller.finish(Ok(loaded), &mut self.rig)?;
        let has_backing = bands.first().is_some_and(|(_, band)| band.has_backing());
        self.bands.extend(bands);
        if let Some(song) = song.filter(|_| !matches!(command.verb, Verb::Set { .. })) {
            song.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
            song.path().inspect(|path| tracing::info!("loaded {}", path.display()));
            if has_backing {
                self.warn_of_backing_under_a_leader();
            }
        }
        Ok(())
    }

    pub(super) fn warn_of_backing_under_a_leader(&self) {
        if self.follow.is_some() || self.link.is_some() {
            tracing::warn!("a backing track keeps the written tempo, whatever the leader's is");
        }
    }

    pub(super) fn midi(&mut self, event: midi::Event) {
        match event {
            midi::Event::Message { input, bytes, .. } => {
                let (controller, rig) = (&mut self.controller, &mut self.rig);
                let commands = self.mapper.commands(&input, &bytes, |switch| {
                    let now = controller.snapshot(rig);
                    switch.pending(&now).unwrap_or_else(|| switch.is_on(&now))
                });
                for command in commands {
                    match command {
                        Ok(command) => self.command(command, Box::new(logged("map"))),
                        Err(error) => logged("map")(Err(error)),
                    }
                }
            }
            midi::Event::Connected { direction: Direction::Output, .. } => {
                self.lights.forget();
                self.unsettle(now());
            }
            _ => self.unsettle(now()),
        }
    }
}

fn supersedes(later: &Command, earlier: &Command) -> bool {
    later.timing == earlier.timing
        && match (&later.verb, &earlier.verb) {
            (Verb::Set { track, key, .. }, Verb::Set { track: same_track, key: same_key, .. }) => {
                (track, key) == (same_track, same_key)
            }
            _ => false,
        }
}
