//! Live changes to one key of one track.

use std::fmt::Write;
use std::sync::Arc;

use crate::SongError;
use crate::files::is_sysex_file;
use crate::text::{Source, Table, parse_toml};

/// A new value for a track's key, as if it were written in the track's table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The track's name.
    pub track: String,
    /// A track key, such as `notes` or `cc.74`, or a field of one, such as `cc.74.to`.
    pub key: String,
    /// The value, without quotes. A list is written in brackets, `[1, 2]`, and a table in braces.
    pub value: String,
}

impl Edit {
    /// An edit that gives `key` of `track` this value.
    pub fn new(track: impl Into<String>, key: impl Into<String>, value: impl Into<String>) -> Self {
        Self { track: track.into(), key: key.into(), value: value.into() }
    }

    /// Whether the edit would make the song read a file.
    pub fn names_file(&self) -> bool {
        match self.first_key().as_str() {
            "file" | "instrument" | "sample" | "kit" | "soundfont" => true,
            "sysex" => is_sysex_file(&self.value),
            _ => false,
        }
    }

    /// Whether this edit leaves nothing of `other`, which sets the same key of the same track, a
    /// field of that key, or a field of a lane that cannot go with this one.
    pub(crate) fn replaces(&self, other: &Self) -> bool {
        let (own, others): (Vec<_>, Vec<_>) =
            (self.key_parts().collect(), other.key_parts().collect());
        let excluded = match self.lane_field().as_deref() {
            Some("shape") => &["pattern", "glide", "step"][..],
            Some("pattern") => &["shape", "from", "to"],
            Some("cycle") => &["step"],
            Some("step") => &["cycle"],
            _ => &[],
        };
        let is_excluded = others.split_last().is_some_and(|(field, lane)| {
            excluded.contains(&field.as_str()) && own[..own.len() - 1] == *lane
        });
        self.track == other.track && (others.starts_with(&own) || is_excluded)
    }

    /// The last part of a key such as `velocity.step` or `cc.74.to`.
    pub(crate) fn lane_field(&self) -> Option<String> {
        let names_a_lane_first = ["cc", "nrpn", "param", "kit"].contains(&&*self.first_key());
        self.key_parts().nth(if names_a_lane_first { 2 } else { 1 })
    }

    /// The edit as a track's table with one key.
    pub(crate) fn to_table(&self) -> Result<Table, SongError> {
        let key: Vec<String> = self.key_parts().map(|part| toml_key(&part)).collect();
        let value = self.value.trim();
        let takes_list =
            ["bank", "divisions", "audio_channels", "choke"].contains(&&*self.first_key());
        let value = match value.starts_with('[') {
            // A line break would let the list smuggle in another key.
            true if takes_list => value.replace(['\n', '\r'], " "),
            false if takes_list && !value.contains(['<', '[', '{']) => {
                let items = value.split([' ', ',']).filter(|item| !item.is_empty());
                format!("[{}]", items.map(toml_string).collect::<Vec<_>>().join(", "))
            }
            _ => inline_table(value).unwrap_or_else(|| toml_string(value)),
        };
        let line = format!("{} = {value}", key.join("."));
        parse_toml(&Arc::new(Source::of_command(format!("set {}", self.track), line)))
    }

    fn key_parts(&self) -> impl Iterator<Item = String> {
        self.key.split('.').map(|part| part.trim().to_lowercase())
    }

    fn first_key(&self) -> String {
        self.key_parts().next().unwrap_or_default()
    }
}

/// TOML for `{ shape = sine, cycle = 8 bars }`, whose quotes a command line may have taken off.
fn inline_table(value: &str) -> Option<String> {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric());
    let mut fields: Vec<(&str, String)> = Vec::new();
    for item in value.strip_prefix('{')?.strip_suffix('}')?.split(',') {
        match item.split_once('=').filter(|(key, _)| is_key(key.trim())) {
            Some((key, value)) => fields.push((key.trim(), value.into())),
            // The comma belongs to a pattern.
            None => fields.last_mut()?.1.extend([",", item]),
        }
    }
    let field = |(key, value): &(&str, String)| {
        let value = value.trim().trim_end_matches(',').trim().trim_matches(['"', '\'']);
        format!("{key} = {}", toml_string(value))
    };
    Some(format!("{{ {} }}", fields.iter().map(field).collect::<Vec<_>>().join(", ")))
}

fn toml_key(part: &str) -> String {
    let is_bare = !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { part.into() } else { toml_string(part) }
}

fn toml_string(text: &str) -> String {
    let mut string = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => string.extend(['\\', character]),
            _ if character.is_control() => _ = write!(string, "\\u{:04x}", u32::from(character)),
            _ => string.push(character),
        }
    }
    string + "\""
}
