//! Reading a lane: a pattern, or a table with time of its own.

use std::sync::Arc;

use ictus_time::Frac;

use super::values::{self, OrHint};
use crate::SongError;
use crate::notation::Pattern;
use crate::play::{Blend, Lane, PatternLength, Shape, Source};
use crate::text::{Mistakes, Table, Value, quoted};

const FIELDS: [&str; 8] = ["pattern", "glide", "step", "shape", "from", "to", "cycle", "phase"];

const SHAPES: [(&str, Shape); 7] = [
    ("sine", Shape::Sine),
    ("triangle", Shape::Triangle),
    ("ramp", Shape::Ramp),
    ("saw", Shape::Ramp),
    ("square", Shape::Square),
    ("random", Shape::Random),
    ("drift", Shape::Drift),
];

type PatternReader<'a, T> = &'a dyn Fn(&Value) -> Result<Arc<Pattern<T>>, SongError>;

/// How the values of one key are read.
pub struct Reader<'a, T> {
    /// Reads one value or a pattern of them.
    pub pattern: PatternReader<'a, T>,
    /// What a shape moves between unless it says so, if the key has an obvious range.
    pub range: Option<[T; 2]>,
}

impl<T: Blend> Reader<'_, T> {
    /// Puts the lane that `value` describes in `slot`.
    pub fn read_into(
        &self,
        slot: &mut Option<Arc<Lane<T>>>,
        value: &Value,
    ) -> Result<(), SongError> {
        *slot = Some(self.read(value, slot.as_deref())?);
        Ok(())
    }

    /// A table in braces is a whole lane. Dotted keys change some fields of the lane `before`.
    pub fn read(&self, value: &Value, before: Option<&Lane<T>>) -> Result<Arc<Lane<T>>, SongError> {
        let Some(table) = value.as_table() else {
            return Ok(Arc::new(Lane::plain((self.pattern)(value)?)));
        };
        Mistakes::among(
            [
                table.allow(&FIELDS),
                values::at_most_one(table, &["pattern", "shape"], "a lane has one of the two"),
                values::at_most_one(table, &["cycle", "step"], "give one of the two"),
            ]
            .into_iter(),
        )?;
        let before = before.filter(|_| !value.is_in_braces());
        let source = self.source(value, table, before.map(|lane| &lane.source));
        let phase = table.get("phase").map(phase).transpose();
        let length = written_length(table);
        Mistakes::among([fault(&source), fault(&phase), fault(&length)].into_iter())?;
        let source = source?;
        let is_shape = matches!(source, Source::Shape(..));

        let kept = before.map_or(Some(PatternLength::BAR), |lane| match lane.length {
            None | Some(PatternLength::Step(_)) if is_shape => Some(PatternLength::BAR),
            length => length,
        });
        let phase = phase?.or(before.map(|lane| lane.phase)).unwrap_or_default();
        let lane = Lane { source, length: length?.or(kept), pace: None, phase };
        let inexact = || {
            let error = value.error("the cycle's length cannot be held exactly");
            error.with_hint("use simpler fractions")
        };
        let pace =
            lane.length.map(|length| length.pace(lane.steps(), Frac::ONE).ok_or_else(inexact));
        Ok(Arc::new(Lane { pace: pace.transpose()?, ..lane }))
    }

    fn source(
        &self,
        value: &Value,
        table: &Table,
        before: Option<&Source<T>>,
    ) -> Result<Source<T>, SongError> {
        let shape = table.get("shape").map(|name| values::keyword(name, &SHAPES)).transpose()?;
        let pattern = table.get("pattern").map(self.pattern).transpose()?;
        let source = match (shape, pattern, before) {
            (Some(shape), _, Some(Source::Shape(_, ends))) => {
                self.shape(value, table, shape, Some(*ends))
            }
            (Some(shape), ..) => self.shape(value, table, shape, self.range),
            (_, Some(pattern), _) => steps(table, pattern, before),
            (.., Some(Source::Shape(shape, ends))) => self.shape(value, table, *shape, Some(*ends)),
            (.., Some(Source::Steps(pattern) | Source::Glide(pattern))) => {
                steps(table, Arc::clone(pattern), before)
            }
            (None, None, None) => Err(value
                .error(format!("{} needs a `pattern` or a `shape`", quoted(value.key())))
                .with_hint("for example { shape = \"sine\", from = 20, to = 100 }")),
        }?;
        let between = match &source {
            Source::Steps(_) => &[][..],
            Source::Glide(pattern) => pattern.values(),
            Source::Shape(_, ends) => ends,
        };
        if between.iter().all(|other| between[0].reaches(*other)) {
            return Ok(source);
        }
        let error = value
            .error(format!("there is nothing between these values of {}", quoted(value.key())));
        Err(error.with_hint("a curve moves between numbers of one kind; use a plain `pattern`"))
    }

    fn shape(
        &self,
        value: &Value,
        table: &Table,
        shape: Shape,
        ends: Option<[T; 2]>,
    ) -> Result<Source<T>, SongError> {
        let end = |key: &str, index: usize| match table.get(key) {
            Some(end) => (self.pattern)(end)?.as_constant().ok_or_else(|| {
                let error = end.error(format!("`{key}` is one value"));
                error.with_hint("to move through several, write a `pattern` with `glide = true`")
            }),
            None => ends.map(|ends| ends[index]).ok_or_else(|| {
                let error = value.error(format!("this shape needs `{key}`"));
                error.with_hint("`from` and `to` are the values that it moves between")
            }),
        };
        let (from, to) = (end("from", 0), end("to", 1));
        let strays = refuse(table, &["glide", "step"], "pattern");
        Mistakes::among([fault(&from), fault(&to), strays].into_iter())?;
        Ok(Source::Shape(shape, [from?, to?]))
    }
}

fn steps<T>(
    table: &Table,
    pattern: Arc<Pattern<T>>,
    before: Option<&Source<T>>,
) -> Result<Source<T>, SongError> {
    refuse(table, &["from", "to"], "shape")?;
    let glides = table.get("glide").map(Value::boolean).transpose()?;
    let glides = glides.unwrap_or(matches!(before, Some(Source::Glide(_))));
    Ok(if glides { Source::Glide(pattern) } else { Source::Steps(pattern) })
}

/// Refuses these `fields`, which only a lane with an `owner` has.
fn refuse(table: &Table, fields: &[&str], owner: &str) -> Result<(), SongError> {
    Mistakes::among(fields.iter().filter_map(|field| table.get(field)).map(|value| {
        let error = value.key_error(format!("{} goes with a `{owner}`", quoted(value.key())));
        Err(error.with_hint(format!("remove it, or give the lane a `{owner}`")))
    }))
}

fn written_length(table: &Table) -> Result<Option<PatternLength>, SongError> {
    let cycle = table.get("cycle").map(|value| values::measure(value).map(PatternLength::Cycle));
    let step = table.get("step").map(|value| values::measure(value).map(PatternLength::Step));
    cycle.or(step).transpose()
}

fn phase(value: &Value) -> Result<Frac, SongError> {
    const HINT: &str = "0.25 begins a quarter of the way into the cycle";
    match value.number().or_hint(HINT)? {
        phase if (Frac::ZERO..=Frac::ONE).contains(&phase) => Ok(phase),
        _ => Err(value.error("`phase` is from 0 to 1").with_hint(HINT)),
    }
}

fn fault<T>(result: &Result<T, SongError>) -> Result<(), SongError> {
    result.as_ref().map(|_| ()).map_err(Clone::clone)
}
