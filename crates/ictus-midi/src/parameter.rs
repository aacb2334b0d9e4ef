//! Registered and non-registered parameters: values that take several controllers to send.

use crate::cc::{NRPN, NRPN_FINE, RPN, RPN_FINE};

/// The controllers that choose a parameter, in the order in which they are sent.
pub const SELECTORS: [u8; 4] = [RPN, RPN_FINE, NRPN, NRPN_FINE];

/// The parameters that General MIDI gives a value at power-on, with its coarse and fine bytes: the
/// bend range, fine and coarse tuning, and the range of the modulation wheel.
pub const DEFAULTS: [(Selection, [u8; 2]); 4] = [
    (Selection::registered(0, 0), [2, 0]),
    (Selection::registered(0, 1), [64, 0]),
    (Selection::registered(0, 2), [64, 0]),
    (Selection::registered(0, 5), [0, 64]),
];

/// The parameter that data entry on a channel goes to, as far as it has been said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Selection {
    is_registered: bool,
    coarse: Option<u8>,
    fine: Option<u8>,
}

impl Selection {
    /// Makes a synth ignore data entry, as it does at power-on.
    pub const NULL: Self = Self::registered(127, 127);

    /// The registered parameter with these two bytes.
    pub const fn registered(coarse: u8, fine: u8) -> Self {
        Self { is_registered: true, coarse: Some(coarse), fine: Some(fine) }
    }

    /// The non-registered parameter with this 14-bit number.
    pub const fn non_registered(number: u16) -> Self {
        let [fine, coarse] = crate::split(number);
        Self { is_registered: false, coarse: Some(coarse), fine: Some(fine) }
    }

    /// Follows one of the [`SELECTORS`].
    pub fn select(&mut self, number: u8, value: u8) {
        let is_registered = matches!(number, RPN | RPN_FINE);
        if is_registered != self.is_registered {
            *self = Self { is_registered, ..Self::default() };
        }
        match number {
            RPN | NRPN => self.coarse = Some(value),
            _ => self.fine = Some(value),
        }
    }

    /// The number and value of each controller that makes this selection.
    pub fn controllers(self) -> impl Iterator<Item = (u8, u8)> {
        let numbers = if self.is_registered { [RPN, RPN_FINE] } else { [NRPN, NRPN_FINE] };
        let bytes = numbers.into_iter().zip([self.coarse, self.fine]);
        bytes.filter_map(|(number, value)| Some((number, value?)))
    }
}
