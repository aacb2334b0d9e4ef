//! What the real-time threads cost, on a virtual clock and with no device.

use std::fmt::Write;
use std::sync::Arc;

use divan::{Bencher, black_box};
use ictus_engine::{
    Command, CommandError, Controller, Host, Output, OutputSettings, Scheduler, Settings, Wake,
    engine,
};
use ictus_song::Song;
use ictus_time::Nanos;

fn main() {
    divan::main();
}

struct Threads {
    scheduler: Scheduler,
    outputs: Vec<Output>,
    now: Nanos,
    next_run: Nanos,
}

impl Host for Threads {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.outputs.push(output);
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.next_run = self.scheduler.run(self.now).unwrap_or(Nanos::MAX);
    }
}

impl Threads {
    fn play(&mut self, duration: Nanos) {
        let end = self.now + duration;
        while self.now < end {
            self.now = self.next_run.min(end);
            self.run_scheduler();
            for output in &mut self.outputs {
                output.drain(self.now, self.now, |due, signal| _ = black_box((due, signal)));
            }
        }
    }
}

const STEPS: &str = "cc.74 = '<20 60> 100'";

/// Tracks of sixteenths with a program and this `lane`, and a new meter in every bar.
fn playing(tracks: usize, bars: usize, lane: &str) -> (Controller, Threads) {
    let mut text = format!("bars = {bars}\n");
    for track in 0..tracks {
        let (channel, key) = (track % 16 + 1, track / 16 + 30);
        let keys = format!("out = 'synth'\nstep = '1/16'\nprogram = 5\n{lane}");
        writeln!(text, "[[track]]\nchannel = {channel}\nnotes = '{key}'\n{keys}").unwrap();
    }
    for bar in 2..=bars {
        writeln!(text, "[[change]]\nbar = {bar}\nmeter = '{}/8'", bar % 7 + 5).unwrap();
    }
    let (mut controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
    let (now, next_run) = (Nanos::ZERO, Nanos::ZERO);
    let mut threads = Threads { scheduler, outputs: Vec::new(), now, next_run };
    let loaded = controller.job_for_song(Arc::new(Song::parse(&text).unwrap())).run();
    controller.finish(loaded, &mut threads).unwrap();
    controller.execute(&"start".parse().unwrap(), &mut threads).unwrap();
    (controller, threads)
}

/// Scheduler and output together: 10 ms is 1% of a core.
#[divan::bench(args = [6, 64, 640], sample_count = 50, sample_size = 1)]
fn one_second_of_tracks(bencher: Bencher, tracks: usize) {
    let (_controller, mut threads) = playing(tracks, 100, STEPS);
    bencher.bench_local(|| threads.play(Nanos::from_secs(1)));
}

/// The same for 64 tracks with a curve each, which should take less than 30 ms.
#[divan::bench(args = [
    "cc.74 = { shape = 'sine' }",
    "cc.74 = { shape = 'ramp', cycle = '8 bars' }",
    "bend = { pattern = '0 8191 0 -4000', glide = true }",
], sample_count = 50, sample_size = 1)]
fn one_second_of_curves(bencher: Bencher, lane: &str) {
    let (_controller, mut threads) = playing(64, 100, lane);
    bencher.bench_local(|| threads.play(Nanos::from_secs(1)));
}

/// From the command until the controllers of 64 tracks are restored and the lookahead is full.
#[divan::bench(args = [1_000, 10_000], sample_count = 200, sample_size = 1)]
fn seek_in_bars(bencher: Bencher, bars: usize) {
    let (mut controller, mut threads) = playing(64, bars, STEPS);
    let mut bar = 0;
    let next_seek = || {
        bar = (bar + 7_919) % (bars - 1);
        format!("seek {}:2", bar + 1).parse::<Command>().unwrap()
    };
    bencher.with_inputs(next_seek).bench_local_refs(|seek| {
        controller.execute(seek, &mut threads).unwrap();
        threads.play(Nanos::from_millis(3));
        controller.notices()
    });
}
