//! A mixer that plays into a WAV file.

use std::fs::File;
use std::io::BufWriter;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use hound::{SampleFormat, WavSpec, WavWriter};
use ictus_engine::Signal;
use ictus_io::audio::{perform, track_id};
use ictus_midi::Note;
use ictus_song::TrackKey;
use ictus_sound::{Band, Format, Mixer, PreparedBand, Streaming};
use ictus_time::Nanos;

use crate::whole_file::{WholeFile, cannot_write};

/// Sixteen bits, which every program reads.
type Word = i16;
/// A WAV file counts its bytes in 32 bits, header included.
const MAX_BYTES: u32 = u32::MAX - 1_000;

/// The longest that a file in this format can last.
pub fn longest(format: Format) -> Nanos {
    format.time_of((MAX_BYTES / size_of::<Word>() as u32 / u32::from(format.channels())).into())
}

pub struct Recorder {
    path: PathBuf,
    /// The one track that it hears, if it makes a stem.
    solo: Option<TrackKey>,
    mixer: Mixer,
    samples: Vec<f32>,
    writer: WavWriter<BufWriter<File>>,
    draft: WholeFile,
}

impl Recorder {
    pub fn create(path: PathBuf, format: Format, solo: Option<TrackKey>) -> anyhow::Result<Self> {
        let spec = WavSpec {
            channels: format.channels(),
            sample_rate: format.rate(),
            bits_per_sample: Word::BITS as u16,
            sample_format: SampleFormat::Int,
        };
        let draft = WholeFile::create(&path)?;
        let file = draft.file().try_clone().with_context(|| cannot_write(&path))?;
        let writer =
            WavWriter::new(BufWriter::new(file), spec).with_context(|| cannot_write(&path))?;
        Ok(Self { path, solo, mixer: Mixer::new(format), samples: Vec::new(), writer, draft })
    }

    pub fn install(&mut self, band: &Arc<Band>) -> anyhow::Result<()> {
        let band =
            self.solo.map_or_else(|| Arc::clone(band), |key| Arc::new(band.solo(track_id(key))));
        drop(self.mixer.install(PreparedBand::new(
            band,
            self.mixer.format().rate(),
            Streaming::Offline,
        )?));
        Ok(())
    }

    pub fn locate(&mut self, time: Option<Nanos>) {
        self.mixer.locate(time);
    }

    /// A stem leaves out the notes of other tracks, but not what they do to a shared channel.
    pub fn perform(&mut self, signal: Signal<'_>) {
        match signal {
            Signal::Midi { bytes, track }
                if self.solo.is_some()
                    && track != self.solo
                    && Note::of(bytes).is_some_and(|note| note.is_on) => {}
            _ => perform(&mut self.mixer, signal),
        }
    }

    pub fn is_silent(&self) -> bool {
        self.mixer.is_silent()
    }

    pub fn record(&mut self, frames: usize) -> anyhow::Result<()> {
        self.samples.resize(frames * usize::from(self.mixer.format().channels()), 0.0);
        self.mixer.render(&mut self.samples);
        self.mixer.take_error().map_or(Ok(()), Err)?;
        let mut words = self.writer.get_i16_writer(self.samples.len() as u32);
        for sample in &self.samples {
            words.write_sample((sample * -f32::from(Word::MIN)).round() as Word);
        }
        words.flush().with_context(|| cannot_write(&self.path))
    }

    /// Finishes the file, which still has to be committed.
    pub fn finish(self) -> anyhow::Result<(PathBuf, WholeFile)> {
        self.writer.finalize().with_context(|| cannot_write(&self.path))?;
        Ok((self.path, self.draft))
    }
}
