//! A track as it is read: its own keys, live edits, and what sections change.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::like::Likeness;
use super::resources::{AUDIO, Resources};
use super::sound::{self, Layers, Setting};
use super::{file_track, instrument, keys, part, variants};
use crate::play::{Music, Part};
use crate::text::{NamedValues, Table, Value, quoted};
use crate::{Edit, SongError, Sound, SoundSource};

pub const MAX_TRACKS: usize = 1_024;
/// Of one track. Each may keep a synthesizer or a stream from the disk running.
const MAX_SOUNDS: usize = 64;
/// An event names its sound in one byte.
const MAX_WITH_VARIANTS: usize = 256;

/// All that a file says of its tracks. The song keeps it, to read one track again after an edit.
#[derive(Debug, Default)]
pub struct WrittenTracks {
    pub tracks: Vec<WrittenTrack>,
    /// For each section as written.
    pub sections: Vec<SectionChanges>,
    /// The song's `soundfont`.
    pub soundfont: Option<PathBuf>,
    /// The song's `[pattern]` table, which edits may use too.
    pub named: Arc<NamedValues>,
}

#[derive(Debug)]
pub struct WrittenTrack {
    pub name: String,
    /// What its keys are laid over.
    pub base: Part,
    /// A MIDI file's tracks have none.
    pub table: Option<Table>,
}

/// What one section changes about the tracks.
#[derive(Debug, Default)]
pub struct SectionChanges {
    /// The index of each track that it names, with the value of `track.NAME`.
    pub tracks: Vec<(usize, Value)>,
    /// The section whose changes these are laid over.
    pub like: Likeness,
}

impl WrittenTracks {
    /// Reads the `chosen` tracks: all of them when a song is loaded, and one after an edit.
    pub fn read(
        &self,
        chosen: Range<usize>,
        edits: &[Edit],
        resources: &mut Resources<'_>,
    ) -> Vec<TrackDraft> {
        // Outputs are numbered as they are met, so every track's own keys come before any section's.
        let mut drafts = Vec::new();
        for (index, written) in chosen.clone().zip(&self.tracks[chosen.clone()]) {
            let mut draft = TrackDraft::plain(written.name.clone(), written.base.clone());
            draft.work(index, resources, |draft, resources| {
                draft.read_own_keys(written.table.as_ref(), edits, &self.named, resources);
                Ok(())
            });
            drafts.push(draft);
        }
        let mut sections: Vec<_> = self.sections.iter().enumerate().collect();
        sections.sort_by_key(|(_, changes)| changes.like.depth);
        for (section, changes) in sections {
            if let Some(like) = changes.like.section {
                drafts.iter_mut().for_each(|draft| draft.play_as_in(section, like));
            }
            for (index, value) in changes.tracks.iter().filter(|(index, _)| chosen.contains(index))
            {
                drafts[index - chosen.start].work(*index, resources, |draft, resources| {
                    draft.change_in(section, value, &self.tracks[*index].base, resources)
                });
            }
        }
        for (index, draft) in chosen.zip(&mut drafts) {
            draft.work(index, resources, |draft, resources| {
                draft.choose_sounds(self.soundfont.as_deref(), resources)
            });
        }
        drafts
    }
}

pub struct TrackDraft {
    pub name: String,
    /// Its own part, then one for each section that changes it.
    pub parts: Vec<Part>,
    /// The index of its part in each section as written, unless that is 0.
    part_in: HashMap<usize, usize>,
    /// Its table, if it is from a song file, and then its edits.
    layers: Vec<Table>,
    /// What made each part after the first.
    overrides: Vec<Override>,
    /// Those of its parts, each once.
    pub sounds: Vec<Sound>,
    pub is_count_in: bool,
    /// If so, its parts lack some of their keys, and are not worth checking further.
    pub has_mistakes: bool,
}

/// The keys that a section has for a track.
struct Override {
    section: usize,
    table: Table,
    /// The part that they are laid over.
    base: usize,
}

impl TrackDraft {
    /// Does one step of reading the track with this `index`, whose mistakes and warnings these are.
    fn work(
        &mut self,
        index: usize,
        resources: &mut Resources<'_>,
        step: impl FnOnce(&mut Self, &mut Resources<'_>) -> Result<(), SongError>,
    ) {
        let before = resources.mistakes.count();
        resources.track = Some(index);
        let is_done = resources.attempt(|resources| step(self, resources)).is_some();
        resources.track = None;
        self.has_mistakes |= !is_done || resources.mistakes.count() > before;
    }

    /// Lays its table and the edits that name it over its part.
    fn read_own_keys(
        &mut self,
        table: Option<&Table>,
        edits: &[Edit],
        named: &Arc<NamedValues>,
        resources: &mut Resources<'_>,
    ) {
        let edits = edits.iter().filter(|edit| edit.track == self.name);
        let edits = edits.filter_map(|edit| resources.attempt(|_| edit_table(edit)));
        self.layers =
            table.cloned().into_iter().chain(edits.map(|edit| edit.with_names(named))).collect();
        self.parts[0].names = instrument::names(&self.layers.iter().collect::<Vec<_>>(), resources);
        for layer in &self.layers {
            resources.attempt(|_| keys::check_below_heading(layer, &keys::of_track()));
            part::apply(&mut self.parts[0], layer, resources);
        }
        let layers: Vec<&Table> = self.layers.iter().collect();
        resources
            .attempt(|resources| choose_default_output(&mut self.parts[0], &layers, resources));
    }

    /// A track that nothing in the file describes.
    fn plain(name: String, part: Part) -> Self {
        Self {
            name,
            parts: vec![part],
            part_in: HashMap::new(),
            layers: Vec::new(),
            overrides: Vec::new(),
            sounds: vec![Sound::default()],
            is_count_in: false,
            has_mistakes: false,
        }
    }

    /// A track that is silent but for the count-in.
    pub fn for_count_in(name: String, resources: &mut Resources<'_>) -> Result<Self, SongError> {
        let mut part = Part { out: resources.output(Some(AUDIO))?, ..Part::default() };
        part.set_music(Music::Click);
        let sounds = vec![Sound { source: SoundSource::Click, ..Sound::default() }];
        Ok(Self { sounds, is_count_in: true, ..Self::plain(name, part) })
    }

    /// Gives a section the part of the one that it is `like`.
    fn play_as_in(&mut self, section: usize, like: usize) {
        if let Some(&part) = self.part_in.get(&like) {
            self.part_in.insert(section, part);
        }
    }

    /// Adds the part that `changes` make for a section.
    fn change_in(
        &mut self,
        section: usize,
        changes: &Value,
        unwritten: &Part,
        resources: &mut Resources<'_>,
    ) -> Result<(), SongError> {
        if self.overrides.last().is_some_and(|last| last.section == section) {
            let error = changes.key_error("this section names the track twice");
            return Err(error.with_hint("spell its name alike each time"));
        }
        let example = format!("write track.{}.notes = \"c4 e4\"", changes.key());
        let table = changes.table().map_err(|error| error.with_hint(example))?;
        resources.attempt(|_| table.allow(&keys::of_track()));
        if let Some(renaming) = table.get("name") {
            let error = renaming.key_error("a track has one name for the whole song");
            let hint = "add another track, and choose between the two with `only`";
            resources.mistakes.add(error.with_hint(hint));
        }
        let base = self.part_in(section);
        let (mut part, earlier) = (self.parts[base].clone(), self.tables_of(base));
        let layers = [&earlier[..], &[table]].concat();
        if !self.has_mistakes && instrument::changes_names(table, &part.names) {
            part = Part { names: instrument::names(&layers, resources), ..unwritten.clone() };
            earlier.iter().for_each(|layer| part::apply(&mut part, layer, resources));
        }
        part::apply(&mut part, table, resources);
        choose_default_output(&mut part, &layers, resources)?;
        self.part_in.insert(section, self.parts.len());
        self.parts.push(part);
        self.overrides.push(Override { section, table: table.clone(), base });
        Ok(())
    }

    /// Settles the sound of each part, once all are known. `soundfont` is the song's.
    fn choose_sounds(
        &mut self,
        soundfont: Option<&Path>,
        resources: &mut Resources<'_>,
    ) -> Result<(), SongError> {
        let folder = resources.folder();
        let rests = |part: &Part| matches!(part.music, Music::Rest);
        let first = self.parts.iter().find(|part| !rests(part));
        let first = first.map_or(Music::Rest, |part| part.music.clone());
        self.sounds.clear();
        let mut different = 0;
        for part_index in 0..self.parts.len() {
            let (part, layers) = (&self.parts[part_index], self.tables_of(part_index));
            let music = if rests(part) { &first } else { &part.music };
            let sound =
                sound::read(Layers(&layers), &Setting { folder, soundfont, music }, resources);
            let (sounds, counts) = variants::split(sound);
            let known = self.sounds.windows(sounds.len()).position(|known| known == sounds);
            let index = known.unwrap_or(self.sounds.len());
            if known.is_none() {
                self.sounds.extend(sounds);
                different += 1;
            }
            if different > MAX_SOUNDS || self.sounds.len() > MAX_WITH_VARIANTS {
                let limit = match different > MAX_SOUNDS {
                    true => format!("{MAX_SOUNDS} sounds"),
                    false => format!("{MAX_WITH_VARIANTS} sounds, counting each variant"),
                };
                let changes = &self.overrides[part_index - 1].table;
                let error = changes.error(format!("a track has at most {limit}"));
                return Err(error.with_hint("share them out over more tracks"));
            }
            self.parts[part_index].variant_counts = counts;
            self.parts[part_index].sound = index as u8;
        }
        Ok(())
    }

    /// The index of its part in a section as written.
    pub fn part_in(&self, section: usize) -> usize {
        self.part_in.get(&section).copied().unwrap_or(0)
    }

    /// The tables that make one of its parts, in the order in which they are laid over each other.
    fn tables_of(&self, part: usize) -> Vec<&Table> {
        let made_by = |part: usize| part.checked_sub(1).map(|index| &self.overrides[index]);
        let overrides = std::iter::successors(made_by(part), |last| made_by(last.base));
        let overrides: Vec<&Table> = overrides.map(|changes| &changes.table).collect();
        self.layers.iter().chain(overrides.into_iter().rev()).collect()
    }

    /// The value of the first of `keys` that one of its parts has, from the table that counts.
    pub fn value(&self, part: usize, keys: &[&str]) -> Option<&Value> {
        let mut tables = self.tables_of(part).into_iter().rev();
        tables.find_map(|table| keys.iter().find_map(|key| table.get(key)))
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
        match self.value(part, keys) {
            Some(value) => value.error(message),
            None => self
                .layers
                .first()
                .map_or_else(|| resources.error(&message), |table| table.error(&message)),
        }
    }
}

fn edit_table(edit: &Edit) -> Result<Table, SongError> {
    let table = edit.to_table()?;
    let Some(renaming) = table.get("name") else { return Ok(table) };
    let error = renaming.key_error("a track cannot be renamed while it plays");
    Err(error.with_hint("change the name in the song file"))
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
    file_track::route(part, resources);
    Ok(())
}
