//! The key `transform`.

use std::sync::Arc;

use super::resources::Resources;
use super::values;
use crate::SongError;
use crate::notation::{Transform, WrittenPitch};
use crate::play::{Music, Part, WrittenTransform};
use crate::text::Value;

/// The chain in `value`. An empty one is none, so that a section can take the track's away.
pub fn read(value: &Value) -> Result<Option<Arc<WrittenTransform>>, SongError> {
    let hint = "a chain is one text: transform = \"every(4, rev).off(1/8, add(12))\"";
    let text = value.text().map_err(|error| error.with_hint(hint))?;
    let chain = Transform::parse(text, value.names())
        .map_err(|error| values::notation_error(value, error))?;
    Ok((!chain.is_empty()).then(|| Arc::new(WrittenTransform { chain, value: value.clone() })))
}

/// Has the part play its written notes through its transform.
pub fn apply(part: &mut Part, resources: &mut Resources<'_>) -> Result<(), SongError> {
    let Some(notes) = &part.written_notes else { return Ok(()) };
    part.music = Music::Notes(match &part.transform {
        None => Arc::clone(&notes.pattern),
        Some(transform) => {
            resources.count_transformed(notes.pattern.values().len(), &transform.value)?;
            let transformed = notes.pattern.transformed(&transform.chain, WrittenPitch::plus);
            Arc::new(transformed.map_err(|error| values::notation_error(&transform.value, error))?)
        }
    });
    Ok(())
}
