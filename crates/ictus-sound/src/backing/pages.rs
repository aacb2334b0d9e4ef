//! Reading a file page by page, on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, Thread};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::error::Cause;
use crate::format::Frame;
use crate::sinc::{BEFORE, Resampler, TAPS};
use crate::{SoundError, SoundFile};

pub const PAGE_FRAMES: usize = 4096;

/// A stretch of a file, at the mixer's rate.
pub struct Page {
    pub number: usize,
    /// With enough of its neighbours for interpolation.
    pub frames: Box<[Frame]>,
    /// Whether it could not be read, so that `frames` mean nothing.
    pub is_lost: bool,
    pub error: Option<SoundError>,
}

impl Page {
    pub fn blank() -> Self {
        Self {
            number: 0,
            frames: vec![[0.0; 2]; PAGE_FRAMES + TAPS].into(),
            is_lost: false,
            error: None,
        }
    }
}

/// Fills a slice with the file's frames from a given one on.
type ReadFrames = Box<dyn FnMut(i64, &mut [Frame]) -> Result<(), Cause> + Send>;

/// Fills pages from the file.
pub struct PageReader {
    file: Arc<SoundFile>,
    read: ReadFrames,
    resampler: Resampler,
    has_failed: bool,
}

impl PageReader {
    pub fn open(file: &Arc<SoundFile>, rate: u32) -> Result<Self, Cause> {
        let mut reader = file.reader()?;
        Ok(Self {
            file: Arc::clone(file),
            read: Box::new(move |first, out| reader.read(first, out)),
            resampler: Resampler::new(file.rate(), rate),
            has_failed: false,
        })
    }

    /// The frames in the file, at the mixer's rate.
    pub fn length(&self) -> usize {
        self.resampler.length(self.file.frames()) as usize
    }

    /// A page that cannot be read is lost, and the first such page says why. Not even a panic
    /// costs more than its page.
    pub fn fill(&mut self, mut page: Page) -> Page {
        let first = (page.number * PAGE_FRAMES) as i64 - BEFORE as i64;
        let convert = || self.resampler.convert(first, &mut page.frames, &mut self.read);
        let read = catch_unwind(AssertUnwindSafe(convert)).unwrap_or(Err(Cause::Panic));
        page.is_lost = read.is_err();
        if let Err(cause) = read {
            page.error = (!self.has_failed).then(|| SoundError::new(self.file.path(), cause));
            self.has_failed = true;
        }
        page
    }
}

/// The player's end of a thread that fills pages. Only starting and dropping it are not
/// real-time safe.
pub struct DiskThread {
    requests: HeapProd<Page>,
    filled: HeapCons<Page>,
    /// Dropped after `requests`, so that the thread wakes to find them closed, and ends.
    waker: WakeOnDrop,
}

struct WakeOnDrop(Thread);

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        self.0.unpark();
    }
}

impl DiskThread {
    /// `pages` is how many there are in all.
    pub fn spawn(mut reader: PageReader, pages: usize) -> Result<Self, Cause> {
        let (requests, mut asked) = HeapRb::<Page>::new(pages).split();
        let (mut replies, filled) = HeapRb::new(pages).split();
        let thread = thread::Builder::new().name("ictus-disk".into()).spawn(move || {
            while asked.write_is_held() {
                match asked.try_pop() {
                    // Each ring has room for every page there is.
                    Some(page) => drop(replies.try_push(reader.fill(page))),
                    None => thread::park(),
                }
            }
        })?;
        Ok(Self { requests, filled, waker: WakeOnDrop(thread.thread().clone()) })
    }

    pub fn request(&mut self, page: Page) -> Result<(), Page> {
        self.requests.try_push(page).inspect(|()| self.waker.0.unpark())
    }

    pub fn take_filled(&mut self) -> Option<Page> {
        self.filled.try_pop()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_panic_on_the_disk_thread_costs_one_page_and_is_reported() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("stem.wav");
        let sample_format = hound::SampleFormat::Int;
        let spec =
            hound::WavSpec { channels: 1, sample_rate: 8_000, bits_per_sample: 16, sample_format };
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        (0..4 * PAGE_FRAMES).for_each(|_| writer.write_sample(16_384).unwrap());
        writer.finalize().unwrap();

        let whole = PageReader::open(&Arc::new(SoundFile::open(&path).unwrap()), 8_000).unwrap();
        let mut read = whole.read;
        let read: ReadFrames = Box::new(move |first, out| {
            assert!(first >= PAGE_FRAMES as i64, "a fault in the decoder");
            read(first, out)
        });
        let mut thread = DiskThread::spawn(PageReader { read, ..whole }, 2).unwrap();
        let [broken, next] = [1, 2].map(|number| {
            assert!(thread.request(Page { number, ..Page::blank() }).is_ok());
            let polls = (0..6_000).map(|_| thread::sleep(Duration::from_millis(10)));
            polls.filter_map(|()| thread.take_filled()).next().expect("the thread has ended")
        });
        assert!(broken.is_lost && !next.is_lost);
        assert!(broken.error.unwrap().to_string().contains("stem.wav: a fault in ictus"));
        assert!(next.error.is_none() && next.frames.iter().all(|&frame| frame == [0.5; 2]));
    }
}
