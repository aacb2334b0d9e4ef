//! What to send so that every synth stands as if the song had played from its top.
//!
//! Each track says what it has set, and when. Where tracks share a channel, the latest setting
//! stands. Most settings can then go out in any order. Those that cannot, such as a bank and its
//! program, go out in the order in which the song made them.

use std::ops::Range;

use arrayvec::ArrayVec;
use ictus_midi::cc;
use ictus_midi::parameter::Selection;
use ictus_song::{Change, Event, Message, Order, Query, Setting};
use ictus_time::{Frac, Nanos, Span};

use super::step::{Kind, Step};
use crate::early::query_patches;
use crate::memory::Room;
use crate::output::{Slot, Slots};
use crate::player::{PlayState, Playhead};
use crate::routed_song::OutputId;

/// More than an output's ring holds.
const MOST_STEPS: usize = 8_192;
/// How many channels may need a second look for the bank that their program found.
const MOST_SECOND_LOOKS: usize = 32;

#[derive(Debug)]
pub struct Plan {
    /// By output, channel and group, and within each in order of time.
    steps: Vec<Step>,
    /// The track and index of each step that is sent, in the order in which the tracks gave them.
    by_track: Vec<(usize, u32, usize)>,
}

impl Plan {
    pub fn new(room: Room) -> Self {
        Self { steps: room.list(MOST_STEPS), by_track: room.list(MOST_STEPS) }
    }

    /// Works out the plan for where `head` is.
    pub fn make(&mut self, head: &Playhead, query: Query) {
        let state = &head.state;
        self.steps.clear();
        self.gather(state, state.position, query, |_| true);
        self.gather_early_patches(head);
        self.steps.sort_unstable_by_key(|step| (step.output, step.time()));
        self.gather_latched_banks(state, query);
        self.steps.chunk_by_mut(|one, next| one.output == next.output).for_each(replace_older);
        self.steps.sort_unstable_by_key(|step| (step.group(), step.time()));
        let is_same_group = |one: &Step, next: &Step| one.group() == next.group();
        self.steps.chunk_by_mut(is_same_group).for_each(put_in_order);
        let is_same_channel = |one: &Step, next: &Step| {
            (one.output, one.setting.channel) == (next.output, next.setting.channel)
        };
        for channel in self.steps.chunk_by_mut(is_same_channel) {
            // On most synths a program change undoes what came before it, so it stays first.
            let is_any_ahead = channel.iter().any(|step| step.is_ahead);
            let patches = channel.iter_mut().filter(|step| step.slot().is_some_and(Slot::is_patch));
            patches.for_each(|step| step.is_ahead = is_any_ahead);
        }
        self.by_track.clear();
        let sent =
            self.steps.iter().enumerate().filter(|(_, it)| it.kind == Kind::Past && !it.is_sysex());
        self.by_track.extend(sent.map(|(index, step)| (step.track, step.number, index)));
        self.by_track.sort_unstable();
    }

    /// Whether there was room for every setting.
    pub fn is_whole(&self) -> bool {
        self.steps.len() < self.steps.capacity()
    }

    /// Every step for one output, its SysEx first.
    pub fn of_output(&self, output: OutputId) -> &[Step] {
        let from = &self.steps[self.steps.partition_point(|step| step.output < output)..];
        &from[..from.partition_point(|step| step.output == output)]
    }

    /// The numbers of the steps that one track sends, other than SysEx. See [`Self::sent`].
    pub fn of_track(&self, track: usize) -> Range<usize> {
        let before = |track| self.by_track.partition_point(|entry| entry.0 < track);
        before(track)..before(track + 1)
    }

    /// One of those, and its place in the plan's order.
    pub fn sent(&self, number: usize) -> (Step, u32) {
        let (.., place) = self.by_track[number];
        (self.steps[place], place as u32)
    }

    /// Adds the `wanted` ones of what every track has set before `position`, and sets exactly there.
    fn gather(
        &mut self,
        state: &PlayState,
        position: Frac,
        query: Query,
        wanted: impl Fn(&Step) -> bool,
    ) {
        let song = &state.song.compiled;
        for (index, track) in song.tracks().iter().enumerate() {
            let mut add = |setting, kind| {
                let step = Step::new(state, index, setting, kind, self.steps.len());
                if self.is_whole() && wanted(&step) {
                    self.steps.push(step);
                }
            };
            song.settings(index, position, query, !state.hears(track), |setting| {
                add(setting, Kind::Past)
            });
            if !state.hears(track) {
                continue;
            }
            let kind = if position == state.position { Kind::Due } else { Kind::Past };
            let delay = track.delay_at(position);
            song.query_with(
                index,
                Span::new(position, position + Frac::new(1, 1_024)),
                query,
                |event| {
                    // What follows a note comes too late for it. What a file's last tick or
                    // `program_early` sends is among the settings already.
                    let is_before_notes = (Order::SYSEX.rank()..=Order::CONTROLLER.rank())
                        .contains(&event.order().rank());
                    let is_early_patch =
                        event.delay < delay && is_patch(&event) && !event.is_from_file();
                    if event.at == position && is_before_notes && !is_early_patch {
                        Setting::of(&event, delay)
                            .into_iter()
                            .for_each(|setting| add(setting, kind));
                    }
                },
            );
        }
    }

    /// Adds the patches of coming sections whose time `program_early` has brought already.
    fn gather_early_patches(&mut self, head: &Playhead) {
        let (song, Some(run)) = (head.song(), head.run()) else { return };
        let sections = song.form().sections();
        let first = sections.partition_point(|section| section.span().start <= head.position());
        for start in sections[first..].iter().map(|section| section.span().start) {
            let wait = run.instant_of(start) - head.now;
            if wait > song.lead() || run.end_position().is_some_and(|end| start >= end) {
                return;
            }
            query_patches(song, start, head.pass, |index, event| {
                let track = &song.tracks()[index];
                let is_sent = wait + event.delay <= track.delay_at(head.position());
                if let Some(setting) =
                    Setting::of(&event, Nanos::ZERO).filter(|_| is_sent && is_patch(&event))
                    && head.state.hears(track)
                    && self.is_whole()
                {
                    self.steps.push(Step::new(
                        &head.state,
                        index,
                        setting,
                        Kind::Due,
                        self.steps.len(),
                    ));
                }
            });
        }
    }

    /// Where a bank has been chosen since the last program change, adds the one before that.
    fn gather_latched_banks(&mut self, state: &PlayState, query: Query) {
        let is_bank = |step: &Step| step.slot().is_some_and(|slot| Slot::BANKS.contains(&slot));
        let mut programs = ArrayVec::<Step, MOST_SECOND_LOOKS>::new();
        for steps in self.steps.chunk_by(|one, next| one.output == next.output) {
            let (mut has_later_bank, mut has_later_program) = ([false; 16], [false; 16]);
            for step in steps.iter().rev().filter(|step| step.kind != Kind::Muted) {
                let channel = usize::from(step.setting.channel);
                has_later_bank[channel] |= is_bank(step) && step.kind == Kind::Past;
                if step.slot() == Some(Slot::PROGRAM)
                    && !std::mem::replace(&mut has_later_program[channel], true)
                    && has_later_bank[channel]
                    && step.setting.since < state.position
                {
                    let _ = programs.try_push(*step);
                }
            }
        }
        for program in &programs {
            let is_before =
                |step: &Step| step.group() == program.group() && step.time() < program.time();
            self.gather(state, program.setting.since, query, |step| {
                is_bank(step) && is_before(step)
            });
        }
        if !programs.is_empty() {
            self.steps.sort_unstable_by_key(|step| (step.output, step.time()));
        }
    }
}

fn is_patch(event: &Event) -> bool {
    Slot::of(event.message).is_some_and(Slot::is_patch)
}

/// Marks those of one output's steps, which are in order of time, that later ones have undone.
fn replace_older(steps: &mut [Step]) {
    let (mut is_reset, mut controllers_are_reset) = (false, [false; 16]);
    let mut set_later = [Slots::default(); 16];
    for step in steps.iter_mut().rev() {
        let (channel, is_muted) = (usize::from(step.setting.channel), step.kind == Kind::Muted);
        let later = &mut set_later[channel];
        let stands = match (step.setting.change, step.slot()) {
            _ if is_reset => false,
            (_, Some(slot)) => {
                let is_undone = later.has(slot)
                    || controllers_are_reset[channel] && slot.is_put_back_by_reset();
                if !is_muted && !is_undone {
                    later.add(slot);
                    // The bank that this program found matters as well as any chosen since.
                    if slot == Slot::PROGRAM {
                        Slot::BANKS.into_iter().for_each(|bank| later.remove(bank));
                    }
                }
                !(is_undone || step.setting.is_let_go && slot.is_lifted())
            }
            (Change::Message(Message::Control { number: cc::RESET_CONTROLLERS, .. }), _) => {
                controllers_are_reset[channel] |= !is_muted;
                // All that is left to do for it is to leave no parameter chosen.
                step.setting.change = Change::Selection(Selection::NULL);
                step.is_forced = true;
                true
            }
            (Change::Data { selection, .. }, _) => selection != Selection::NULL,
            (Change::Selection(_), _) => true,
            _ => step.is_sysex(),
        };
        is_reset |= step.is_reset();
        if !stands {
            step.kind = Kind::Replaced;
        }
    }
}

/// Sees to it that one group's steps, which are in order of time, go out in that order.
fn put_in_order(group: &mut [Step]) {
    let is_sent = |step: &Step| step.kind <= Kind::Due;
    // A Reset All Controllers needs no message, unless a parameter is chosen before it.
    for step in group.iter_mut().filter(|step| is_sent(step)) {
        if !step.is_forced {
            break;
        }
        step.kind = Kind::Replaced;
    }
    // Data brings its own selection.
    let mut is_selected_later = false;
    for step in group.iter_mut().rev().filter(|step| step.kind == Kind::Past) {
        match step.setting.change {
            Change::Data { selection, .. } => is_selected_later = selection != Selection::default(),
            Change::Selection(_) if is_selected_later => step.kind = Kind::Replaced,
            _ => {}
        }
    }
    let is_in_turn = group.iter().filter(|step| is_sent(step)).map(Step::turn).is_sorted();
    let (mut selected, mut has_fine) = (Selection::default(), false);
    for step in group.iter_mut().filter(|step| step.kind == Kind::Past) {
        step.is_ahead = !is_in_turn && !step.is_sysex();
        step.selected = selected;
        step.setting.change.send(&mut selected, |_| {});
        // A coarse byte must clear the fine byte that comes before it.
        step.is_forced = has_fine || step.setting.is_half_of_pair;
        has_fine |= step.slot().is_some_and(|slot| slot.coarse().is_some());
    }
}

/// For each channel, the slots that one output's `steps` set.
pub fn kept_slots(steps: &[Step]) -> [Slots; 16] {
    let (mut kept, mut selections) = ([Slots::default(); 16], [Selection::default(); 16]);
    for step in steps.iter().filter(|step| step.kind != Kind::Replaced) {
        let channel = usize::from(step.setting.channel);
        let (kept, selected) = (&mut kept[channel], &mut selections[channel]);
        match (step.setting.change, step.slot()) {
            // A program must find the default bank if the song has chosen none before it.
            (_, Some(slot)) if Slot::BANKS.contains(&slot) && kept.has(Slot::PROGRAM) => {}
            (_, Some(slot)) => kept.add(slot),
            (Change::Selection(selection), _) => {
                selection.controllers().for_each(|(number, value)| selected.select(number, value));
                kept.add(Slot::SELECTION);
            }
            (Change::Data { selection, number, .. }, _) => {
                // What is due may rely on a selection that was made earlier.
                selection.controllers().for_each(|(number, value)| selected.select(number, value));
                let parameter = Slot::of_parameter(*selected).filter(|_| number == cc::DATA);
                let choice = (selection != Selection::default()).then_some(Slot::SELECTION);
                parameter.into_iter().chain(choice).for_each(|slot| kept.add(slot));
            }
            _ => {}
        }
    }
    kept
}
