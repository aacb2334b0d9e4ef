//! Which part of a track plays in which section.

use std::collections::BTreeMap;

use super::{Part, Target};

/// Consecutive sections in which a track has the same part.
#[derive(Clone, Copy, Debug)]
pub struct SectionRange {
    /// The first of them, as played.
    pub first: u32,
    pub part: u32,
    /// False where `only` leaves the track out.
    pub plays: bool,
    /// Whether the first section opens with the part's bank and program.
    pub sends_patch: bool,
    pub sends_sysex: bool,
}

/// Something that a part sets in a synth, on some output and channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SynthSetting {
    Patch { out: u16, channel: u8 },
    File,
    Lane { out: u16, channel: u8, target: Target },
}

/// A track's parts along the song, with an index of who sets what, so that restoring need not
/// walk back through the sections.
#[derive(Debug)]
pub struct Schedule {
    parts: Vec<Part>,
    ranges: Vec<SectionRange>,
    /// For each part, the ranges in which it plays.
    ranges_of: Vec<Vec<u32>>,
    /// The parts that make each setting.
    settings: BTreeMap<SynthSetting, Vec<u32>>,
}

impl Schedule {
    /// `sections` gives, for each section as played, the index of its part and whether it plays.
    pub fn new(parts: Vec<Part>, sections: impl Iterator<Item = (u32, bool)>) -> Self {
        let mut ranges: Vec<SectionRange> = Vec::new();
        let mut ranges_of = vec![Vec::new(); parts.len()];
        let mut last_heard: Option<&Part> = None;
        let mut was_heard = false;
        for (first, (index, plays)) in (0..).zip(sections) {
            if ranges.last().is_some_and(|range| (range.part, range.plays) == (index, plays)) {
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
                ranges_of[index as usize].push(ranges.len() as u32);
            }
            let (sends_patch, sends_sysex) = (!has_patch, !has_sysex);
            ranges.push(SectionRange { first, part: index, plays, sends_patch, sends_sysex });
            was_heard = plays && !part.muted;
            last_heard = Some(part).filter(|_| was_heard).or(last_heard);
        }
        let mut settings: BTreeMap<SynthSetting, Vec<u32>> = BTreeMap::new();
        for (index, part) in (0..).zip(&parts) {
            SynthSetting::all_of(part)
                .for_each(|setting| settings.entry(setting).or_default().push(index));
        }
        Self { parts, ranges, ranges_of, settings }
    }

    /// The track's own part, then those of sections.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The range that holds `section`, and its part.
    #[inline]
    pub fn at(&self, section: usize) -> (&SectionRange, &Part) {
        let range = &self.ranges[self.range_index(section)];
        (range, &self.parts[range.part as usize])
    }

    #[inline]
    fn range_index(&self, section: usize) -> usize {
        self.ranges.partition_point(|range| range.first as usize <= section).saturating_sub(1)
    }

    pub fn settings(&self) -> impl ExactSizeIterator<Item = SynthSetting> {
        self.settings.keys().copied()
    }

    /// The last section, up to and including `section`, in which the track makes `setting`.
    pub fn last_to_set(&self, setting: SynthSetting, section: usize) -> Option<usize> {
        let parts = self.settings.get(&setting)?;
        let current = self.range_index(section);
        let range = &self.ranges[current];
        if range.plays && parts.binary_search(&range.part).is_ok() {
            return Some(section);
        }
        let last_range_of = |&part: &u32| {
            let ranges = &self.ranges_of[part as usize];
            ranges[..ranges.partition_point(|&range| (range as usize) < current)].last().copied()
        };
        let latest = parts.iter().filter_map(last_range_of).max()?;
        Some(self.ranges[latest as usize + 1].first as usize - 1)
    }
}

impl SynthSetting {
    fn all_of(part: &Part) -> impl Iterator<Item = Self> {
        let (out, channel) = (part.out, part.channel());
        let patch = (!part.patch.is_empty()).then_some(Self::Patch { out, channel });
        let lanes = part.controllers.iter().map(move |lane| Self::Lane {
            out,
            channel,
            target: lane.target,
        });
        patch.into_iter().chain(part.file().map(|_| Self::File)).chain(lanes)
    }
}
