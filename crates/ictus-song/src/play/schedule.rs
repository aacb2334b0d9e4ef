//! Which part of a track plays in which section.

use std::collections::BTreeMap;

use super::{Part, Target};

/// Consecutive sections in which a track has the same part.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The first of them, as played.
    pub first: u32,
    pub part: u32,
    /// False where `only` leaves the track out.
    pub plays: bool,
    /// Whether the first section opens with the part's bank and program.
    pub sends_patch: bool,
    pub sends_sysex: bool,
}

/// Something that a part leaves behind in a synth, on some output and channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trace {
    Patch { out: u16, channel: u8 },
    File,
    Lane { out: u16, channel: u8, target: Target },
}

/// A track's parts along the song, with an index of who sets what, so that restoring need not
/// walk back through the sections.
#[derive(Debug)]
pub struct Schedule {
    parts: Vec<Part>,
    runs: Vec<Run>,
    /// For each part, the runs in which it plays.
    runs_of: Vec<Vec<u32>>,
    /// The parts that leave each trace.
    traces: BTreeMap<Trace, Vec<u32>>,
}

impl Schedule {
    /// `sections` gives, for each section as played, the index of its part and whether it plays.
    pub fn new(parts: Vec<Part>, sections: impl Iterator<Item = (u32, bool)>) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        let mut runs_of = vec![Vec::new(); parts.len()];
        let mut last_heard: Option<&Part> = None;
        let mut was_heard = false;
        for (first, (index, plays)) in (0..).zip(sections) {
            if runs.last().is_some_and(|run| (run.part, run.plays) == (index, plays)) {
                continue;
            }
            let part = &parts[index as usize];
            let same_output = last_heard.filter(|last| last.out == part.out);
            // While the track was away, another may have used its channel.
            let has_patch = same_output.is_some_and(|last| {
                was_heard && (last.channel(), last.patch) == (part.channel(), part.patch)
            });
            let has_sysex = same_output.is_some_and(|last| last.sysex == part.sysex);
            if plays {
                runs_of[index as usize].push(runs.len() as u32);
            }
            let (sends_patch, sends_sysex) = (!has_patch, !has_sysex);
            runs.push(Run { first, part: index, plays, sends_patch, sends_sysex });
            was_heard = plays && !part.muted;
            last_heard = Some(part).filter(|_| was_heard).or(last_heard);
        }
        let mut traces: BTreeMap<Trace, Vec<u32>> = BTreeMap::new();
        for (index, part) in (0..).zip(&parts) {
            Trace::all_of(part).for_each(|trace| traces.entry(trace).or_default().push(index));
        }
        Self { parts, runs, runs_of, traces }
    }

    /// The track's own part, then those of sections.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The run that holds `section`, and its part.
    #[inline]
    pub fn at(&self, section: usize) -> (&Run, &Part) {
        let run = &self.runs[self.run_index(section)];
        (run, &self.parts[run.part as usize])
    }

    #[inline]
    fn run_index(&self, section: usize) -> usize {
        self.runs.partition_point(|run| run.first as usize <= section).saturating_sub(1)
    }

    pub fn traces(&self) -> impl ExactSizeIterator<Item = Trace> {
        self.traces.keys().copied()
    }

    /// The last section, up to and including `section`, in which the track leaves `trace`.
    pub fn last_leaving(&self, trace: Trace, section: usize) -> Option<usize> {
        let parts = self.traces.get(&trace)?;
        let current = self.run_index(section);
        let run = &self.runs[current];
        if run.plays && parts.binary_search(&run.part).is_ok() {
            return Some(section);
        }
        let last_run_of = |&part: &u32| {
            let runs = &self.runs_of[part as usize];
            runs[..runs.partition_point(|&run| (run as usize) < current)].last().copied()
        };
        let latest = parts.iter().filter_map(last_run_of).max()?;
        Some(self.runs[latest as usize + 1].first as usize - 1)
    }
}

impl Trace {
    fn all_of(part: &Part) -> impl Iterator<Item = Self> {
        let (out, channel) = (part.out, part.channel());
        let patch = (!part.patch.is_empty()).then_some(Self::Patch { out, channel });
        let lanes =
            part.lanes.iter().map(move |lane| Self::Lane { out, channel, target: lane.target });
        patch.into_iter().chain(part.file().map(|_| Self::File)).chain(lanes)
    }
}
