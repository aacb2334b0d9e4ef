//! Which part of a track plays in which section.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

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
    /// The sections in which the patch and the SysEx that it has were last sent.
    pub patch_since: u32,
    pub sysex_since: u32,
    /// The section since which the track has played without a break, or `u32::MAX` if it rests.
    pub plays_since: u32,
    /// If its part is muted, the section since which the track has been.
    pub muted_since: u32,
}

/// Something that a part sets in a synth, on some output and channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SynthSetting {
    /// The `sysex` key, as the part with this index first has it.
    SysEx {
        part: u32,
    },
    /// One of the [pieces](super::Patch::pieces) of a patch.
    Patch {
        out: u16,
        channel: u8,
        piece: usize,
    },
    /// A MIDI file, as the part with this index first plays it.
    File {
        part: u32,
    },
    Lane {
        out: u16,
        channel: u8,
        target: Target,
    },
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
        let (mut was_heard, mut heard_sysex_since) = (false, 0);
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
            let last = ranges.last();
            let muted = last.filter(|last| parts[last.part as usize].muted);
            let range = SectionRange {
                first,
                part: index,
                plays,
                sends_patch,
                sends_sysex,
                patch_since: last.filter(|_| has_patch).map_or(first, |last| last.patch_since),
                sysex_since: if has_sysex { heard_sysex_since } else { first },
                plays_since: if plays {
                    last.map_or(first, |it| it.plays_since.min(first))
                } else {
                    u32::MAX
                },
                muted_since: muted.map_or(first, |last| last.muted_since),
            };
            ranges.push(range);
            was_heard = plays && !part.muted;
            if was_heard {
                heard_sysex_since = range.sysex_since;
            }
            last_heard = Some(part).filter(|_| was_heard).or(last_heard);
        }
        let mut settings: BTreeMap<SynthSetting, Vec<u32>> = BTreeMap::new();
        let (mut with_file, mut with_sysex) = (Vec::new(), HashMap::new());
        for (index, part) in (0..).zip(&parts) {
            let sysex = (!part.sysex.is_empty()).then(|| SynthSetting::SysEx {
                part: *with_sysex.entry((part.out, &part.sysex)).or_insert(index),
            });
            let file = part.file().map(|_| {
                let first =
                    with_file.iter().find(|&&it| plays_alike(&parts[it as usize], part)).copied();
                with_file.extend(first.is_none().then_some(index));
                SynthSetting::File { part: first.unwrap_or(index) }
            });
            for setting in SynthSetting::on_channel(part).chain(sysex).chain(file) {
                settings.entry(setting).or_default().push(index);
            }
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

    pub fn settings(&self) -> impl Iterator<Item = SynthSetting> {
        self.settings.keys().copied()
    }

    /// How many patches and lanes it has, over all its outputs and channels.
    pub fn controller_count(&self) -> usize {
        let mut last_patch = None;
        let counts = |setting: &SynthSetting| match *setting {
            SynthSetting::Patch { out, channel, .. } => {
                last_patch.replace((out, channel)) != Some((out, channel))
            }
            SynthSetting::Lane { .. } => true,
            SynthSetting::SysEx { .. } | SynthSetting::File { .. } => false,
        };
        self.settings().filter(counts).count()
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
    fn on_channel(part: &Part) -> impl Iterator<Item = Self> {
        let (out, channel) = (part.out, part.channel());
        let pieces = part.patch.pieces().into_iter().enumerate();
        let patch =
            pieces.filter_map(move |(piece, it)| it.map(|_| Self::Patch { out, channel, piece }));
        let lanes = part.controllers.iter().map(move |lane| Self::Lane {
            out,
            channel,
            target: lane.target,
        });
        patch.chain(lanes)
    }
}

/// Whether two parts send the same messages of one file to the same places.
fn plays_alike(one: &Part, other: &Part) -> bool {
    let facts = |part: &Part| {
        let replaced = (part.patch.bank_msb.is_some(), part.patch.program.is_some());
        (part.file().map(Arc::as_ptr), part.out, part.written_channel, replaced)
    };
    facts(one) == facts(other) && one.file_keys.routes == other.file_keys.routes
}
