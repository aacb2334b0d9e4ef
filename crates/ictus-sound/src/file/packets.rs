//! A file's packets in order, each with its place in time.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, Track};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::formats::{AiffReader, FlacReader, MpaReader, OggReader, WavReader};

use super::layout::{Container, Layout, PlainFile};
use crate::error::Cause;

pub struct Packets {
    format: Box<dyn FormatReader>,
    pub track: Track,
    pub codec: AudioCodecParameters,
}

impl Packets {
    /// From the first.
    pub fn open(file: &Arc<File>, layout: &Layout) -> Result<Self, Cause> {
        let source =
            MediaSourceStream::new(Box::new(PlainFile::new(file, layout)), Default::default());
        let options = FormatOptions::default();
        let format: Box<dyn FormatReader> = match layout.container {
            Container::Wav => Box::new(WavReader::try_new(source, options)?),
            Container::Aiff => Box::new(AiffReader::try_new(source, options)?),
            Container::Flac => Box::new(FlacReader::try_new(source, options)?),
            Container::Ogg => Box::new(OggReader::try_new(source, options)?),
            Container::Mp3 => Box::new(MpaReader::try_new(source, options)?),
        };
        let audio =
            |track: &Track| Some((track.clone(), track.codec_params.as_ref()?.audio()?.clone()));
        let (track, codec) = format.tracks().iter().find_map(audio).ok_or_else(Cause::no_sound)?;
        Ok(Self { format, track, codec })
    }

    /// One that gives each packet whole, with the encoder's delay and padding.
    pub fn decoder(&self) -> Result<Box<dyn AudioDecoder>, Cause> {
        let options = AudioDecoderOptions::default().gapless(false);
        Ok(symphonia::default::get_codecs().make_audio_decoder(&self.codec, &options)?)
    }

    pub fn read(&mut self) -> Result<Option<Packet>, Error> {
        loop {
            match self.format.next_packet()? {
                Some(packet) if packet.track_id != self.track.id => {}
                Some(packet) if self.codec.codec == CODEC_ID_MP3 => {
                    return Ok(Some(self.mend(packet)));
                }
                packet => return Ok(packet),
            }
        }
    }

    /// `symphonia` counts what is trimmed off an MP3 packet twice, but all are of one length.
    fn mend(&self, mut packet: Packet) -> Packet {
        let length = if self.codec.sample_rate >= Some(32_000) { 1_152 } else { 576 };
        let padding = packet.trim_end.get().min(length);
        (packet.trim_start, packet.trim_end) = (Duration::ZERO, padding.into());
        packet.dur = (length - padding).into();
        packet
    }

    /// The packet at `time` or one shortly before it, if the container can find that.
    pub fn seek(&mut self, time: i64) -> Option<Packet> {
        let to = SeekTo::Timestamp { ts: Timestamp::new(time), track_id: self.track.id };
        self.format.seek(SeekMode::Accurate, to).ok()?;
        self.read().ok()?.filter(|packet| span(packet).start <= time)
    }
}

/// The frames that a packet decodes to, by the container's own count.
pub fn span(packet: &Packet) -> Range<i64> {
    let start = packet.pts.get();
    start..start.saturating_add_unsigned(packet.block_dur().get())
}

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        match error {
            Error::IoError(error) => error.into(),
            Error::DecodeError(how) | Error::LimitError(how) => Self::damaged(how),
            Error::Unsupported(what) => Self::unsupported(format!("it cannot be decoded: {what}")),
            Error::ResetRequired => Self::unsupported("it holds several recordings in a row"),
            other => Self::damaged(other.to_string()),
        }
    }
}
