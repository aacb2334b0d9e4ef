//! The pages of a file that are kept in memory, ahead of where it plays and where it may jump to.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::pages::{DiskThread, PAGE_FRAMES, Page, PageReader};
use crate::format::Frame;
use crate::sinc::{self, BEFORE, TAPS};
use crate::{SoundError, SoundFile};

/// How many places in the song are kept ready for a jump.
pub const JUMP_TARGETS: usize = 4;
/// How much of what lies ahead is kept in memory.
pub const AHEAD_SECONDS: f64 = 1.5;
/// How much is kept at each place that the song may jump to.
pub const JUMP_SECONDS: f64 = 0.15;
/// The jump targets, the top of the file, and the present.
const STRETCHES: usize = JUMP_TARGETS + 2;

/// Who reads backing tracks from disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Streaming {
    /// A thread for each. Rendering never waits; sound that is not there in time joins in its place.
    Live,
    /// Rendering itself, which is then exact but not real-time.
    Offline,
}

struct Slot {
    /// The page that is here or on its way.
    number: Option<usize>,
    /// `None` while the reader has it.
    page: Option<Page>,
    /// The round of requests in which it was last wanted.
    wanted: u64,
}

enum PageSource {
    Thread(DiskThread),
    Direct(PageReader),
}

pub struct Stream {
    /// In frames at the mixer's rate.
    length: usize,
    slots: Vec<Slot>,
    /// The slot that was read last, which is nearly always the next one too.
    current: usize,
    round: u64,
    source: PageSource,
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("length", &self.length).finish_non_exhaustive()
    }
}

impl Stream {
    pub fn open(
        file: &Arc<SoundFile>,
        rate: u32,
        streaming: Streaming,
    ) -> Result<Self, SoundError> {
        let blame = |cause| SoundError::new(file.path(), cause);
        let mut reader = PageReader::open(file, rate).map_err(blame)?;
        let length = reader.length();
        let seconds = 2.0 * AHEAD_SECONDS + STRETCHES as f64 * JUMP_SECONDS;
        // Beyond its length in time, each stretch may begin and end inside a page.
        let count = (seconds * f64::from(rate)) as usize / PAGE_FRAMES + 2 * STRETCHES;
        let mut slots: Vec<_> = (0..count)
            .map(|_| Slot { number: None, page: Some(Page::blank()), wanted: 0 })
            .collect();
        // The first page is there from the start, for a song that plays at once.
        slots[0] = Slot { number: Some(0), page: Some(reader.fill(Page::blank())), wanted: 1 };
        let source = match streaming {
            Streaming::Live => PageSource::Thread(DiskThread::spawn(reader, count).map_err(blame)?),
            Streaming::Offline => PageSource::Direct(reader),
        };
        Ok(Self { length, slots, current: 0, round: 1, source })
    }

    /// Takes in the pages that have been read, and begins a round of requests.
    pub fn collect(&mut self) {
        self.round += 1;
        let PageSource::Thread(thread) = &mut self.source else { return };
        while let Some(page) = thread.take_filled() {
            if let Some(slot) = self.slots.iter_mut().find(|slot| slot.number == Some(page.number))
            {
                slot.page = Some(page);
            }
        }
    }

    /// Has `frames` from `position` on fetched and kept.
    pub fn want(&mut self, position: f64, frames: f64) {
        if matches!(self.source, PageSource::Thread(_)) && (position as usize) < self.length {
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
        slot.page = match &mut self.source {
            PageSource::Direct(reader) => Some(reader.fill(page)),
            PageSource::Thread(thread) => thread.request(page).err(),
        };
        Some(index)
    }

    /// The frames around a position, if it is in the file and they have arrived.
    fn around(&mut self, position: f64) -> Option<&[Frame; TAPS]> {
        let frame = Some(position as usize).filter(|&frame| frame < self.length)?;
        if self.slots[self.current].number != Some(frame / PAGE_FRAMES) {
            self.current = self.slot_for(frame / PAGE_FRAMES)?;
        }
        let page = self.slots[self.current].page.as_ref().filter(|page| !page.is_lost)?;
        page.frames[frame % PAGE_FRAMES..].first_chunk()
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

/// Gives every version of a song the same stream for one of its backing tracks, for as long as any
/// of them is kept. Only one mixer may play the tracks that share it.
#[derive(Clone, Debug, Default)]
pub struct SharedStream(Arc<Mutex<Option<Opened>>>);

#[derive(Debug)]
struct Opened {
    file: Weak<SoundFile>,
    rate: u32,
    stream: Weak<Mutex<Stream>>,
}

impl SharedStream {
    pub(super) fn open(
        &self,
        file: &Arc<SoundFile>,
        rate: u32,
    ) -> Result<Arc<Mutex<Stream>>, SoundError> {
        let mut opened = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let file_now = Arc::downgrade(file);
        let same = opened.as_ref().filter(|it| it.file.ptr_eq(&file_now) && it.rate == rate);
        if let Some(stream) = same.and_then(|it| it.stream.upgrade()) {
            return Ok(stream);
        }
        let stream = Arc::new(Mutex::new(Stream::open(file, rate, Streaming::Live)?));
        *opened = Some(Opened { file: file_now, rate, stream: Arc::downgrade(&stream) });
        Ok(stream)
    }
}
