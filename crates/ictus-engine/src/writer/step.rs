//! One setting in the plan for an arrival.

use ictus_midi::parameter::Selection;
use ictus_song::{Change, Message, Setting};
use ictus_time::{Frac, Nanos};

use crate::output::Slot;
use crate::player::PlayState;
use crate::routed_song::OutputId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// It was set before the position, and is to be sent.
    Past,
    /// The song is about to send it by itself.
    Due,
    /// The performer has muted its track, so it is neither sent nor undone.
    Muted,
    /// Something later has replaced it.
    Replaced,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub output: OutputId,
    pub track: usize,
    pub setting: Setting,
    pub kind: Kind,
    /// Counts the steps as the tracks gave them.
    pub number: u32,
    /// Whether it cannot wait for its usual turn, and goes in the plan's order before all else.
    pub is_ahead: bool,
    /// Whether it is sent even if the device seems to have it.
    pub is_forced: bool,
    /// The parameter that the steps before it leave chosen.
    pub selected: Selection,
}

/// Settings of one channel whose order among themselves matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    SysEx,
    Patch,
    Parameters,
    /// A controller and its fine byte, the bend or the pressure.
    Single(Slot),
}

impl Step {
    pub fn new(
        state: &PlayState,
        track: usize,
        setting: Setting,
        kind: Kind,
        number: usize,
    ) -> Self {
        let mut step = Self {
            output: state.song.output(setting.out),
            track,
            setting,
            kind,
            number: number as u32,
            is_ahead: false,
            is_forced: false,
            selected: Selection::default(),
        };
        // SysEx sets up the whole synth, and the other tracks depend on it.
        if state.mix.silences(&state.song.compiled.tracks()[track]) && !step.is_sysex() {
            step.kind = Kind::Muted;
        }
        step
    }

    pub fn slot(&self) -> Option<Slot> {
        if let Change::Message(message) = self.setting.change { Slot::of(message) } else { None }
    }

    pub fn is_reset(&self) -> bool {
        match self.setting.change {
            Change::Message(Message::SysEx(id)) => id.is_reset(),
            change => change == Change::Reset,
        }
    }

    pub fn is_sysex(&self) -> bool {
        matches!(self.setting.change, Change::Reset | Change::Message(Message::SysEx(_)))
    }

    /// Sorts steps as the song sends them when it plays from its top.
    pub fn time(&self) -> (Frac, Nanos, bool, u8, usize, u32, u8, u32) {
        let Setting { since, early, order, lane, .. } = self.setting;
        let is_due = self.kind == Kind::Due;
        (since, -early, is_due, order.rank(), self.track, order.index(), lane, self.number)
    }

    /// Sorts steps as they would go out at an arrival if each took its usual turn.
    pub fn turn(&self) -> (Nanos, u8, usize, bool, u32, u32) {
        let (is_due, Setting { early, order, change, .. }) = (self.kind == Kind::Due, self.setting);
        let (early, order) = if is_due { (early, order) } else { (Nanos::ZERO, change.order()) };
        (-early, order.rank(), self.track, is_due, order.index(), self.number)
    }

    pub fn group(&self) -> (OutputId, u8, Group) {
        let group = match self.slot() {
            _ if self.is_sysex() => return (self.output, 0, Group::SysEx),
            Some(slot) if slot.is_patch() => Group::Patch,
            Some(slot) => Group::Single(slot.coarse().unwrap_or(slot)),
            None => Group::Parameters,
        };
        (self.output, self.setting.channel, group)
    }
}
