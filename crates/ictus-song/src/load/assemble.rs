//! Laying the tracks of a draft along its sections.

use std::collections::HashMap;
use std::sync::Arc;

use ictus_time::Nanos;
use ictus_time::rhythm::{Form, Meter, MeterMap, RhythmError};

use super::proof::{MAX_EVENT_RATE, Proof};
use super::sections::plays;
use super::tracks::TrackDraft;
use super::{Draft, Played, Resources};
use crate::play::{Part, Schedule};
use crate::track::Stage;
use crate::{Song, SongError, Track, TrackKey};

/// Tracks times sections and meter changes. Loading looks at each such pair once.
const MAX_PAIRS: usize = 4_000_000;
/// The same for the tracks whose meters of their own differ, since each of those keeps a map.
const MAX_LAYER_PAIRS: usize = 1_000_000;
/// The most controllers and patches that one track leaves, over all its outputs and channels.
const MAX_TRACES: usize = 512;

/// The keys that set how many events a track has and where they fall, likeliest first.
const TIMING_KEYS: [&str; 11] = [
    "speed",
    "step",
    "cycle",
    "notes",
    "polymetric",
    "file",
    "pulse",
    "swing",
    "gate",
    "meter",
    "divisions",
];

pub fn check_size(
    tracks: usize,
    stretches: usize,
    resources: &Resources<'_>,
) -> Result<(), SongError> {
    if tracks * stretches <= MAX_PAIRS {
        return Ok(());
    }
    let message = format!(
        "{tracks} tracks by {stretches} sections and meter changes is more than the limit of {MAX_PAIRS}"
    );
    Err(resources.error(message).with_hint("make it several songs in a set list"))
}

pub fn assemble(draft: Draft<'_>, resources: Resources<'_>) -> Result<Song, SongError> {
    let (drafts, order, only) = (&draft.tracks, &draft.order, &draft.only);
    let stretches = order.len() + draft.meter_changes;
    check_size(drafts.len(), stretches, &resources)?;
    let divisions = order.iter().map(|played| Arc::clone(&played.divisions)).collect();
    let stage = Arc::new(Stage { form: draft.form, divisions, seed: draft.seed });
    let mut layers = Layers { known: HashMap::new(), most: (MAX_LAYER_PAIRS / stretches).max(1) };

    let mut tracks = Vec::new();
    for (index, track) in drafts.iter().enumerate() {
        let layer = layers.of(track, &stage.form, order).map_err(|message| {
            let error = track.error(0, &["meter"], message, &resources);
            error.with_hint("let it share the meter of the song or of another track")
        })?;
        let sections = order.iter().map(|&Played { written, .. }| {
            let plays = !track.is_count_in && plays(only[written].as_deref(), index);
            (track.part_in(written) as u32, plays)
        });
        tracks.push(compile(track, Schedule::new(track.parts.clone(), sections), layer, &stage));
    }
    let proof = Proof::new(&stage.form, &draft.tempo_map);
    let peak_rate = prove(&proof, drafts.iter().zip(&tracks), draft.counted_rate, &resources)?;

    Ok(Song {
        path: None,
        edits: Vec::new(),
        title: draft.title,
        loops: draft.loops,
        count_in_bars: draft.count_in_bars,
        lead: drafts.iter().flat_map(|track| &track.parts).map(lead).fold(Nanos::ZERO, Nanos::max),
        peak_rate,
        tempo_map: draft.tempo_map,
        stage,
        tracks,
        warnings: resources.warnings,
        sources: resources.sources,
        outputs: resources.outputs,
        sysex: resources.sysex,
    })
}

/// Shows that the tracks can be played together, and gives their most events a second.
fn prove<'a>(
    proof: &Proof<'_>,
    tracks: impl Iterator<Item = (&'a TrackDraft<'a>, &'a Track)>,
    counted_rate: Option<f64>,
    resources: &Resources<'_>,
) -> Result<f64, SongError> {
    let mut total = 0.0;
    for (draft, track) in tracks {
        if track.schedule.traces().len() > MAX_TRACES {
            let message =
                format!("it uses more than {MAX_TRACES} controllers over all its channels");
            let error = draft.error(0, &[], message, resources);
            return Err(error.with_hint("give each channel a track of its own"));
        }
        let busiest = proof.check(track).map_err(|flaw| {
            let keys = [flaw.key.as_slice(), &TIMING_KEYS].concat();
            draft.error(flaw.part, &keys, flaw.message, resources).with_hint(flaw.hint)
        })?;
        total = counted_rate.unwrap_or(total + busiest.rate);
        if total > MAX_EVENT_RATE {
            let message = format!(
                "the song reaches {total:.0} events a second, and the limit is {MAX_EVENT_RATE}"
            );
            let error = draft.error(busiest.part, &TIMING_KEYS, message, resources);
            return Err(error.with_hint("use fewer steps, longer ones or a lower speed"));
        }
    }
    Ok(total)
}

fn compile(
    track: &TrackDraft<'_>,
    schedule: Schedule,
    layer: Option<Arc<MeterMap>>,
    stage: &Arc<Stage>,
) -> Track {
    let mut outputs: Vec<u16> = track.parts.iter().map(|part| part.out).collect();
    outputs.sort_unstable();
    outputs.dedup();
    Track {
        name: track.name.clone(),
        key: TrackKey::of(&track.name),
        outputs,
        sounds: track.sounds.clone(),
        is_count_in: track.is_count_in,
        schedule,
        layer,
        stage: Arc::clone(stage),
    }
}

/// How long before its place a part's earliest event is heard.
fn lead(part: &Part) -> Nanos {
    let opens = !part.patch.is_empty() || !part.sysex.is_empty();
    if opens { part.program_early - part.delay } else { -part.delay }
}

/// The bars of the tracks that have meters of their own.
struct Layers {
    /// Tracks that keep one meter throughout share a map, found here by that meter as written.
    known: HashMap<String, (Meter, Arc<MeterMap>)>,
    /// How many more maps may be made.
    most: usize,
}

impl Layers {
    fn of(
        &mut self,
        track: &TrackDraft<'_>,
        form: &Form,
        order: &[Played],
    ) -> Result<Option<Arc<MeterMap>>, String> {
        let own = &track.parts[0].meter;
        let is_steady = track.parts.iter().all(|part| part.meter == *own);
        let steady = match own {
            None if is_steady => return Ok(None),
            own => own.as_ref().filter(|_| is_steady),
        };
        let shared = steady
            .and_then(|meter| self.known.get(meter.as_str()).filter(|(known, _)| known == meter));
        if let Some((_, layer)) = shared {
            return Ok(Some(Arc::clone(layer)));
        }
        self.most = self
            .most
            .checked_sub(1)
            .ok_or("too many tracks have meters of their own for so many sections")?;
        let meter_in =
            |section: usize| track.parts[track.part_in(order[section].written)].meter.as_ref();
        let layer = Arc::new(form.layer(meter_in).map_err(|error: RhythmError| error.to_string())?);
        if let Some(meter) = steady {
            self.known.insert(meter.as_str().into(), (meter.clone(), Arc::clone(&layer)));
        }
        Ok(Some(layer))
    }
}
