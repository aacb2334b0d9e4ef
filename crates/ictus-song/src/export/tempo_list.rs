//! A file's tempo events, chosen so that its ticks keep the song's real time.
//!
//! A file has no ramps, and its tempos are whole microseconds. So each event is chosen knowing
//! how far the file's clock has strayed by then, and no error is left to add up.

use ictus_time::{Frac, Nanos};

use super::ExportError;
use super::limits::{MAX_FILE_BYTES, Tick};
use super::passes::Passes;
use super::tick_map::TickMap;

/// How far the file's clock may stray, in microseconds.
const DRIFT: f64 = 100.0;
/// The longest quarter note that a tempo event can hold, in microseconds.
const MAX_MICROS: f64 = 0xff_ffff as f64;
/// A ramp has at least this many steps in a quarter note, so that it is heard as smooth.
const RAMP_STEPS: Tick = 4;
const MAX_STEPS: usize = MAX_FILE_BYTES / size_of::<Step>();

/// One tempo event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub tick: Tick,
    /// The length of a quarter note.
    pub micros: u32,
    /// The microseconds from the top, as a reader of the file counts them.
    time: f64,
}

/// Ticks over which the tempo holds or moves one way, up to the next segment.
#[derive(Clone, Copy, Debug)]
struct TempoSegment {
    end: Tick,
    /// The microseconds of the file's quarter note at its start.
    micros: f64,
    is_ramp: bool,
}

/// The tempo events of a file, in order. The first is on tick 0.
#[derive(Debug)]
pub(super) struct TempoList {
    ppq: f64,
    steps: Vec<Step>,
}

impl TempoList {
    pub fn new(tick_map: &TickMap, passes: &Passes<'_>) -> Result<Self, ExportError> {
        let list = Self { ppq: tick_map.ppq().into(), steps: Vec::new() };
        let mut writer = Writer { tick_map, passes, list, reached: 0 };
        let mut open = segment_from(tick_map, passes, 0, Frac::ZERO).0;
        for pass in 0..passes.count() {
            let mut left = passes.span(pass);
            while !left.is_empty() {
                let segment;
                (segment, left.start) = segment_from(tick_map, passes, pass, left.start);
                if segment.is_ramp || open.is_ramp || segment.micros != open.micros {
                    writer.follow(open)?;
                }
                open = segment;
            }
        }
        writer.follow(open)?;
        if writer.list.steps.is_empty() {
            writer.hold(open.micros.round(), 0)?;
        }
        Ok(writer.list)
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The tick that a reader of the file plays nearest to `time`, or the first.
    pub fn tick_at(&self, time: Nanos) -> Tick {
        let time = time.0 as f64 / 1e3;
        let step = self.steps[self.steps.partition_point(|step| step.time <= time).max(1) - 1];
        let ticks = (time - step.time) * self.ppq / f64::from(step.micros);
        step.tick.saturating_add(ticks.round() as Tick)
    }

    /// The microseconds of a tick that is no earlier than the last step.
    fn time_of(&self, tick: Tick) -> f64 {
        self.steps.last().map_or(0.0, |last| {
            last.time + f64::from(tick - last.tick) * f64::from(last.micros) / self.ppq
        })
    }
}

/// The segment that begins at a position of the song, and the position at which it ends.
fn segment_from(
    tick_map: &TickMap,
    passes: &Passes<'_>,
    pass: i64,
    position: Frac,
) -> (TempoSegment, Frac) {
    let (marks, offset) = (passes.tempo.marks(), passes.start(pass));
    let next_mark = marks.get(marks.partition_point(|mark| mark.position <= position));
    let next_change = tick_map.next_change(offset + position).map(|change| change - offset);
    let ends = [next_mark.map(|mark| mark.position), next_change].into_iter().flatten();
    let end = ends.filter(|&end| end > position).fold(passes.span(pass).end, Frac::min);
    let bpm = passes.tempo.bpm_at(position);
    let segment = TempoSegment {
        end: tick_map.tick_at(offset + end),
        micros: 60e6 / (bpm * tick_map.segment_at(offset + position).signature.factor.to_f64()),
        is_ramp: next_mark
            .is_some_and(|mark| mark.ramp.is_some() && mark.tempo.bpm().to_f64() != bpm),
    };
    (segment, end)
}

struct Writer<'a> {
    tick_map: &'a TickMap,
    passes: &'a Passes<'a>,
    list: TempoList,
    /// The tempo is settled up to this tick.
    reached: Tick,
}

impl Writer<'_> {
    fn follow(&mut self, segment: TempoSegment) -> Result<(), ExportError> {
        let quarter = Tick::from(self.tick_map.ppq());
        while self.reached < segment.end {
            let left = segment.end - self.reached;
            if segment.is_ramp {
                self.catch_up(self.straight_ticks(left.min(quarter.div_ceil(RAMP_STEPS))))?;
            } else if self.error().abs() > 2.0 * DRIFT {
                // A change of tempo that fell between two ticks left this behind.
                self.catch_up(left.min(quarter))?;
            } else {
                self.keep_steady(segment.micros, left)?;
            }
        }
        Ok(())
    }

    /// Takes the nearest whole microsecond for as long as the clock stays close, and else the
    /// one on the other side of the true tempo, which brings it back.
    fn keep_steady(&mut self, micros: f64, left: Tick) -> Result<(), ExportError> {
        let (error, ppq) = (self.error(), self.list.ppq);
        let reach = |whole: f64| {
            let gain = whole - micros;
            let quarters = (DRIFT - error * gain.signum()).max(0.0) / gain.abs();
            if gain == 0.0 { left } else { left.min((quarters.floor() * ppq) as Tick) }
        };
        let nearest = micros.round();
        let other = if nearest > micros { nearest - 1.0 } else { nearest + 1.0 };
        let chosen = if reach(nearest) > 0 { nearest } else { other };
        self.hold(chosen, reach(chosen).max(1))
    }

    /// Takes the tempo that puts the clock right after this many ticks.
    fn catch_up(&mut self, ticks: Tick) -> Result<(), ExportError> {
        let duration = self.true_time(self.reached + ticks) - self.list.time_of(self.reached);
        self.hold((duration * self.list.ppq / f64::from(ticks)).round(), ticks)
    }

    /// How many of the next ticks of a ramp can pass at one tempo, up to `most`.
    fn straight_ticks(&self, most: Tick) -> Tick {
        let time = |ticks| self.true_time(self.reached + ticks) - self.true_time(self.reached);
        let is_straight = |&ticks: &Tick| {
            let share = f64::from(ticks / 2) / f64::from(ticks);
            (time(ticks / 2) - time(ticks) * share).abs() <= DRIFT
        };
        let mut halvings = std::iter::successors(Some(most), |ticks| Some(ticks.div_ceil(2)));
        halvings.find(is_straight).unwrap_or(1)
    }

    fn hold(&mut self, micros: f64, ticks: Tick) -> Result<(), ExportError> {
        let micros = micros.clamp(1.0, MAX_MICROS) as u32;
        if self.list.steps.last().is_none_or(|last| last.micros != micros) {
            let time = self.list.time_of(self.reached);
            self.list.steps.push(Step { tick: self.reached, micros, time });
        }
        self.reached += ticks;
        if self.list.steps.len() > MAX_STEPS { Err(ExportError::TooLarge) } else { Ok(()) }
    }

    /// How many microseconds late the file is.
    fn error(&self) -> f64 {
        self.list.time_of(self.reached) - self.true_time(self.reached)
    }

    fn true_time(&self, tick: Tick) -> f64 {
        self.passes.time_at(self.tick_map.position_of(tick)).0 as f64 / 1e3
    }
}
