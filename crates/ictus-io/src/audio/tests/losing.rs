//! On real time, with a card that can be pulled out.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use cpal::ErrorKind;
use ictus_engine::OutputStats;
use ictus_sound::{Backing, Format, Instrument, Part, Route, SoundFile};
use ictus_time::Nanos;
use parking_lot::Mutex;

use super::Sequencer;
use crate::audio::callback::Callback;
use crate::audio::card::{Backend, Card, Wanted};
use crate::audio::{Audio, AudioSettings};
use crate::now;

#[derive(Default)]
struct Socket {
    /// The rate of the card in it.
    card: Option<u32>,
    /// What the card's thread reports at each turn. Only after an underrun does it go on playing.
    fault: Option<ErrorKind>,
    only_buffer: Option<u32>,
    needs_conversion: bool,
    searches: Vec<Nanos>,
    /// The time and the value of the first sample of the last buffer.
    heard: (Nanos, f32),
}

#[derive(PartialEq)]
enum Way {
    Direct,
    Converted,
}

/// Opening and closing hang for as long as a test holds this.
type Driver = Arc<Mutex<()>>;

#[derive(Clone, Default)]
struct Mock(Arc<Mutex<Socket>>, Driver);

struct Stream(Arc<AtomicBool>, Option<JoinHandle<()>>, Driver);

impl Drop for Stream {
    fn drop(&mut self) {
        self.0.store(false, SeqCst);
        self.1.take().unwrap().join().unwrap();
        drop(self.2.lock());
    }
}

impl Backend for Mock {
    type Device = Way;
    type Stream = Stream;

    fn find(&mut self, _: Option<&str>, wanted: Wanted) -> Result<Card<Way>, String> {
        drop(self.1.lock());
        let mut socket = self.0.lock();
        socket.searches.push(now());
        let format =
            Format::new(socket.card.ok_or("no sound card")?, wanted.format(false).channels());
        Ok(Card { name: "Mock".into(), format, is_sound_server: false, device: Way::Direct })
    }

    fn fall_back(&mut self, card: Card<Way>, _: Wanted) -> Option<Card<Way>> {
        (card.device == Way::Direct).then_some(Card { device: Way::Converted, ..card })
    }

    fn start(
        &mut self,
        card: &Card<Way>,
        buffer: Option<u32>,
        mut callback: Callback,
    ) -> Result<Stream, String> {
        let (socket, format, is_open) =
            (Arc::clone(&self.0), card.format, Arc::new(AtomicBool::new(true)));
        let Socket { only_buffer, needs_conversion, .. } = *socket.lock();
        let buffer = buffer.or(only_buffer).unwrap();
        if only_buffer.is_some_and(|only| only != buffer)
            || needs_conversion && card.device == Way::Direct
        {
            return Err("refused".into());
        }
        let stream = Arc::clone(&is_open);
        let thread = thread::spawn(move || {
            let mut out = vec![0.0_f32; buffer as usize * usize::from(format.channels())];
            let (mut due, report) = (now(), callback.error_handler());
            while is_open.load(SeqCst) {
                let fault = socket.lock().fault;
                fault.into_iter().for_each(&report);
                if fault.is_none_or(|fault| fault == ErrorKind::Xrun) {
                    due += callback.fill(due, Nanos::ZERO, &mut out);
                    socket.lock().heard = (due, out[0]);
                    thread::sleep(Duration::from_secs_f64((due - now()).as_secs_f64().max(0.0)));
                }
            }
        });
        Ok(Stream(stream, Some(thread), Arc::clone(&self.1)))
    }
}

struct Fixture {
    audio: Audio,
    sequencer: Sequencer,
    socket: Arc<Mutex<Socket>>,
    stats: Arc<OutputStats>,
}

impl Fixture {
    fn new(settings: AudioSettings, card: Option<u32>) -> Self {
        let mock = Mock::default();
        mock.0.lock().card = card;
        let mut fixture = Self::opening(settings, mock);
        fixture.play_until(|fixture| !fixture.audio.is_opening());
        fixture
    }

    fn opening(settings: AudioSettings, mock: Mock) -> Self {
        let (audio, (sequencer, output)) = (Audio::new(settings), Sequencer::new(now()));
        let (socket, stats) = (Arc::clone(&mock.0), output.stats());
        drop(audio.attach_to(mock, output, || {}));
        Self { audio, sequencer, socket, stats }
    }

    fn plug(&self, card: Option<u32>, fault: Option<ErrorKind>) {
        let mut socket = self.socket.lock();
        (socket.card, socket.fault) = (card, fault);
    }

    #[track_caller]
    fn play_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let deadline = now() + Nanos::from_secs(60);
        while !is_done(self) {
            assert!(now() < deadline, "{:?}", self.audio.health());
            self.sequencer.run(now());
            self.audio.shared.waker.wake();
            thread::sleep(Duration::from_millis(5));
        }
    }
}

/// A backing track whose value is the time: 0.004 for each second.
fn ramp(folder: &tempfile::TempDir) -> Part {
    let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x03\0\x01\0\xE8\x03\0\0\xA0\x0F\0\0\x04\0\x20\0data\xFF\xFF\xFF\xFF";
    let samples = (0..200_000).flat_map(|millis| (millis as f32 * 4e-6).to_le_bytes());
    let path = folder.path().join("ramp.wav");
    std::fs::write(&path, header.iter().copied().chain(samples).collect::<Vec<_>>()).unwrap();
    Part::new(Instrument::Backing(Backing::new(
        Arc::new(SoundFile::open(&path).unwrap()),
        vec![Nanos::ZERO],
    )))
}

#[test]
fn a_card_that_is_missing_or_lost_joins_at_the_present_and_is_not_sought_too_often() {
    let (mut fixture, folder) =
        (Fixture::new(AudioSettings::default(), None), tempfile::tempdir().unwrap());
    fixture.sequencer.load(&fixture.audio, "c4*16", ramp(&folder));
    // An instant that has passed would be moved on, and the backing track with it.
    let start = now() + Nanos::from_secs(1);
    fixture.sequencer.command("start", start);
    // An unplugged card says so; a broken one only fails again and again.
    for (rate, fault) in [(8_000, ErrorKind::DeviceNotAvailable), (11_025, ErrorKind::BackendError)]
    {
        let searches = fixture.socket.lock().searches.len();
        fixture.play_until(|fixture| fixture.socket.lock().searches.len() >= searches + 2);
        assert_eq!(fixture.audio.health().problem.as_deref(), Some("no sound card"));
        fixture.plug(Some(rate), None);
        fixture.play_until(|fixture| {
            let (time, value) = fixture.socket.lock().heard;
            let is_in_place = (f64::from(value) / 0.004 - (time - start).as_secs_f64()).abs() < 0.3;
            fixture.audio.health().rate == rate && is_in_place
        });
        assert!(fixture.audio.health().connected && fixture.audio.health().problem.is_none());
        fixture.plug(None, Some(fault));
        fixture.play_until(|fixture| !fixture.audio.health().connected);
    }
    assert!(
        fixture
            .socket
            .lock()
            .searches
            .windows(2)
            .all(|pair| pair[1] - pair[0] > Nanos::from_millis(500))
    );
}

#[test]
fn with_audio_off_no_card_is_sought_and_the_output_is_still_drained() {
    let settings = AudioSettings { device: Some("None".into()), ..AudioSettings::default() };
    let mut fixture = Fixture::new(settings, Some(8_000));
    let first = fixture.sequencer.load(&fixture.audio, "c4*64", Part::default());
    fixture.sequencer.command("start", now());
    fixture.sequencer.load(&fixture.audio, "c4", Part::default());
    fixture.play_until(|_| first.strong_count() == 0);
    assert_eq!(fixture.stats.late(), 0);
    assert!(fixture.socket.lock().searches.is_empty() && !fixture.audio.health().connected);
}

#[test]
fn the_stream_grows_to_the_channels_and_the_buffer_that_are_needed() {
    let mut fixture = Fixture::new(AudioSettings::default(), Some(48_000));
    fixture.play_until(|fixture| {
        (fixture.audio.health().channels, fixture.audio.health().buffer) == (2, 128)
    });
    fixture.sequencer.load(&fixture.audio, "c4", Part::default().with_route(Route::new(4, 5)));
    fixture.play_until(|fixture| fixture.audio.health().channels == 6);
    fixture.plug(Some(48_000), Some(ErrorKind::Xrun));
    fixture.play_until(|fixture| fixture.audio.health().buffer > 128);
}

#[test]
fn closing_fades_out_what_sounds() {
    let mut fixture = Fixture::new(AudioSettings::default(), Some(48_000));
    fixture.sequencer.load(&fixture.audio, "c4*4", Part::new(Instrument::Pulse));
    fixture.sequencer.command("start", now());
    fixture.play_until(|fixture| fixture.socket.lock().heard.1 > 0.0);
    drop(fixture.audio);
    assert_eq!(fixture.socket.lock().heard.1, 0.0);
}

#[test]
fn a_card_that_refuses_a_buffer_or_a_format_is_opened_in_the_nearest_way_that_works() {
    for (only_buffer, needs_conversion) in [(1_024, false), (940, false), (96, true)] {
        let mock = Mock::default();
        *mock.0.lock() = Socket {
            card: Some(48_000),
            only_buffer: Some(only_buffer),
            needs_conversion,
            ..Socket::default()
        };
        let mut fixture = Fixture::opening(AudioSettings::default(), mock);
        fixture.play_until(|fixture| fixture.audio.health().buffer == only_buffer);
        assert_eq!(fixture.socket.lock().searches.len(), 1);
    }
}

#[test]
fn a_driver_that_hangs_in_opening_or_in_closing_holds_up_no_command_and_not_the_end() {
    let mock = Mock::default();
    mock.0.lock().card = Some(48_000);
    let hang = mock.1.lock();
    let mut fixture = Fixture::opening(AudioSettings::default(), mock.clone());
    assert!(fixture.audio.is_opening());
    fixture.sequencer.load(&fixture.audio, "c4*4", Part::new(Instrument::Pulse));
    fixture.sequencer.command("start", now());
    assert!(fixture.audio.is_opening() && !fixture.audio.health().connected);
    drop(hang);
    fixture.play_until(|fixture| fixture.socket.lock().heard.1 > 0.0);

    let _hang = mock.1.lock();
    drop(fixture.audio);
    assert_eq!(fixture.socket.lock().heard.1, 0.0);
}
