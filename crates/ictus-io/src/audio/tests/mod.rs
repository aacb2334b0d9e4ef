//! The engine playing on made-up cards.

mod choosing;
mod losing;
mod timing;

use std::sync::{Arc, Weak};

use ictus_engine::{
    CommandError, Controller, Host, Output, OutputSettings, Scheduler, Settings, Wake, engine,
};
use ictus_song::{Song, TrackKey};
use ictus_sound::{Band, Part};
use ictus_time::Nanos;

use super::{Audio, track_id};

/// An engine whose scheduler is run by hand, and whose one output is there for the taking.
struct Sequencer {
    controller: Controller,
    host: TestHost,
}

struct TestHost {
    scheduler: Scheduler,
    now: Nanos,
    output: Option<Output>,
}

impl Host for TestHost {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.output = Some(output);
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.scheduler.run(self.now);
    }
}

impl Sequencer {
    fn new(now: Nanos) -> (Self, Output) {
        let (mut controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
        let mut host = TestHost { scheduler, now, output: None };
        controller.add_output(OutputSettings::AUDIO, &mut host).unwrap();
        let output = host.output.take().unwrap();
        (Self { controller, host }, output)
    }

    /// Loads a song of one track, and returns a way to see when its band is freed.
    fn load(&mut self, audio: &Audio, notes: &str, part: Part) -> Weak<Band> {
        let song = Song::parse(&format!("[[track]]\nnotes = '{notes}'")).unwrap();
        let loaded = self.controller.job_for_song(Arc::new(song)).run().unwrap();
        let band = Arc::new(Band::new([(track_id(TrackKey::of("track1")), part)], Part::default()));
        audio.install(loaded.versions().next().unwrap().0, Arc::clone(&band));
        self.controller.finish(Ok(loaded), &mut self.host).unwrap();
        Arc::downgrade(&band)
    }

    fn command(&mut self, line: &str, at: Nanos) {
        self.controller.execute_at(&line.parse().unwrap(), at, &mut self.host).unwrap();
    }

    fn run(&mut self, now: Nanos) {
        self.host.now = now;
        self.host.run_scheduler();
        self.controller.notices();
    }
}
