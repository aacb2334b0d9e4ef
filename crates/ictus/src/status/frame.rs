//! From the engine's snapshot to a [`Status`].

use std::collections::HashSet;

use ictus_engine::{ClockState, CommandError, Snapshot, TrackState, Verb};
use ictus_song::{CurveOutline, Track};
use ictus_time::{Frac, Span};

use super::fields::{
    ClockStatus, Curve, Cycle, InputStatus, Mark, OutputStatus, PendingStatus, Status, TrackStatus,
};
use super::place::{self, quarters};
use crate::print::Seconds;

const MOST_MARKS: usize = 256;
const MOST_CURVES: usize = 4;
const CURVE_POINTS: u8 = 48;
/// A longer cycle, such as a whole MIDI file, is shown a window at a time.
const LONGEST_CYCLE: Frac = Frac::int(16);
const WINDOW: Frac = Frac::int(4);

/// How much a status says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Plain,
    /// With the notes and curves of each track's cycle.
    Notes,
}

/// What the control thread knows at one instant. It is quick to gather, and leaves the work of
/// making a status to whoever asked.
pub struct Frame {
    pub snapshot: Snapshot,
    pub outputs: Vec<OutputStatus>,
    pub inputs: Vec<InputStatus>,
    pub error: Option<CommandError>,
    pub warning: Option<String>,
    /// The output of tracks that name none.
    pub default_out: String,
    /// The input whose clock is followed.
    pub follow: Option<String>,
    /// With Link, how many other programs are in its session.
    pub link_peers: Option<u64>,
}

impl Frame {
    /// The status that clients are given.
    pub fn status(&self, detail: Detail) -> Status {
        let now = &self.snapshot;
        let (song, form) = (&now.song, now.song.form());
        let place = form.locate(now.position);
        let meter = form.meter_at(now.position);
        let total = |count: fn(&OutputStatus) -> u64| self.outputs.iter().map(count).sum();
        let (scale, chord) = song.harmony_at(now.position, now.pass);
        let mut seen = HashSet::new();
        let sections = form.sections().iter().filter_map(|section| section.name());
        Status {
            ok: true,
            state: now.state.into(),
            quarters: quarters(now.position),
            seconds: Seconds(now.seconds),
            bar: place.bar,
            beat: place.beat.to_f64(),
            tempo: now.tempo,
            meter: meter.to_string(),
            section: place::section(now).map(str::to_owned),
            outputs: self.outputs.clone(),
            late: total(|output| output.late),
            error: self.error.as_ref().map(CommandError::to_string),
            error_details: self.error.as_ref().map(|error| error.details().to_owned()),
            warning: self.warning.clone(),
            at: Seconds(now.at),
            title: song.title().map(str::to_owned),
            song: song.path().map(|path| path.display().to_string()),
            speed: now.speed,
            beats: meter.beat_count().try_into().unwrap_or(u32::MAX),
            bars: self.bars(),
            sections: sections.filter(|name| seen.insert(*name)).map(str::to_owned).collect(),
            cued: now.pending.iter().rev().find_map(|pending| match &pending.command.verb {
                Verb::Cue(section) => Some(section.clone()),
                _ => None,
            }),
            scale: scale.map(str::to_owned),
            chord: chord.map(str::to_owned),
            held: place::playing(now).is_some_and(|section| section.holds()),
            looped: now.looped.map(|span| [quarters(span.start), quarters(span.end)]),
            fill: now.pass.fill,
            counting_in: now.counting_in,
            pending: self.pending(),
            tracks: self.tracks(detail),
            inputs: self.inputs.clone(),
            clock: self.clock(),
            dropped: total(|output| output.dropped),
            underruns: total(|output| output.underruns),
        }
    }

    fn clock(&self) -> Option<ClockStatus> {
        let (source, state) = match self.link_peers {
            Some(0) => ("link", ClockState::Waiting),
            Some(_) => ("link", ClockState::Following),
            None => (self.follow.as_deref()?, self.snapshot.clock?),
        };
        Some(ClockStatus {
            source: source.into(),
            state: state.name().into(),
            peers: self.link_peers,
        })
    }

    fn bars(&self) -> Option<i64> {
        let song = &self.snapshot.song;
        let after = song.form().locate(song.end()?);
        Some(after.bar - i64::from(after.beat == Frac::ONE))
    }

    fn pending(&self) -> Vec<PendingStatus> {
        let now = &self.snapshot;
        let describe = |pending: &ictus_engine::Pending| PendingStatus {
            command: pending.command.to_string(),
            due: pending.due.map(|due| (due - now.at).as_secs_f64().max(0.0)),
        };
        now.pending.iter().map(describe).collect()
    }

    fn tracks(&self, detail: Detail) -> Vec<TrackStatus> {
        let tracks = self.snapshot.song.tracks().iter().zip(&self.snapshot.tracks).enumerate();
        let shown = tracks.filter(|(_, (track, _))| !track.is_count_in());
        shown.map(|(index, (track, state))| self.track(index, track, state, detail)).collect()
    }

    fn track(
        &self,
        index: usize,
        track: &Track,
        state: &TrackState,
        detail: Detail,
    ) -> TrackStatus {
        let Snapshot { song, position, .. } = &self.snapshot;
        let place = track.locate(*position);
        let out =
            track.outputs().first().and_then(|&out| song.outputs()[usize::from(out)].as_ref());
        TrackStatus {
            name: track.name().to_owned(),
            out: out.unwrap_or(&self.default_out).clone(),
            muted: state.muted,
            solo: state.solo,
            audible: state.audible,
            meter: track.meter_at(*position).to_string(),
            bar: place.bar,
            beat: place.beat.to_f64(),
            cycle: track.cycle_at(*position).map(|span| self.cycle(index, span, detail)),
            curves: if detail == Detail::Notes { self.curves(track) } else { Vec::new() },
        }
    }

    fn curves(&self, track: &Track) -> Vec<Curve> {
        let curve = |outline: CurveOutline| Curve {
            key: outline.key,
            quarters: quarters(outline.span.length()),
            phase: outline.phase,
            range: outline.range,
            values: outline.values,
        };
        let Snapshot { position, pass, .. } = self.snapshot;
        track.curves_at(position, pass.into(), CURVE_POINTS).take(MOST_CURVES).map(curve).collect()
    }

    fn cycle(&self, track: usize, mut span: Span, detail: Detail) -> Cycle {
        let position = self.snapshot.position;
        if span.length() > LONGEST_CYCLE {
            let start = WINDOW * Frac::int(position.div_floor(WINDOW));
            span = span.intersect(Span::new(start, start + WINDOW));
        }
        let (start, length) = (span.start.to_f64(), span.length().to_f64());
        let notes = match detail {
            Detail::Notes => place::notes(&self.snapshot, track, span, MOST_MARKS),
            Detail::Plain => Vec::new(),
        };
        let mark = |note: place::Note| Mark {
            at: (note.at.to_f64() - start) / length,
            length: note.length.to_f64() / length,
            note: note.key,
            velocity: note.velocity,
        };
        Cycle {
            quarters: quarters(span.length()),
            phase: ((position.to_f64() - start) / length).clamp(0.0, 1.0),
            notes: notes.into_iter().map(mark).collect(),
        }
    }
}
