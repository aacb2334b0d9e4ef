//! Something that a song has set in a synth.

use ictus_midi::parameter::{SELECTORS, Selection};
use ictus_midi::{Thinning, cc};
use ictus_time::{Frac, Nanos};

use super::parameter::control;
use crate::{Event, Message, Order};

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
    /// Whether it is one of two controllers that an instrument takes only together.
    pub is_half_of_pair: bool,
    /// Whether it gives way to notes on a full cable, as the value of a curve does.
    pub thinning: Thinning,
    /// Whether [`Song::restore`](crate::Song::restore) leaves it out: it is about to be replaced,
    /// the track is resting, or it matters only beside the settings of other tracks.
    pub is_extra: bool,
}

impl Setting {
    /// One that was made in its usual turn.
    pub(crate) fn new(out: u16, channel: u8, change: Change, since: Frac) -> Self {
        Self {
            out,
            channel,
            change,
            since,
            early: Nanos::ZERO,
            order: change.order(),
            lane: 0,
            is_let_go: false,
            is_half_of_pair: false,
            thinning: Thinning::Auto,
            is_extra: false,
        }
    }

    /// The setting that `event` makes, on a track with this `delay`. A selection holds only the one
    /// controller, and data none. Notes, and SysEx that is no reset, make none.
    pub fn of(event: &Event, delay: Nanos) -> Option<Self> {
        let mut selection = Selection::default();
        let change = match event.message {
            Message::SysEx(id) if id.is_reset() => Change::Reset,
            Message::Note { .. } | Message::KeyPressure { .. } | Message::SysEx(_) => return None,
            Message::Control { number, value } if SELECTORS.contains(&number) => {
                selection.select(number, value);
                Change::Selection(selection)
            }
            Message::Control { number: number @ (cc::DATA | cc::DATA_FINE), value } => {
                Change::Data { selection, number, value }
            }
            message => Change::Message(message),
        };
        let (early, order) = ((delay - event.delay).max(Nanos::ZERO), event.order());
        Some(Self { early, order, ..Self::new(event.out, event.channel, change, event.at) })
    }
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
    /// Its usual turn on an instant.
    pub fn order(self) -> Order {
        match self {
            Self::Message(message) => Order::of(message),
            Self::Data { .. } | Self::Selection(_) => Order::CONTROLLER,
            Self::Reset => Order::SYSEX,
        }
    }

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
