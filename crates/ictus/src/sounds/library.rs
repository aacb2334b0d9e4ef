//! A song's sound files, read once and kept from one version of it to the next.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::anyhow;
use ictus_io::audio::track_id;
use ictus_song::text::printable;
use ictus_song::{KitPiece, Song, Sound, SoundSource};
use ictus_sound::{Band, Instrument, Pad, Part, Route, Sample, SoundError, SoundFile, SoundFont};

use super::backing;

/// Makes bands. A file that has not changed is not read again, and its sound plays on unbroken.
#[derive(Default)]
pub struct Library {
    soundfont: Option<PathBuf>,
    /// The rate of `samples`.
    rate: u32,
    files: Cache<SoundFile>,
    samples: Cache<Sample>,
    fonts: Cache<SoundFont>,
}

impl Library {
    /// With the SoundFont for tracks that name no sound of their own.
    pub fn new(soundfont: Option<PathBuf>) -> Self {
        Self { soundfont, ..Self::default() }
    }

    /// The song's instruments, with samples at `rate`. An error names the track and the file.
    pub fn load(&mut self, song: &Arc<Song>, rate: u32) -> anyhow::Result<Arc<Band>> {
        if rate != self.rate {
            (self.rate, self.samples) = (rate, Cache::default());
        }
        let plain = self.plain().map_err(|error| anyhow!("the configured soundfont {error}"))?;
        let mut parts = Vec::new();
        for (index, track) in song.tracks().iter().enumerate() {
            let blame = |error| anyhow!("track \"{}\": {error}", printable(track.name()));
            for sound in track.sounds() {
                let route =
                    sound.channels.map_or(Route::MAIN, |(left, right)| Route::new(left, right));
                let part = Part::new(self.instrument(song, index, sound).map_err(blame)?)
                    .with_route(route)
                    .with_gain(sound.gain)
                    .with_release(sound.release);
                parts.push((track_id(track.key()), part));
            }
        }
        let mut used = song.sound_files();
        used.extend(self.soundfont.as_deref());
        self.files.keep_only(&used);
        self.samples.keep_only(&used);
        self.fonts.keep_only(&used);
        Ok(Arc::new(Band::new(parts, Part::new(plain))))
    }

    /// The instrument of a track that names none.
    fn plain(&mut self) -> Result<Instrument, SoundError> {
        let font = self.soundfont.as_ref().map(|path| self.fonts.get(path, SoundFont::load));
        Ok(font.transpose()?.map_or(Instrument::Synth, Instrument::SoundFont))
    }

    fn instrument(
        &mut self,
        song: &Song,
        track: usize,
        sound: &Sound,
    ) -> Result<Instrument, SoundError> {
        Ok(match &sound.source {
            SoundSource::SoundFont(path) => {
                Instrument::SoundFont(self.fonts.get(path, SoundFont::load)?)
            }
            SoundSource::Click => Instrument::Click,
            SoundSource::Pulse => Instrument::Pulse,
            &SoundSource::Sample { ref path, root, .. } => {
                match backing::of(song, track, sound, self.files.get(path, SoundFile::open)?) {
                    Some(backing) => Instrument::Backing(backing),
                    None => Instrument::Pitched { sample: self.sample(path)?, root },
                }
            }
            SoundSource::Kit(pieces) => {
                let pad = |piece: &KitPiece| {
                    Ok(Pad::new(piece.key, self.sample(&piece.path)?, piece.choke))
                };
                Instrument::Kit(pieces.iter().map(pad).collect::<Result<_, _>>()?)
            }
            _ => self.plain()?,
        })
    }

    fn sample(&mut self, path: &Path) -> Result<Arc<Sample>, SoundError> {
        self.samples
            .get(path, |path| Sample::load(&*self.files.get(path, SoundFile::open)?, self.rate))
    }
}

/// A file's length and the time of its last change.
type Stamp = (u64, SystemTime);

struct Cache<T>(HashMap<PathBuf, (Stamp, Arc<T>)>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> Cache<T> {
    fn get(
        &mut self,
        path: &Path,
        read: impl FnOnce(&Path) -> Result<T, SoundError>,
    ) -> Result<Arc<T>, SoundError> {
        let stamp = fs::metadata(path).and_then(|file| Ok((file.len(), file.modified()?))).ok();
        if let Some((_, kept)) = self.0.get(path).filter(|(known, _)| Some(*known) == stamp) {
            return Ok(Arc::clone(kept));
        }
        let fresh = Arc::new(read(path)?);
        self.0.extend(stamp.map(|stamp| (path.to_owned(), (stamp, Arc::clone(&fresh)))));
        Ok(fresh)
    }

    fn keep_only(&mut self, paths: &[&Path]) {
        self.0.retain(|path, _| paths.contains(&path.as_path()));
    }
}
