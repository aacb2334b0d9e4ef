//! Controller numbers: the second byte of a [`CONTROL`](crate::status::CONTROL) message.

/// The bank of the next program change, coarse byte.
pub const BANK: u8 = 0;
/// The modulation wheel.
pub const MODULATION: u8 = 1;
/// How long a glide between notes takes.
pub const PORTAMENTO_TIME: u8 = 5;
/// The value of the chosen RPN or NRPN, coarse byte.
pub const DATA: u8 = 6;
/// The channel's fader.
pub const VOLUME: u8 = 7;
/// Left to right, with 64 in the middle.
pub const PAN: u8 = 10;
/// A share of the volume.
pub const EXPRESSION: u8 = 11;
/// Add this to a controller below 32 for the fine byte of its 14-bit pair.
pub const FINE: u8 = 32;
/// The bank of the next program change, fine byte.
pub const BANK_FINE: u8 = 32;
/// The value of the chosen RPN or NRPN, fine byte.
pub const DATA_FINE: u8 = 38;
/// The damper pedal.
pub const SUSTAIN: u8 = 64;
/// Turns gliding between notes on or off.
pub const PORTAMENTO: u8 = 65;
/// The pedal that holds only the notes that were down when it was pressed.
pub const SOSTENUTO: u8 = 66;
/// The soft pedal.
pub const SOFT: u8 = 67;
/// The second hold pedal.
pub const HOLD_2: u8 = 69;
/// The filter's resonance.
pub const RESONANCE: u8 = 71;
/// The filter's cutoff, which General MIDI calls brightness.
pub const CUTOFF: u8 = 74;
/// The key from which the next note glides.
pub const PORTAMENTO_FROM: u8 = 84;
/// How much goes to the reverb.
pub const REVERB: u8 = 91;
/// How much goes to the chorus.
pub const CHORUS: u8 = 93;
/// Raises the chosen RPN or NRPN by a step.
pub const DATA_UP: u8 = 96;
/// Lowers the chosen RPN or NRPN by a step.
pub const DATA_DOWN: u8 = 97;
/// Chooses a parameter of the maker's own, fine byte.
pub const NRPN_FINE: u8 = 98;
/// Chooses a parameter of the maker's own, coarse byte.
pub const NRPN: u8 = 99;
/// Chooses a registered parameter, fine byte.
pub const RPN_FINE: u8 = 100;
/// Chooses a registered parameter, coarse byte.
pub const RPN: u8 = 101;
/// Cuts every note at once. This and those above it are commands, and hold no value.
pub const ALL_SOUND_OFF: u8 = 120;
/// Puts the pedals, wheels and pressure back to rest.
pub const RESET_CONTROLLERS: u8 = 121;
/// Lets go of every key. Notes that a pedal holds ring on.
pub const ALL_NOTES_OFF: u8 = 123;
/// The channel plays one note at a time.
pub const MONO: u8 = 126;
/// The channel plays chords, as it does at power-on.
pub const POLY: u8 = 127;
/// Lets go of every key, and from then on plays one note at a time.
pub const MONO_MODE: u8 = 126;
/// Lets go of every key, and from then on plays chords.
pub const POLY_MODE: u8 = 127;

/// The pedals that keep a note on after its key is let go.
pub const PEDALS: [u8; 3] = [SUSTAIN, SOSTENUTO, HOLD_2];

/// The value that a General MIDI synth has at power-on. What the other controllers do, and where
/// they start, differs from synth to synth.
pub const fn default_value(number: u8) -> Option<u8> {
    const BREATH: u8 = 2;
    const FOOT: u8 = 4;
    const BALANCE: u8 = 8;
    match number {
        BANK | BANK_FINE | MODULATION | BREATH | FOOT | PORTAMENTO_TIME => Some(0),
        // The switches, and the depths of the effects other than reverb.
        SUSTAIN..=HOLD_2 | 92..=95 => Some(0),
        // 70 to 79 move the sound away from its patch, in either direction.
        BALANCE | PAN | 70..=79 => Some(64),
        VOLUME => Some(100),
        EXPRESSION => Some(127),
        REVERB => Some(40),
        _ => None,
    }
}

/// Whether [`RESET_CONTROLLERS`] puts this one back. It spares the volume, the pan and the sound.
pub const fn is_put_back_by_reset(number: u8) -> bool {
    const MODULATION_FINE: u8 = MODULATION + FINE;
    const EXPRESSION_FINE: u8 = EXPRESSION + FINE;
    matches!(number, MODULATION | MODULATION_FINE | EXPRESSION | EXPRESSION_FINE | SUSTAIN..=SOFT)
}
