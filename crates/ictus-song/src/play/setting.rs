//! Something that a song has set in a synth.

use ictus_midi::parameter::Selection;
use ictus_time::{Frac, Nanos};

use super::parameter::control;
use crate::{Message, Order};

/// The last thing that one track has said about one part of a synth's state, and when it said it.
/// Where tracks share a channel, the times tell whose setting stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// An index into the song's outputs.
    pub out: u16,
    /// From 0 to 15.
    pub channel: u8,
    /// What was set.
    pub change: Change,
    /// The position of the event that made it.
    pub since: Frac,
    /// How long before that position it went out, apart from the track's `delay`.
    pub early: Nanos,
    /// Its turn on its instant.
    pub order: Order,
    /// Which of the track's lanes sent it, from 1, or else 0.
    pub lane: u8,
    /// Whether the track has fallen silent since, which lifts its pedals and centres its bend.
    pub is_let_go: bool,
    /// Whether [`Song::restore`](crate::Song::restore) leaves it out: it is about to be replaced,
    /// the track is resting, or it matters only beside the settings of other tracks.
    pub is_extra: bool,
}

/// What a [`Setting`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A message that means the same wherever it is sent. SysEx is given only if it is chased.
    Message(Message),
    /// One of the two data controllers of an RPN or NRPN.
    #[allow(missing_docs, reason = "the fields are MIDI's own")]
    Data { selection: Selection, number: u8, value: u8 },
    /// The parameter that was left chosen.
    Selection(Selection),
    /// A reset of the whole synth that is not to be sent again. It ended all earlier settings.
    Reset,
}

impl Change {
    /// Gives its messages. `selected` keeps the parameter that the messages before them chose.
    pub fn send(self, selected: &mut Selection, mut emit: impl FnMut(Message)) {
        if let Self::Data { selection, .. } | Self::Selection(selection) = self
            && std::mem::replace(selected, selection) != selection
        {
            selection.controllers().for_each(|(number, value)| emit(control(number, value)));
        }
        match self {
            Self::Message(message) => emit(message),
            Self::Data { number, value, .. } => emit(control(number, value)),
            Self::Selection(_) | Self::Reset => {}
        }
    }
}
