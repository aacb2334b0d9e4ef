//! The state of a MIDI channel.

use std::f32::consts::{FRAC_PI_2, SQRT_2};

/// The channel that General MIDI gives to drums, as it goes on the wire.
pub const DRUMS: u8 = 9;

/// Controller numbers.
pub mod cc {
    pub const BANK: u8 = 0;
    pub const MODULATION: u8 = 1;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const RESONANCE: u8 = 71;
    pub const BRIGHTNESS: u8 = 74;
    pub const REVERB: u8 = 91;
    pub const CHORUS: u8 = 93;
    pub const NRPN_FINE: u8 = 98;
    pub const NRPN: u8 = 99;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const SOUND_OFF: u8 = 120;
    pub const RESET: u8 = 121;
    pub const NOTES_OFF: u8 = 123;
}

const CENTRE: u16 = 0x2000;
const NO_PARAMETER: u8 = 127;

/// A bank and a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Program {
    pub bank: u8,
    pub number: u8,
}

#[derive(Clone)]
pub struct Channel {
    controllers: [u8; 128],
    /// The registered parameters: bend range, fine tuning and coarse tuning.
    registered: [u16; 3],
    pub bend: u16,
    pub pressure: u8,
    pub program: Program,
}

impl Default for Channel {
    fn default() -> Self {
        let mut channel = Self {
            controllers: [0; 128],
            registered: [2 << 7, CENTRE, CENTRE],
            bend: CENTRE,
            pressure: 0,
            program: Program::default(),
        };
        let centred = [cc::PAN, cc::RESONANCE, cc::BRIGHTNESS].map(|number| (number, 64));
        let levels = [(cc::VOLUME, 100), (cc::REVERB, 40), (cc::RESET, 0)];
        centred
            .into_iter()
            .chain(levels)
            .for_each(|(number, value)| channel.control(number, value));
        channel
    }
}

impl Channel {
    pub fn get(&self, number: u8) -> u8 {
        self.controllers[usize::from(number)]
    }

    pub fn control(&mut self, number: u8, value: u8) {
        self.controllers[usize::from(number)] = value;
        match number {
            cc::DATA | cc::DATA_FINE => self.enter_data(number, value.into()),
            cc::NRPN | cc::NRPN_FINE => self.control(cc::RPN, NO_PARAMETER),
            cc::RESET => {
                (self.bend, self.pressure) = (CENTRE, 0);
                self.control(cc::MODULATION, 0);
                self.control(cc::EXPRESSION, 127);
                self.control(cc::SUSTAIN, 0);
                self.control(cc::RPN, NO_PARAMETER);
                self.control(cc::RPN_FINE, NO_PARAMETER);
            }
            _ => {}
        }
    }

    fn enter_data(&mut self, number: u8, value: u16) {
        let (family, index) = (self.get(cc::RPN), usize::from(self.get(cc::RPN_FINE)));
        if let (0, Some(parameter)) = (family, self.registered.get_mut(index)) {
            *parameter = if number == cc::DATA { value << 7 } else { *parameter & !0x7F | value };
        }
    }

    pub fn is_sustained(&self) -> bool {
        self.get(cc::SUSTAIN) >= 64
    }

    /// Bend and tuning, in semitones.
    pub fn detune(&self) -> f32 {
        let [range, fine, coarse] = self.registered;
        let signed = |value: u16| f32::from(value) / f32::from(CENTRE) - 1.0;
        let range = f32::from(range >> 7) + f32::from(range & 0x7F) / 100.0;
        signed(self.bend) * range + signed(fine) + f32::from(coarse >> 7) - 64.0
    }

    /// A controller as -1 to 1 about its centre.
    pub fn bipolar(&self, number: u8) -> f32 {
        ((f32::from(self.get(number)) - 64.0) / 63.0).max(-1.0)
    }

    /// The gain of each side for a sound that sits at `pan` of its own. Both are 1 by default.
    pub fn gains(&self, pan: f32) -> [f32; 2] {
        let volume = f32::from(self.get(cc::VOLUME)) / 100.0;
        let level = (volume * f32::from(self.get(cc::EXPRESSION)) / 127.0).powi(2);
        let pan = (pan + self.bipolar(cc::PAN)).clamp(-1.0, 1.0);
        let far =
            if pan == 0.0 { 1.0 } else { SQRT_2 * ((1.0 - pan.abs()) * FRAC_PI_2 / 2.0).sin() };
        if pan < 0.0 { [level, level * far] } else { [level * far, level] }
    }
}

/// The gain of a velocity, by General MIDI's curve.
pub fn loudness(velocity: u8) -> f32 {
    (f32::from(velocity) / 127.0).powi(2)
}
