//! From a song to its band, reading only the files that are new or have changed.

use std::collections::HashSet;
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::anyhow;
use ictus_io::audio::track_id;
use ictus_song::text::printable;
use ictus_song::{KitPiece, Song, Sound, SoundSource};
use ictus_sound::{Band, Instrument, Pad, Part, Route, Sample, SoundFile};

use super::backing::Backings;
use super::cache::Cache;

/// Makes bands. A sound whose file has not changed plays on unbroken from one to the next.
pub struct Library {
    soundfont: Option<PathBuf>,
    cache: Arc<Cache>,
    backings: Backings,
    /// What the last load read, so that it is still there if that load failed and is tried again.
    held: Vec<Instrument>,
    warned: HashSet<String>,
    warnings: Vec<String>,
}

impl Library {
    /// With the SoundFont for tracks that name no sound of their own.
    pub fn new(soundfont: Option<PathBuf>) -> Self {
        Self {
            soundfont,
            cache: Arc::default(),
            backings: Backings::default(),
            held: Vec::new(),
            warned: HashSet::new(),
            warnings: Vec::new(),
        }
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
                    .with_release(sound.release);
                parts.push((track_id(track.key()), part));
            }
        }
        Ok(Arc::new(Band::new(parts, Part::new(plain))))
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
            SoundSource::SoundFont(path) => Instrument::SoundFont(self.cache.font(path)?),
            SoundSource::Click => Instrument::Click,
            SoundSource::Pulse => Instrument::Pulse,
            &SoundSource::Sample { ref path, root, .. } => {
                let file = self.file(path)?;
                match self.backings.of(song, track, sound, file) {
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
        self.file(path)?;
        Ok(self.cache.sample(path, rate)?)
    }
}
