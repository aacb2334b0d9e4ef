//! The `divisions` key of a song, section or track.

use std::sync::Arc;

use ictus_time::rhythm::Divisions;
use ictus_time::{Frac, Span};

use super::values;
use crate::SongError;
use crate::text::Value;

const HINT: &str = "write one count for each unit in turn, as in \"<4 3>\" or \"4 4 3\"";

pub fn read(value: &Value) -> Result<Arc<Divisions>, SongError> {
    let mut levels = [vec![1], vec![1], vec![1]];
    if !(1..=levels.len()).contains(&value.items().len()) {
        let error = value.error("there are three levels below the beat");
        return Err(error.with_hint("write one to three counts, as in divisions = [4, 3, 2]"));
    }
    for (level, item) in levels.iter_mut().zip(value.items()) {
        *level = counts(item)?;
    }
    Divisions::new(levels).map(Arc::new).map_err(|error| value.error(error).with_hint(HINT))
}

/// One round of a pattern of counts. Each of its top-level steps serves one unit.
fn counts(value: &Value) -> Result<Vec<u32>, SongError> {
    let pattern = values::integers(value, "a division count", 1..=Divisions::MAX_COUNT as i16)?;
    let Some(period) = pattern.period() else {
        return Err(value.error("division counts cannot be left to chance").with_hint(HINT));
    };
    let steps = pattern.steps();
    let units = i128::from(period) * i128::from(steps.numer());
    if units > Divisions::MAX_PERIOD as i128 {
        let message = format!("division counts must repeat within {} units", Divisions::MAX_PERIOD);
        return Err(value.error(message).with_hint(HINT));
    }
    let count_of = |unit: i64| {
        let step = Span::new(Frac::int(unit) / steps, Frac::int(unit + 1) / steps);
        let mut changes_inside = false;
        pattern.query(step, 0, |whole, _| changes_inside |= whole.start != step.start);
        let count = pattern.value_at(step.start, 0).filter(|_| !changes_inside);
        let message = "each step must give one count, with no rest and nothing faster inside it";
        count.map(|count| count as u32).ok_or_else(|| value.error(message).with_hint(HINT))
    };
    (0..units as i64).map(count_of).collect()
}
