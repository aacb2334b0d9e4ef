//! A take, played into a recording.

use std::ops::ControlFlow;

use ictus_engine::{Notice, Record, Signal};
use ictus_song::export::Recording;

use super::inputs::Inputs;
use crate::progress::Progress;
use crate::take::Performance;

/// Replays a take, and gathers what each output sent at the time when it was heard.
pub fn record(performance: Performance, inputs: &Inputs) -> anyhow::Result<Recording> {
    let mut recording = Recording::new(&performance.song);
    let end = performance.steps.last().map(|&(time, _)| time).unwrap_or_default();
    recording.extend_to(end);
    let mut progress = Progress::new();
    let mut outcome = Ok(());
    performance.run(|time, record| {
        progress.set(time.as_secs_f64() / end.as_secs_f64());
        inputs.add_record(&record);
        match record {
            Record::Signal { out, signal: Signal::Midi { bytes, track } } => {
                outcome = recording.push(time + out.latency, &out.name, track, bytes);
            }
            Record::Notice(Notice::Acted { song: Some((_, song)), .. }) => {
                recording.learn_tracks(&song);
            }
            Record::Error(error) => tracing::warn!("at {time} s: {error}"),
            _ => {}
        }
        if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(outcome.map(|()| recording)?)
}
