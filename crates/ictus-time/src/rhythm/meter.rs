//! Time signatures and their beats.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::grammar::{self, MeterError, Signature, UnitForm};
use super::limits::{MAX_BEATS, MAX_TEXT};
use crate::Frac;

/// A time signature: its notation as typed, and the length and beats that follow from it.
///
/// A beat is one of the meter's units, or half of one at the end of a count such as 2½.
/// Clones share their content.
///
/// ```
/// use ictus_time::rhythm::Meter;
///
/// let meter: Meter = "2/4+3/8".parse().unwrap();
/// let beats: Vec<String> = meter.beats().map(|beat| beat.length.to_string()).collect();
/// assert_eq!(beats, ["1/4", "1/4", "1/8", "1/8", "1/8"]);
/// assert_eq!(meter.length().to_string(), "7/8");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Meter(Arc<Content>);

#[derive(Clone, PartialEq, Eq)]
struct Content {
    text: Box<str>,
    /// How much of `text` stands before the alternate.
    notation_len: usize,
    alternate: Option<Meter>,
    unit_form: UnitForm,
    groups: Vec<Group>,
    length: Frac,
    beat_count: i64,
    grain: i64,
    /// The same bar with a beat to each group, if it has groups.
    by_groups: Option<Meter>,
}

/// One count of a meter: 2+2+3/8 has three.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Group {
    count: Frac,
    unit: Frac,
    start: Frac,
    first_beat: i64,
}

impl Group {
    /// The longest length that measures each of its beats.
    fn measure(&self) -> Frac {
        self.unit / self.count.denom()
    }
}

/// One beat of a [`Meter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Beat {
    /// Its place in the bar, from 0.
    pub index: i64,
    /// Its distance from the bar line.
    pub start: Frac,
    /// How long it lasts.
    pub length: Frac,
    /// The length of its unit: twice its own if it is a half beat.
    pub unit: Frac,
    /// How strong it is.
    pub accent: Accent,
}

/// How strong a beat is, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Accent {
    /// Any other beat.
    Beat,
    /// The first of a group: one that is written, or a three of 6/8, 9/8, 12/16 and their like.
    Group,
    /// The first of the bar.
    Bar,
}

impl UnitForm {
    /// The form with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Default, Self::Note, Self::None]
            .into_iter()
            .find(|form| form.name().eq_ignore_ascii_case(name.trim()))
    }

    /// `default`, `note` or `none`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Note => "note",
            Self::None => "none",
        }
    }
}

impl Meter {
    /// `count/unit`.
    pub fn plain(count: u32, unit: u32) -> Result<Self, MeterError> {
        format!("{count}/{unit}").parse()
    }

    /// The same meter, with its unit shown another way.
    #[must_use]
    pub fn with_unit_form(mut self, form: UnitForm) -> Self {
        Arc::make_mut(&mut self.0).unit_form = form;
        self
    }

    /// The meter as typed, with its alternate.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// The meter as typed, without its alternate.
    pub fn notation(&self) -> &str {
        &self.0.text[..self.0.notation_len]
    }

    /// The meter in parentheses, which is only for show.
    pub fn alternate(&self) -> Option<&Meter> {
        self.0.alternate.as_ref()
    }

    /// How the unit is shown.
    pub fn unit_form(&self) -> UnitForm {
        self.0.unit_form
    }

    /// The length of a bar.
    #[inline]
    pub fn length(&self) -> Frac {
        self.0.length
    }

    /// The length of the unit, or of the first where it has several.
    pub fn unit(&self) -> Frac {
        self.0.groups[0].unit
    }

    /// Each count as written, with the length of its unit.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (Frac, Frac)> {
        self.0.groups.iter().map(|group| (group.count, group.unit))
    }

    /// How many beats a bar has. A half beat counts as one.
    #[inline]
    pub fn beat_count(&self) -> i64 {
        self.0.beat_count
    }

    /// Every beat of a bar, in order.
    pub fn beats(&self) -> impl Iterator<Item = Beat> {
        (0..self.beat_count()).map(|index| self.beat(index))
    }

    /// The beat with this index, or the nearest that there is.
    pub fn beat(&self, index: i64) -> Beat {
        let index = index.clamp(0, self.beat_count() - 1);
        let group = self.last_group_where(|group| group.first_beat <= index);
        self.beat_of(group, index - group.first_beat)
    }

    /// The beat at this distance from the bar line, or the nearest that there is.
    pub fn beat_at(&self, offset: Frac) -> Beat {
        let group = self.last_group_where(|group| group.start <= offset);
        let within = (offset - group.start).div_floor(group.unit);
        self.beat_of(group, within.clamp(0, group.count.ceil() - 1))
    }

    /// Whether the beats fall in threes without that being written, as in 6/8 and 12/16.
    pub fn is_compound(&self) -> bool {
        let [group] = self.0.groups[..] else { return false };
        let in_threes = group.count.is_integer() && group.count.numer() % 3 == 0;
        let is_short = group.unit.numer() == 1 && group.unit.denom() >= 8;
        in_threes && self.beat_count() > 3 && is_short && group.unit.denom().count_ones() == 1
    }

    /// The same bar with a beat to each group: one that is written, or a three of a compound meter.
    /// Where there are none, each beat is a group.
    #[inline]
    pub(super) fn by_groups(&self) -> &Self {
        self.0.by_groups.as_ref().unwrap_or(self)
    }

    fn grouped(&self) -> Option<Self> {
        let whole = |(group, first_beat): (&Group, i64)| Group {
            count: Frac::ONE,
            unit: group.count * group.unit,
            start: group.start,
            first_beat,
        };
        let (groups, beat_count) = match self.0.groups[..] {
            [group] if self.is_compound() => {
                let threes = Group { count: group.count / 3, unit: group.unit * 3, ..group };
                (vec![threes], self.beat_count() / 3)
            }
            [_] => return None,
            _ => (self.0.groups.iter().zip(0..).map(whole).collect(), self.0.groups.len() as i64),
        };
        Some(Self(Arc::new(Content { groups, beat_count, ..Content::clone(&self.0) })))
    }

    /// How many beats begin before this distance from the bar line.
    pub(super) fn beats_before(&self, offset: Frac) -> i64 {
        let beat = self.beat_at(offset);
        beat.index + i64::from(beat.start < offset)
    }

    /// A common denominator of all the beats.
    pub(super) fn grain(&self) -> i64 {
        self.0.grain
    }

    pub(super) fn shortest_beat(&self) -> Frac {
        self.0.groups.iter().map(Group::measure).min().unwrap_or(self.length())
    }

    fn last_group_where(&self, has_begun: impl FnMut(&Group) -> bool) -> &Group {
        &self.0.groups[self.0.groups.partition_point(has_begun).saturating_sub(1)]
    }

    fn beat_of(&self, group: &Group, within: i64) -> Beat {
        let index = group.first_beat + within;
        let accent = match (index, within) {
            (0, _) => Accent::Bar,
            (_, 0) => Accent::Group,
            _ if within % 3 == 0 && self.is_compound() => Accent::Group,
            _ => Accent::Beat,
        };
        let length = if within < group.count.floor() { group.unit } else { group.measure() };
        Beat { index, start: group.start + group.unit * within, length, unit: group.unit, accent }
    }

    fn build(text: &str, notation: &str, alternate: Option<Meter>) -> Result<Self, MeterError> {
        let Signature { counts, unit_form } = grammar::signature(notation)?;
        let mut groups = Vec::with_capacity(counts.len());
        let (mut length, mut beat_count, mut grain) = (Frac::ZERO, 0, Frac::ONE);
        for (count, unit) in counts {
            let group = Group { count, unit, start: length, first_beat: beat_count };
            length = length.checked_add(count * unit).ok_or(MeterError::Inexact)?;
            grain = grain.checked_lcm(group.measure().denom().into()).ok_or(MeterError::Inexact)?;
            beat_count += count.ceil();
            groups.push(group);
        }
        if beat_count > MAX_BEATS {
            return Err(MeterError::TooLarge);
        }
        length.checked_mul(grain).ok_or(MeterError::Inexact)?;
        // A tab or a line end counts as a space, and must not reach a display as itself.
        let text = text.replace(char::is_control, " ").into();
        let mut meter = Self(Arc::new(Content {
            text,
            notation_len: notation.replace(char::is_control, " ").len(),
            alternate,
            unit_form,
            groups,
            length,
            beat_count,
            grain: grain.numer(),
            by_groups: None,
        }));
        Arc::make_mut(&mut meter.0).by_groups = meter.grouped();
        Ok(meter)
    }
}

/// 4/4.
impl Default for Meter {
    fn default() -> Self {
        Self::plain(4, 4).expect("4/4 is a meter")
    }
}

/// Reads `C`, `cut`, `2+2+3/8`, `2/4+3/8`, `2/B`, `2/4.`, `2½/4`, `7/11` or `6/8 (3/4)`.
impl FromStr for Meter {
    type Err = MeterError;

    fn from_str(text: &str) -> Result<Self, MeterError> {
        let text = text.trim();
        if text.chars().nth(MAX_TEXT).is_some() {
            return Err(MeterError::TooLarge);
        }
        let (notation, alternate) = grammar::split_alternate(text)?;
        let alternate = alternate.map(|text| Self::build(text, text, None)).transpose()?;
        Self::build(text, notation, alternate)
    }
}

impl fmt::Display for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
