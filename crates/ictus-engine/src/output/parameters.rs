//! The RPNs and NRPNs that one channel of a device has been sent.

use arrayvec::ArrayVec;
use ictus_midi::cc;
use ictus_midi::parameter::{DEFAULTS, SELECTORS, Selection};
use ictus_time::Nanos;

use super::origin::Origin;
use super::slot::{Slot, Slots};

const MOST_PARAMETERS: usize = 64;
const DATA: [u8; 2] = [cc::DATA, cc::DATA_FINE];

/// Sends a controller's number and value on behalf of a track.
pub type Send<'a> = &'a mut dyn FnMut(u8, u8, Origin);

#[derive(Clone, Copy, Debug)]
struct Parameter {
    selection: Selection,
    /// Its coarse and fine bytes.
    data: [Option<u8>; 2],
    /// What they go back to, if a lock has set them.
    returns_to: [Option<u8>; 2],
    origin: Origin,
    sent_at: Nanos,
}

#[derive(Debug, Default)]
pub struct Parameters {
    selected: Option<(Selection, Origin)>,
    /// In order of last use, so that the oldest makes room.
    known: ArrayVec<Parameter, MOST_PARAMETERS>,
}

impl Parameters {
    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    /// Takes note of a controller that has been sent.
    pub fn follow(
        &mut self,
        number: u8,
        value: u8,
        returns_to: Option<u8>,
        origin: Origin,
        sent_at: Nanos,
    ) {
        if SELECTORS.contains(&number) {
            let mut selection = self.selected.map(|(selection, _)| selection).unwrap_or_default();
            selection.select(number, value);
            self.selected = Some((selection, origin));
        } else if number == cc::RESET_CONTROLLERS {
            self.selected = self.selected.map(|_| (Selection::NULL, origin));
        } else if let (Some(byte), Some((selection, _))) =
            (DATA.iter().position(|&data| data == number), self.selected)
        {
            let known = self.known.iter().position(|known| known.selection == selection);
            let last = known.or(self.known.is_full().then_some(0)).map(|it| self.known.remove(it));
            let fresh =
                Parameter { selection, data: [None; 2], returns_to: [None; 2], origin, sent_at };
            // The coarse byte clears the fine one.
            let mut parameter = last.filter(|_| known.is_some() && byte > 0).unwrap_or(fresh);
            (parameter.data[byte], parameter.returns_to[byte]) = (Some(value), returns_to);
            self.known.push(Parameter { origin, sent_at, ..parameter });
        }
    }

    /// Gives back the values that locks have replaced, if `chosen` picks their origin and time.
    pub fn unlock(&mut self, chosen: impl Fn(Origin, Nanos) -> bool, send: Send<'_>) {
        for parameter in &mut self.known {
            if parameter.returns_to != [None; 2] && chosen(parameter.origin, parameter.sent_at) {
                parameter.data = std::mem::take(&mut parameter.returns_to);
                parameter.send(send);
                self.selected = Some((parameter.selection, parameter.origin));
            }
        }
    }

    /// Forgets the `stale` parameters, and gives those that are not `kept` their defaults.
    pub fn reset(&mut self, stale: impl Fn(Origin) -> bool, kept: Slots, send: Send<'_>) {
        let (before, mut moved_by) = (self.selected, None);
        self.known.retain(|parameter| {
            let Parameter { selection, origin, .. } = *parameter;
            let is_kept = Slot::of_parameter(selection).is_some_and(|slot| kept.has(slot));
            if let Some(&(_, default)) = DEFAULTS.iter().find(|(known, _)| *known == selection)
                && stale(origin)
                && !is_kept
                && parameter.data.map(|byte| byte.unwrap_or(0)) != default
            {
                Parameter { data: default.map(Some), ..*parameter }.send(send);
                moved_by = Some((selection, origin));
            }
            !stale(origin)
        });
        self.selected = moved_by.or(before);
        let wanted = match before {
            Some((_, origin)) if stale(origin) && kept.has(Slot::SELECTION) => return,
            Some((_, origin)) if stale(origin) => Some((Selection::NULL, origin)),
            newer => newer,
        };
        if let Some((selection, origin)) = wanted.filter(|it| Some(it.0) != self.selection()) {
            select(selection, origin, send);
        }
        self.selected = wanted;
    }

    /// Sends everything again, to a device that has lost it.
    pub fn resend(&self, send: Send<'_>) {
        self.known.iter().for_each(|parameter| parameter.send(send));
        if let Some((selection, origin)) = self.selected
            && self.known.last().is_none_or(|last| last.selection != selection)
        {
            select(selection, origin, send);
        }
    }

    fn selection(&self) -> Option<Selection> {
        self.selected.map(|(selection, _)| selection)
    }
}

impl Parameter {
    fn send(&self, send: Send<'_>) {
        select(self.selection, self.origin, send);
        for (number, value) in DATA.into_iter().zip(self.data) {
            value.into_iter().for_each(|value| send(number, value, self.origin));
        }
    }
}

fn select(selection: Selection, origin: Origin, send: Send<'_>) {
    selection.controllers().for_each(|(number, value)| send(number, value, origin));
}
