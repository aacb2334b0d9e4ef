//! Sections as they are written.

use std::sync::Arc;

use ictus_time::rhythm::{Divisions, MAX_BARS, Phrasing, SectionPlan};

use super::timeline::Marks;
use super::tracks::{Names, TrackDraft};
use super::{Resources, divisions, song_file};
use crate::SongError;
use crate::text::{Table, Value};

const KEYS: [&str; 12] = [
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
];

pub struct Section<'a> {
    pub table: &'a Table,
    pub plan: SectionPlan,
    pub marks: Marks,
    pub divisions: Arc<Divisions>,
    /// The tracks that play, sorted. `None` is all of them.
    pub only: Option<Vec<usize>>,
}

impl<'a> Section<'a> {
    /// The one section of a song that has none, from which real sections also take their defaults.
    pub fn whole_song(root: &'a Table) -> Result<Self, SongError> {
        let phrase = root.get("phrase").map(phrasing).transpose()?.unwrap_or_default();
        Ok(Self {
            table: root,
            plan: SectionPlan {
                bars: root.get("bars").map(bars).transpose()?,
                phrase,
                ..SectionPlan::default()
            },
            marks: Marks::default(),
            divisions: root.get("divisions").map(divisions::read).transpose()?.unwrap_or_default(),
            only: None,
        })
    }

    pub fn read(
        table: &'a Table,
        song: &Self,
        names: &mut Names,
        tracks: &Names,
    ) -> Result<Self, SongError> {
        song_file::check_not_of_song(table, &KEYS)?;
        table.allow(&KEYS)?;
        let missing =
            || table.error("a section needs a length").with_hint("add a line such as bars = 8");
        let plan = SectionPlan {
            name: Some(names.add_from(table)?),
            bars: Some(bars(table.get("bars").ok_or_else(missing)?)?),
            hold: table.get("hold").map(Value::boolean).transpose()?.unwrap_or(false),
            phrase: table.get("phrase").map_or_else(|| Ok(song.plan.phrase.clone()), phrasing)?,
        };
        let mut only = table.get("only").map(|list| tracks.find_all(list)).transpose()?;
        only.iter_mut().for_each(|only| only.sort_unstable());
        Ok(Self {
            table,
            plan,
            marks: Marks::read(table, None)?,
            divisions: table
                .get("divisions")
                .map_or_else(|| Ok(Arc::clone(&song.divisions)), divisions::read)?,
            only,
        })
    }

    /// Gives the tracks the parts that this section, the `index`th as written, makes of them.
    pub fn change_tracks(
        &self,
        index: usize,
        tracks: &mut [TrackDraft<'a>],
        names: &Names,
        resources: &mut Resources<'_>,
    ) -> Result<(), SongError> {
        let Some(changes) = self.table.get("track") else { return Ok(()) };
        let hint = "in a section, write track.NAME.KEY = VALUE";
        for (name, changes) in changes.table().map_err(|error| error.with_hint(hint))?.entries() {
            let track = names.find(name, |message| changes.key_error(message))?;
            tracks[track].change_in(index, changes, resources)?;
        }
        Ok(())
    }

    /// Fills in the meters that `phrase = "align"` lines up in this section, the `index`th.
    pub fn align_to(&mut self, index: usize, tracks: &[TrackDraft<'_>]) {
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

/// Whether a section with this `only` has the track.
pub fn plays(only: Option<&[usize]>, track: usize) -> bool {
    only.is_none_or(|only| only.binary_search(&track).is_ok())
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
