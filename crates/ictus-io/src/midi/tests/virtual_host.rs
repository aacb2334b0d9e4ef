//! The engine with no threads.

use ictus_engine::{CommandError, Host, Output, OutputSettings, Scheduler, Wake};
use ictus_time::Nanos;

/// Runs the scheduler by hand, and keeps the one output, which gets clock.
pub struct VirtualHost {
    pub now: Nanos,
    pub scheduler: Scheduler,
    pub output: Option<Output>,
}

impl Host for VirtualHost {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        let mut settings = OutputSettings::new(out);
        settings.clock = true;
        Ok(settings)
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.output = Some(output);
        Box::new(|| ())
    }

    fn run_scheduler(&mut self) {
        self.scheduler.run(self.now);
    }
}
