//! The top level of a song file.

use std::sync::Arc;

use ictus_time::rhythm::{Form, MAX_BARS, Meter, MeterMap};

use super::draft::{Arrangement, Draft};
use super::names::Names;
use super::resources::Resources;
use super::sections::Section;
use super::timeline::Timeline;
use super::tracks::{MAX_TRACKS, TrackDraft, WrittenTrack, WrittenTracks};
use super::{assemble, keys, named};
use crate::play::{Music, Part};
use crate::text::{Table, Value};
use crate::{Edit, SongError};

/// The newest format that can be read.
const FORMAT: i64 = 1;
const MAX_COUNT_IN_BARS: i64 = 16;
const MAX_PLAYED_SECTIONS: usize = 100_000;

/// Most mistakes are only noted in `resources`. One that is returned leaves nothing to go on with.
pub fn read(
    root: &Table,
    edits: &[Edit],
    resources: &mut Resources<'_>,
) -> Result<Draft, SongError> {
    // A newer file may have keys that are unknown here, and that is not what to complain of.
    root.get("format").map_or(Ok(()), check_format)?;
    resources.attempt(|_| keys::check_top(root));
    let named = named::read(root, resources)?;
    let root = &root.with_names(&named);
    if root.entries().next().is_none() {
        resources.warn(resources.error("there is nothing in this song").summary());
    }
    let title = resources.key(root, "title", |title| title.text().map(String::from));
    let seed = resources.key(root, "seed", |seed| seed.integer(i64::MIN..=i64::MAX));
    let loops = resources.key(root, "loop", Value::boolean).unwrap_or(false);
    let count_in = resources.key(root, "count_in", |bars| bars.integer(0..=MAX_COUNT_IN_BARS));
    let count_in_bars = count_in.unwrap_or(0);
    let folder = resources.folder();
    let soundfont = resources.key(root, "soundfont", |value| value.path(folder));

    let (tracks, mut names) = name_tracks(root, resources)?;
    let before_form = resources.mistakes.count();
    let mut timeline = Timeline::new(root, resources);
    let (mut sections, order) = read_sections(root, &names, resources);
    let form_has_mistakes = resources.mistakes.count() > before_form;
    assemble::check_size(tracks.len(), sections.len().max(order.len()), resources)?;
    let changes = sections.iter_mut().map(|section| std::mem::take(&mut section.changes));
    let written = WrittenTracks { tracks, sections: changes.collect(), soundfont, named };

    let mut tracks = written.read(0..written.tracks.len(), edits, resources);
    for (index, section) in sections.iter_mut().enumerate() {
        section.align_to(index, &tracks);
    }
    if count_in_bars > 0 && !tracks.iter().any(|track| matches!(track.parts[0].music, Music::Click))
    {
        tracks.push(TrackDraft::for_count_in(names.add_like("count-in"), resources)?);
    }

    let before_changes = resources.mistakes.count();
    let form = lay_out(root, &sections, &order, &mut timeline, resources)?;
    if form_has_mistakes || resources.mistakes.count() > before_changes {
        // Checking the tracks against the wrong bars would find mistakes that are none.
        resources.mistakes.finish()?;
    }
    Ok(Draft {
        title,
        seed: seed.unwrap_or(0) as u64,
        loops,
        count_in_bars,
        tempo_map: timeline.tempo_map(form.meters()),
        form,
        divisions: order.iter().map(|&written| Arc::clone(&sections[written].divisions)).collect(),
        shared: order.iter().map(|&written| Arc::clone(&sections[written].shared)).collect(),
        meter_changes: timeline.meter_changes().count(),
        arrangement: Arrangement {
            order,
            only: sections.iter().map(|section| section.players(written.tracks.len())).collect(),
        },
        written,
        tracks,
        counted: None,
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

/// The tables under the heading `[[key]]`.
fn tables<'a>(root: &'a Table, key: &str, resources: &mut Resources<'_>) -> Vec<&'a Table> {
    let hint = format!("begin each with a line `[[{key}]]`");
    let table = |item: &'a Value| item.table().map_err(|error| error.with_hint(&hint));
    let items = root.get(key).map_or(&[][..], Value::items);
    items.iter().filter_map(|item| resources.attempt(|_| table(item))).collect()
}

fn name_tracks(
    root: &Table,
    resources: &mut Resources<'_>,
) -> Result<(Vec<WrittenTrack>, Names), SongError> {
    let tables = tables(root, "track", resources);
    if let Some(extra) = tables.get(MAX_TRACKS) {
        let error = extra.error(format!("a song has at most {MAX_TRACKS} tracks"));
        return Err(error.with_hint("a `,` in a pattern puts several voices on one track"));
    }
    let mut names = Names::new("track");
    let written = |table: &Table| WrittenTrack {
        name: names.add_from(table, &mut resources.mistakes),
        base: Part::default(),
        table: Some(table.clone()),
    };
    Ok((tables.into_iter().map(written).collect(), names))
}

/// The sections as written, and the order in which they are played.
fn read_sections<'a>(
    root: &'a Table,
    track_names: &Names,
    resources: &mut Resources<'_>,
) -> (Vec<Section<'a>>, Vec<usize>) {
    let whole_song = Section::whole_song(root, resources);
    let tables = tables(root, "section", resources);
    let (mut sections, names) = Section::read_all(&tables, &whole_song, track_names, resources);
    if sections.is_empty() {
        sections.push(whole_song);
    }
    let order = resources.key(root, "order", |list| match list.items().len() {
        1..=MAX_PLAYED_SECTIONS => Ok(list),
        _ => Err(list
            .error(format!("`order` has from 1 to {MAX_PLAYED_SECTIONS} sections"))
            .with_hint("without it, sections play as they are written")),
    });
    let order = order
        .map(|list| names.find_all(list, &mut resources.mistakes))
        .filter(|order| !order.is_empty());
    let order = order.unwrap_or_else(|| (0..sections.len()).collect());
    (sections, order)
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
    timeline.add_changes(&tables(root, "change", resources), bars, resources);
    let meters = MeterMap::from_cycles(Meter::default().into(), timeline.meter_changes());
    let plans = played().map(|section| section.plan.clone());
    meters.and_then(|meters| Form::new(meters, plans)).map_err(|error| timeline.error(error))
}
