//! Which RPN or NRPN a channel's data entry goes to.

use ictus_midi::cc::{NRPN, NRPN_FINE, RPN, RPN_FINE};
use ictus_midi::status::CONTROL;

use super::short::Short;

/// The coarse and the fine number of a parameter, as far as they have been given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    is_registered: bool,
    numbers: [Option<u8>; 2],
}

impl Selection {
    /// Follows a controller, and tells whether it is one that selects.
    pub fn follow(&mut self, controller: u8, value: u8) -> bool {
        let is_registered = match controller {
            RPN | RPN_FINE => true,
            NRPN | NRPN_FINE => false,
            _ => return false,
        };
        if is_registered != self.is_registered {
            *self = Self { is_registered, numbers: [None; 2] };
        }
        self.numbers[usize::from(matches!(controller, RPN_FINE | NRPN_FINE))] = Some(value);
        true
    }

    /// The messages that make this selection on a channel.
    pub fn messages(self, channel: u8) -> impl Iterator<Item = Short> {
        let controllers = if self.is_registered { [RPN, RPN_FINE] } else { [NRPN, NRPN_FINE] };
        let given = controllers.into_iter().zip(self.numbers);
        given.filter_map(move |(number, value)| Some([CONTROL | channel, number, value?].into()))
    }
}
