//! A track as it is read: its own keys, live edits, and what sections change.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use super::resources::AUDIO;
use super::sound::{self, Layers, Setting};
use super::{EditTable, Resources, part, song_file, values};
use crate::play::{Music, Part};
use crate::text::{Table, Value, quoted, suggestion};
use crate::{SongError, Sound, SoundSource};

pub const MAX_TRACKS: usize = 1_024;
/// Of one track. Each may keep a synthesizer or a stream from the disk running.
const MAX_SOUNDS: usize = 64;

pub struct TrackDraft<'a> {
    pub name: String,
    /// Its own part, then one for each section that changes it.
    pub parts: Vec<Part>,
    /// The sections as written that change it, rising. The first has part 1, and so on.
    changed_in: Vec<usize>,
    /// Its table, if it is from a song file, and then its edits.
    layers: Vec<&'a Table>,
    /// The tables of `changed_in`.
    overrides: Vec<&'a Table>,
    /// Those of its parts, each once.
    pub sounds: Vec<Sound>,
    pub is_count_in: bool,
}

impl<'a> TrackDraft<'a> {
    /// The track that `table` and the edits that name it make of `base`.
    pub fn new(
        name: String,
        mut base: Part,
        table: Option<&'a Table>,
        edits: &'a [EditTable],
        resources: &mut Resources<'_>,
    ) -> Result<Self, SongError> {
        let edits = || edits.iter().filter(|edit| edit.track == name).map(|edit| &edit.table);
        if let Some(renaming) = edits().find_map(|edit| edit.get("name")) {
            let error = renaming.key_error("a track cannot be renamed while it plays");
            return Err(error.with_hint("change the name in the song file"));
        }
        let layers: Vec<&Table> = table.into_iter().chain(edits()).collect();
        for layer in &layers {
            song_file::check_not_of_song(layer, &all_keys())?;
            layer.allow(&all_keys())?;
            part::apply(&mut base, layer, resources)?;
        }
        choose_default_output(&mut base, &layers, resources)?;
        Ok(Self { layers, ..Self::plain(name, base) })
    }

    /// A track that nothing in the file describes.
    pub fn plain(name: String, part: Part) -> Self {
        Self {
            name,
            parts: vec![part],
            changed_in: Vec::new(),
            layers: Vec::new(),
            overrides: Vec::new(),
            sounds: vec![Sound::default()],
            is_count_in: false,
        }
    }

    /// A track that is silent but for the count-in.
    pub fn for_count_in(name: String, resources: &mut Resources<'_>) -> Result<Self, SongError> {
        let mut part = Part { out: resources.output(Some(AUDIO))?, ..Part::default() };
        part.set_music(Music::Click);
        let sounds = vec![Sound { source: SoundSource::Click, ..Sound::default() }];
        Ok(Self { sounds, is_count_in: true, ..Self::plain(name, part) })
    }

    /// Adds the part that `changes` make for a section. Sections come in rising order.
    pub fn change_in(
        &mut self,
        section: usize,
        changes: &'a Value,
        resources: &mut Resources<'_>,
    ) -> Result<(), SongError> {
        if self.changed_in.last() == Some(&section) {
            let error = changes.key_error("this section names the track twice");
            return Err(error.with_hint("spell its name alike each time"));
        }
        let example = format!("write track.{}.notes = \"c4 e4\"", changes.key());
        let table = changes.table().map_err(|error| error.with_hint(example))?;
        table.allow(&all_keys())?;
        if let Some(renaming) = table.get("name") {
            let error = renaming.key_error("a track has one name for the whole song");
            return Err(
                error.with_hint("add another track, and choose between the two with `only`")
            );
        }
        let mut part = self.parts[0].clone();
        part::apply(&mut part, table, resources)?;
        choose_default_output(&mut part, &[&self.layers[..], &[table]].concat(), resources)?;
        self.parts.push(part);
        self.changed_in.push(section);
        self.overrides.push(table);
        Ok(())
    }

    /// Settles the sound of each part, once all are known. `soundfont` is the song's.
    pub fn choose_sounds(
        &mut self,
        folder: &Path,
        soundfont: Option<&Path>,
    ) -> Result<(), SongError> {
        let rests = |part: &Part| matches!(part.music, Music::Rest);
        let first = self.parts.iter().find(|part| !rests(part));
        let first = first.map_or(Music::Rest, |part| part.music.clone());
        let overrides = [None].into_iter().chain(self.overrides.iter().copied().map(Some));
        self.sounds.clear();
        for (part, changes) in self.parts.iter_mut().zip(overrides) {
            let layers: Vec<&Table> = self.layers.iter().copied().chain(changes).collect();
            let music = if rests(part) { &first } else { &part.music };
            let sound = sound::read(Layers(&layers), &Setting { folder, soundfont, music })?;
            let index = self.sounds.iter().position(|known| *known == sound).unwrap_or_else(|| {
                self.sounds.push(sound);
                self.sounds.len() - 1
            });
            if let (MAX_SOUNDS, Some(changes)) = (index, changes) {
                let error = changes.error(format!("a track has at most {MAX_SOUNDS} sounds"));
                return Err(error.with_hint("share them out over more tracks"));
            }
            part.sound = index as u8;
        }
        Ok(())
    }

    /// The index of its part in a section as written.
    pub fn part_in(&self, section: usize) -> usize {
        self.changed_in.binary_search(&section).map_or(0, |found| found + 1)
    }

    /// A mistake in one of its parts. It points at the first of `keys` that the part has.
    pub fn error(
        &self,
        part: usize,
        keys: &[&str],
        message: impl Display,
        resources: &Resources<'_>,
    ) -> SongError {
        let message = format!("track {}: {message}", quoted(&self.name));
        let changes = part.checked_sub(1).map(|index| self.overrides[index]);
        let mut tables = changes.into_iter().chain(self.layers.iter().rev().copied());
        match tables.find_map(|table| keys.iter().find_map(|key| table.get(key))) {
            Some(value) => value.error(message),
            None => self
                .layers
                .first()
                .map_or_else(|| resources.error(&message), |table| table.error(&message)),
        }
    }
}

/// Backing tracks and pulses mean nothing to a synth, so they do not follow `--out` there.
fn choose_default_output(
    part: &mut Part,
    layers: &[&Table],
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    let has = |key| layers.iter().any(|layer| layer.get(key).is_some());
    if !has("out") {
        let is_backing = has("sample") && matches!(part.music, Music::Rest);
        let needs_audio = is_backing || matches!(part.music, Music::Pulse(_));
        part.out = resources.output(needs_audio.then_some(AUDIO))?;
    }
    Ok(())
}

fn all_keys() -> Vec<&'static str> {
    [&["name"][..], &part::KEYS, &sound::KEYS].concat()
}

/// The names of tracks or of sections, which differ in more than letter case.
pub struct Names {
    kind: &'static str,
    written: Vec<String>,
    indexes: HashMap<String, usize>,
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, written: Vec::new(), indexes: HashMap::new() }
    }

    /// Adds the `name` of `table`, or else one such as `track2`.
    pub fn add_from(&mut self, table: &Table) -> Result<String, SongError> {
        let written = table.get("name");
        let numbered = format!("{}{}", self.kind, self.written.len() + 1);
        let name = written.map_or(Ok(&*numbered), values::name)?;
        if !self.add(name) {
            let message = format!("there is already a {} named {}", self.kind, quoted(name));
            let error =
                written.map_or_else(|| table.error(&message), |value| value.error(&message));
            return Err(error.with_hint(format!("give each {} a name of its own", self.kind)));
        }
        Ok(name.into())
    }

    /// Adds `wish`, with a number after it if it is taken.
    pub fn add_like(&mut self, wish: &str) -> String {
        let numbered = (2..).map(|number| format!("{wish} {number}"));
        std::iter::once(wish.into()).chain(numbered).find(|name| self.add(name)).unwrap_or_default()
    }

    fn add(&mut self, name: &str) -> bool {
        let is_new = *self.indexes.entry(name.to_lowercase()).or_insert(self.written.len())
            == self.written.len();
        if is_new {
            self.written.push(name.into());
        }
        is_new
    }

    /// The index of `name`. `error` says where it is written.
    pub fn find(
        &self,
        name: &str,
        error: impl FnOnce(String) -> SongError,
    ) -> Result<usize, SongError> {
        self.indexes.get(&name.trim().to_lowercase()).copied().ok_or_else(|| {
            let choices: Vec<&str> = self.written.iter().map(String::as_str).collect();
            error(format!("there is no {} {}", self.kind, quoted(name)))
                .with_hint(suggestion(name, &choices))
        })
    }

    /// The indexes of the names in a list.
    pub fn find_all(&self, list: &Value) -> Result<Vec<usize>, SongError> {
        list.items()
            .iter()
            .map(|item| self.find(item.text()?, |message| item.error(message)))
            .collect()
    }
}
