//! One track of a compiled song.

use std::ops::RangeInclusive;
use std::sync::Arc;

use ictus_time::rhythm::{BarBeat, Grid, Level, Meter, MeterMap, Unit};
use ictus_time::{Frac, Nanos, Span};

use super::{CurveOutline, Layout, Music, OutOfRange, Part, Query, Schedule, SectionPart, stages};
use crate::notation::mix;
use crate::{Event, Sound, SourcePlace, TrackKey};

/// One voice of a [`Song`](crate::Song). Its methods are safe on a real-time thread, but for
/// [`source_of`](Self::source_of).
#[derive(Clone, Debug)]
pub struct Track {
    pub(crate) name: Arc<str>,
    pub(crate) key: TrackKey,
    pub(crate) outputs: Arc<[u16]>,
    pub(crate) sounds: Arc<[Sound]>,
    pub(crate) is_count_in: bool,
    pub(crate) schedule: Arc<Schedule>,
    pub(crate) lead: Nanos,
    pub(crate) delays: RangeInclusive<Nanos>,
    /// Its bars, if it has a meter of its own anywhere.
    pub(crate) own_meters: Option<Arc<MeterMap>>,
    pub(crate) layout: Arc<Layout>,
}

impl Track {
    /// The name, which no other track has in any letter case. It may hold any character.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The identity that it keeps through edits.
    pub fn key(&self) -> TrackKey {
        self.key
    }

    /// Every output that it uses anywhere in the song, as indexes into the song's.
    pub fn outputs(&self) -> &[u16] {
        &self.outputs
    }

    /// Its instruments on the sound card: its own, then each other one that a section gives it. A kit
    /// with lists of files is one sound for each variant.
    pub fn sounds(&self) -> &[Sound] {
        &self.sounds
    }

    /// Which of its [`sounds`](Self::sounds) it has at `position`.
    pub fn sound_at(&self, position: Frac) -> usize {
        self.part_at(position).sound.into()
    }

    /// Whether it is not in the file, but was added to sound the count-in. It has no events.
    pub fn is_count_in(&self) -> bool {
        self.is_count_in
    }

    /// Whether the song mutes it at `position`.
    pub fn muted_at(&self, position: Frac) -> bool {
        self.part_at(position).muted
    }

    /// Whether it takes part at `position`, which it does unless a section's `only` leaves it out.
    pub fn plays_at(&self, position: Frac) -> bool {
        self.schedule.at(self.section_near(position)).0.plays
    }

    /// Whether its SysEx is sent again after a jump to `position`.
    #[doc(hidden)]
    pub fn chases_sysex_at(&self, position: Frac) -> bool {
        self.part_at(position).chase.sends_sysex()
    }

    /// Its `delay` at `position`. Where that differs from note to note, it is the least.
    pub fn delay_at(&self, position: Frac) -> Nanos {
        self.part_at(position).setting_delay
    }

    /// Its bars, if it has a meter of its own anywhere in the song.
    pub fn meters(&self) -> Option<&MeterMap> {
        self.own_meters.as_deref()
    }

    /// The bar and beat of `position` in its own meter.
    pub fn locate(&self, position: Frac) -> BarBeat {
        self.bars().locate(position)
    }

    /// Its own meter at `position`.
    pub fn meter_at(&self, position: Frac) -> &Meter {
        self.bars().bar_at(position).meter
    }

    /// The unit of `level` at `position`, in its own meter and divisions.
    pub fn unit_at(&self, level: Level, position: Frac) -> Unit {
        self.grid(self.section_near(position)).unit_at(level, position)
    }

    /// The pass of its pattern that `position` lies in, unless it is silent there.
    pub fn cycle_at(&self, position: Frac) -> Option<Span> {
        let here = self.section_part(self.layout.form.section_at(position)?, Query::default());
        let cycles = match (&here.part.music, here.part.controllers.first()) {
            _ if !here.range.plays => return None,
            (Music::Rest, controller) => here.cycles_of(&controller?.lane),
            _ => here.cycles(),
        };
        let pass = Frac::int(cycles.count_at(position).floor());
        Some(Span::new(cycles.position_of(pass), cycles.position_of(pass + 1)))
    }

    /// How long before its place its earliest event is heard, through a negative `delay` or an
    /// early program change. It is zero or more.
    #[doc(hidden)]
    pub fn lead(&self) -> Nanos {
        self.lead
    }

    /// The cycle that each of its curves is in at `position`, in this many `points`. This one method
    /// allocates.
    #[doc(hidden)]
    pub fn curves_at(
        &self,
        position: Frac,
        query: Query,
        points: u8,
    ) -> impl Iterator<Item = CurveOutline> {
        let section = self.layout.form.section_at(position);
        let here = section.map(|section| self.section_part(section, query));
        here.into_iter().filter(|here| here.range.plays).flat_map(move |here| {
            let outline = move |it| CurveOutline::of(&here, it, position, points.into());
            here.part.controllers.iter().filter_map(outline)
        })
    }

    /// Bounds on the delay of all its events, but for those that `program_early` sends ahead.
    #[doc(hidden)]
    pub fn delays(&self) -> RangeInclusive<Nanos> {
        self.delays.clone()
    }

    /// Whether both are one compiled track, as they are in two songs if an edit left it alone.
    #[doc(hidden)]
    pub fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.schedule, &other.schedule)
    }

    /// Whether it plays a MIDI file anywhere.
    #[doc(hidden)]
    pub fn has_file(&self) -> bool {
        self.schedule.parts().iter().any(|part| part.file().is_some())
    }

    /// Whether any of its notes has the mark `:slide`.
    #[doc(hidden)]
    pub fn has_slides(&self) -> bool {
        self.schedule.parts().iter().any(Part::has_slides)
    }

    /// Where in the song's file the word is that gave one of its notes. Other events have no place,
    /// and nor have the notes of an edit. Unlike the other methods, this may allocate.
    ///
    /// ```
    /// use ictus_song::{Song, export::Excerpt};
    ///
    /// let song = Song::parse("[[track]]\nnotes = '~ eb4'")?;
    /// let note = Excerpt::new(&song, Some(1))?.events().next().unwrap();
    /// let place = song.tracks()[0].source_of(&note.event).unwrap();
    /// assert_eq!((place.line, place.column, place.length), (2, 12, 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn source_of(&self, event: &Event) -> Option<SourcePlace> {
        let atom = event.atom.index()?;
        self.part_at(event.at).written_notes.as_ref()?.place(atom)
    }

    pub(crate) fn query(&self, span: Span, query: Query, emit: impl FnMut(Event)) {
        self.query_reporting(span, query, None, emit);
    }

    pub(crate) fn query_reporting(
        &self,
        mut span: Span,
        query: Query,
        out_of_range: Option<&dyn Fn(OutOfRange)>,
        mut emit: impl FnMut(Event),
    ) {
        let form = &self.layout.form;
        span.start = span.start.max(query.origin.unwrap_or_default());
        let Some(first) = form.section_at(span.start.max(Frac::ZERO)) else { return };
        for (index, section) in form.sections().iter().enumerate().skip(first) {
            let window = span.intersect(section.span());
            if window.is_empty() {
                return;
            }
            let here = SectionPart { out_of_range, ..self.section_part(index, query) };
            if index > 0
                && window.start == section.span().start
                && query.origin < Some(window.start)
            {
                let before = self.section_part(index - 1, query);
                if before.range.plays && !before.part.muted {
                    stages::finish_file(&before, &mut emit);
                    stages::finish_locks(&before, &here, &mut emit);
                }
            }
            if here.range.plays {
                stages::play(&here, window, &mut emit);
            }
        }
    }

    pub(crate) fn section_part(&self, section: usize, query: impl Into<Query>) -> SectionPart<'_> {
        let ((range, part), query) = (self.schedule.at(section), query.into());
        SectionPart {
            part,
            range,
            section,
            span: self.layout.form.sections()[section].span(),
            layout: &self.layout,
            meters: self.bars(),
            query,
            dice: mix(mix(self.layout.seed, self.key.bits()), query.pass.number),
            out_of_range: None,
        }
    }

    pub(crate) fn grid(&self, section: usize) -> Grid<'_> {
        self.section_part(section, Query::default()).grid()
    }

    fn bars(&self) -> &MeterMap {
        self.meters().unwrap_or(self.layout.form.meters())
    }

    pub(crate) fn part_at(&self, position: Frac) -> &Part {
        self.schedule.at(self.section_near(position)).1
    }

    /// The section at `position`, or the first or last if that is outside the song.
    pub(crate) fn section_near(&self, position: Frac) -> usize {
        let form = &self.layout.form;
        form.section_at(position.max(Frac::ZERO)).unwrap_or(form.sections().len() - 1)
    }
}
