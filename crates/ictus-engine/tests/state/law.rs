//! Wherever play arrives, a synth ends up as it would be had the song been played from its top on
//! a fresh one.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs};

use ictus_engine::Signal;
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::receiver::{Channel, Receiver};
use crate::songs::{self, LOCKED_CHANNEL, SECTIONS, TRACKS};
use crate::workbench::{Bench, Sent, instant, seconds};
use crate::{Folder, bench};

/// In seconds, as all times here are.
const SIXTEENTH: f64 = 0.125;
const BAR: f64 = 2.0;
/// Longer than any delay of a track, and over before the next sixteenth's early messages.
const SETTLING: f64 = 0.047;
/// Earlier than any track with a negative delay.
const EARLY: f64 = 0.02;

/// A place in sixteenths from the top.
type Place = u32;

#[derive(Clone, Debug)]
enum Arrival {
    Seek(Place),
    SeekWhileStopped(Place),
    Resume,
    /// Back to the top of the song, or by this many sixteenths if that is less far.
    Loop(Place),
    Cue(usize),
    /// With a seek to this place while the track is muted.
    Unmute(&'static str, Option<Place>),
    Replug,
    NextSong,
}

/// A synth that follows what a bench has sent.
struct Listener {
    synth: Receiver,
    heard: usize,
}

/// A note-on, when it came, and the channel that it found.
type Struck = (f64, Vec<u8>, Channel);

impl Listener {
    fn new() -> Self {
        Self { synth: Receiver::fresh(), heard: 0 }
    }

    fn listen(&mut self, sent: &[Sent], until: f64) -> Vec<Struck> {
        let mut notes = Vec::new();
        while let Some(next) = sent.get(self.heard).filter(|next| next.due <= instant(until)) {
            if next.bytes[0] & 0xF0 == 0x90 {
                let channel = self.synth.channels[usize::from(next.bytes[0] & 15)].clone();
                notes.push((seconds(next.due), next.bytes.clone(), channel));
            }
            self.synth.receive(&next.bytes);
            self.heard += 1;
        }
        notes
    }
}

struct Performance {
    bench: Bench,
    listener: Listener,
    now: f64,
    has_locks: bool,
    /// The names of the songs, and what each sends when it is played from its top. The first plays.
    songs: Vec<(String, Vec<Sent>)>,
}

impl Performance {
    fn new(folder: &Folder, names: &[&str], length: f64) -> Self {
        // Long enough for several resets on one tick.
        let bench = |name: &str| Bench { notice: Nanos::from_millis(240), ..bench(folder, name) };
        let from_the_top = |name: &&str| {
            let sent = bench(name).play(&format!("0 start; {length} stop")).sent;
            (name.to_string(), sent)
        };
        let songs = names.iter().map(from_the_top).collect();
        let mut bench = bench(names[0]);
        bench.command(0.0, "start").unwrap();
        Self { bench, listener: Listener::new(), now: 0.0, has_locks: false, songs }
    }

    fn command(&mut self, wait: f64, command: &str) {
        self.now += wait;
        self.bench.command(self.now, &format!("{command} now")).unwrap();
    }

    fn seek(&mut self, wait: f64, place: Place) -> f64 {
        self.command(wait, &format!("seek {}q", f64::from(place) / 4.0));
        f64::from(place) * SIXTEENTH
    }

    /// Plays a bar from `from`, and then arrives. Gives the song's time there.
    fn arrive(&mut self, from: Place, arrival: &Arrival) -> f64 {
        let left_at = self.seek(0.25, from) + BAR;
        match *arrival {
            Arrival::Seek(place) => self.seek(BAR, place),
            Arrival::SeekWhileStopped(place) => {
                self.command(BAR, "stop");
                let time = self.seek(0.25, place);
                self.command(0.25, "start");
                time
            }
            Arrival::Resume => {
                self.command(BAR, "pause");
                self.command(0.25, "start");
                left_at
            }
            Arrival::Loop(length) => {
                let [start, end] = [(from + 16).saturating_sub(length), from + 16].map(f64::from);
                self.command(0.25, &format!("loop {}q {}q", start / 4.0, end / 4.0));
                self.now += BAR - 0.25;
                self.bench.command(self.now + SIXTEENTH, "loop off now").unwrap();
                start * SIXTEENTH
            }
            Arrival::Cue(index) => {
                self.command(BAR, &format!("cue {}", SECTIONS[index]));
                2.0 * BAR * index as f64
            }
            Arrival::Unmute(track, place) => {
                self.command(0.25, &format!("mute {track}"));
                let time = place.map(|place| self.seek(BAR - 0.25, place) + 0.5);
                self.command(
                    if time.is_some() { 0.5 } else { BAR - 0.25 },
                    &format!("unmute {track}"),
                );
                time.unwrap_or(left_at)
            }
            Arrival::Replug => {
                self.now += BAR;
                self.replug(self.now - 0.06);
                left_at
            }
            Arrival::NextSong => {
                self.songs.rotate_left(1);
                self.command(BAR, &format!("load {}", self.songs[0].0));
                0.0
            }
        }
    }

    fn replug(&mut self, at: f64) {
        self.bench.run_to(instant(at));
        self.listener = Listener { synth: Receiver::fresh(), heard: self.bench.sent.len() };
        self.bench.world.outputs[0].1.rejoin(|signal| {
            if let Signal::Midi { bytes, .. } = signal {
                self.listener.synth.receive(bytes);
            }
        });
    }

    /// Compares `steps` sixteenths from now with those from `time` on in the song as written: at
    /// every note, and between the sixteenths.
    fn check(&mut self, time: f64, steps: u32, is_unmute: bool) -> Result<(), String> {
        let (mut reference, written) = (Listener::new(), &self.songs[0].1);
        reference.listen(written, time - EARLY);
        self.bench.run_to(instant(self.now + f64::from(steps) * SIXTEENTH));
        self.listener.listen(&self.bench.sent, self.now - EARLY);
        let same = |place: &str, got: &Channel, wanted: &Channel| match &got.differences(wanted)[..]
        {
            [] => Ok(()),
            found => Err(format!("{place}: {found:?}, as (what, got, wanted)")),
        };
        // A chased note is struck even if a reset has cut it short since it began.
        let mut chased = BTreeSet::new();
        for offset in (0..steps).map(|step| f64::from(step) * SIXTEENTH + SETTLING) {
            let mut played = self.listener.listen(&self.bench.sent, self.now + offset);
            chased.extend(played.iter().filter(|it| it.0 < self.now + SETTLING).map(|it| it.1[1]));
            for (at, note, wanted) in reference.listen(written, time + offset) {
                let is_it =
                    |it: &Struck| it.1 == note && (it.0 - self.now - (at - time)).abs() < 1e-6;
                // A delayed note may belong to the time before the arrival.
                match played.iter().position(is_it).map(|index| played.remove(index)) {
                    // An unmute does not wait for what plays early.
                    _ if is_unmute && at < time => {}
                    Some((.., got)) => same(&format!("note {note:02X?} at {at} s"), &got, &wanted)?,
                    None if at < time + SETTLING => {}
                    None => return Err(format!("note {note:02X?} at {at} s is missing")),
                }
            }
            let pairs = self.listener.synth.channels.iter().zip(&reference.synth.channels);
            for (number, (got, wanted)) in (1..).zip(pairs) {
                let place = format!("channel {number} at {} s", time + offset);
                // A jump gives a lock back, so until the next note the two may differ.
                if !(self.has_locks && number == LOCKED_CHANNEL + 1) {
                    same(&place, got, wanted)?;
                }
                // A muted track has not lifted a pedal that holds another track's notes.
                if !is_unmute && !got.sounding().is_subset(&(&wanted.sounding() | &chased)) {
                    return Err(format!("{place}: {:?} sound", got.sounding()));
                }
            }
        }
        self.now += f64::from(steps) * SIXTEENTH;
        Ok(())
    }
}

fn place() -> impl Strategy<Value = Place> {
    prop_oneof![(0..6_u32).prop_map(|bar| bar * 16), 0..96_u32]
}

fn arrival() -> impl Strategy<Value = Arrival> {
    // A live unmute would overrule the mutes that the songs give their last track.
    let track = prop::sample::select(&TRACKS[..2]);
    prop_oneof![
        2 => place().prop_map(Arrival::Seek),
        1 => place().prop_map(Arrival::SeekWhileStopped),
        1 => Just(Arrival::Resume),
        3 => (4..96_u32).prop_map(Arrival::Loop),
        2 => (0..3_usize).prop_map(Arrival::Cue),
        2 => (track, prop::option::of(place())).prop_map(|(it, place)| Arrival::Unmute(it, place)),
        1 => Just(Arrival::Replug),
        1 => Just(Arrival::NextSong),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: env::var("PROPTEST_CASES").map_or(64, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_synth_stands_as_if_the_song_had_played_from_its_top(
        songs in [songs::song(), songs::song()],
        file in songs::midi_file(),
        arrivals in prop::collection::vec((place(), arrival()), 1..4),
    ) {
        let [first, second] = &songs;
        let files = [("1.toml", first.as_bytes()), ("2.toml", second.as_bytes()), ("a.mid", &file.bytes()), ("synth.csv", songs::INSTRUMENT.as_bytes())];
        let mut performance = Performance::new(&Folder::of(&files), &["1.toml", "2.toml"], 9.0 * BAR);
        performance.has_locks = true;
        for (from, arrival) in &arrivals {
            let time = performance.arrive(*from, arrival);
            let outcome = performance.check(time, 12, matches!(arrival, Arrival::Unmute(..)));
            prop_assert_eq!(outcome, Ok(()), "{:?} of {:?}, {:?}", arrival, arrivals, file);
        }
        performance.command(0.25, "stop");
        performance.bench.run_to(instant(performance.now + 1.0));
        prop_assert_eq!(performance.bench.world.allocations, 0);
    }

    #[test]
    fn that_holds_for_a_midi_file_played_alone(file in songs::midi_file()) {
        prop_assert_eq!(check_file(&file.bytes()), Ok(()), "{:?}", file);
    }
}

/// Seeks, loops and replugs at places all over the file.
fn check_file(bytes: &[u8]) -> Result<(), String> {
    let file = ictus_song::smf::read(bytes).unwrap();
    let time_of =
        |quarter: i64| file.tempo_map().time_at(ictus_time::Frac::new(quarter, 4)).as_secs_f64();
    let length = file.tempo_map().time_at(file.length()).as_secs_f64();
    let quarters = (0..).take_while(|&quarter| time_of(quarter) + 1.0 < length).count() as i64;
    if quarters < 2 || file.tracks().iter().all(|track| track.events().is_empty()) {
        return Ok(());
    }
    let mut performance = Performance::new(&Folder::of(&[("a.mid", bytes)]), &["a.mid"], length);
    for twelfth in [11, 0, 7, 3, 9, 1, 5, 10, 2] {
        let quarter = (quarters - 1) * twelfth / 11;
        let time = time_of(quarter);
        performance.command(0.25, &format!("seek {quarter}q"));
        performance.check(time, 2, false).map_err(|error| format!("after a seek, {error}"))?;
        performance.replug(performance.now + 0.01);
        performance.now += SIXTEENTH;
        performance
            .check(time + 3.0 * SIXTEENTH, 1, false)
            .map_err(|error| format!("after a replug, {error}"))?;
        if quarter + 1 < quarters {
            let last = quarters - 1;
            performance.command(0.25, &format!("seek {}q", last - 1));
            performance.command(0.0, &format!("loop {quarter}q {last}q"));
            performance.now += time_of(last) - time_of(last - 1);
            performance.bench.command(performance.now + 0.01, "loop off now").unwrap();
            performance.check(time, 2, false).map_err(|error| format!("after a wrap, {error}"))?;
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs ICTUS_SMF_CORPUS, a folder of MIDI files that its expected.json lists"]
fn that_holds_for_public_midi_files() {
    let folder = PathBuf::from(env::var_os("ICTUS_SMF_CORPUS").expect("it names a folder"));
    let listed = fs::read_to_string(folder.join("expected.json")).unwrap();
    let names: Vec<&str> = listed.split('"').filter(|text| text.ends_with(".mid")).collect();
    let failure = |name: &&str| {
        let outcome = check_file(&fs::read(folder.join(name)).unwrap());
        outcome.err().map(|error| format!("{name}: {error}"))
    };
    assert!(!names.is_empty());
    let failures: Vec<String> = names.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "of {} files:\n{}", names.len(), failures.join("\n"));
}
