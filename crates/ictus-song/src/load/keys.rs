//! Which keys belong where.

use super::{harmony, part, sound};
use crate::SongError;
use crate::text::{Mistakes, Table, quoted};

const OF_SONG: &[&str] = &[
    "format",
    "title",
    "tempo",
    "meter",
    "unit",
    "bars",
    "loop",
    "phrase",
    "divisions",
    "scale",
    "chords",
    "swing",
    "swing_step",
    "order",
    "seed",
    "count_in",
    "soundfont",
    "pattern",
    "change",
    "track",
    "section",
];

pub fn of_track() -> Vec<&'static str> {
    [&["name"][..], part::KEYS, &harmony::SHARED_KEYS, &harmony::KEYS, &sound::KEYS].concat()
}

/// Refuses the keys at the top of the file that are not the song's.
pub fn check_top(root: &Table) -> Result<(), SongError> {
    let strays = part::KEYS.iter().chain(&harmony::KEYS).filter(|key| !OF_SONG.contains(key));
    let strays = strays.filter_map(|key| root.get(key)).map(|stray| {
        let error = stray.key_error(format!("{} is a key of a track", quoted(stray.key())));
        Err(error.with_hint("put it below a line `[[track]]`"))
    });
    Mistakes::among(strays.chain([musical_key(root), root.allow(OF_SONG)]))
}

/// Refuses all but the table's `own` keys, and knows those of the song when it sees them.
pub fn check_below_heading(table: &Table, own: &[&str]) -> Result<(), SongError> {
    let strays = OF_SONG.iter().filter(|key| !own.contains(key));
    let strays = strays.filter_map(|key| table.get(key)).map(|stray| {
        let message = format!("unknown key {} here: it is a key of the song", quoted(stray.key()));
        let hint = "move it to the top of the file, above the first heading";
        Err(stray.key_error(message).with_hint(hint))
    });
    Mistakes::among(strays.chain([musical_key(table), table.allow(own)]))
}

/// Refuses `key`, which is what many musicians would call the scale.
fn musical_key(table: &Table) -> Result<(), SongError> {
    let hint = "the key of the music is its `scale`, as in scale = \"c minor\"";
    table.get("key").map_or(Ok(()), |key| Err(key.key_error("unknown key `key`").with_hint(hint)))
}
