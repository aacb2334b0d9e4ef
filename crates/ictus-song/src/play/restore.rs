//! What a track has set in a synth by some position, had the song played from its top.

use arrayvec::ArrayVec;
use ictus_midi::parameter::{SELECTORS, Selection};
use ictus_midi::{Thinning, cc};
use ictus_time::{Frac, Nanos};

use super::file_settings::file_settings;
use super::parameter::{holds_state, is_lasting_action};
use super::schedule::SynthSetting;
use super::setting::{Change, Setting};
use super::{Controller, Query, SectionPart, Target, Track};
use crate::{Event, Message};

/// How many sections back a search goes while a lane or a file is there but has not set a value.
const MAX_SILENT_SECTIONS: usize = 32;
/// How many of a lane's data entries are searched for distinct parameters.
const MAX_DATA_ENTRIES: usize = 8;

/// Gives the messages that put one track's settings in force at `position`, in their order.
pub fn restore(track: &Track, position: Frac, query: Query, mut emit: impl FnMut(Event)) {
    let mut selected = ((0, 0), Selection::default());
    settings(
        track,
        position,
        query,
        false,
        |Setting { out, channel, change, is_extra, .. }| {
            if selected.0 != (out, channel) {
                selected = ((out, channel), Selection::default());
            }
            if !is_extra {
                change.send(&mut selected.1, |message| {
                    emit(Event::new(position, out, channel, message))
                });
            }
        },
    );
}

/// Gives each setting that `track` has made before `position`. If it `obeys_mute` and the song
/// mutes it there, that is what it had made when the mute began.
pub fn settings(
    track: &Track,
    position: Frac,
    query: Query,
    obeys_mute: bool,
    emit: impl FnMut(Setting),
) {
    let form = &track.layout.form;
    let Some(section) = form.section_at(position) else { return };
    let (range, part) = track.schedule.at(section);
    let mut search =
        Search { track, section, position, query, heard_since: range.plays_since as usize, emit };
    if obeys_mute && part.muted {
        let Some(last_heard) = (range.muted_since as usize).checked_sub(1) else { return };
        (search.section, search.heard_since) = (last_heard, section);
        search.position = form.sections()[last_heard].span().end;
    }
    search.run();
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Destination {
    out: u16,
    channel: u8,
}

/// A value that a lane has sent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sent {
    at: Frac,
    lane: usize,
    section: usize,
    value: i16,
    is_pair: bool,
    is_curve: bool,
}

struct Search<'a, F> {
    track: &'a Track,
    section: usize,
    position: Frac,
    query: Query,
    /// What was set in an earlier section has been through a silence.
    heard_since: usize,
    emit: F,
}

impl<'a, F: FnMut(Setting)> Search<'a, F> {
    fn run(&mut self) {
        let mut parameters_done = None;
        for setting in self.track.schedule.settings() {
            match setting {
                SynthSetting::SysEx { .. } => self.sysex(setting),
                SynthSetting::Patch { out, channel, piece } => {
                    self.patch(setting, Destination { out, channel }, piece);
                }
                SynthSetting::File { .. } => self.file(setting),
                SynthSetting::Lane { out, channel, target } => {
                    let to = Destination { out, channel };
                    if !matches!(target, Target::Control(number) if is_parameter(number)) {
                        self.lane(to, target);
                    } else if parameters_done.replace(to) != Some(to) {
                        self.parameters(to);
                    }
                }
            }
        }
    }

    /// A setting that was made in `section`, at its usual place on its instant.
    fn setting(&self, to: Destination, change: Change, since: Frac, section: usize) -> Setting {
        Setting {
            is_let_go: section < self.heard_since,
            ..Setting::new(to.out, to.channel, change, since)
        }
    }

    fn emit_sent(&mut self, to: Destination, change: Change, sent: Sent, is_extra: bool) {
        let setting = self.setting(to, change, sent.at, sent.section);
        (self.emit)(Setting {
            lane: sent.lane as u8 + 1,
            is_extra,
            is_half_of_pair: sent.is_pair,
            thinning: if sent.is_curve { Thinning::Curve } else { Thinning::Auto },
            ..setting
        });
    }

    /// The parts that make `setting`, going back from `section`.
    fn section_parts(
        &self,
        setting: SynthSetting,
        section: usize,
    ) -> impl Iterator<Item = SectionPart<'a>> + use<'a, F> {
        let (track, query) = (self.track, self.query);
        let earlier =
            move |&later: &usize| track.schedule.last_to_set(setting, later.checked_sub(1)?);
        std::iter::successors(track.schedule.last_to_set(setting, section), earlier).map(
            move |section| {
                // An origin counts only from where it lies.
                let end = track.layout.form.sections()[section].span().end;
                let origin = query.origin.filter(|&origin| origin < end);
                track.section_part(section, Query { origin, ..query })
            },
        )
    }

    fn start_of(&self, section: u32) -> Frac {
        self.track.layout.form.sections()[section as usize].span().start
    }

    /// The messages of a `sysex` key, if they are chased, and otherwise only that they reset.
    fn sysex(&mut self, setting: SynthSetting) {
        let is_past =
            |here: &SectionPart<'_>| self.start_of(here.range.sysex_since) < self.position;
        let Some(here) = self.section_parts(setting, self.section).find(is_past) else { return };
        let (part, since) = (here.part, self.start_of(here.range.sysex_since));
        let to = Destination { out: part.out, channel: part.channel() };
        let is_chased = self.track.schedule.at(self.section).1.chase.sends_sysex();
        for (id, early) in part.sysex_times().filter(|(id, _)| is_chased || id.is_reset()) {
            let change =
                if is_chased { Change::Message(Message::SysEx(id)) } else { Change::Reset };
            let setting = self.setting(to, change, since, here.section);
            (self.emit)(Setting { early: early + part.program_early, is_extra: true, ..setting });
        }
    }

    fn patch(&mut self, setting: SynthSetting, to: Destination, piece: usize) {
        let Some(here) = self.section_parts(setting, self.section).next() else { return };
        let (part, since) = (here.part, self.start_of(here.range.patch_since));
        let Some(message) = part.patch.pieces()[piece] else { return };
        if since == self.position && part.program_early == Nanos::ZERO {
            // It is about to be sent, so the one before it stands.
            let mut before = self.section_parts(setting, here.section.saturating_sub(1));
            if let Some(here) = before.next().filter(|before| before.section < here.section) {
                self.emit_patch(
                    &here,
                    to,
                    here.part.patch.pieces()[piece].unwrap_or(message),
                    true,
                );
            }
            return;
        }
        // A resting track sends its patch when it comes back.
        let (range, current) = self.track.schedule.at(self.section);
        let is_its_own = range.plays && current.patch.pieces()[piece].is_some();
        let has_moved = (current.out, current.channel()) != (to.out, to.channel);
        let is_wanted = current.patch.is_empty() || is_its_own || range.plays && has_moved;
        self.emit_patch(&here, to, message, !is_wanted);
    }

    fn emit_patch(
        &mut self,
        here: &SectionPart<'_>,
        to: Destination,
        message: Message,
        is_extra: bool,
    ) {
        let since = self.start_of(here.range.patch_since);
        let setting = self.setting(to, Change::Message(message), since, here.section);
        (self.emit)(Setting { early: here.part.program_early, is_extra, ..setting });
    }

    fn file(&mut self, setting: SynthSetting) {
        let parts = self.section_parts(setting, self.section).take(MAX_SILENT_SECTIONS);
        let now = self.track.section_part(self.section, self.query);
        file_settings(parts, &now, self.position, |setting, section| {
            (self.emit)(Setting { is_let_go: section < self.heard_since, ..setting });
        });
    }

    fn lane(&mut self, to: Destination, target: Target) {
        let is_extra = match target {
            Target::Control(number) if is_lasting_action(number) => true,
            Target::Control(number) if !holds_state(number) => return,
            // A program may have taken the bank before the one that is due.
            Target::Control(cc::BANK | cc::BANK_FINE) => {
                self.due(to, target, self.position).is_some()
            }
            _ if self.due(to, target, self.position).is_some() => return,
            _ => false,
        };
        let Some(sent) = self.last_before(to, target, self.position) else { return };
        let mut selection = Selection::default();
        target.send(sent.value, |message| match message {
            Message::Control { number, value } if SELECTORS.contains(&number) => {
                selection.select(number, value)
            }
            Message::Control { number: number @ (cc::DATA | cc::DATA_FINE), value } => {
                self.emit_sent(to, Change::Data { selection, number, value }, sent, is_extra);
            }
            _ => self.emit_sent(to, Change::Message(message), sent, is_extra),
        });
        if selection != Selection::default() {
            self.emit_sent(to, Change::Selection(selection), sent, is_extra);
        }
    }

    /// Gives the last data of each parameter that plain controllers have set, and then the
    /// parameter that they left chosen.
    fn parameters(&mut self, to: Destination) {
        for number in [cc::DATA, cc::DATA_FINE] {
            let mut entries = ArrayVec::<(Selection, Sent), MAX_DATA_ENTRIES>::new();
            let mut end = self.position;
            for _ in 0..MAX_DATA_ENTRIES {
                let Some(sent) = self.last_before(to, Target::Control(number), end) else { break };
                let selection = self.selection(to, sent.at, true).0;
                if entries.iter().all(|&(later, _)| later != selection) {
                    entries.push((selection, sent));
                }
                end = sent.at;
            }
            for (selection, sent) in entries.into_iter().rev() {
                self.emit_sent(
                    to,
                    Change::Data { selection, number, value: sent.value as u8 },
                    sent,
                    false,
                );
            }
        }
        if let (selection, Some(sent)) = self.selection(to, self.position, false) {
            self.emit_sent(to, Change::Selection(selection), sent, false);
        }
    }

    /// The parameter that is chosen at `position`, after or before what is sent exactly there, and
    /// the last controller to choose it.
    fn selection(
        &self,
        to: Destination,
        position: Frac,
        inclusive: bool,
    ) -> (Selection, Option<Sent>) {
        let mut all = ArrayVec::<(Sent, u8), { SELECTORS.len() }>::new();
        for number in SELECTORS {
            let due = self.due(to, Target::Control(number), position).filter(|_| inclusive);
            let last = due.or_else(|| self.last_before(to, Target::Control(number), position));
            all.extend(last.map(|sent| (sent, number)));
        }
        all.sort_unstable();
        let mut selection = Selection::default();
        all.iter().for_each(|&(sent, number)| selection.select(number, sent.value as u8));
        (selection, all.last().map(|&(sent, _)| sent))
    }

    /// The parts that have a lane for `target`, going back from `position`, with the lane's index.
    fn lanes(
        &self,
        Destination { out, channel }: Destination,
        target: Target,
        position: Frac,
    ) -> impl Iterator<Item = (SectionPart<'a>, usize, &'a Controller)> + use<'a, F> {
        let section = self.track.section_near(position).min(self.section);
        self.section_parts(SynthSetting::Lane { out, channel, target }, section).filter_map(
            move |here| {
                let index = here.part.controllers.iter().position(|lane| lane.target == target)?;
                Some((here, index, &here.part.controllers[index]))
            },
        )
    }

    fn due(&self, to: Destination, target: Target, at: Frac) -> Option<Sent> {
        let (here, index, lane) = self.lanes(to, target, at).next()?;
        Some(Sent {
            at,
            lane: index,
            section: here.section,
            is_pair: is_pair(target),
            is_curve: lane.is_curve(),
            value: here.value_due(lane, at)?,
        })
    }

    fn last_before(&self, to: Destination, target: Target, end: Frac) -> Option<Sent> {
        self.lanes(to, target, end).take(MAX_SILENT_SECTIONS).find_map(|(here, index, lane)| {
            let (at, value) = here.last_value(lane, end)?;
            Some(Sent {
                at,
                lane: index,
                section: here.section,
                value,
                is_pair: is_pair(target),
                is_curve: lane.is_curve(),
            })
        })
    }
}

fn is_pair(target: Target) -> bool {
    matches!(target, Target::Pair { .. })
}

fn is_parameter(number: u8) -> bool {
    matches!(number, cc::DATA | cc::DATA_FINE) || SELECTORS.contains(&number)
}
