//! Instruments on their way to the callback, and on their way back to be freed.

use std::collections::VecDeque;
use std::sync::Arc;

use ictus_engine::SongVersion;
use ictus_sound::{Band, Mixer, Rack, SoundError, Streaming};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::Doorbell;

/// How many versions may wait for their turn. Past that, the oldest has been superseded.
const WAITING: usize = 32;
/// What one swap can send back at most: all that waited, the rack that was leaving, and an error.
const MOST_AT_ONCE: usize = WAITING + 2;

type Versioned = (SongVersion, Box<Rack>);

/// What the callback must not drop.
pub enum Spent {
    Rack(#[expect(dead_code, reason = "it is only here to be dropped")] Box<Rack>),
    Error(SoundError),
}

/// The end that takes bands and makes racks of them.
#[derive(Default)]
pub struct RackSender {
    rate: u32,
    /// Bands for which there is no renderer, or no room, yet.
    backlog: VecDeque<(SongVersion, Arc<Band>)>,
    rings: Option<(HeapProd<Versioned>, HeapCons<Spent>)>,
}

/// The renderer's end. All of it but [`RackReceiver::remake`] is real-time safe.
pub struct RackReceiver {
    arrivals: HeapCons<Versioned>,
    waiting: VecDeque<Versioned>,
    spent: HeapProd<Spent>,
    supervisor: Doorbell,
}

fn make_rack(version: SongVersion, band: Arc<Band>, rate: u32) -> Option<Versioned> {
    let rack =
        Rack::new(band, rate, Streaming::Live).inspect_err(|error| tracing::warn!("{error}"));
    Some((version, rack.ok()?))
}

impl RackSender {
    pub fn new(rate: u32) -> Self {
        Self { rate, ..Self::default() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Makes the renderer's end, which rings `supervisor` when there is something to free.
    pub fn connect(&mut self, supervisor: Doorbell) -> RackReceiver {
        let (to_renderer, arrivals) = HeapRb::new(WAITING).split();
        let (spent, from_renderer) = HeapRb::new(4 * MOST_AT_ONCE).split();
        self.rings = Some((to_renderer, from_renderer));
        self.exchange();
        RackReceiver { arrivals, waiting: VecDeque::with_capacity(WAITING), spent, supervisor }
    }

    pub fn push(&mut self, version: SongVersion, band: Arc<Band>) {
        if self.backlog.len() == WAITING {
            self.backlog.pop_front();
        }
        self.backlog.push_back((version, band));
        self.exchange();
    }

    /// Frees what has come back, and sends what there is room for.
    pub fn exchange(&mut self) {
        let Some((to_renderer, from_renderer)) = &mut self.rings else { return };
        for spent in from_renderer.pop_iter() {
            if let Spent::Error(error) = spent {
                tracing::warn!("{error}");
            }
        }
        let room = to_renderer.vacant_len().min(self.backlog.len());
        let bands = self.backlog.drain(..room);
        to_renderer
            .push_iter(bands.filter_map(|(version, band)| make_rack(version, band, self.rate)));
    }
}

impl RackReceiver {
    /// Takes in new racks, and sends back what the mixer is done with.
    pub fn exchange(&mut self, mixer: &mut Mixer) {
        while self.has_room()
            && let Some(arrival) = self.arrivals.try_pop()
        {
            if self.waiting.len() == WAITING {
                let superseded = self.waiting.pop_front();
                self.send_back(superseded.map(|(_, rack)| Spent::Rack(rack)));
            }
            self.waiting.push_back(arrival);
        }
        if self.has_room() {
            self.send_back(mixer.take_spent().map(Spent::Rack));
            self.send_back(mixer.take_error().map(Spent::Error));
        }
    }

    /// Puts this version's rack in the mixer.
    pub fn swap(&mut self, version: SongVersion, mixer: &mut Mixer) {
        self.exchange(mixer);
        while self.has_room()
            && let Some((found, rack)) =
                self.waiting.pop_front_if(|(waiting, _)| *waiting <= version)
        {
            let spent = if found == version { mixer.install(rack) } else { Some(rack) };
            self.send_back(spent.map(Spent::Rack));
        }
    }

    /// Makes every rack that waits, and every later one, for another rate.
    pub fn remake(&mut self, sender: &mut RackSender, rate: u32) {
        if sender.rate != rate {
            sender.rate = rate;
            let racks: Vec<_> = self.waiting.drain(..).chain(self.arrivals.pop_iter()).collect();
            let newest = &racks[racks.len().saturating_sub(WAITING)..];
            let remake =
                |(version, rack): &Versioned| make_rack(*version, Arc::clone(rack.band()), rate);
            self.waiting.extend(newest.iter().filter_map(remake));
        }
    }

    fn has_room(&self) -> bool {
        self.spent.vacant_len() >= 2
    }

    fn send_back(&mut self, spent: Option<Spent>) {
        if self.spent.push_iter(spent.into_iter()) > 0 {
            self.supervisor.ring();
        }
    }
}
