//! Meters and tempos along the song.

use std::collections::HashSet;

use ictus_time::rhythm::{MAX_BARS, Meter, MeterCycle, MeterMap, RhythmError, UnitForm};
use ictus_time::{Curve, Tempo, TempoMap, TempoMark};

use super::resources::Resources;
use super::values::{self, OrHint};
use crate::SongError;
use crate::text::{Table, Value};

const CHANGE_KEYS: [&str; 6] = ["bar", "meter", "unit", "once", "tempo", "ramp"];

/// The meter and tempo that a song, a section or a change sets.
#[derive(Clone, Default)]
pub struct MeterAndTempo {
    meter: Option<MeterCycle>,
    once: bool,
    tempo: Option<Tempo>,
    ramp: Option<Curve>,
}

/// The `meter` of a table, in the form that its `unit` gives. A `unit` may also restyle `inherited`.
pub fn meter(
    table: &Table,
    inherited: Option<&MeterCycle>,
) -> Result<Option<MeterCycle>, SongError> {
    let meter = table.get("meter").map(meters).transpose()?;
    let Some(unit) = table.get("unit") else { return Ok(meter) };
    let forms = [UnitForm::Default, UnitForm::Note, UnitForm::None].map(|form| (form.name(), form));
    let form = values::keyword(unit, &forms)?;
    match meter.or_else(|| inherited.cloned()) {
        Some(meter) => Ok(Some(meter.with_unit_form(form))),
        None => Err(needs(unit, "meter")),
    }
}

/// One meter, or a list of them that take turns.
fn meters(value: &Value) -> Result<MeterCycle, SongError> {
    const HINT: &str = "for example \"7/8\", \"2+2+3/8\" or \"2/4+3/8\"";
    let meters = value.items().iter().map(|item| item.parse::<Meter>().or_hint(HINT));
    MeterCycle::new(meters.collect::<Result<Vec<_>, _>>()?)
        .map_err(|error| value.error(error).with_hint("for example, meter = [\"7/8\", \"9/8\"]"))
}

fn needs(value: &Value, key: &str) -> SongError {
    let error = value.key_error(format!("`{}` needs a `{key}` beside it", value.key()));
    error.with_hint(format!("add `{key}`, or remove `{}`", value.key()))
}

impl MeterAndTempo {
    /// `inherited` is the meter that a `unit` with no `meter` beside it applies to.
    pub fn read(
        table: &Table,
        inherited: Option<&MeterCycle>,
        resources: &mut Resources<'_>,
    ) -> Self {
        const HINT: &str = "for example 120, 97.5, \"1460/7\" or \"73 in 21s\"";
        let curves = [Curve::Linear, Curve::Exponential].map(|curve| (curve.name(), curve));
        let meter = resources.attempt(|_| meter(table, inherited));
        let lacks_meter = matches!(meter, Some(None));
        let once = resources.key(table, "once", |value| match value.boolean()? {
            true if lacks_meter => Err(needs(value, "meter")),
            true if table.get("meter").is_some_and(|meter| meter.items().len() > 1) => Err(value
                .key_error("`once` is for one bar, and these meters take turns")
                .with_hint("remove `once`, or give one meter")),
            once => Ok(once),
        });
        let ramp = resources.key(table, "ramp", |value| {
            let curve = values::keyword(value, &curves)?;
            table.get("tempo").map(|_| curve).ok_or_else(|| needs(value, "tempo"))
        });
        let tempo = resources.key(table, "tempo", |value| value.parse().or_hint(HINT));
        Self { meter: meter.flatten(), once: once.unwrap_or(false), tempo, ramp }
    }

    /// These, but for the meter and the tempo if `table` has its own.
    pub fn changed_by(&self, table: &Table, resources: &mut Resources<'_>) -> Self {
        let own = Self::read(table, self.meter.as_ref(), resources);
        let has_own_bar = table.get("meter").or(table.get("once")).is_some();
        let (tempo, ramp) =
            if own.tempo.is_some() { (own.tempo, own.ramp) } else { (self.tempo, self.ramp) };
        let once = if has_own_bar { own.once } else { self.once };
        Self { meter: own.meter.or_else(|| self.meter.clone()), once, tempo, ramp }
    }
}

/// Meters and tempos with their bars, from 1. On one bar the later wins.
pub struct Timeline<'a> {
    marks: Vec<(u64, MeterAndTempo, &'a Table)>,
}

impl<'a> Timeline<'a> {
    /// A timeline that opens with the song's own keys.
    pub fn new(root: &'a Table, resources: &mut Resources<'_>) -> Self {
        let opening = MeterAndTempo::read(root, Some(&Meter::default().into()), resources);
        Self { marks: vec![(1, opening, root)] }
    }

    pub fn add(&mut self, bar: u64, marks: &MeterAndTempo, table: &'a Table) {
        if marks.meter.is_some() || marks.tempo.is_some() {
            self.marks.push((bar, marks.clone(), table));
        }
    }

    /// Adds the `[[change]]` tables of a song that has this many `bars`.
    pub fn add_changes(
        &mut self,
        changes: &[&'a Table],
        bars: Option<u64>,
        resources: &mut Resources<'_>,
    ) {
        let mut taken = HashSet::new();
        let mut has_warned = false;
        for &table in changes {
            let knows_keys = resources.attempt(|_| table.allow(&CHANGE_KEYS)).is_some();
            let missing =
                || table.error("a change needs a `bar`").with_hint("add a line such as bar = 9");
            let marks = MeterAndTempo::read(table, None, resources);
            // An unknown key may be the missing one, misspelt.
            if !knows_keys && table.get("bar").is_none() {
                continue;
            }
            let Some((value, bar)) = resources.attempt(|_| {
                let value = table.get("bar").ok_or_else(missing)?;
                Ok((value, value.integer(1..=MAX_BARS as i64)? as u64))
            }) else {
                continue;
            };
            let kinds = [
                ("meter", marks.meter.is_some(), marks.once),
                ("tempo", marks.tempo.is_some(), marks.ramp.is_some()),
            ];
            if let Some((key, ..)) = kinds
                .into_iter()
                .find(|&(key, is_set, sort)| is_set && !taken.insert((bar, key, sort)))
            {
                let error =
                    value.error(format!("another change already sets the {key} of bar {bar}"));
                resources.mistakes.add(error.with_hint("remove one of the two"));
                continue;
            }
            // A ramp may arrive on the final bar line.
            if let Some(bars) =
                bars.filter(|&bars| bar > bars && marks.ramp.is_none() && !has_warned)
            {
                resources.warn(
                    value
                        .error(format!("bar {bar} is never reached: the song has {bars}"))
                        .summary(),
                );
                has_warned = true;
            }
            self.add(bar, &marks, table);
        }
    }

    /// The bar of each change, its meters, and whether it is for that bar only.
    pub fn meter_changes(&self) -> impl Iterator<Item = (u64, MeterCycle, bool)> {
        self.marks
            .iter()
            .filter_map(|(bar, marks, _)| Some((*bar, marks.meter.clone()?, marks.once)))
    }

    /// Places an error of the meter map at the meter in force in its bar.
    pub fn error(&self, error: RhythmError) -> SongError {
        let by_then = self
            .marks
            .iter()
            .filter(|(bar, ..)| error.bar().is_some_and(|at_fault| *bar <= at_fault));
        let meters = by_then.filter_map(|(bar, _, table)| Some((bar, table.get("meter")?)));
        match meters.max_by_key(|&(bar, _)| bar) {
            Some((_, meter)) => {
                meter.error(error).with_hint("let this part begin a song of its own")
            }
            None => self.marks[0].2.error(error),
        }
    }

    /// On one bar, a ramp arrives before any other mark takes over.
    pub fn tempo_map(&self, meters: &MeterMap) -> TempoMap {
        let mut marks: Vec<TempoMark> = (self.marks[1..].iter())
            .filter_map(|(bar, marks, _)| {
                let position = meters.bar(*bar as i64 - 1).start;
                Some(TempoMark { position, tempo: marks.tempo?, ramp: marks.ramp })
            })
            .collect();
        marks.sort_by_key(|mark| (mark.position, mark.ramp.is_none()));
        TempoMap::new(self.marks[0].1.tempo.unwrap_or_default(), marks)
    }
}
