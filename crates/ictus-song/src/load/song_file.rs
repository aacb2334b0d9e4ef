//! The top level of a song file.

use std::sync::Arc;

use ictus_time::rhythm::{Form, MAX_BARS, Meter, MeterMap};

use super::sections::Section;
use super::timeline::Timeline;
use super::tracks::{MAX_TRACKS, Names, TrackDraft};
use super::{Draft, EditTable, Played, Resources, assemble, part};
use crate::SongError;
use crate::play::{Music, Part};
use crate::text::{Table, Value, quoted};

/// The newest format that can be read.
const FORMAT: i64 = 1;
const MAX_COUNT_IN_BARS: i64 = 16;
const MAX_PLAYED_SECTIONS: usize = 100_000;

const KEYS: [&str; 16] = [
    "format",
    "title",
    "tempo",
    "meter",
    "unit",
    "bars",
    "loop",
    "phrase",
    "divisions",
    "order",
    "seed",
    "count_in",
    "soundfont",
    "change",
    "track",
    "section",
];

pub fn read<'a>(
    root: &'a Table,
    edits: &'a [EditTable],
    resources: &mut Resources<'_>,
) -> Result<Draft<'a>, SongError> {
    // A newer file may have keys that are unknown here, and that is not what to complain of.
    root.get("format").map_or(Ok(()), check_format)?;
    check_keys(root)?;
    if root.entries().next().is_none() {
        resources.warn(resources.error("there is nothing in this song").summary());
    }
    let mut timeline = Timeline::new(root)?;
    let integer = |key, range| root.get(key).map_or(Ok(0), |value| value.integer(range));
    let count_in_bars = integer("count_in", 0..=MAX_COUNT_IN_BARS)?;

    let (mut tracks, mut names) = read_tracks(root, edits, resources)?;
    let (sections, order) = read_sections(root, &mut tracks, &names, resources)?;
    let soundfont =
        root.get("soundfont").map(|value| value.path(resources.folder())).transpose()?;
    for track in &mut tracks {
        track.choose_sounds(resources.folder(), soundfont.as_deref())?;
    }
    if count_in_bars > 0 && !tracks.iter().any(|track| matches!(track.parts[0].music, Music::Click))
    {
        tracks.push(TrackDraft::for_count_in(names.add_like("count-in"), resources)?);
    }

    let form = lay_out(root, &sections, &order, &mut timeline, resources)?;
    let played =
        |&written: &usize| Played { written, divisions: Arc::clone(&sections[written].divisions) };
    Ok(Draft {
        title: root.get("title").map(|title| title.text().map(String::from)).transpose()?,
        seed: integer("seed", i64::MIN..=i64::MAX)? as u64,
        loops: root.get("loop").map(Value::boolean).transpose()?.unwrap_or(false),
        count_in_bars,
        tempo_map: timeline.tempo_map(form.meters()),
        form,
        order: order.iter().map(played).collect(),
        meter_changes: timeline.meter_changes().count(),
        only: sections.into_iter().map(|section| section.only).collect(),
        tracks,
        counted_rate: None,
    })
}

fn check_format(value: &Value) -> Result<(), SongError> {
    match value
        .integer(1..=i64::MAX)
        .map_err(|error| error.with_hint(format!("write format = {FORMAT}")))?
    {
        FORMAT => Ok(()),
        newer => Err(value
            .error(format!(
                "this song is in format {newer}, and this ictus reads only format {FORMAT}"
            ))
            .with_hint("install a newer ictus")),
    }
}

fn check_keys(root: &Table) -> Result<(), SongError> {
    let is_track_key = |key: &&&str| !KEYS.contains(key);
    if let Some(stray) = part::KEYS.iter().filter(is_track_key).find_map(|key| root.get(key)) {
        let error = stray.key_error(format!("{} is a key of a track", quoted(stray.key())));
        return Err(error.with_hint("put it below a line `[[track]]`"));
    }
    root.allow(&KEYS)
}

/// Refuses a key of the song that was written below the heading of a table with these `own` keys.
pub fn check_not_of_song(table: &Table, own: &[&str]) -> Result<(), SongError> {
    match KEYS.iter().filter(|key| !own.contains(key)).find_map(|key| table.get(key)) {
        Some(stray) => Err(stray
            .key_error(format!("unknown key {} here: it is a key of the song", quoted(stray.key())))
            .with_hint("move it to the top of the file, above the first heading")),
        None => Ok(()),
    }
}

/// The tables under the heading `[[key]]`.
fn tables<'a>(root: &'a Table, key: &str) -> Result<Vec<&'a Table>, SongError> {
    let hint = format!("begin each with a line `[[{key}]]`");
    let items = root.get(key).map_or(&[][..], Value::items);
    items.iter().map(|item| item.table().map_err(|error| error.with_hint(&hint))).collect()
}

fn read_tracks<'a>(
    root: &'a Table,
    edits: &'a [EditTable],
    resources: &mut Resources<'_>,
) -> Result<(Vec<TrackDraft<'a>>, Names), SongError> {
    let tables = tables(root, "track")?;
    if let Some(extra) = tables.get(MAX_TRACKS) {
        let error = extra.error(format!("a song has at most {MAX_TRACKS} tracks"));
        return Err(error.with_hint("a `,` in a pattern puts several voices on one track"));
    }
    let mut names = Names::new("track");
    let read = |table| {
        TrackDraft::new(names.add_from(table)?, Part::default(), Some(table), edits, resources)
    };
    Ok((tables.into_iter().map(read).collect::<Result<_, _>>()?, names))
}

/// The sections as written, and the order in which they are played.
fn read_sections<'a>(
    root: &'a Table,
    tracks: &mut [TrackDraft<'a>],
    track_names: &Names,
    resources: &mut Resources<'_>,
) -> Result<(Vec<Section<'a>>, Vec<usize>), SongError> {
    let whole_song = Section::whole_song(root)?;
    let mut names = Names::new("section");
    let mut sections = Vec::new();
    for (index, table) in tables(root, "section")?.into_iter().enumerate() {
        let section = Section::read(table, &whole_song, &mut names, track_names)?;
        section.change_tracks(index, tracks, track_names, resources)?;
        sections.push(section);
    }
    if sections.is_empty() {
        sections.push(whole_song);
    }
    let order = match root.get("order") {
        Some(list) if !(1..=MAX_PLAYED_SECTIONS).contains(&list.items().len()) => {
            let error = list.error(format!("`order` has from 1 to {MAX_PLAYED_SECTIONS} sections"));
            return Err(error.with_hint("without it, sections play as they are written"));
        }
        Some(list) => names.find_all(list)?,
        None => (0..sections.len()).collect(),
    };
    assemble::check_size(tracks.len(), sections.len().max(order.len()), resources)?;
    sections.iter_mut().enumerate().for_each(|(index, section)| section.align_to(index, tracks));
    Ok((sections, order))
}

/// Puts the marks of the sections and changes on the timeline, and makes the form.
fn lay_out<'a>(
    root: &'a Table,
    sections: &[Section<'a>],
    order: &[usize],
    timeline: &mut Timeline<'a>,
    resources: &mut Resources<'_>,
) -> Result<Form, SongError> {
    let played = || order.iter().map(|&written| &sections[written]);
    let mut bars = Some(0);
    for section in played() {
        timeline.add(bars.unwrap_or(0) + 1, &section.marks, section.table);
        bars = bars.zip(section.plan.bars).map(|(before, own)| before + own);
        if bars > Some(MAX_BARS) {
            let error = section.table.error(format!("a song has at most {MAX_BARS} bars"));
            return Err(error.with_hint("`loop = true` or `hold = true` plays on for ever"));
        }
    }
    if let (Some(written), Some(bars)) = (root.get("bars"), bars)
        && written.integer(1..=i64::MAX) != Ok(bars as i64)
    {
        resources.warn(
            written.error(format!("`bars` is not used: the sections add up to {bars}")).summary(),
        );
    }
    timeline.add_changes(&tables(root, "change")?, bars, resources)?;
    let meters = MeterMap::new(Meter::default(), timeline.meter_changes());
    let plans = played().map(|section| section.plan.clone());
    meters.and_then(|meters| Form::new(meters, plans)).map_err(|error| timeline.error(error))
}
