//! Sections as they are written.

use std::sync::Arc;

use ictus_time::rhythm::{Divisions, MAX_BARS, Phrasing, SectionPlan};

use super::draft::plays;
use super::names::Names;
use super::resources::Resources;
use super::timeline::MeterAndTempo;
use super::tracks::{SectionChanges, TrackDraft};
use super::{divisions, harmony, keys};
use crate::SongError;
use crate::play::SharedKeys;
use crate::text::{Table, Value};

const KEYS: [&str; 16] = [
    "name",
    "bars",
    "only",
    "hold",
    "track",
    "meter",
    "unit",
    "once",
    "tempo",
    "ramp",
    "phrase",
    "divisions",
    "scale",
    "chords",
    "swing",
    "swing_step",
];

pub struct Section<'a> {
    pub table: &'a Table,
    pub plan: SectionPlan,
    pub marks: MeterAndTempo,
    pub divisions: Arc<Divisions>,
    pub shared: Arc<SharedKeys>,
    /// The tracks that play, sorted. `None` is all of them.
    pub only: Option<Vec<usize>>,
    pub changes: SectionChanges,
}

impl<'a> Section<'a> {
    /// The one section of a song that has none, from which real sections also take their defaults.
    pub fn whole_song(root: &'a Table, resources: &mut Resources<'_>) -> Self {
        Self {
            table: root,
            plan: SectionPlan {
                bars: resources.key(root, "bars", bars),
                phrase: resources.key(root, "phrase", phrasing).unwrap_or_default(),
                ..SectionPlan::default()
            },
            marks: MeterAndTempo::default(),
            divisions: resources.key(root, "divisions", divisions::read).unwrap_or_default(),
            shared: shared(root, &Arc::default(), resources),
            only: None,
            changes: SectionChanges::default(),
        }
    }

    pub fn read(
        table: &'a Table,
        song: &Self,
        names: &mut Names,
        tracks: &Names,
        resources: &mut Resources<'_>,
    ) -> Self {
        resources.attempt(|_| keys::check_below_heading(table, &KEYS));
        let missing =
            || table.error("a section needs a length").with_hint("add a line such as bars = 8");
        let length = resources.attempt(|_| bars(table.get("bars").ok_or_else(missing)?));
        let phrase = resources.key(table, "phrase", phrasing);
        let plan = SectionPlan {
            name: Some(names.add_from(table, resources)),
            bars: Some(length.unwrap_or(1)),
            hold: resources.key(table, "hold", Value::boolean).unwrap_or(false),
            phrase: phrase.unwrap_or_else(|| song.plan.phrase.clone()),
        };
        let mut only = table.get("only").map(|list| tracks.find_all(list, resources));
        only.iter_mut().for_each(|only| only.sort_unstable());
        let divisions = resources.key(table, "divisions", divisions::read);
        Self {
            table,
            plan,
            marks: MeterAndTempo::read(table, None, resources),
            divisions: divisions.unwrap_or_else(|| Arc::clone(&song.divisions)),
            shared: shared(table, &song.shared, resources),
            only,
            changes: changes(table, tracks, resources),
        }
    }

    /// Fills in the meters that `phrase = "align"` lines up in this section, the `index`th.
    pub fn align_to(&mut self, index: usize, tracks: &[TrackDraft]) {
        let Phrasing::Align(lengths) = &mut self.plan.phrase else { return };
        let playing =
            tracks.iter().enumerate().filter(|(track, _)| plays(self.only.as_deref(), *track));
        let meters =
            playing.filter_map(|(_, track)| track.parts[track.part_in(index)].meter.as_ref());
        lengths.extend(meters.map(|meter| meter.length()));
        lengths.sort_unstable();
        lengths.dedup();
    }
}

/// The keys that `table` gives its tracks, laid over those of the `song`.
fn shared(table: &Table, song: &Arc<SharedKeys>, resources: &mut Resources<'_>) -> Arc<SharedKeys> {
    let mut keys = Arc::clone(song);
    if harmony::SHARED_KEYS.iter().any(|key| table.get(key).is_some()) {
        harmony::apply_shared(Arc::make_mut(&mut keys), table, resources);
    }
    keys
}

/// The tracks that a section's `track.NAME` keys change.
fn changes(table: &Table, names: &Names, resources: &mut Resources<'_>) -> SectionChanges {
    let hint = "in a section, write track.NAME.KEY = VALUE";
    let named =
        resources.key(table, "track", |value| value.table().map_err(|error| error.with_hint(hint)));
    let tracks = named.into_iter().flat_map(Table::entries).filter_map(|(name, value)| {
        let track = resources.attempt(|_| names.find(name, |message| value.key_error(message)))?;
        Some((track, value.clone()))
    });
    SectionChanges { tracks: tracks.collect() }
}

fn bars(value: &Value) -> Result<u64, SongError> {
    value.integer(1..=MAX_BARS as i64).map(|bars| bars as u64)
}

fn phrasing(value: &Value) -> Result<Phrasing, SongError> {
    if value.text()?.trim().eq_ignore_ascii_case("align") {
        return Ok(Phrasing::Align(Vec::new()));
    }
    bars(value)
        .map(Phrasing::Bars)
        .map_err(|error| error.with_hint("write a number of bars, or \"align\""))
}
