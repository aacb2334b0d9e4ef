//! Jobs done on a port directly, with no engine.

use ictus_midi::cc::{ALL_NOTES_OFF, ALL_SOUND_OFF, PEDALS};
use ictus_midi::status::{BEND, CONTROL, NOTE_OFF, STOP};
use ictus_midi::{CENTRE, PLAIN_RELEASE, Thinning};
use ictus_time::Nanos;

use super::cable::Cable;
use super::output::PacedPort;
use super::parser::Parser;
use super::poll_waker::PollWaker;
use super::port::{Port, PortError};
use super::sequencer::Sequencer;
use super::system::{Peer, Sink, Source, System};
use crate::realtime::{self, Priority};
use crate::{ThreadWaker, now};

/// A probe that is not back by then is lost.
const PROBE_TIMEOUT: Nanos = Nanos::from_millis(250);
/// Between probes. It is no multiple of a USB frame, so that they meet every phase of one.
const PROBE_GAP: Nanos = Nanos::from_micros(5_137);
/// After so many lost probes there is no cable, or no use in timing it.
const MAX_LOST_PROBES: usize = 8;

/// What [`silence`] sends besides lifting the pedals, All Notes Off, All Sound Off and centred bend.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Silence {
    /// Stop, for a device that follows our clock.
    pub stop: bool,
    /// A note-off for each key of each channel, for devices that obey nothing else. It takes 2 s.
    pub every_note: bool,
    /// As fast as the port takes them, since it leads to no DIN cable.
    pub unpaced: bool,
}

/// Silences all channels of a port without knowing what sounds there, at a DIN cable's pace.
pub fn silence(port: &Port, extent: Silence) -> Result<(), PortError> {
    let cable = if extent.unpaced { Cable::Fast } else { Cable::Din };
    let mut paced = PacedPort::new();
    let sink = Sequencer::default().open_sink("silence", Peer::Port(port), cable)?;
    paced.connect(Some(sink), cable);
    let [low, high] = ictus_midi::split(CENTRE);
    let channels = (0..16).flat_map(|channel| {
        let controllers = PEDALS.into_iter().chain([ALL_NOTES_OFF, ALL_SOUND_OFF]);
        let controllers = controllers.map(move |number| vec![CONTROL | channel, number, 0]);
        controllers.chain([vec![BEND | channel, low, high]])
    });
    let keys =
        (0..16).flat_map(|channel| (0..128).map(move |key| vec![NOTE_OFF | channel, key, 0]));
    let stop = extent.stop.then(|| vec![STOP]);
    let sleeper = ThreadWaker::new();
    for message in stop.into_iter().chain(channels).chain(keys.filter(|_| extent.every_note)) {
        paced.push(now(), &message, Thinning::Never);
        while let Some(next) = paced.flush(now()).filter(|_| !paced.is_stalled(now())) {
            sleeper.wait(Some(next));
        }
        if paced.take_dropped() > 0 || !paced.is_idle() {
            return Err(PortError::refused(&port.name(), "it takes no more messages"));
        }
    }
    Ok(())
}

/// Times up to `count` round trips through a cable from `output` to `input`; None is a lost one.
///
/// The probes are note-offs on channel 16. It gives up after eight are lost.
pub fn time_loopback(
    output: &Port,
    input: &Port,
    count: usize,
) -> Result<Vec<Option<Nanos>>, PortError> {
    let mut system = Sequencer::default();
    let failed = |why: std::io::Error| PortError::refused(&output.name(), why);
    let mut cable = Loopback {
        source: system.open_source("loopback", Peer::Port(input))?,
        sink: system.open_sink("loopback", Peer::Port(output), Cable::Din)?,
        parser: Parser::new(),
        sleeper: PollWaker::new().map_err(failed)?,
    };
    let timing = realtime::spawn("ictus-loopback", Priority::Output, move |_| cable.time(count));
    Ok(timing.map_err(failed)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

struct Loopback {
    sink: Box<dyn Sink>,
    source: Box<dyn Source>,
    parser: Parser,
    sleeper: PollWaker,
}

impl Loopback {
    fn time(&mut self, count: usize) -> Vec<Option<Nanos>> {
        let (mut trips, mut lost) = (Vec::new(), 0);
        while trips.len() < count && lost < MAX_LOST_PROBES {
            self.sleeper.wait(None, Some(now() + PROBE_GAP));
            let trip = self.round_trip([NOTE_OFF | 15, (trips.len() % 128) as u8, PLAIN_RELEASE]);
            lost += usize::from(trip.is_none());
            trips.push(trip);
        }
        trips
    }

    fn round_trip(&mut self, probe: [u8; 3]) -> Option<Nanos> {
        let sent = now();
        self.sink.send(&probe).then_some(())?;
        let mut trip = None;
        while trip.is_none() && now() < sent + PROBE_TIMEOUT {
            self.sleeper.wait(Some(self.source.descriptor()), Some(sent + PROBE_TIMEOUT));
            let arrived = now();
            self.source.read(&mut |bytes| {
                self.parser.push(bytes, |message| {
                    trip = trip.or((message == probe).then_some(arrived - sent));
                });
            });
        }
        trip
    }
}
