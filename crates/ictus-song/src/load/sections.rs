//! Sections as they are written.

use std::collections::BTreeMap;
use std::sync::Arc;

use ictus_time::rhythm::{Divisions, MAX_BARS, Phrasing, SectionPlan};

use super::draft::plays;
use super::like::{self, Likeness};
use super::names::Names;
use super::resources::Resources;
use super::timeline::MeterAndTempo;
use super::tracks::{SectionChanges, TrackDraft};
use super::{divisions, harmony, keys, values};
use crate::SongError;
use crate::play::SharedKeys;
use crate::text::{Table, Value};

const KEYS: &[&str] = &[
    "name",
    "bars",
    "like",
    "only",
    "except",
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
    /// The tracks of `only`, sorted. `None` is all of them.
    only: Option<Vec<usize>>,
    /// The tracks of `except`, sorted.
    except: Vec<usize>,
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
            except: Vec::new(),
            changes: SectionChanges::default(),
        }
    }

    /// Reads the sections of these `tables`, and their names.
    pub fn read_all(
        tables: &[&'a Table],
        song: &Self,
        tracks: &Names,
        resources: &mut Resources<'_>,
    ) -> (Vec<Self>, Names) {
        let mut names = Names::new("section");
        let named: Vec<_> =
            tables.iter().map(|table| names.add_from(table, &mut resources.mistakes)).collect();
        let mut order: Vec<_> =
            like::read(tables, &names, resources).into_iter().zip(0..).collect();
        order.sort_by_key(|(like, _)| like.depth);
        let mut sections = BTreeMap::new();
        for (like, index) in order {
            let base = like.section.and_then(|other| sections.get(&other)).unwrap_or(song);
            let mut section = Self::read(tables[index], base, tracks, resources);
            (section.plan.name, section.changes.like) = (Some(named[index].clone()), like);
            sections.insert(index, section);
        }
        (sections.into_values().collect(), names)
    }

    /// Lays `table` over `base`, which is the section that it is like, or else the whole song.
    fn read(table: &'a Table, base: &Self, tracks: &Names, resources: &mut Resources<'_>) -> Self {
        let knows_keys = resources.attempt(|_| keys::check_below_heading(table, KEYS)).is_some();
        resources
            .attempt(|_| values::at_most_one(table, &["only", "except"], "give one of the two"));
        // An unknown key may be the missing one, misspelt.
        if knows_keys && table.get("bars").or(table.get("like")).is_none() {
            let error = table.error("a section needs a length");
            resources.mistakes.add(error.with_hint("add a line such as bars = 8"));
        }
        let phrase = resources.key(table, "phrase", phrasing);
        let plan = SectionPlan {
            name: None,
            bars: resources.key(table, "bars", bars).or(base.plan.bars).or(Some(1)),
            hold: resources.key(table, "hold", Value::boolean).unwrap_or(base.plan.hold),
            phrase: phrase.unwrap_or_else(|| base.plan.phrase.clone()),
        };
        let [only, except] = ["only", "except"].map(|key| {
            let mut found = tracks.find_all(table.get(key)?, &mut resources.mistakes);
            found.sort_unstable();
            Some(found)
        });
        let kept_out = || if only.is_some() { Vec::new() } else { base.except.clone() };
        let divisions = resources.key(table, "divisions", divisions::read);
        Self {
            table,
            plan,
            marks: base.marks.changed_by(table, resources),
            divisions: divisions.unwrap_or_else(|| Arc::clone(&base.divisions)),
            shared: shared(table, &base.shared, resources),
            except: except.unwrap_or_else(kept_out),
            only: only.or_else(|| base.only.clone()),
            changes: changes(table, tracks, resources),
        }
    }

    /// Which of so many `tracks` play, sorted. `None` is all of them.
    pub fn players(&self, tracks: usize) -> Option<Vec<usize>> {
        let is_in = |track: &usize| {
            plays(self.only.as_deref(), *track) && self.except.binary_search(track).is_err()
        };
        if self.except.is_empty() {
            self.only.clone()
        } else {
            Some((0..tracks).filter(is_in).collect())
        }
    }

    /// Fills in the meters that `phrase = "align"` lines up in this section, the `index`th.
    pub fn align_to(&mut self, index: usize, tracks: &[TrackDraft]) {
        let players = self.players(tracks.len());
        let Phrasing::Align(lengths) = &mut self.plan.phrase else { return };
        let playing =
            tracks.iter().enumerate().filter(|(track, _)| plays(players.as_deref(), *track));
        let meters =
            playing.filter_map(|(_, track)| track.parts[track.part_in(index)].meter.as_ref());
        lengths.extend(meters.map(|meter| meter.length()));
        lengths.sort_unstable();
        lengths.dedup();
    }
}

/// The keys that `table` gives its tracks, laid over those of `base`.
fn shared(table: &Table, base: &Arc<SharedKeys>, resources: &mut Resources<'_>) -> Arc<SharedKeys> {
    let mut keys = Arc::clone(base);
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
    SectionChanges { tracks: tracks.collect(), like: Likeness::default() }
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
