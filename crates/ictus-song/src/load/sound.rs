//! The keys that choose a track's sound on the sound card.

use std::path::Path;

use ictus_time::{Frac, Nanos};

use super::instrument;
use super::resources::Resources;
use super::values::{self, OrHint};
use super::variants;
use crate::notation::{AtomError, Pitch, pitches, pitches_among_drums};
use crate::play::Music;
use crate::text::{Table, Value, quoted};
use crate::{KitPiece, SongError, Sound, SoundSource};

pub const KEYS: [&str; 9] =
    ["sample", "root", "backing", "release", "kit", "choke", "soundfont", "audio_channels", "gain"];

const MIDDLE_C: u8 = 60;
const MAX_CARD_CHANNEL: i64 = 64;
const GAINS: std::ops::RangeInclusive<Frac> = Frac::int(-96)..=Frac::int(24);
const MAX_RELEASE: Nanos = Nanos::from_secs(60);

/// A track's table, then the live edits and any section's keys that lie over it.
#[derive(Clone, Copy)]
pub struct Layers<'a>(pub &'a [&'a Table]);

impl<'a> Layers<'a> {
    fn get(self, key: &str) -> Option<&'a Value> {
        self.0.iter().rev().find_map(|table| table.get(key))
    }

    /// The value of `key`, which means nothing unless the track has one of the keys it `needs`.
    fn get_beside(self, key: &str, needs: &[&str]) -> Result<Option<&'a Value>, SongError> {
        match self.get(key) {
            Some(value) if needs.iter().all(|needed| self.get(needed).is_none()) => {
                let message = format!("`{key}` needs `{}`", needs.join("` or `"));
                Err(value
                    .key_error(message)
                    .with_hint(format!("add `{}`, or remove `{key}`", needs[0])))
            }
            value => Ok(value),
        }
    }
}

/// What a track's sound depends on besides its own keys.
pub struct Setting<'a> {
    pub folder: &'a Path,
    /// The song's `soundfont`.
    pub soundfont: Option<&'a Path>,
    /// What it plays here or, if that is nothing, the first that it plays anywhere.
    pub music: &'a Music,
}

pub fn read(layers: Layers<'_>, setting: &Setting<'_>, resources: &mut Resources<'_>) -> Sound {
    let release = |value| values::time(value, Nanos::ZERO..=MAX_RELEASE);
    let release = resources
        .attempt(|_| layers.get_beside("release", &["sample", "kit"])?.map(release).transpose());
    let channels =
        resources.attempt(|_| layers.get("audio_channels").map(card_channels).transpose());
    let gain = resources.attempt(|_| layers.get("gain").map(gain).transpose());
    Sound {
        source: resources.attempt(|_| source(layers, setting)).unwrap_or_default(),
        channels: channels.flatten(),
        gain: gain.flatten().unwrap_or_default(),
        release: release.flatten(),
    }
}

fn source(layers: Layers<'_>, setting: &Setting<'_>) -> Result<SoundSource, SongError> {
    const SOURCES: [&str; 3] = ["sample", "kit", "soundfont"];
    let root = layers.get_beside("root", &["sample"])?;
    let backing = layers.get_beside("backing", &["sample"])?.map(Value::boolean).transpose()?;
    let choke = layers.get_beside("choke", &["kit"])?;
    for table in layers.0.iter().filter(|table| !instrument::only_names_notes(table)) {
        values::at_most_one(table, &SOURCES, "a track has one sound; add another track")?;
    }
    let in_table = |table: &'_ &Table| SOURCES.into_iter().find(|key| chooses(table, key));
    let chosen = layers.0.iter().rev().find_map(in_table);
    Ok(match (chosen.and_then(|key| Some((key, layers.get(key)?))), setting.music) {
        (Some(("sample", value)), _) => SoundSource::Sample {
            path: value.path(setting.folder)?,
            root: root.map_or(Ok(MIDDLE_C), |root| {
                key_named(root.text()?, pitches, |message| root.error(message))
            })?,
            backing: if matches!(setting.music, Music::Rest) { Some(true) } else { backing },
        },
        (Some(("kit", _)), _) => SoundSource::Kit(kit(layers, choke, setting.folder)?),
        (Some((_, value)), _) => SoundSource::SoundFont(value.path(setting.folder)?),
        (None, Music::Click) => SoundSource::Click,
        (None, Music::Pulse(_)) => SoundSource::Pulse,
        (None, _) => setting
            .soundfont
            .map_or(SoundSource::Default, |path| SoundSource::SoundFont(path.into())),
    })
}

fn chooses(table: &Table, source: &str) -> bool {
    table.get(source).is_some() && !(source == "kit" && instrument::only_names_notes(table))
}

/// The one note that `name` stands for.
fn key_named(
    name: &str,
    read: fn(&str) -> Result<Vec<Pitch>, AtomError>,
    error: impl Fn(String) -> SongError,
) -> Result<u8, SongError> {
    const HINT: &str = "write a note such as c4, a drum such as bd, or a number from 0 to 127";
    match read(name.trim()).as_deref() {
        Ok([pitch]) => Ok(pitch.key),
        Ok(_) => Err(error(format!("{} is a chord, not one note", quoted(name))).with_hint(HINT)),
        Err(atom) => {
            Err(error(atom.message.clone()).with_hint(atom.hint.as_deref().unwrap_or(HINT)))
        }
    }
}

/// The variants of a note follow one another, until [`variants::split`] shares them out.
fn kit(
    layers: Layers<'_>,
    choke: Option<&Value>,
    folder: &Path,
) -> Result<Vec<KitPiece>, SongError> {
    let mut pieces: Vec<KitPiece> = Vec::new();
    for kit in layers.0.iter().filter_map(|table| table.get("kit")) {
        let mut given = [false; 128];
        for (name, file) in kit.table().or_hint("write kit.bd = \"kick.wav\"")?.entries() {
            if instrument::is_number(file) {
                continue;
            }
            let key = key_named(name, pitches_among_drums, |message| file.key_error(message))?;
            if std::mem::replace(&mut given[usize::from(key)], true) {
                let error = file.key_error(format!("the kit already has a file for note {key}"));
                return Err(error.with_hint("remove one of the two"));
            }
            pieces.retain(|piece| piece.key != key);
            for variant in variants::listed(file)? {
                pieces.push(KitPiece { key, path: variant.path(folder)?, choke: None });
            }
        }
    }
    let Some(choke) = choke else { return Ok(pieces) };
    let is_flat = choke.items().iter().all(|item| item.text().is_ok());
    let groups = if is_flat { std::slice::from_ref(choke) } else { choke.items() };
    for (number, group) in
        (0..=u8::MAX).zip(groups.iter().filter(|group| !group.items().is_empty()))
    {
        for member in group.items() {
            let key =
                key_named(member.text()?, pitches_among_drums, |message| member.error(message))?;
            let Some(piece) = pieces.iter().find(|piece| piece.key == key) else {
                let hint = format!("add kit.{} = \"FILE\"", member.text()?);
                return Err(member.error("the kit has no file for this note").with_hint(hint));
            };
            if piece.choke.is_some() {
                let error = member.error("this note is in a choke group already");
                return Err(error.with_hint("list each note once"));
            }
            let variants = pieces.iter_mut().filter(|piece| piece.key == key);
            variants.for_each(|piece| piece.choke = Some(number));
        }
    }
    Ok(pieces)
}

fn card_channels(value: &Value) -> Result<(u8, u8), SongError> {
    let index = |item: &Value| item.integer(1..=MAX_CARD_CHANNEL).map(|number| number as u8 - 1);
    match value.items() {
        [mono] => Ok((index(mono)?, index(mono)?)),
        [left, right] => Ok((index(left)?, index(right)?)),
        _ => Err(value
            .error("a track plays on one or two of the card's channels")
            .with_hint("write audio_channels = [3, 4], or one number for mono")),
    }
}

fn gain(value: &Value) -> Result<f32, SongError> {
    let text = value.text()?.trim().to_lowercase();
    let decibels = text.strip_suffix("db").unwrap_or(&text).parse::<Frac>().ok();
    let in_range = decibels.filter(|decibels| GAINS.contains(decibels));
    in_range.map(|decibels| decibels.to_f64() as f32).ok_or_else(|| {
        let message = format!("`gain` is from {} to {} decibels", GAINS.start(), GAINS.end());
        value.error(message).with_hint("for example, gain = -4.5, with a point for decimals")
    })
}
