//! The state of a MIDI channel.

use std::f32::consts::{FRAC_PI_2, SQRT_2};

use ictus_midi::{CENTRE, DRUM_CHANNEL, cc, sysex};

/// The bank in which a SoundFont keeps its drum kits. No MIDI message can name it.
pub const DRUM_BANK: u8 = 128;
/// The portamento time at power-on, and how long that is: as on the bass synths that made slides
/// famous.
const USUAL_GLIDE: (u8, f32) = (16, 0.06);
/// The steps of portamento time that double it. MIDI files that set it midway expect a third of a
/// second or so, and sound out of tune with much more.
const GLIDE_DOUBLING: f32 = 20.0;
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
    /// Whether it plays drums whatever the bank.
    pub is_drum_part: bool,
    /// After a GS reset, the banks that hold drums in XG hold other instruments.
    pub is_gs: bool,
    pub is_mono: bool,
    /// Whether a track that is no MIDI file has set a program or controller here.
    pub is_set_by_song: bool,
    /// The key from which the next note alone is to glide.
    pub glide_from: Option<u8>,
    /// The master volume, which is the same on all sixteen.
    pub master_gain: f32,
}

impl Default for Channel {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Channel {
    /// Channel `number`, from 0, as it is at power-on.
    pub fn new(number: u8) -> Self {
        let mut channel = Self {
            controllers: [0; 128],
            registered: [2 << 7, CENTRE, CENTRE],
            bend: CENTRE,
            pressure: 0,
            program: Program::default(),
            is_drum_part: number == DRUM_CHANNEL,
            is_gs: false,
            is_mono: false,
            is_set_by_song: false,
            glide_from: None,
            master_gain: 1.0,
        };
        let centred = [cc::PAN, cc::RESONANCE, cc::CUTOFF].map(|number| (number, 64));
        let others = [
            (cc::VOLUME, 100),
            (cc::REVERB, 40),
            (cc::PORTAMENTO_TIME, USUAL_GLIDE.0),
            (cc::RESET_CONTROLLERS, 0),
        ];
        centred
            .into_iter()
            .chain(others)
            .for_each(|(number, value)| channel.control(number, value));
        channel
    }

    /// Takes a program change, with the bank that was selected before it.
    pub fn choose_program(&mut self, number: u8) {
        let bank = self.get(cc::BANK);
        let bank = if sysex::is_drum_bank(bank) && !self.is_gs { DRUM_BANK } else { bank };
        self.program = Program { bank, number };
    }

    /// Whether a note of `program` is a drum here.
    pub fn plays_drums(&self, program: Program) -> bool {
        self.is_drum_part || program.bank == DRUM_BANK
    }

    /// How long a note takes to glide to its pitch.
    pub fn glide_seconds(&self) -> f32 {
        let (time, (usual, seconds)) = (self.get(cc::PORTAMENTO_TIME), USUAL_GLIDE);
        let doublings = (f32::from(time) - f32::from(usual)) / GLIDE_DOUBLING;
        if time == 0 { 0.0 } else { seconds * doublings.exp2() }
    }

    pub fn has_portamento(&self) -> bool {
        self.get(cc::PORTAMENTO) >= 64
    }

    pub fn get(&self, number: u8) -> u8 {
        self.controllers[usize::from(number)]
    }

    pub fn control(&mut self, number: u8, value: u8) {
        self.controllers[usize::from(number)] = value;
        match number {
            cc::DATA | cc::DATA_FINE => self.enter_data(number, value.into()),
            cc::NRPN | cc::NRPN_FINE => self.control(cc::RPN, NO_PARAMETER),
            cc::PORTAMENTO_FROM => self.glide_from = Some(value),
            cc::MONO_MODE | cc::POLY_MODE => self.is_mono = number == cc::MONO_MODE,
            cc::RESET_CONTROLLERS => {
                self.glide_from = None;
                self.control(cc::PORTAMENTO, 0);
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
        let level =
            (volume * f32::from(self.get(cc::EXPRESSION)) / 127.0).powi(2) * self.master_gain;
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
