//! Laying the tracks of a draft along its sections.

use std::collections::HashMap;
use std::sync::Arc;

use ictus_time::Nanos;
use ictus_time::rhythm::{Form, Meter, MeterMap, RhythmError};

use super::proof::Proof;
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
/// The most events a second at the written tempo.
const MAX_EVENT_RATE: f64 = 50_000.0;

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
    let stretches = draft.order.len() + draft.meter_changes;
    check_size(draft.tracks.len(), stretches, &resources)?;
    let divisions = draft.order.iter().map(|played| Arc::clone(&played.divisions)).collect();
    let stage = Arc::new(Stage { form: draft.form, divisions, seed: draft.seed });
    let proof = Proof::new(&stage.form, &draft.tempo_map);
    let mut layers = Layers { known: HashMap::new(), most: (MAX_LAYER_PAIRS / stretches).max(1) };
    let (mut tracks, mut total_rate) = (Vec::new(), 0.0);

    for (index, track) in draft.tracks.iter().enumerate() {
        let blame = |part, message: &dyn std::fmt::Display| {
            track.error(part, &TIMING_KEYS, message, &resources)
        };
        let layer = layers.of(track, &stage.form, &draft.order).map_err(|message| {
            track
                .error(0, &["meter"], message, &resources)
                .with_hint("let it share the meter of another track")
        })?;
        let sections = draft.order.iter().map(|&Played { written, .. }| {
            (
                track.part_in(written) as u32,
                !track.is_count_in && plays(draft.only[written].as_deref(), index),
            )
        });
        let compiled = compile(track, Schedule::new(track.parts.clone(), sections), layer, &stage);
        if compiled.schedule.traces().len() > MAX_TRACES {
            let message =
                format!("it uses more than {MAX_TRACES} controllers over all its channels");
            return Err(blame(0, &message).with_hint("give each channel a track of its own"));
        }
        let busiest = proof
            .check(&compiled)
            .map_err(|flaw| blame(flaw.part, &flaw.message).with_hint(flaw.hint))?;
        total_rate += busiest.rate;
        let rate = draft.counted_rate.unwrap_or(total_rate);
        if rate > MAX_EVENT_RATE {
            let message = format!(
                "the song reaches {rate:.0} events a second, and the limit is {MAX_EVENT_RATE}"
            );
            return Err(blame(busiest.part, &message)
                .with_hint("use fewer steps, longer ones or a lower speed"));
        }
        tracks.push(compiled);
    }

    let parts = || draft.tracks.iter().flat_map(|track| &track.parts);
    Ok(Song {
        path: None,
        edits: Vec::new(),
        title: draft.title,
        loops: draft.loops,
        count_in_bars: draft.count_in_bars,
        lead: parts().map(lead).fold(Nanos::ZERO, Nanos::max),
        peak_rate: draft.counted_rate.unwrap_or(total_rate),
        tempo_map: draft.tempo_map,
        stage: Arc::clone(&stage),
        tracks,
        warnings: resources.warnings,
        sources: resources.sources,
        outputs: resources.outputs,
        sysex: resources.sysex,
    })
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
        sound: track.sound.clone(),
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
