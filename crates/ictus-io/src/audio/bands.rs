//! Instruments on their way to the callback, and on their way back to be freed.

use std::collections::VecDeque;
use std::sync::Arc;

use ictus_engine::SongVersion;
use ictus_sound::{Band, Mixer, PreparedBand, SoundError, Streaming};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::ThreadWaker;

/// How many versions may wait for their turn. Past that, the oldest has been superseded.
const WAITING: usize = 32;
/// What one swap can send back at most: all that waited, the band that was leaving, and an error.
const MOST_AT_ONCE: usize = WAITING + 2;

type Versioned = (SongVersion, Box<PreparedBand>);

/// What the callback must not drop.
pub enum Spent {
    Band(#[expect(dead_code, reason = "it is only here to be dropped")] Box<PreparedBand>),
    Error(SoundError),
}

/// The end that takes bands and prepares them.
#[derive(Default)]
pub struct BandSender {
    rate: u32,
    /// Bands for which there is no renderer, or no room, yet.
    backlog: VecDeque<(SongVersion, Arc<Band>)>,
    rings: Option<(HeapProd<Versioned>, HeapCons<Spent>)>,
}

/// The renderer's end. All of it but [`BandReceiver::remake`] is real-time safe.
pub struct BandReceiver {
    arrivals: HeapCons<Versioned>,
    waiting: VecDeque<Versioned>,
    spent: HeapProd<Spent>,
    supervisor: ThreadWaker,
}

fn prepare(version: SongVersion, band: Arc<Band>, rate: u32) -> Option<Versioned> {
    let prepared = PreparedBand::new(band, rate, Streaming::Live)
        .inspect_err(|error| tracing::warn!("{error}"));
    Some((version, prepared.ok()?))
}

impl BandSender {
    pub fn new(rate: u32) -> Self {
        Self { rate, ..Self::default() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Makes the renderer's end, which rings `supervisor` when there is something to free.
    pub fn connect(&mut self, supervisor: ThreadWaker) -> BandReceiver {
        let (to_renderer, arrivals) = HeapRb::new(WAITING).split();
        let (spent, from_renderer) = HeapRb::new(4 * MOST_AT_ONCE).split();
        self.rings = Some((to_renderer, from_renderer));
        self.exchange();
        BandReceiver { arrivals, waiting: VecDeque::with_capacity(WAITING), spent, supervisor }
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
            .push_iter(bands.filter_map(|(version, band)| prepare(version, band, self.rate)));
    }
}

impl BandReceiver {
    /// Takes in new bands, and sends back what the mixer is done with.
    pub fn exchange(&mut self, mixer: &mut Mixer) {
        while self.has_room()
            && let Some(arrival) = self.arrivals.try_pop()
        {
            if self.waiting.len() == WAITING {
                let superseded = self.waiting.pop_front();
                self.send_back(superseded.map(|(_, prepared)| Spent::Band(prepared)));
            }
            self.waiting.push_back(arrival);
        }
        if self.has_room() {
            self.send_back(mixer.take_spent().map(Spent::Band));
            self.send_back(mixer.take_error().map(Spent::Error));
        }
    }

    /// Puts this version's band in the mixer.
    pub fn swap(&mut self, version: SongVersion, mixer: &mut Mixer) {
        self.exchange(mixer);
        while self.has_room()
            && let Some((found, prepared)) =
                self.waiting.pop_front_if(|(waiting, _)| *waiting <= version)
        {
            let spent = if found == version { mixer.install(prepared) } else { Some(prepared) };
            self.send_back(spent.map(Spent::Band));
        }
    }

    /// Prepares every band that waits, and every later one, for another rate.
    pub fn remake(&mut self, sender: &mut BandSender, rate: u32) {
        if sender.rate != rate {
            sender.rate = rate;
            let bands: Vec<_> = self.waiting.drain(..).chain(self.arrivals.pop_iter()).collect();
            let newest = &bands[bands.len().saturating_sub(WAITING)..];
            let remake = |(version, prepared): &Versioned| {
                prepare(*version, Arc::clone(prepared.band()), rate)
            };
            self.waiting.extend(newest.iter().filter_map(remake));
        }
    }

    fn has_room(&self) -> bool {
        self.spent.vacant_len() >= 2
    }

    fn send_back(&mut self, spent: Option<Spent>) {
        if self.spent.push_iter(spent.into_iter()) > 0 {
            self.supervisor.wake();
        }
    }
}
