//! Pages of a file, passed between the thread that plays them and the thread that reads them.

use std::sync::Arc;
use std::thread::{self, Thread};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::error::Cause;
use crate::file::Reader;
use crate::sinc::{self, BEFORE, Resampler, TAPS};
use crate::{Frame, SoundError, SoundFile};

const PAGE_FRAMES: usize = 4096;
/// Beyond its length in time, each stretch wanted may begin and end inside a page.
const SPARE_PAGES: usize = 2 * (crate::mixer::LANDINGS + 2);

/// Who reads backing tracks from disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Streaming {
    /// A thread for each. Rendering never waits; sound that is not there in time joins in its place.
    Live,
    /// Rendering itself, which is then exact but not real-time.
    Offline,
}

struct Page {
    number: usize,
    /// With enough of its neighbours for interpolation.
    frames: Box<[Frame]>,
    error: Option<SoundError>,
}

struct Slot {
    /// The page that is here or on its way.
    number: Option<usize>,
    /// `None` while the reader has it.
    page: Option<Page>,
    /// The round of requests in which it was last wanted.
    wanted: u64,
}

enum Supply {
    Thread { requests: HeapProd<Page>, replies: HeapCons<Page>, reader: Wake },
    Direct(Pager),
}

/// Wakes the reader, also when dropped: after `requests`, so that it finds them closed and ends.
struct Wake(Thread);

impl Drop for Wake {
    fn drop(&mut self) {
        self.0.unpark();
    }
}

pub struct Stream {
    /// In frames at the mixer's rate.
    length: usize,
    slots: Vec<Slot>,
    /// The slot that was read last, which is nearly always the next one too.
    current: usize,
    round: u64,
    supply: Supply,
}

impl Stream {
    /// Opens a file with room for this many seconds of it.
    pub fn open(
        file: &Arc<SoundFile>,
        rate: u32,
        seconds: f64,
        streaming: Streaming,
    ) -> Result<Self, SoundError> {
        let blame = |cause| SoundError::new(file.path(), cause);
        let resampler = Resampler::new(file.rate(), rate);
        let length = resampler.length(file.frames()) as usize;
        let mut pager = Pager {
            file: Arc::clone(file),
            reader: file.reader().map_err(blame)?,
            resampler,
            has_failed: false,
        };
        let count = (seconds * f64::from(rate)) as usize / PAGE_FRAMES + SPARE_PAGES;
        let blank =
            || Page { number: 0, frames: vec![[0.0; 2]; PAGE_FRAMES + TAPS].into(), error: None };
        let mut slots: Vec<_> =
            (0..count).map(|_| Slot { number: None, page: Some(blank()), wanted: 0 }).collect();
        // The first page is there from the start, for a song that plays at once.
        slots[0] = Slot { number: Some(0), page: Some(pager.fill(blank())), wanted: 1 };
        let supply = match streaming {
            Streaming::Live => pager.spawn(count).map_err(blame)?,
            Streaming::Offline => Supply::Direct(pager),
        };
        Ok(Self { length, slots, current: 0, round: 1, supply })
    }

    /// Takes in the pages that have been read, and begins a round of requests.
    pub fn collect(&mut self) {
        self.round += 1;
        let Supply::Thread { replies, .. } = &mut self.supply else { return };
        for page in replies.pop_iter() {
            if let Some(slot) = self.slots.iter_mut().find(|slot| slot.number == Some(page.number))
            {
                slot.page = Some(page);
            }
        }
    }

    /// Has `frames` from `position` on fetched and kept.
    pub fn want(&mut self, position: f64, frames: f64) {
        if matches!(self.supply, Supply::Thread { .. }) && (position as usize) < self.length {
            let last = ((position + frames) as usize).min(self.length - 1);
            for number in position as usize / PAGE_FRAMES..=last / PAGE_FRAMES {
                self.slot_for(number);
            }
        }
    }

    /// The slot that has or will have a page. Takes over the one that was wanted longest ago.
    fn slot_for(&mut self, number: usize) -> Option<usize> {
        if let Some(index) = self.slots.iter().position(|slot| slot.number == Some(number)) {
            self.slots[index].wanted = self.round;
            return Some(index);
        }
        // A page with an error keeps it until it is taken: to drop it here would free memory.
        let is_free = |slot: &Slot| slot.page.as_ref().is_some_and(|page| page.error.is_none());
        let free = self.slots.iter_mut().enumerate().filter(|(_, slot)| is_free(slot));
        let (index, slot) = free.min_by_key(|(_, slot)| slot.wanted)?;
        let page = Page { number, ..slot.page.take()? };
        (slot.number, slot.wanted) = (Some(number), self.round);
        slot.page = match &mut self.supply {
            Supply::Direct(pager) => Some(pager.fill(page)),
            Supply::Thread { requests, reader, .. } => {
                let refused = requests.try_push(page).err();
                reader.0.unpark();
                refused
            }
        };
        Some(index)
    }

    /// The frames around a position, if it is in the file and they have arrived.
    fn around(&mut self, position: f64) -> Option<&[Frame; TAPS]> {
        let frame = Some(position as usize).filter(|&frame| frame < self.length)?;
        if self.slots[self.current].number != Some(frame / PAGE_FRAMES) {
            self.current = self.slot_for(frame / PAGE_FRAMES)?;
        }
        self.slots[self.current].page.as_ref()?.frames[frame % PAGE_FRAMES..].first_chunk()
    }

    pub fn frame_at(&mut self, position: f64) -> Option<Frame> {
        self.around(position).map(|frames| sinc::interpolate(frames, position.fract()))
    }

    pub fn frame_before(&mut self, position: f64) -> Option<Frame> {
        self.around(position).filter(|_| position >= 1.0).map(|frames| frames[BEFORE - 1])
    }

    pub fn take_error(&mut self) -> Option<SoundError> {
        self.slots.iter_mut().find_map(|slot| slot.page.as_mut()?.error.take())
    }
}

/// Fills pages from the file.
struct Pager {
    file: Arc<SoundFile>,
    reader: Reader,
    resampler: Resampler,
    has_failed: bool,
}

impl Pager {
    /// A page that cannot be read is silent, and the first such page says why.
    fn fill(&mut self, mut page: Page) -> Page {
        let first = (page.number * PAGE_FRAMES) as i64 - BEFORE as i64;
        let read = |first, source: &mut [Frame]| self.reader.read(first, source);
        if let Err(cause) = self.resampler.convert(first, &mut page.frames, read) {
            page.frames.fill([0.0; 2]);
            page.error = (!self.has_failed).then(|| SoundError::new(self.file.path(), cause));
            self.has_failed = true;
        }
        page
    }

    fn spawn(mut self, pages: usize) -> Result<Supply, Cause> {
        let (requests, mut asked) = HeapRb::<Page>::new(pages).split();
        let (mut filled, replies) = HeapRb::new(pages).split();
        let reader = thread::Builder::new().name("ictus-disk".into()).spawn(move || {
            while asked.write_is_held() {
                match asked.try_pop() {
                    // Each ring has room for every page there is.
                    Some(page) => drop(filled.try_push(self.fill(page))),
                    None => thread::park(),
                }
            }
        })?;
        Ok(Supply::Thread { requests, replies, reader: Wake(reader.thread().clone()) })
    }
}
