//! A song's shape: its bars, its sections as played, and their phrases.

use super::{BarBeat, MAX_BARS, Meter, MeterCycle, MeterMap, RhythmError, align};
use crate::{Frac, Span};

const DEFAULT_PHRASE_BARS: u64 = 4;
/// The most phrases that a layer lays out one by one, where meters take turns and make them unlike.
const MAX_UNLIKE_PHRASES: usize = 4_096;

/// How long a section's phrases are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phrasing {
    /// Four bars, which layers take no notice of.
    #[default]
    Default,
    /// This many bars, after which each layer begins afresh.
    Bars(u64),
    /// The fewest of the section's opening bars that line up with bars of all these lengths.
    /// If that is more than [`MAX_BARS`], the section is one phrase.
    Align(Vec<Frac>),
}

/// A section as it is asked for. The default is endless and has no name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SectionPlan {
    /// Its name. A song without sections is one section without a name.
    pub name: Option<String>,
    /// How many bars it has, unless it is endless.
    pub bars: Option<u64>,
    /// Whether it repeats until the next cue.
    pub hold: bool,
    /// The length of its phrases.
    pub phrase: Phrasing,
}

/// A section in its place in the song.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    name: Option<String>,
    span: Span,
    hold: bool,
    first_bar: i64,
    bars: Option<i64>,
    phrase_bars: i64,
    layers_meet: bool,
}

impl Section {
    /// Its name, if the song has sections.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Where it is played. An endless one reaches to [`Form::ENDLESS`].
    pub fn span(&self) -> Span {
        self.span
    }

    /// Whether it repeats until the next cue.
    pub fn holds(&self) -> bool {
        self.hold
    }

    /// The index of its first bar in the song.
    pub fn first_bar(&self) -> i64 {
        self.first_bar
    }

    /// How many bars it has, unless it is endless.
    pub fn bars(&self) -> Option<i64> {
        self.bars
    }

    /// How many bars a full phrase has.
    pub fn phrase_bars(&self) -> i64 {
        self.phrase_bars
    }

    fn place(plan: SectionPlan, first_bar: i64, meters: &MeterMap) -> Result<Self, RhythmError> {
        if plan.bars.is_some_and(|bars| bars > MAX_BARS - first_bar.unsigned_abs()) {
            return Err(RhythmError::TooLong);
        }
        let phrase_bars = match &plan.phrase {
            Phrasing::Default => DEFAULT_PHRASE_BARS,
            Phrasing::Bars(bars) => *bars,
            Phrasing::Align(lengths) => {
                let pickup = meters.pickup().filter(|_| first_bar == 0);
                let (cycle, _) = meters.cycle_at(first_bar + i64::from(pickup.is_some()));
                let (own, bars_each) = match cycle.bars() {
                    1 => (pickup.unwrap_or(meters.bar(first_bar).length), 1),
                    turns => (cycle.length(), turns.unsigned_abs()),
                };
                let bars = align(&[&[own], &lengths[..]].concat())[0].to_u64();
                let bars = bars.and_then(|cycles| cycles.checked_mul(bars_each));
                bars.filter(|&bars| bars <= MAX_BARS).or(plan.bars).unwrap_or(MAX_BARS)
            }
        };
        if plan.bars == Some(0) || !(1..=MAX_BARS).contains(&phrase_bars) {
            return Err(RhythmError::BarCount);
        }
        let bars = plan.bars.map(|bars| bars as i64);
        let end = bars.map_or(Form::ENDLESS, |bars| meters.bar(first_bar + bars).start);
        Ok(Self {
            span: Span::new(meters.bar(first_bar).start, end),
            hold: plan.hold,
            first_bar,
            bars,
            phrase_bars: phrase_bars as i64,
            layers_meet: plan.phrase != Phrasing::Default,
            name: plan.name,
        })
    }
}

/// A song's bars, and its sections in the order played. The default is endless 4/4.
#[derive(Clone, Debug)]
pub struct Form {
    meters: MeterMap,
    /// Never empty.
    sections: Vec<Section>,
}

impl Form {
    /// Where an endless section is said to end: farther than any song is played.
    pub const ENDLESS: Frac = Frac::int(1 << 48);

    /// Lays `plans` over `meters`, one after another. With no plan the song is endless.
    pub fn new(
        meters: MeterMap,
        plans: impl IntoIterator<Item = SectionPlan>,
    ) -> Result<Self, RhythmError> {
        let mut sections = Vec::new();
        let mut next_bar = Some(0);
        for plan in plans {
            let first_bar = next_bar.ok_or(RhythmError::AfterEndless)?;
            let section = Section::place(plan, first_bar, &meters)?;
            next_bar = section.bars.map(|bars| first_bar + bars);
            sections.push(section);
        }
        if sections.is_empty() {
            sections.push(Section::place(SectionPlan::default(), 0, &meters)?);
        }
        let form = Self { meters, sections };
        form.end().map_or(Ok(()), |end| form.meters.check(end))?;
        Ok(form)
    }

    /// One section up to `end`, which may be in the middle of a bar, as a MIDI file's often is.
    pub fn until(meters: MeterMap, end: Frac) -> Result<Self, RhythmError> {
        let end = end.max(Frac::ZERO);
        let bars = meters.tally(end).bars.max(1).unsigned_abs();
        let mut form = Self::new(meters, [SectionPlan { bars: Some(bars), ..Default::default() }])?;
        form.sections[0].span.end = end;
        Ok(form)
    }

    /// Where the song ends, unless it is endless.
    pub fn end(&self) -> Option<Frac> {
        self.sections.last().filter(|last| last.bars.is_some()).map(|last| last.span.end)
    }

    /// The song's own bars.
    pub fn meters(&self) -> &MeterMap {
        &self.meters
    }

    /// The sections as played. There is at least one.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The index of the section at `position`, if that is inside the song.
    pub fn section_at(&self, position: Frac) -> Option<usize> {
        let index = self.section_near(position);
        self.sections[index].span.contains(position).then_some(index)
    }

    /// The bar and beat at `position`.
    pub fn locate(&self, position: Frac) -> BarBeat {
        self.meters.locate(position)
    }

    /// The position of a bar and a beat, both from 1, if there is such a beat no later than the
    /// song's end.
    pub fn position_of(&self, bar: i64, beat: Frac) -> Option<Frac> {
        let last = self.end().unwrap_or(Self::ENDLESS);
        self.meters.position_of(bar, beat).filter(|&position| position <= last)
    }

    /// The meter at `position`.
    pub fn meter_at(&self, position: Frac) -> &Meter {
        self.meters.bar_at(position).meter
    }

    /// The bars of a track that keeps a meter of its own in the sections for which `meter_in`
    /// gives one, and the song's in the others.
    ///
    /// Its own bars begin afresh at each section, and at each phrase unless the phrasing is the
    /// default. They are numbered on through the song.
    pub fn layer<'a>(
        &self,
        mut meter_in: impl FnMut(usize) -> Option<&'a Meter>,
    ) -> Result<MeterMap, RhythmError> {
        self.layer_of_cycles(|section| meter_in(section).cloned().map(MeterCycle::from))
    }

    /// As [`layer`](Self::layer), for meters that may take turns.
    #[doc(hidden)]
    pub fn layer_of_cycles(
        &self,
        mut meters_in: impl FnMut(usize) -> Option<MeterCycle>,
    ) -> Result<MeterMap, RhythmError> {
        let mut layer = MeterMap::steady(self.meter_at(Frac::ZERO).clone());
        let mut unlike_phrases = 0;
        for (index, section) in self.sections.iter().enumerate() {
            match meters_in(index) {
                Some(meters) if section.layers_meet => {
                    self.lay_phrases(&mut layer, section, &meters, &mut unlike_phrases)?
                }
                Some(meters) => layer.push(section.span.start, &meters, meters.length())?,
                None => {
                    layer.pickup = if index == 0 { self.meters.pickup } else { layer.pickup };
                    for (series, covered) in self.meters.series_in(section.span) {
                        let past = series.tally(covered.start).bars - series.before.bars;
                        layer.push(covered.start, &series.meters.after(past)?, series.period)?;
                    }
                }
            }
        }
        self.end().map_or(Ok(()), |end| layer.check(end))?;
        Ok(layer)
    }

    /// Adds a series of bars to `layer` for each stretch of phrases that are equally long.
    fn lay_phrases(
        &self,
        layer: &mut MeterMap,
        section: &Section,
        meters: &MeterCycle,
        unlike_phrases: &mut usize,
    ) -> Result<(), RhythmError> {
        let mut bar = section.first_bar;
        while section.bars.is_none_or(|bars| bar < section.first_bar + bars) {
            let start = self.meters.bar(bar).start;
            layer.push(start, meters, self.meters.bar(bar + section.phrase_bars).start - start)?;
            let phrases = match self.meters.cycle_at(bar) {
                (cycle, _) if section.phrase_bars % cycle.bars() != 0 => {
                    *unlike_phrases += 1;
                    if *unlike_phrases > MAX_UNLIKE_PHRASES {
                        return Err(RhythmError::UnlikePhrases);
                    }
                    1
                }
                (_, Some(alike)) => (alike / section.phrase_bars).max(1),
                (_, None) => break,
            };
            bar += phrases * section.phrase_bars;
        }
        Ok(())
    }

    pub(super) fn section_near(&self, position: Frac) -> usize {
        self.sections.partition_point(|section| section.span.start <= position).saturating_sub(1)
    }
}

impl Default for Form {
    fn default() -> Self {
        Self::new(MeterMap::steady(Meter::default()), []).expect("endless 4/4 is a form")
    }
}
