//! A program written against the first release of the library crates. This file never changes: if
//! it fails to build or to pass, a promise to the crates' users has been broken.

#![allow(deprecated, reason = "old names must go on working")]
#![allow(clippy::all, reason = "later lints cannot be obeyed in a frozen file")]

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use ictus_engine::{
    Command, CommandError, Controller, Host, Output, OutputSettings, Record, Scheduler, Settings,
    Signal, Step, Timing, Verb, Wake, engine, simulate,
};
use ictus_io::SchedulerThread;
use ictus_io::audio::{Audio, AudioHealth, AudioSettings};
use ictus_io::midi::{Direction, Endpoint, InputRoutes, Midi, Pacing, Port, PortError};
use ictus_song::export::{self, Excerpt, MidiOptions};
use ictus_song::{Event, Files, Gate, Message, Pass, Song, SongError, TrackKey};
use ictus_sound::{Band, Format, Instrument, Mixer, Part, Rack, Route, Streaming, TrackId};
use ictus_time::rhythm::{Level, Meter, MeterChange, MeterMap, UnitForm};
use ictus_time::{Frac, Nanos, Run, Span, State, TempoMap, Transport};

const SONG: &str = "bars = 1\n[[track]]\nname = 'lead'\nout = 'synth'\nnotes = 'c4 e4'";

struct OneFile(Vec<u8>);

impl Files for OneFile {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.clone())
    }
}

fn key_of(event: Event) -> Option<u8> {
    match event.message {
        Message::Note { key, velocity: _, gate: Gate::Until(_) | Gate::For(_) } => Some(key),
        _ => None,
    }
}

#[test]
fn time_is_told_in_bars_and_on_a_transport() {
    let change = MeterChange { bar: 2, meter: "7/8".parse().unwrap(), once: false };
    let meters = MeterMap::new(Meter::default(), [change]).unwrap();
    assert_eq!(meters.locate(Frac::new(15, 8)).bar, 3);
    assert_ne!(UnitForm::Default, UnitForm::Note);

    let mut transport = Transport::new(Arc::new(TempoMap::steady("120".parse().unwrap())));
    transport.start(Nanos::from_secs(1));
    let reading = transport.at(Nanos::from_secs(2));
    assert_eq!((reading.state, reading.position), (State::Started, Frac::new(1, 2)));
    let run: Run<'_> = transport.run_at(Nanos::from_secs(2)).unwrap();
    assert_eq!(run.instant_of(Frac::ONE), Nanos::from_secs(3));
}

#[test]
fn a_song_is_queried_exported_and_read_back() {
    let song = Song::load_with(Path::new("song.toml"), &OneFile(SONG.into())).unwrap();
    assert_eq!(song.tracks()[0].key(), TrackKey::of("lead"));
    assert_eq!(song.form().unit_at(Level::Beat, Frac::new(1, 2)).index, 2);
    let mut keys = Vec::new();
    let bar = Span::new(Frac::ZERO, Frac::ONE);
    song.query(0, bar, Pass::default(), |event| keys.extend(key_of(event)));
    assert_eq!(keys, [60, 64]);

    let whole = Excerpt::new(&song, None).unwrap();
    let bytes = export::to_midi(&whole, &MidiOptions::default(), &mut |_| {}).unwrap();
    let again = Song::load_with(Path::new("song.mid"), &OneFile(bytes)).unwrap();
    let events = Excerpt::new(&again, None).unwrap().events();
    assert_eq!(events.filter_map(|timed| key_of(timed.event)).collect::<Vec<_>>(), keys);

    let mistake: SongError = Song::parse("tempo = 0").unwrap_err();
    assert_eq!((mistake.line(), mistake.column()), (Some(1), Some(9)));
}

#[test]
fn a_performance_is_simulated() {
    let stop = Command { verb: Verb::Stop, timing: None::<Timing> };
    let steps = vec![
        (Nanos::ZERO, Step::Command("start".parse().unwrap())),
        (Nanos::from_millis(1_500), Step::Command(stop)),
    ];
    let (song, mut struck) = (Arc::new(Song::parse(SONG).unwrap()), Vec::new());
    simulate(Settings::default(), &[OutputSettings::new("synth")], song, steps, |at, record| {
        if let Record::Signal { signal: Signal::Midi { bytes: &[0x90, key, _], .. }, .. } = record {
            struck.push((at, key));
        }
        ControlFlow::Continue(())
    })
    .unwrap();
    assert_eq!(struck, [(Nanos::ZERO, 60), (Nanos::from_secs(1), 64)]);
}

struct OwnHost(Scheduler, Vec<Output>);

impl Host for OwnHost {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.1.push(output);
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.0.run(Nanos::ZERO);
    }
}

#[test]
fn the_engine_plays_on_a_host_of_ones_own() {
    let (mut controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
    let mut host = OwnHost(scheduler, Vec::new());
    let loaded = controller.job_for_song(Arc::new(Song::parse(SONG).unwrap())).run();
    controller.finish(loaded, &mut host).unwrap();
    controller.execute(&"start".parse().unwrap(), &mut host).unwrap();

    let (soon, mut sent) = (Nanos::from_millis(10), Vec::new());
    host.1[0].drain(soon, soon, |_, signal| {
        if let Signal::Midi { bytes, .. } = signal {
            sent.push(bytes.to_vec());
        }
    });
    assert_eq!(sent, [[0x90, 60, 100]]);

    let mut settings = AudioSettings::default();
    settings.device = Some("none".into());
    let audio = Audio::new(settings);
    let _: Wake = audio.attach(host.1.remove(0));
    let AudioHealth { connected, problem, .. } = audio.health();
    assert!(!connected && problem.is_some());
}

#[test]
fn a_band_sounds_on_its_route() {
    let part = Part::new(Instrument::Synth).with_route(Route::new(2, 3)).with_gain(-3.0);
    let band = Arc::new(Band::new([(TrackId(1), part)], Part::default()));
    let mut mixer = Mixer::new(Format::new(48_000, band.channels()));
    let _: Option<Box<Rack>> = mixer.install(Rack::new(band, 48_000, Streaming::Live).unwrap());
    mixer.midi(&[0x90, 69, 100], Some(TrackId(1)));
    let mut buffer = [0.0_f32; 1_024];
    mixer.render(&mut buffer);
    assert!(buffer.chunks(4).any(|frame| frame[2] != 0.0));
}

/// Only built, as it would open this machine's devices.
#[allow(dead_code)]
fn live(scheduler: Scheduler, output: Output) -> Result<(), Box<dyn std::error::Error>> {
    fn sendable<T: Send>() {}
    fn shareable<T: Send + Sync>() {}
    sendable::<(Controller, Scheduler, Output)>();
    shareable::<(Song, Band, Audio, TempoMap)>();

    let _thread = SchedulerThread::spawn(scheduler)?;
    let midi = Midi::start(|event| println!("{event:?}"))?;
    let _: Wake = midi.add_output("synth", Endpoint::Virtual, Pacing::Auto, output)?;
    midi.add_input("keys", Endpoint::Named("keys".into()), InputRoutes::default())?;
    let _: Result<Port, PortError> = ictus_io::midi::find("synth", Direction::Output);
    Ok(())
}
