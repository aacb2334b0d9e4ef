//! A long, rough performance. `ICTUS_SOAK_HOURS` and `ICTUS_SOAK_SEED` make it longer or different.

use ictus_engine::{Controller, Host, Output, Signal, engine};
use ictus_time::Nanos;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::random;
use crate::workbench::{World, heap_use, settings};

/// Fills a ring within two seconds once its output stops draining.
const DENSE: &str =
    "[[track]]\nname = 'a'\nnotes = '[60,61,62,63]*1000, 30/8'\ncc.64 = '127 0 127'";
/// The songs, lookahead and engine are new for each set.
const LONGEST_SET: Nanos = Nanos::from_secs(50 * 3_600);

/// A synth that ignores All Notes Off, and forgets its notes only when it is unplugged.
#[derive(Default)]
struct Synth {
    keys: [u128; 16],
    pedals: u16,
    bends: u16,
    struck: u64,
    away_until: Option<Nanos>,
    stuck_until: Nanos,
}

impl Synth {
    fn take(&mut self, signal: Signal<'_>) {
        let Signal::Midi { bytes: &[status, first, second], .. } = signal else { return };
        let channel = usize::from(status & 0x0F);
        let set = |flags: &mut u16, on: bool| {
            *flags = *flags & !(1 << channel) | u16::from(on) << channel
        };
        match status & 0xF0 {
            _ if self.away_until.is_some() => {}
            0x90 => {
                assert_eq!(self.keys[channel] >> first & 1, 0, "key {first} is struck twice");
                self.keys[channel] |= 1 << first;
                self.struck += 1;
            }
            0x80 => self.keys[channel] &= !(1 << first),
            0xB0 if first == 64 => set(&mut self.pedals, second > 0),
            0xE0 => set(&mut self.bends, [first, second] != [0, 0x40]),
            _ => {}
        }
    }

    fn serve(&mut self, output: &mut Output, now: Nanos) {
        if now >= self.stuck_until {
            output.drain(now, now, |_, signal| self.take(signal));
            if self.away_until.take_if(|until| now >= *until).is_some() {
                output.rejoin(|signal| self.take(signal));
            }
        }
    }
}

struct Set {
    controller: Controller,
    world: World,
    synths: Vec<Synth>,
}

impl Set {
    fn new(dice: &mut TestRunner) -> Self {
        let songs = [roll(random::song(), dice), roll(random::any_song(), dice)];
        let mut settings = settings(&[&songs[0], &songs[1], DENSE]);
        settings.lookahead = Nanos::from_millis(roll(50..500_i64, dice));
        let (mut controller, scheduler) = engine(settings, Box::new(|| {}));
        let mut world = World::new(scheduler, random::rig());
        for output in world.rig.clone() {
            controller.add_output(&output.name, &mut world).unwrap();
        }
        let synths = world.rig.iter().map(|_| Synth::default()).collect();
        let mut set = Self { controller, world, synths };
        set.command("load song.toml");
        set
    }

    fn command(&mut self, line: &str) {
        // Some are refused, such as a mute for a track that this song lacks.
        let _ = self.controller.execute(&line.parse().unwrap(), &mut self.world);
        self.controller.notices();
    }

    fn wait(&mut self, millis: i64) {
        let end = self.world.now + Nanos::from_millis(millis);
        while self.world.now < end {
            self.world.now = self.world.next_run.unwrap_or(end).clamp(self.world.now, end);
            let (now, outputs) = (self.world.now, self.world.outputs.iter_mut());
            self.world.allocations += heap_use(|| {
                outputs
                    .zip(&mut self.synths)
                    .for_each(|(output, synth)| synth.serve(&mut output.1, now));
            });
            self.world.run_scheduler();
        }
    }

    /// Some commands and mishaps, and then a stop, after which nothing may sound.
    fn play_a_song(&mut self, dice: &mut TestRunner, commands: &impl Strategy<Value = String>) {
        self.command("start");
        for _ in 0..20 {
            let until = self.world.now + Nanos::from_millis(roll(1..4_000_i64, dice));
            let synth = &mut self.synths[roll(0..3_usize, dice)];
            match roll(0..400, dice) {
                0..20 => {
                    *synth =
                        Synth { away_until: Some(until), struck: synth.struck, ..Synth::default() }
                }
                20..40 => synth.stuck_until = until,
                40..60 => self.world.now = until,
                60 => {
                    self.synths[0].stuck_until = until;
                    ["load 3.toml now", "start"].into_iter().for_each(|line| self.command(line));
                    self.wait(3_000);
                    self.command("load song.toml now");
                }
                _ => self.command(&roll(commands, dice)),
            }
            self.wait(roll(0..3_000_i64, dice).pow(2) / 1_000);
        }
        self.command("stop");
        self.wait(4_500);
        for synth in &self.synths {
            assert_eq!((synth.keys, synth.pedals, synth.bends), ([0; 16], 0, 0), "left sounding");
        }
        assert_eq!(self.world.allocations, 0, "a real-time thread used the heap");
    }

    /// Lets go of all songs but the first, so that memory can be compared.
    fn tidy(&mut self) {
        self.command("load song.toml");
        self.wait(2_000);
        self.command("stop");
        self.wait(100);
        self.controller.snapshot(&mut self.world);
        self.controller.notices();
    }
}

fn roll<S: Strategy>(strategy: S, dice: &mut TestRunner) -> S::Value {
    strategy.new_tree(dice).unwrap().current()
}

fn setting(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
fn a_rough_performance_ends_with_nothing_sounding_and_flat_memory() {
    let rng_seed = RngSeed::Fixed(setting("ICTUS_SOAK_SEED", 1.0) as u64);
    let dice = &mut TestRunner::new(Config { rng_seed, ..Config::default() });
    let total = Nanos::from_secs_f64(setting("ICTUS_SOAK_HOURS", 0.5) * 3_600.0);
    let (commands, mut played, mut notes, mut dropped) = (random::command(), Nanos::ZERO, 0, 0);
    // General MIDI's names are set up once, when they are first used, and that is no growth.
    ictus_song::Song::parse("[[track]]\nparam.volume = 1").unwrap();
    while played < total {
        let mut set = Set::new(dice);
        set.tidy();
        let heap = allocation_counter::measure(|| {
            while set.world.now < LONGEST_SET.min(total - played) {
                set.play_a_song(dice, &commands);
            }
            set.tidy();
        });
        // The controller's lists keep the room that their busiest moment needed.
        assert!(heap.bytes_current < 4_096, "grew by {} bytes", heap.bytes_current);
        played += set.world.now;
        notes += set.synths.iter().map(|synth| synth.struck).sum::<u64>();
        dropped += set.world.outputs.iter().map(|output| output.1.stats().dropped()).sum::<u64>();
    }
    println!(
        "{:.1} hours, {notes} notes, {dropped} messages dropped",
        played.as_secs_f64() / 3_600.0
    );
    assert!(notes > 0 && dropped > 0, "the performance was too quiet or too gentle");
}
