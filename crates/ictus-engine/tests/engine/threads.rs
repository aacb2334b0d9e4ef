//! The scheduler and an output on threads of their own, racing.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::mpsc::{Sender, channel};
use std::thread;

use ictus_engine::{CommandError, Host, Output, OutputSettings, Signal, Wake, engine};
use ictus_time::Nanos;

use crate::workbench::settings;

struct Threads(Sender<Output>);

impl Host for Threads {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.0.send(output).unwrap();
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        thread::yield_now();
    }
}

/// The output moves the clock, in leaps longer than a cut's margin, so it keeps overtaking cuts.
#[test]
fn a_cut_never_repeats_or_skips_a_note_however_the_threads_interleave() {
    let scale: Vec<String> = (0..128).map(|key| key.to_string()).collect();
    let song = format!("[[track]]\nnotes = '{}'\nstep = '1/1000'", scale.join(" "));
    let (mut controller, mut scheduler) = engine(settings(&[&song]), Box::new(|| {}));
    let (sender, outputs) = channel();
    let (clock, scheduled, done) = (AtomicI64::new(0), AtomicI64::new(0), AtomicBool::new(false));
    let (clock, scheduled, done) = (&clock, &scheduled, &done);

    let keys = thread::scope(|scope| {
        scope.spawn(move || {
            while !done.load(SeqCst) {
                let now = clock.load(SeqCst);
                scheduler.run(Nanos(now));
                scheduled.store(now, SeqCst);
                thread::yield_now();
            }
        });
        let listener = scope.spawn(move || {
            let (mut output, mut keys): (Output, Vec<u8>) = (outputs.recv().unwrap(), vec![]);
            while !done.load(SeqCst) {
                // Never so far that the scheduler would count as stalled.
                let now = (clock.load(SeqCst) + 3_000_000).min(scheduled.load(SeqCst) + 30_000_000);
                clock.store(now, SeqCst);
                output.drain(Nanos(now), Nanos(now), |_, signal| {
                    if let Signal::Midi { bytes: &[0x90, key, _], .. } = signal {
                        keys.push(key);
                    }
                });
                thread::yield_now();
            }
            keys
        });
        let mut host = Threads(sender);
        let tempos = ["tempo 200", "tempo 60"].into_iter().cycle().take(300);
        for line in ["load song.toml", "start"].into_iter().chain(tempos) {
            controller.execute(&line.parse().unwrap(), &mut host).unwrap();
        }
        let end = clock.load(SeqCst) + 1_000_000_000;
        while clock.load(SeqCst) < end {
            thread::yield_now();
        }
        done.store(true, SeqCst);
        listener.join().unwrap()
    });
    assert!(keys.len() > 128);
    assert_eq!(keys, (0..128).cycle().take(keys.len()).collect::<Vec<u8>>());
}
