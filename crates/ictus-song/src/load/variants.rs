//! Kits with several files for one note. Each variant becomes a sound of its own, so that a note
//! chooses its file as it would a section's sound.

use std::sync::Arc;

use crate::text::Value;
use crate::{KitPiece, SongError, Sound, SoundSource};

const MAX_VARIANTS: usize = 64;

/// The files of one note of a kit.
pub fn listed(value: &Value) -> Result<&[Value], SongError> {
    match value.items() {
        files if (1..=MAX_VARIANTS).contains(&files.len()) => Ok(files),
        _ => Err(value
            .error(format!("a note of a kit has from 1 to {MAX_VARIANTS} files"))
            .with_hint("write kit.bd = [\"kick.wav\", \"kick-soft.wav\"]")),
    }
}

/// A sound for each variant, with one file a note, and how many variants each note has if any has
/// several.
pub fn split(sound: Sound) -> (Vec<Sound>, Option<Arc<[u8; 128]>>) {
    let SoundSource::Kit(pieces) = &sound.source else { return (vec![sound], None) };
    let notes: Vec<&[KitPiece]> = pieces.chunk_by(|one, next| one.key == next.key).collect();
    let most = notes.iter().map(|files| files.len()).fold(1, usize::max);
    let variant = |number: usize| {
        let pieces = notes.iter().map(|files| files[number % files.len()].clone());
        Sound { source: SoundSource::Kit(pieces.collect()), ..sound }
    };
    let mut counts = [1; 128];
    notes.iter().for_each(|files| counts[usize::from(files[0].key)] = files.len() as u8);
    ((0..most).map(variant).collect(), (most > 1).then(|| Arc::new(counts)))
}
