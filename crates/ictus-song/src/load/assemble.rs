//! Laying the tracks of a draft along its sections.

use std::sync::Arc;

use ictus_time::Nanos;
use ictus_time::rhythm::MeterMap;

use super::draft::{Arrangement, Draft, plays};
use super::file_track;
use super::harmony_checks;
use super::limits::{Limits, Peaks};
use super::note_checks;
use super::resources::{Resources, Tables};
use super::track_meters::TrackMeters;
use super::tracks::{TrackDraft, WrittenTracks};
use super::traffic::{Busiest, Excess, MAX_EVENT_RATE, Traffic};
use super::warnings::Warnings;
use crate::document::Document;
use crate::play::{Layout, Music, Part, Schedule};
use crate::{Files, SongError, Track, TrackKey};

/// Tracks times sections and meter changes. Loading looks at each such pair once.
const MAX_PAIRS: usize = 4_000_000;
/// The most controllers and patches that one track leaves, over all its outputs and channels.
const MAX_SETTINGS: usize = 512;

/// The keys that set how many events a track has and where they fall, likeliest first.
const TIMING_KEYS: [&str; 15] = [
    "transform",
    "arp_step",
    "speed",
    "step",
    "cycle",
    "notes",
    "degrees",
    "tones",
    "polymetric",
    "file",
    "pulse",
    "swing",
    "gate",
    "meter",
    "divisions",
];

/// The keys that can hold many events in a moment, likeliest first.
const CROWDING_KEYS: [&str; 11] = [
    "transform",
    "notes",
    "degrees",
    "tones",
    "polymetric",
    "file",
    "cc",
    "nrpn",
    "bend",
    "pressure",
    "sysex",
];

/// A song, ready to be played.
#[derive(Debug)]
pub struct Compiled {
    pub common: Arc<Common>,
    pub tracks: Vec<Track>,
    /// For each track.
    busiest: Vec<Busiest>,
    pub peak_rate: f64,
    pub lead: Nanos,
    pub warnings: Warnings,
}

/// What stays the same when one track is edited.
#[derive(Debug)]
pub struct Common {
    pub title: Option<String>,
    pub loops: bool,
    pub count_in_bars: i64,
    pub layout: Arc<Layout>,
    pub tables: Arc<Tables>,
    arrangement: Arrangement,
    written: WrittenTracks,
}

pub fn check_size(
    tracks: usize,
    changes: usize,
    resources: &Resources<'_>,
) -> Result<(), SongError> {
    if tracks * changes <= MAX_PAIRS {
        return Ok(());
    }
    let message = format!(
        "{tracks} tracks by {changes} sections and meter changes is more than the limit of {MAX_PAIRS}"
    );
    Err(resources.error(message).with_hint("make it several songs in a set list"))
}

/// Assembles the draft that `read` gives. The error holds every mistake that either found.
pub fn song(
    mut resources: Resources<'_>,
    read: impl FnOnce(&mut Resources<'_>) -> Result<Draft, SongError>,
) -> Result<Compiled, SongError> {
    let compiled = read(&mut resources).and_then(|draft| assemble(draft, &mut resources));
    compiled.as_ref().err().into_iter().for_each(|error| resources.mistakes.add(error.clone()));
    resources.mistakes.finish().and(compiled)
}

fn assemble(draft: Draft, resources: &mut Resources<'_>) -> Result<Compiled, SongError> {
    let changes = draft.arrangement.order.len() + draft.meter_changes;
    check_size(draft.tracks.len(), changes, resources)?;
    let common = Arc::new(Common {
        title: draft.title,
        loops: draft.loops,
        count_in_bars: draft.count_in_bars,
        layout: Arc::new(Layout::new(
            draft.form,
            draft.divisions,
            draft.shared,
            draft.seed,
            draft.tempo_map,
        )),
        tables: Arc::clone(&resources.tables),
        arrangement: draft.arrangement,
        written: draft.written,
    });
    let limits = Limits::new(&common.layout);
    let mut meters = TrackMeters::new(changes);
    let (mut tracks, mut busiest, mut traffic) = (Vec::new(), Vec::new(), Traffic::default());
    for (index, track) in draft.tracks.iter().enumerate().filter(|(_, track)| !track.has_mistakes) {
        let bars = meters.of(track, &common.layout.form, &common.arrangement.order);
        let bars = bars.map_err(|message| {
            let error = track.error(0, &["meter"], message, resources);
            error.with_hint("let it share the meter of the song or of another track")
        })?;
        let compiled = compile(track, index, bars, &common);
        resources.attempt(|resources| {
            let peaks = check(&limits, track, (index, &compiled), resources)?;
            // What was counted is the whole song, so it is added once.
            let counted =
                draft.counted.map(|all| if index == 0 { all } else { Busiest::default() });
            let added = traffic.add(counted.unwrap_or(peaks.busiest), compiled.outputs());
            added.map_err(|excess| too_busy(excess, track, &peaks, resources))?;
            busiest.push(peaks.busiest);
            Ok(())
        });
        tracks.push(compiled);
    }
    Ok(Compiled::new(
        common,
        tracks,
        busiest,
        traffic.peak_rate(),
        std::mem::take(&mut resources.warnings),
    ))
}

/// What came of compiling one track again.
pub enum Edited {
    Alone(Compiled),
    /// The whole song must be compiled. The tables hold every file that it needs.
    AffectsOthers(Arc<Tables>),
}

/// Compiles one track again, and shares the rest with `before`.
pub fn one_track(
    before: &Compiled,
    document: &Document,
    index: usize,
    files: &dyn Files,
) -> Result<Edited, SongError> {
    let (common, old) = (&before.common, &before.tracks[index]);
    let mut resources = Resources::new(document.file(), &[], files);
    resources.tables = Arc::clone(&common.tables);
    resources.warnings = before.warnings.without(index);
    let draft = common.written.read(index..index + 1, document.edits(), &mut resources).remove(0);
    resources.mistakes.finish()?;
    let old_parts = old.schedule.parts();
    if !Arc::ptr_eq(&resources.tables, &common.tables)
        || old_parts.len() != draft.parts.len()
        || !old_parts.iter().zip(&draft.parts).all(|(old, new)| looks_alike_to_others(old, new))
    {
        return Ok(Edited::AffectsOthers(resources.tables));
    }
    let track = compile(&draft, index, old.own_meters.clone(), common);
    let limits = Limits::new(&common.layout);
    let peaks = check(&limits, &draft, (index, &track), &mut resources)?;
    let (mut tracks, mut busiest) = (before.tracks.clone(), before.busiest.clone());
    (tracks[index], busiest[index]) = (track, peaks.busiest);
    let mut traffic = Traffic::default();
    let added =
        tracks.iter().zip(&busiest).try_for_each(|(track, &it)| traffic.add(it, track.outputs()));
    added.map_err(|excess| too_busy(excess, &draft, &peaks, &resources))?;
    Ok(Edited::Alone(Compiled::new(
        Arc::clone(common),
        tracks,
        busiest,
        traffic.peak_rate(),
        resources.warnings,
    )))
}

/// Whether two parts agree in all that the rest of the song depends on: its tables, its phrases,
/// which may line up the tracks' meters, and who sounds the count-in.
fn looks_alike_to_others(old: &Part, new: &Part) -> bool {
    let clicks = |part: &Part| matches!(part.music, Music::Click);
    (old.out, &old.sysex, &old.meter, clicks(old)) == (new.out, &new.sysex, &new.meter, clicks(new))
        && old.file_keys.ports == new.file_keys.ports
        && old.file().map(Arc::as_ptr) == new.file().map(Arc::as_ptr)
}

impl Compiled {
    fn new(
        common: Arc<Common>,
        tracks: Vec<Track>,
        busiest: Vec<Busiest>,
        peak_rate: f64,
        warnings: Warnings,
    ) -> Self {
        let lead = tracks.iter().map(Track::lead).fold(Nanos::ZERO, Nanos::max);
        Self { common, tracks, busiest, peak_rate, lead, warnings }
    }
}

fn compile(
    track: &TrackDraft,
    index: usize,
    own_meters: Option<Arc<MeterMap>>,
    common: &Common,
) -> Track {
    let Arrangement { order, only } = &common.arrangement;
    let sections = order.iter().map(|&written| {
        let plays = !track.is_count_in && plays(only[written].as_deref(), index);
        (track.part_in(written) as u32, plays)
    });
    let mut outputs: Vec<u16> = track.parts.iter().flat_map(Part::outputs).collect();
    outputs.sort_unstable();
    outputs.dedup();
    let delays = || track.parts.iter().flat_map(|part| <[_; 2]>::from(part.delays().into_inner()));
    Track {
        name: track.name.as_str().into(),
        key: TrackKey::of(&track.name),
        outputs: outputs.into(),
        sounds: track.sounds.as_slice().into(),
        is_count_in: track.is_count_in,
        schedule: Arc::new(Schedule::new(track.parts.clone(), sections)),
        lead: track.parts.iter().map(Part::lead).fold(Nanos::ZERO, Nanos::max),
        delays: delays().min().unwrap_or_default()..=delays().max().unwrap_or_default(),
        own_meters,
        layout: Arc::clone(&common.layout),
    }
}

/// Shows that a track can be played, and finds where it is busiest.
fn check(
    limits: &Limits<'_>,
    draft: &TrackDraft,
    (index, track): (usize, &Track),
    resources: &mut Resources<'_>,
) -> Result<Peaks, SongError> {
    resources.track = Some(index);
    file_track::check_length(track, resources);
    let harmony = harmony_checks::check(draft, track, resources);
    resources.track = None;
    harmony?;
    if track.schedule.controller_count() > MAX_SETTINGS {
        let message = format!("it uses more than {MAX_SETTINGS} controllers over all its channels");
        let error = draft.error(0, &[], message, resources);
        return Err(error.with_hint("give each channel a track of its own"));
    }
    let peaks = limits.check(track).map_err(|problem| {
        let keys = [problem.key.as_slice(), &TIMING_KEYS].concat();
        draft.error(problem.part, &keys, problem.message, resources).with_hint(problem.hint)
    })?;
    // This plays some of the track, so it must be within the limits.
    if peaks.busiest.rate <= MAX_EVENT_RATE {
        resources.track = Some(index);
        let notes = note_checks::check(draft, track, resources);
        resources.track = None;
        notes?;
    }
    Ok(peaks)
}

/// The mistake of a track that takes the song past a limit.
fn too_busy(
    excess: Excess,
    track: &TrackDraft,
    peaks: &Peaks,
    resources: &Resources<'_>,
) -> SongError {
    match excess {
        Excess::Rate(message) => track
            .error(peaks.part_with_rate, &TIMING_KEYS, message, resources)
            .with_hint("use fewer steps, longer ones or a lower speed"),
        Excess::Burst(message) => track
            .error(peaks.part_with_burst, &CROWDING_KEYS, message, resources)
            .with_hint("spread the densest steps over more time, or use fewer at once"),
    }
}
