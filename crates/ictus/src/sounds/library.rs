//! From a song to its band, reading only the files that are new or have changed.

use std::collections::HashSet;
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{anyhow, ensure};
use ictus_io::audio::track_id;
use ictus_song::text::printable;
use ictus_song::{KitPiece, Song, Sound, SoundSource};
use ictus_sound::{Band, Instrument, Pad, Part, Route, Sample, SoundFile};

use super::backing::Backings;
use super::cache::Cache;

/// Two channels of 32-bit floats.
const SAMPLE_BYTES_PER_FRAME: f64 = 8.0;

/// Makes bands. A sound whose file has not changed plays on unbroken from one to the next.
pub struct Library {
    soundfont: Option<PathBuf>,
    cache: Arc<Cache>,
    backings: Backings,
    /// What the last load read, so that it is still there if that load failed and is tried again.
    held: Vec<Instrument>,
    /// Set while it reads ahead.
    room: Option<Room>,
    opens_streams: bool,
    warned: HashSet<String>,
    warnings: Vec<String>,
}

/// The bytes that samples and fonts may still take.
struct Room {
    bytes: f64,
    taken_by: HashSet<PathBuf>,
}

impl Library {
    /// With the SoundFont for tracks that name no sound of their own.
    pub fn new(soundfont: Option<PathBuf>) -> Self {
        Self {
            soundfont,
            cache: Arc::default(),
            backings: Backings::default(),
            held: Vec::new(),
            room: None,
            opens_streams: false,
            warned: HashSet::new(),
            warnings: Vec::new(),
        }
    }

    /// For playing live: loading also opens each backing track, so that the control thread, which
    /// hands the band on, never waits for the disk.
    pub fn opening_streams(self) -> Self {
        Self { opens_streams: true, ..self }
    }

    /// A library for another thread. Neither reads again what the other has read.
    pub fn share(&self) -> Self {
        Self { cache: Arc::clone(&self.cache), ..Self::new(self.soundfont.clone()) }
    }

    /// The song's instruments, with samples at `rate`. An error names the track and the file.
    pub fn load(&mut self, song: &Arc<Song>, rate: u32) -> anyhow::Result<Arc<Band>> {
        let _held_meanwhile = mem::take(&mut self.held);
        self.backings.keep_only(song);
        let plain = self.plain().map_err(|error| anyhow!("the configured soundfont {error}"))?;
        self.held.push(plain.clone());
        let mut parts = Vec::new();
        for (index, track) in song.tracks().iter().enumerate() {
            let blame = |error| anyhow!("track \"{}\": {error}", printable(track.name()));
            for sound in track.sounds() {
                let instrument = self.instrument(song, index, sound, rate).map_err(blame)?;
                self.held.push(instrument.clone());
                let route =
                    sound.channels.map_or(Route::MAIN, |(left, right)| Route::new(left, right));
                let part = Part::new(instrument)
                    .with_route(route)
                    .with_gain(sound.gain)
                    .with_release(sound.release)
                    .with_mono(track.has_slides())
                    .for_midi_file(track.has_file());
                parts.push((track_id(track.key()), part));
            }
        }
        Ok(Arc::new(Band::new(parts, Part::new(plain))))
    }

    /// Reads what it can of a song's sounds into at most `bytes` of memory. Loading the song is
    /// quick for as long as the result is kept.
    pub fn read_ahead(&mut self, song: &Song, rate: u32, bytes: u64) -> Vec<Instrument> {
        self.room = Some(Room { bytes: bytes as f64, taken_by: HashSet::new() });
        let mut ready = Vec::new();
        for (index, track) in song.tracks().iter().enumerate() {
            let sounds = track.sounds().iter();
            ready.extend(sounds.filter_map(|sound| self.instrument(song, index, sound, rate).ok()));
        }
        self.room = None;
        ready
    }

    /// What is wrong with files that play only in part, each once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        mem::take(&mut self.warnings)
    }

    /// The instrument of a track that names none.
    fn plain(&self) -> anyhow::Result<Instrument> {
        let font = self.soundfont.as_ref().map(|path| self.cache.font(path));
        Ok(font.transpose()?.map_or(Instrument::Synth, Instrument::SoundFont))
    }

    fn instrument(
        &mut self,
        song: &Song,
        track: usize,
        sound: &Sound,
        rate: u32,
    ) -> anyhow::Result<Instrument> {
        Ok(match &sound.source {
            SoundSource::SoundFont(path) => {
                self.take_room(path, path.metadata().map_or(0, |file| file.len()) as f64)?;
                Instrument::SoundFont(self.cache.font(path)?)
            }
            SoundSource::Click => Instrument::Click,
            SoundSource::Pulse => Instrument::Pulse,
            &SoundSource::Sample { ref path, root, .. } => {
                let file = self.file(path)?;
                match self.backings.of(song, track, sound, file) {
                    Some(backing) if self.opens_streams => {
                        Instrument::Backing(backing.opened(rate)?)
                    }
                    Some(backing) => Instrument::Backing(backing),
                    None => Instrument::Pitched { sample: self.sample(path, rate)?, root },
                }
            }
            SoundSource::Kit(pieces) => {
                let pad = |piece: &KitPiece| {
                    Ok(Pad::new(piece.key, self.sample(&piece.path, rate)?, piece.choke))
                };
                Instrument::Kit(pieces.iter().map(pad).collect::<anyhow::Result<_>>()?)
            }
            _ => self.plain()?,
        })
    }

    fn file(&mut self, path: &Path) -> anyhow::Result<Arc<SoundFile>> {
        let file = self.cache.file(path)?;
        let warning = file.warning().map(|warning| warning.to_string());
        self.warnings.extend(warning.filter(|warning| self.warned.insert(warning.clone())));
        Ok(file)
    }

    fn sample(&mut self, path: &Path, rate: u32) -> anyhow::Result<Arc<Sample>> {
        let frames = self.file(path)?.duration().as_secs_f64() * f64::from(rate);
        self.take_room(path, frames * SAMPLE_BYTES_PER_FRAME)?;
        Ok(self.cache.sample(path, rate)?)
    }

    fn take_room(&mut self, path: &Path, bytes: f64) -> anyhow::Result<()> {
        if let Some(room) = self.room.as_mut().filter(|room| !room.taken_by.contains(path)) {
            ensure!(bytes <= room.bytes, "there is no room to read it ahead");
            room.bytes -= bytes;
            room.taken_by.insert(path.to_owned());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use hound::{SampleFormat, WavSpec, WavWriter};

    use super::*;

    #[test]
    fn reading_ahead_stops_at_its_memory_and_counts_neither_stems_nor_a_file_twice() {
        let folder = tempfile::tempdir().unwrap();
        let sample_format = SampleFormat::Int;
        let spec = WavSpec { channels: 1, sample_rate: 8_000, bits_per_sample: 16, sample_format };
        let mut song = String::new();
        for (name, notes) in
            [("a", "notes = 'c4'"), ("a", "notes = 'd4'"), ("b", "notes = 'c4'"), ("c", "")]
        {
            let path = folder.path().join(name);
            let mut writer = WavWriter::create(&path, spec).unwrap();
            (0..1_000).for_each(|_| writer.write_sample(0).unwrap());
            song += &format!("[[track]]\nsample = {path:?}\n{notes}\n");
        }
        let song = Song::parse(&song).unwrap();
        let ready = |bytes| Library::new(None).read_ahead(&song, 8_000, bytes).len();
        assert_eq!([7_000, 15_000, 17_000].map(ready), [1, 3, 4]);
    }
}
