//! The song's `[pattern]` table.

use std::sync::Arc;

use super::resources::Resources;
use crate::SongError;
use crate::notation::Sizes;
use crate::text::{MAX_TEXT_BYTES, NamedPatterns, NamedValues, Table, Value, quoted};

/// Reads the named patterns. One that is wrong becomes a rest, so that its mistake does not come up
/// again wherever it is used.
pub fn read(root: &Table, resources: &mut Resources<'_>) -> Result<Arc<NamedValues>, SongError> {
    let mut named = NamedValues::default();
    let hint = "begin a table with a line `[pattern]`, and below it write riff = \"c2 ~ eb2 g2\"";
    let table =
        resources.key(root, "pattern", |value| value.table().map_err(|e| e.with_hint(hint)));
    for (name, value) in table.iter().flat_map(|table| table.entries()) {
        resources.attempt(|_| {
            check_name(name, value, named.patterns())?;
            named.add(value)
        });
    }
    let mut sizes = Sizes::of(named.patterns());
    for mistake in std::mem::take(&mut sizes.mistakes) {
        let error = named.error_within(mistake.range, &mistake.message);
        resources.mistakes.add(match (error, mistake.hint) {
            (Some(error), Some(hint)) => error.with_hint(hint),
            (error, _) => error.unwrap_or_else(|| resources.error(mistake.message)),
        });
    }
    let mut growth = 0;
    let mut others = root.entries().filter(|(key, _)| !key.eq_ignore_ascii_case("pattern"));
    others.try_for_each(|(_, value)| check_growth(value, &sizes, &mut growth))?;
    for index in sizes.wrong() {
        named.silence(index);
    }
    Ok(Arc::new(named))
}

fn check_name(name: &str, value: &Value, known: &NamedPatterns) -> Result<(), SongError> {
    if !NamedPatterns::is_name(name) {
        let error = value.key_error(format!("{} cannot be the name of a pattern", quoted(name)));
        return Err(
            error.with_hint("use letters, digits, `_` and `-`; the `$` goes where it is used")
        );
    }
    match known.index_of(name) {
        Some(_) => Err(value.key_error("two patterns have this name").with_hint("rename one")),
        None => Ok(()),
    }
}

/// Each use of a name is compiled by itself, so together they may add only so much to a song.
fn check_growth(value: &Value, sizes: &Sizes<'_>, growth: &mut usize) -> Result<(), SongError> {
    value.each_text(&mut |value, text| {
        *growth += sizes.growth(text);
        if *growth <= MAX_TEXT_BYTES {
            return Ok(());
        }
        let limit = MAX_TEXT_BYTES >> 20;
        let message = format!("written out, names and runs add more than {limit} MiB to the song");
        Err(value
            .error(message)
            .with_hint("repeat a step with `!`, as in $riff!8, which takes no room"))
    })
}
