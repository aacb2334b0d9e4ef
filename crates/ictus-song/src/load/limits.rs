//! Showing that a track can be played: that every position in a year of it is a fraction that can
//! be held exactly, and how many events a second it comes to. Nothing is unrolled for this.

use std::collections::BTreeMap;
use std::sync::Arc;

use ictus_time::Frac;
use ictus_time::rhythm::{Form, Level, RhythmError};

use super::bursts::Bursts;
use super::demand::{Demand, demands, finest_key, lcm};
use super::traffic::{BURST_SECONDS, Busiest, MAX_EVENT_RATE};
use crate::play::{CycleMap, Layout, SectionPart};
use crate::{Pass, Track};

const SECONDS_A_YEAR: f64 = 366.0 * 24.0 * 3_600.0;
/// The seconds of a whole note at one quarter note a minute.
const WHOLE_NOTE_AT_ONE_BPM: f64 = 240.0;

pub struct Limits<'a> {
    form: &'a Form,
    /// At the song's fastest tempo.
    wholes_a_second: f64,
    /// The end, or where an endless song is after a year.
    horizon: Frac,
    bursts: Bursts,
}

/// A track at its busiest, and the parts in which it is so.
#[derive(Default)]
pub struct Peaks {
    pub busiest: Busiest,
    pub part_with_rate: usize,
    pub part_with_burst: usize,
}

/// Why one of a track's parts cannot be played.
pub struct Problem {
    pub part: usize,
    /// The key that is most to blame, if one stands out.
    pub key: Option<&'static str>,
    pub message: String,
    pub hint: &'static str,
}

impl<'a> Limits<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (form, wholes_a_second) = (&layout.form, layout.fastest_tempo / WHOLE_NOTE_AT_ONE_BPM);
        let horizon =
            form.end().unwrap_or(Frac::int((SECONDS_A_YEAR * wholes_a_second).ceil() as i64));
        Self { form, wholes_a_second, horizon, bursts: Bursts::default() }
    }

    pub fn check(&self, track: &Track) -> Result<Peaks, Problem> {
        let mut known = BTreeMap::new();
        let mut peaks = Peaks::default();
        // A section of each part under each set of chords, and the shortest unit of each level.
        let mut units = BTreeMap::new();
        let section_parts = (0..self.form.sections().len())
            .map(|section| track.section_part(section, Pass::default()));
        for here in section_parts.filter(|here| here.range.plays) {
            let part = here.range.part as usize;
            let mut rate = 0.0;
            let setting = (part, Arc::as_ptr(&here.layout.shared[here.section]));
            let (_, shortest) =
                units.entry(setting).or_insert((here, [f64::MAX; Level::ALL.len()]));
            for demand in known.entry(setting).or_insert_with(|| demands(&here)).iter() {
                let unit =
                    demand.pace.level.map_or(1.0, |level| here.grid().shortest(level).to_f64());
                if let Some(level) = demand.pace.level {
                    shortest[level as usize] = shortest[level as usize].min(unit);
                }
                rate +=
                    demand.most_a_second.min(demand.events_a_unit / unit * self.wholes_a_second);
                // What is far too fast is also too fine, but its speed is the thing to tell.
                if rate <= MAX_EVENT_RATE {
                    self.check_exact(&here, demand, unit)
                        .map_err(|error| Problem::new(&here, demand, error))?;
                }
            }
            if rate > peaks.busiest.rate {
                (peaks.busiest.rate, peaks.part_with_rate) = (rate, part);
            }
        }
        for ((part, _), (here, shortest)) in units {
            let burst = self.bursts.of(&here, |pace| {
                let unit = pace.level.map_or(1.0, |level| shortest[level as usize]);
                BURST_SECONDS * self.wholes_a_second / unit * pace.rate.to_f64()
            });
            if burst > peaks.busiest.burst {
                (peaks.busiest.burst, peaks.part_with_burst) = (burst, part);
            }
        }
        Ok(peaks)
    }

    /// Shows that `demand` can be met in a section whose shortest unit is `unit`. The floats here
    /// only compare sizes, with a factor of two to spare.
    fn check_exact(
        &self,
        here: &SectionPart<'_>,
        demand: &Demand,
        unit: f64,
    ) -> Result<(), RhythmError> {
        let (start, end) = (here.span.start, here.span.end.min(self.horizon));
        let inexact = || RhythmError::Inexact { bar: self.form.locate(start).bar as u64 };
        let parts = demand.parts.ok_or_else(inexact)?;
        let grain = match demand.pace.level {
            Some(level) => here.grid().check(level, parts, end).map(|()| parts)?,
            None => {
                let pickup = here.meters.pickup().map_or(1, |_| here.meters.bar(0).length.denom());
                [start.denom(), pickup].into_iter().try_fold(parts, lcm).ok_or_else(inexact)?
            }
        };
        let cycles = (end.to_f64() - start.to_f64()) / unit * demand.pace.rate.to_f64();
        let has_room = |size: f64, grain: i64| (size + 2.0) * grain as f64 <= (i64::MAX / 2) as f64;
        let is_exact = has_room(end.to_f64() + demand.overhang * unit, grain)
            && has_room(cycles, demand.cycle_parts.max(CycleMap::GRAIN));
        if is_exact { Ok(()) } else { Err(inexact()) }
    }
}

impl Problem {
    fn new(here: &SectionPart<'_>, demand: &Demand, error: RhythmError) -> Self {
        let part = here.range.part as usize;
        let RhythmError::Inexact { bar } = error else {
            let hint = "add `bars` at the top of the song, or sections";
            return Self { part, key: demand.key, message: error.to_string(), hint };
        };
        Self {
            part,
            key: demand.key.or_else(|| finest_key(here)),
            message: format!("its times from bar {bar} on cannot be held exactly"),
            hint: "write fractions such as \"2/3\" for long decimals, use fewer unlike tuplets and \
                   speeds, or give the song `bars`",
        }
    }
}
