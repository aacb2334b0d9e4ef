//! Controllers that are not simply a value: those of RPNs and NRPNs, and those that are actions.

use ictus_midi::cc;

use crate::Message;

pub const fn control(number: u8, value: u8) -> Message {
    Message::Control { number, value }
}

/// The four controllers that set a non-registered parameter. Both numbers have 14 bits.
pub fn nrpn(number: u16, value: u16) -> [Message; 4] {
    let ([fine, coarse], [low, high]) = (ictus_midi::split(number), ictus_midi::split(value));
    [
        control(cc::NRPN, coarse),
        control(cc::NRPN_FINE, fine),
        control(cc::DATA, high),
        control(cc::DATA_FINE, low),
    ]
}

/// Whether a controller's last value says how the synth stands. The others are actions: data
/// increment and decrement, and the channel mode messages.
pub const fn holds_state(number: u8) -> bool {
    !matches!(number, cc::DATA_UP | cc::DATA_DOWN | cc::ALL_SOUND_OFF..)
}

/// Whether a controller is an action whose effect lasts.
pub const fn is_lasting_action(number: u8) -> bool {
    matches!(number, cc::RESET_CONTROLLERS | cc::MONO | cc::POLY)
}
