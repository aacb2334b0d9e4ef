//! The steps of curves, of which each keeps only its newest.
//!
//! A step is one value, which may take four messages: two that select an NRPN, and two halves.
//! They leave one at a time, so a note can pass between them, but nothing that would split them.

use std::collections::VecDeque;

use ictus_midi::cc::{ALL_SOUND_OFF, BANK, BANK_FINE, DATA, DATA_DOWN, DATA_FINE, DATA_UP};

use super::selection::Selection;
use super::short::{self, Short, Target};

/// The most curves that may wait on one port. The steps of any more are sent unthinned.
const MAX_CURVES: usize = 1024;

struct Step {
    channel: u8,
    target: Target,
    /// For data entry, the parameter that it sets.
    selection: Option<Selection>,
    /// The only or coarse message, and the fine one. At least one is there.
    halves: [Option<Short>; 2],
}

impl Step {
    fn selectors(&self) -> impl Iterator<Item = Short> {
        self.selection.into_iter().flat_map(|selection| selection.messages(self.channel))
    }

    fn messages(&self) -> impl Iterator<Item = Short> {
        self.selectors().chain(self.halves.iter().flatten().cloned())
    }
}

pub struct Curves {
    /// A curve that moves again keeps its place, so all get their turn.
    waiting: VecDeque<Step>,
    /// How many of the first step's selectors have left.
    selectors_sent: usize,
    /// The fine half of a step whose coarse half has left.
    fine: Option<Short>,
    /// What each channel would have selected if every message had been sent in its order.
    asked: [Selection; 16],
    /// What each channel has selected, once the backlog has left.
    selected: [Selection; 16],
}

impl Curves {
    pub fn new() -> Self {
        let (asked, selected) = Default::default();
        let waiting = VecDeque::with_capacity(MAX_CURVES);
        Self { waiting, selectors_sent: 0, fine: None, asked, selected }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
        (self.selectors_sent, self.fine, self.asked, self.selected) = Default::default();
    }

    pub fn is_empty(&self) -> bool {
        self.next().is_none()
    }

    /// Whether a step has begun to leave.
    pub fn is_inside_value(&self) -> bool {
        self.selectors_sent > 0 || self.fine.is_some()
    }

    /// Takes a message of a curve's step, unless it is of a kind that cannot be thinned.
    pub fn set(&mut self, message: &Short) -> bool {
        if let Some((channel, number, value)) = short::controller(message) {
            if self.asked[usize::from(channel)].follow(number, value) {
                return true;
            }
            if matches!(number, BANK | BANK_FINE | DATA_UP | DATA_DOWN | ALL_SOUND_OFF..) {
                return false;
            }
        }
        let Some(mut step) = self.step_for(message) else { return false };
        let half = usize::from(short::is_fine(message));
        if let Some(index) = self.place_of(&step) {
            self.waiting[index].halves[half] = Some(message.clone());
        } else if self.waiting.len() < MAX_CURVES {
            step.halves[half] = Some(message.clone());
            self.waiting.push_back(step);
        } else {
            return false;
        }
        true
    }

    /// Lets a message that is no curve's overtake the curves. `send_first` gets what must still
    /// go before it.
    pub fn give_way_to(&mut self, message: &Short, mut send_first: impl FnMut(Short)) {
        let Some(step) = self.step_for(message) else { return };
        let (channel, controller) = (step.channel, short::controller(message));
        let is_parameter = controller.is_some_and(|(_, number, _)| short::is_parameter(number));
        let splits = |target: Target| {
            target == step.target
                || (is_parameter && target == Target { number: DATA, ..step.target })
        };
        if let Some(fine) = self.fine.take_if(|fine| Target::of(fine).is_some_and(splits)) {
            send_first(fine);
        }
        if is_parameter && self.waiting.front().is_some_and(|first| first.channel == channel) {
            self.selectors_sent = 0;
        }
        if let Some((_, DATA | DATA_FINE | DATA_UP | DATA_DOWN, _)) = controller {
            let (asked, selected) = (self.asked[usize::from(channel)], &mut self.selected);
            if std::mem::replace(&mut selected[usize::from(channel)], asked) != asked {
                asked.messages(channel).for_each(send_first);
            }
        }
        self.note_sent(message);
        if let Some(index) = self.place_of(&step) {
            self.supersede(index, message);
        }
    }

    /// Follows a message that goes to the device without passing through here.
    pub fn note_sent(&mut self, message: &[u8]) {
        follow(&mut self.asked, message);
        follow(&mut self.selected, message);
    }

    /// Hands over all that waits for some channels, in order.
    pub fn take_channels(&mut self, chosen: impl Fn(u8) -> bool, mut take: impl FnMut(Short)) {
        if let Some(fine) = self.fine.take_if(|fine| short::channel(fine).is_some_and(&chosen)) {
            take(fine);
        }
        if self.waiting.front().is_some_and(|first| chosen(first.channel)) {
            self.selectors_sent = 0;
        }
        self.waiting.retain(|step| {
            for message in step.messages().filter(|_| chosen(step.channel)) {
                follow(&mut self.selected, &message);
                take(message);
            }
            !chosen(step.channel)
        });
    }

    pub fn next_size(&self) -> Option<usize> {
        self.next().map(|message| message.len())
    }

    /// The next message, which must be sent before anything that is pushed later.
    pub fn pop(&mut self) -> Option<Short> {
        let message = self.next()?;
        follow(&mut self.selected, &message);
        if self.fine.take().is_none()
            && let Some(first) = self.waiting.front()
        {
            if self.selectors_sent < first.selectors().count() {
                self.selectors_sent += 1;
            } else {
                self.fine = first.messages().nth(self.selectors_sent + 1);
                self.remove(0);
            }
        }
        Some(message)
    }

    fn next(&self) -> Option<Short> {
        match (&self.fine, self.waiting.front()) {
            (Some(fine), _) => Some(fine.clone()),
            (None, Some(first)) => first.messages().nth(self.selectors_sent),
            (None, None) => self.next_reselection(),
        }
    }

    /// Once the steps have left, each channel ends up with the selection that was asked for last.
    fn next_reselection(&self) -> Option<Short> {
        let channels = (0..).zip(self.asked.iter().zip(&self.selected));
        let mut differing = channels.filter(|(_, (asked, selected))| asked != selected);
        differing.find_map(|(channel, (asked, selected))| {
            asked.messages(channel).find(|it| selected.messages(channel).all(|sent| sent != *it))
        })
    }

    /// An empty step for whatever `message` moves.
    fn step_for(&self, message: &[u8]) -> Option<Step> {
        let (channel, target) = (short::channel(message)?, Target::of(message)?);
        let is_data = matches!(short::controller(message), Some((_, DATA | DATA_FINE, _)));
        let selection = is_data.then_some(self.asked[usize::from(channel)]);
        Some(Step { channel, target, selection, halves: [None, None] })
    }

    fn place_of(&self, step: &Step) -> Option<usize> {
        self.waiting
            .iter()
            .position(|it| (it.target, it.selection) == (step.target, step.selection))
    }

    /// Takes out of a waiting step the half that `message` has made out of date.
    fn supersede(&mut self, index: usize, message: &Short) {
        let [coarse, fine] = &mut self.waiting[index].halves;
        if short::is_fine(message) {
            // A coarse half that is still to come will clear this one, which must then be repeated.
            *fine = coarse.is_some().then(|| message.clone());
        } else {
            *coarse = None;
        }
        if coarse.is_none() && fine.is_none() {
            self.remove(index);
        }
    }

    fn remove(&mut self, index: usize) {
        self.waiting.remove(index);
        if index == 0 {
            self.selectors_sent = 0;
        }
    }
}

fn follow(selections: &mut [Selection; 16], message: &[u8]) {
    if let Some((channel, number, value)) = short::controller(message) {
        selections[usize::from(channel)].follow(number, value);
    }
}
