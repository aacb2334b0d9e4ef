//! One track of a compiled song.

use std::sync::Arc;

use ictus_time::rhythm::{BarBeat, Divisions, Form, Grid, Level, Meter, MeterMap, Unit};
use ictus_time::{Frac, Nanos, Span};

use crate::notation::mix;
use crate::play::{Music, Part, Schedule, Stint};
use crate::{Event, Pass, Sound, TrackKey};

/// What all the tracks of a song share.
#[derive(Debug)]
pub(crate) struct Stage {
    pub form: Form,
    /// For each section as played.
    pub divisions: Vec<Arc<Divisions>>,
    pub seed: u64,
}

/// One voice of a [`Song`](crate::Song). Every method is safe on a real-time thread.
#[derive(Debug)]
pub struct Track {
    pub(crate) name: String,
    pub(crate) key: TrackKey,
    pub(crate) outputs: Vec<u16>,
    pub(crate) sounds: Vec<Sound>,
    pub(crate) is_count_in: bool,
    pub(crate) schedule: Schedule,
    /// Its bars, if it has a meter of its own anywhere.
    pub(crate) layer: Option<Arc<MeterMap>>,
    pub(crate) stage: Arc<Stage>,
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

    /// Its instruments on the sound card: its own, then each other one that a section gives it.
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

    /// Its `delay` at `position`.
    pub fn delay_at(&self, position: Frac) -> Nanos {
        self.part_at(position).delay
    }

    /// Its bars, if it has a meter of its own anywhere in the song.
    pub fn meters(&self) -> Option<&MeterMap> {
        self.layer.as_deref()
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
        let stint = self.stint(self.stage.form.section_at(position)?, Pass::default());
        let ruler = match (&stint.part.music, stint.part.lanes.first()) {
            _ if !stint.run.plays => return None,
            (Music::Rest, lane) => stint.ruler_at(stint.part.pace_of(lane?)),
            _ => stint.ruler(),
        };
        let pass = Frac::int(ruler.count_at(position).floor());
        Some(Span::new(ruler.position_of(pass), ruler.position_of(pass + 1)))
    }

    pub(crate) fn query(&self, span: Span, pass: Pass, mut emit: impl FnMut(Event)) {
        let form = &self.stage.form;
        let Some(first) = form.section_at(span.start.max(Frac::ZERO)) else { return };
        for (index, section) in form.sections().iter().enumerate().skip(first) {
            let window = span.intersect(section.span());
            if window.is_empty() {
                return;
            }
            if index > 0 && window.start == section.span().start {
                let before = self.stint(index - 1, pass);
                if before.run.plays && !before.part.muted {
                    before.finish_file(&mut emit);
                }
            }
            let stint = self.stint(index, pass);
            if stint.run.plays {
                stint.query(window, &mut emit);
            }
        }
    }

    pub(crate) fn stint(&self, section: usize, pass: Pass) -> Stint<'_> {
        let (run, part) = self.schedule.at(section);
        Stint {
            part,
            run,
            section,
            span: self.stage.form.sections()[section].span(),
            grid: self.grid_of(part, section),
            meters: self.bars(),
            pass,
            dice: mix(mix(self.stage.seed, self.key.bits()), pass.number),
        }
    }

    pub(crate) fn grid(&self, section: usize) -> Grid<'_> {
        self.grid_of(self.schedule.at(section).1, section)
    }

    fn grid_of<'a>(&'a self, part: &'a Part, section: usize) -> Grid<'a> {
        let divisions = part.divisions.as_ref().unwrap_or(&self.stage.divisions[section]);
        Grid::new(&self.stage.form, section, self.bars(), divisions)
    }

    fn bars(&self) -> &MeterMap {
        self.meters().unwrap_or(self.stage.form.meters())
    }

    pub(crate) fn part_at(&self, position: Frac) -> &Part {
        self.schedule.at(self.section_near(position)).1
    }

    /// The section at `position`, or the first or last if that is outside the song.
    pub(crate) fn section_near(&self, position: Frac) -> usize {
        let form = &self.stage.form;
        form.section_at(position.max(Frac::ZERO)).unwrap_or(form.sections().len() - 1)
    }
}
