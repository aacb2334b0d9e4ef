//! Bringing a synth to where it would stand had the song played from the top.

use std::sync::Arc;

use arrayvec::ArrayVec;
use ictus_time::{Frac, Nanos};

use super::parameter::{DATA_LSB, DATA_MSB, SELECTORS, Selection, control, holds_state};
use super::schedule::SynthSetting;
use super::{Controller, SectionPart, Target, Track};
use crate::{Event, Message, Pass};

/// How many sections back a search goes while a lane is there but has not sent a value.
const MAX_SILENT_SECTIONS: usize = 32;
/// How many of a lane's data entries are searched for distinct parameters.
const MAX_DATA_ENTRIES: usize = 8;

/// Gives the bank, program, controllers, bend and pressure in force at `position` of `section`.
pub fn restore(track: &Track, section: usize, position: Frac, pass: Pass, emit: impl FnMut(Event)) {
    let mut restorer = Restorer { track, section, position, pass, emit };
    let mut parameters_done = None;
    for setting in track.schedule.settings() {
        match setting {
            SynthSetting::Patch { .. } => restorer.patch(setting),
            SynthSetting::File => restorer.file(),
            SynthSetting::Lane { out, channel, target: Target::Control(number) }
                if is_parameter(number) =>
            {
                if parameters_done.replace((out, channel)) != Some((out, channel)) {
                    restorer.parameters(Port { out, channel });
                }
            }
            SynthSetting::Lane { target: Target::Control(number), .. } if !holds_state(number) => {}
            SynthSetting::Lane { out, channel, target } => {
                restorer.lane(Port { out, channel }, target)
            }
        }
    }
}

fn is_parameter(number: u8) -> bool {
    matches!(number, DATA_MSB | DATA_LSB) || SELECTORS.contains(&number)
}

#[derive(Clone, Copy)]
struct Port {
    out: u16,
    channel: u8,
}

struct Restorer<'a, F> {
    track: &'a Track,
    section: usize,
    position: Frac,
    pass: Pass,
    emit: F,
}

impl<'a, F: FnMut(Event)> Restorer<'a, F> {
    fn send(&mut self, Port { out, channel }: Port, message: Message) {
        let (at, length, delay) = (self.position, Frac::ZERO, Nanos::ZERO);
        (self.emit)(Event {
            at,
            length,
            delay,
            out,
            channel,
            sound: 0,
            message,
            thinning: Default::default(),
        });
    }

    /// The parts that make `setting`, going back from `section`.
    fn section_parts(
        &self,
        setting: SynthSetting,
        section: usize,
    ) -> impl Iterator<Item = SectionPart<'a>> + use<'a, F> {
        let (track, pass) = (self.track, self.pass);
        let earlier =
            move |&later: &usize| track.schedule.last_to_set(setting, later.checked_sub(1)?);
        std::iter::successors(track.schedule.last_to_set(setting, section), earlier)
            .map(move |section| track.section_part(section, pass))
    }

    fn patch(&mut self, setting: SynthSetting) {
        let Some(here) = self.section_parts(setting, self.section).next() else { return };
        let part = here.part;
        let is_due = self.position == here.span.start
            && here.opens_range()
            && here.range.sends_patch
            && part.program_early == Nanos::ZERO;
        // A resting track sends its patch when it comes back. Until then the channel is not its own.
        let (range, current) = self.track.schedule.at(self.section);
        if !is_due && (range.plays || current.patch.is_empty()) {
            let port = Port { out: part.out, channel: part.channel() };
            part.patch.messages().for_each(|message| self.send(port, message));
        }
    }

    fn file(&mut self) {
        let mut section_parts = self.section_parts(SynthSetting::File, self.section);
        let Some(here) = section_parts.next() else { return };
        let Some(file) = here.part.file() else { return };
        let reached = |here: &SectionPart<'_>, end: Frac| here.cycles().count_at(end) * file.length;
        let is_same = |other: &SectionPart<'_>| {
            other.part.file().is_some_and(|other| Arc::ptr_eq(other, file))
        };

        let now = reached(&here, self.position.min(here.span.end));
        let before = section_parts.next().filter(is_same).map(|here| reached(&here, here.span.end));
        let mut earlier = ArrayVec::<Frac, 2>::new();
        match before {
            _ if now >= file.length => earlier.push(file.length),
            Some(before) => earlier.extend([before.rem_floor(file.length), before]),
            None => {}
        }
        let (out, written) = (here.part.out, here.part.written_channel);
        let has_ended = here.section != self.section;
        file.history.restore(
            now.rem_floor(file.length),
            !has_ended,
            &earlier,
            |channel, message| {
                let channel = written.unwrap_or(channel);
                if !here.part.replaces(channel, message) {
                    self.send(Port { out, channel }, message);
                }
            },
        );
    }

    fn lane(&mut self, port: Port, target: Target) {
        if self.value_at(port, target, self.position).is_none()
            && let Some((_, value)) = self.last_before(port, target, self.position)
        {
            target.send(value, |message| self.send(port, message));
        }
    }

    /// Sends the last data of each parameter after the controllers that chose it, and then leaves
    /// the parameter chosen that the song left chosen.
    fn parameters(&mut self, port: Port) {
        let mut selected = Selection::default();
        for number in [DATA_MSB, DATA_LSB] {
            let mut entries = ArrayVec::<(Selection, u8), MAX_DATA_ENTRIES>::new();
            let mut end = self.position;
            for _ in 0..MAX_DATA_ENTRIES {
                let Some((at, value)) = self.last_before(port, Target::Control(number), end) else {
                    break;
                };
                let selection = self.selection(port, at, true);
                if entries.iter().all(|&(later, _)| later != selection) {
                    entries.push((selection, value as u8));
                }
                end = at;
            }
            for (selection, value) in entries.into_iter().rev() {
                self.select(port, selection, &mut selected);
                self.send(port, control(number, value));
            }
        }
        self.select(port, self.selection(port, self.position, false), &mut selected);
    }

    fn select(&mut self, port: Port, selection: Selection, selected: &mut Selection) {
        if std::mem::replace(selected, selection) != selection {
            selection.messages().for_each(|message| self.send(port, message));
        }
    }

    /// The parameter that is chosen at `position`, after or before what is sent exactly there.
    fn selection(&self, port: Port, position: Frac, inclusive: bool) -> Selection {
        let mut sent = ArrayVec::<(Frac, usize, i16), { SELECTORS.len() }>::new();
        for (order, target) in SELECTORS.map(Target::Control).into_iter().enumerate() {
            let due = self.value_at(port, target, position).filter(|_| inclusive);
            let last = due
                .map(|value| (position, value))
                .or_else(|| self.last_before(port, target, position));
            sent.extend(last.map(|(at, value)| (at, order, value)));
        }
        sent.sort_unstable();
        let mut selection = Selection::default();
        sent.into_iter()
            .for_each(|(_, order, value)| selection.select(SELECTORS[order], value as u8));
        selection
    }

    /// The parts that have a lane for `target`, going back from `position`.
    fn lanes(
        &self,
        port: Port,
        target: Target,
        position: Frac,
    ) -> impl Iterator<Item = (SectionPart<'a>, &'a Controller)> + use<'a, F> {
        let setting = SynthSetting::Lane { out: port.out, channel: port.channel, target };
        self.section_parts(setting, self.track.section_near(position)).filter_map(move |here| {
            let lane = here.part.controllers.iter().find(|lane| lane.target == target)?;
            Some((here, lane))
        })
    }

    fn value_at(&self, port: Port, target: Target, position: Frac) -> Option<i16> {
        let (here, lane) = self.lanes(port, target, position).next()?;
        here.value_due(lane, position)
    }

    fn last_before(&self, port: Port, target: Target, end: Frac) -> Option<(Frac, i16)> {
        let mut lanes = self.lanes(port, target, end).take(MAX_SILENT_SECTIONS);
        lanes.find_map(|(here, lane)| here.last_value(lane, end))
    }
}
