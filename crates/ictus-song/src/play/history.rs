//! What a MIDI file's programs and controllers stand at, anywhere in it.

use std::collections::BTreeMap;

use ictus_time::Frac;

use super::parameter::{DATA_LSB, DATA_MSB, SELECTORS, Selection, holds_state};
use crate::Message;

const RESET_ALL_CONTROLLERS: u8 = 121;
/// What that message resets: modulation, expression, the four pedals, bend and pressure.
const RESET: [Setting; 9] = [
    Setting::Control(1),
    Setting::Control(11),
    Setting::Control(64),
    Setting::Control(65),
    Setting::Control(66),
    Setting::Control(67),
    Setting::Bend,
    Setting::Pressure,
    Setting::Selection,
];

/// Something that a channel remembers, in the order in which they are restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Setting {
    Bank(u8),
    Program,
    Control(u8),
    /// One of the two data controllers of a parameter.
    Data(Selection, u8),
    Selection,
    Bend,
    Pressure,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Message(Message),
    Selected(Selection),
    Reset,
}

/// For each channel and setting, its changes in time order.
#[derive(Debug, Default)]
pub struct History(BTreeMap<(u8, Setting), Vec<(Frac, State)>>);

impl History {
    /// The history of these positions, channels and messages, which come in time order.
    pub fn new(events: impl Iterator<Item = (Frac, u8, Message)>) -> Self {
        let mut changes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut selections = [Selection::default(); 16];
        for (at, channel, message) in events {
            let selection = &mut selections[usize::from(channel & 15)];
            let mut state = State::Message(message);
            let setting = match message {
                Message::Control { number: RESET_ALL_CONTROLLERS, .. } => {
                    *selection = Selection::default();
                    for setting in RESET {
                        let reset = |list: &mut Vec<_>| list.push((at, State::Reset));
                        changes.entry((channel, setting)).and_modify(reset);
                    }
                    continue;
                }
                Message::Control { number, value } if SELECTORS.contains(&number) => {
                    selection.select(number, value);
                    state = State::Selected(*selection);
                    Setting::Selection
                }
                Message::Control { number: number @ (0 | 32), .. } => Setting::Bank(number),
                Message::Control { number: number @ (DATA_MSB | DATA_LSB), .. } => {
                    Setting::Data(*selection, number)
                }
                Message::Control { number, .. } if holds_state(number) => Setting::Control(number),
                Message::Program(_) => Setting::Program,
                Message::Bend(_) => Setting::Bend,
                Message::Pressure(_) => Setting::Pressure,
                _ => continue,
            };
            changes.entry((channel, setting)).or_default().push((at, state));
        }
        Self(changes)
    }

    /// Gives the channels and messages that bring a synth to where it stands just before `offset`.
    /// If the file `plays_on`, what is about to be set there is left out. What has not been set yet
    /// is taken from the `earlier` passes, which got as far as those offsets, the latest first.
    pub fn restore(
        &self,
        offset: Frac,
        plays_on: bool,
        earlier: &[Frac],
        mut emit: impl FnMut(u8, Message),
    ) {
        let mut selected = None;
        for (&(channel, setting), changes) in &self.0 {
            let passed = changes.partition_point(|&(at, _)| at < offset);
            let is_due = plays_on && changes.get(passed).is_some_and(|&(at, _)| at == offset);
            let up_to =
                |&end: &Frac| changes[..changes.partition_point(|&(at, _)| at <= end)].last();
            let latest = changes[..passed].last().or_else(|| earlier.iter().find_map(up_to));
            // Only half of a selection may be due, and then the other half is still needed.
            let Some(&(_, state)) = latest.filter(|_| !is_due || setting == Setting::Selection)
            else {
                continue;
            };
            if let (Setting::Data(selection, _), _) | (_, State::Selected(selection)) =
                (setting, state)
                && selected.replace((channel, selection)) != Some((channel, selection))
            {
                selection.messages().for_each(|message| emit(channel, message));
            }
            if let State::Message(message) = state {
                emit(channel, message);
            }
        }
    }
}
