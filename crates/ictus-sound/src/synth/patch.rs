//! The pitched voices, and the General MIDI programs that choose them.

use super::wave::Wave::{self, Drawbars, Plucked, Saw, Sine, Square, Struck, Triangle};

/// Two oscillators through a low-pass filter. Times are in seconds; decays are to 60 dB down.
pub struct Patch {
    pub(super) wave: Wave,
    pub(super) second: Second,
    pub(super) attack: f32,
    /// At middle C. Higher notes die sooner.
    pub(super) decay: f32,
    pub(super) sustain: f32,
    pub(super) release: f32,
    /// In hertz at middle C, once the sweep is over.
    pub(super) cutoff: f32,
    /// How many octaves higher the filter starts, and how long it takes to fall.
    pub(super) sweep: (f32, f32),
    pub(super) q: f32,
    /// In semitones.
    pub(super) vibrato: f32,
    pub level: f32,
    pub reverb: f32,
    /// How far apart notes sit between left and right.
    width: f32,
}

/// The second oscillator: a detuned twin, or an overtone that rings at the start.
pub(super) struct Second {
    pub wave: Wave,
    pub ratio: f32,
    pub level: f32,
    pub decay: f32,
}

const fn twin(wave: Wave, ratio: f32, level: f32) -> Second {
    Second { wave, ratio, level, decay: f32::INFINITY }
}

const fn overtone(ratio: f32, level: f32, decay: f32) -> Second {
    Second { wave: Sine, ratio, level, decay }
}

const PIANO: Patch = Patch {
    wave: Struck,
    second: twin(Struck, 1.0012, 0.4),
    attack: 0.002,
    decay: 6.0,
    sustain: 0.0,
    release: 0.22,
    cutoff: 900.0,
    sweep: (2.6, 3.5),
    q: 0.55,
    vibrato: 0.0,
    level: 0.24,
    reverb: 0.6,
    width: 0.25,
};
const ELECTRIC_PIANO: Patch = Patch {
    wave: Sine,
    second: Second { wave: Plucked, ratio: 2.001, level: 0.42, decay: 2.6 },
    cutoff: 1_500.0,
    sweep: (2.4, 1.2),
    level: 0.27,
    reverb: 1.0,
    width: 0.4,
    ..PIANO
};
const BELL: Patch = Patch {
    wave: Sine,
    second: overtone(4.0, 0.4, 1.6),
    attack: 0.001,
    decay: 3.5,
    release: 1.1,
    cutoff: 6_000.0,
    level: 0.28,
    reverb: 1.4,
    width: 0.45,
    ..PIANO
};
const MALLET: Patch = Patch {
    second: overtone(3.98, 0.55, 0.25),
    decay: 1.1,
    release: 0.5,
    level: 0.38,
    reverb: 1.0,
    ..BELL
};
const GUITAR: Patch = Patch {
    wave: Plucked,
    second: twin(Plucked, 1.002, 0.25),
    decay: 3.5,
    release: 0.2,
    cutoff: 950.0,
    sweep: (2.8, 0.8),
    q: 0.8,
    level: 0.28,
    reverb: 1.0,
    ..PIANO
};
const BASS: Patch = Patch {
    wave: Plucked,
    second: twin(Sine, 1.0, 0.55),
    attack: 0.003,
    decay: 2.5,
    sustain: 0.3,
    release: 0.09,
    cutoff: 900.0,
    sweep: (2.2, 0.7),
    q: 0.8,
    level: 0.27,
    reverb: 0.0,
    width: 0.0,
    ..PIANO
};
const SYNTH_BASS: Patch = Patch {
    wave: Saw,
    sustain: 0.6,
    cutoff: 800.0,
    sweep: (3.0, 0.6),
    q: 1.6,
    level: 0.21,
    ..BASS
};
const ORGAN: Patch = Patch {
    wave: Drawbars,
    second: overtone(3.0, 0.3, 0.6),
    attack: 0.005,
    sustain: 1.0,
    release: 0.07,
    cutoff: 5_000.0,
    sweep: (0.0, 1.0),
    vibrato: 0.04,
    level: 0.19,
    reverb: 1.0,
    ..PIANO
};
const STRINGS: Patch = Patch {
    wave: Saw,
    second: twin(Saw, 1.005, 0.7),
    attack: 0.09,
    release: 0.6,
    cutoff: 2_600.0,
    vibrato: 0.06,
    level: 0.14,
    reverb: 1.6,
    width: 0.55,
    ..ORGAN
};
const PAD: Patch = Patch {
    attack: 0.3,
    release: 1.5,
    cutoff: 1_500.0,
    sweep: (0.9, 8.0),
    q: 0.9,
    vibrato: 0.03,
    reverb: 2.0,
    ..STRINGS
};
const CHOIR: Patch = Patch {
    wave: Triangle,
    second: twin(Plucked, 1.005, 0.6),
    cutoff: 1_100.0,
    q: 1.6,
    level: 0.14,
    ..STRINGS
};
const BRASS: Patch = Patch {
    wave: Saw,
    second: twin(Saw, 1.003, 0.45),
    attack: 0.03,
    decay: 1.5,
    sustain: 0.75,
    release: 0.16,
    cutoff: 1_500.0,
    sweep: (1.3, 1.2),
    q: 0.9,
    level: 0.22,
    ..ORGAN
};
const REED: Patch = Patch {
    wave: Square,
    second: twin(Saw, 1.0, 0.3),
    cutoff: 1_400.0,
    sweep: (0.5, 1.0),
    level: 0.18,
    ..BRASS
};
const FLUTE: Patch = Patch {
    wave: Triangle,
    second: twin(Sine, 2.0, 0.18),
    attack: 0.045,
    cutoff: 2_500.0,
    vibrato: 0.1,
    level: 0.24,
    reverb: 1.5,
    ..BRASS
};
const SAW_LEAD: Patch = Patch {
    second: twin(Saw, 1.004, 0.55),
    attack: 0.004,
    cutoff: 2_000.0,
    sweep: (1.6, 1.0),
    q: 1.1,
    vibrato: 0.06,
    level: 0.2,
    reverb: 1.3,
    width: 0.1,
    ..BRASS
};
const SQUARE_LEAD: Patch =
    Patch { wave: Square, second: twin(Square, 1.003, 0.35), level: 0.19, ..SAW_LEAD };

impl Patch {
    /// The nearest voice to a General MIDI program, counted from 0.
    pub fn for_program(program: u8) -> &'static Self {
        match program {
            0..=3 => &PIANO,
            4 | 5 => &ELECTRIC_PIANO,
            8..=11 | 14 | 98 | 112 => &BELL,
            12 | 13 | 47 | 108 | 113..=118 => &MALLET,
            16..=20 => &ORGAN,
            6 | 7 | 15 | 24..=28 | 31 | 45 | 46 | 104..=107 => &GUITAR,
            32..=37 => &BASS,
            38 | 39 => &SYNTH_BASS,
            40..=44 | 48..=51 | 110 => &STRINGS,
            52..=54 | 85 | 91 => &CHOIR,
            55..=63 => &BRASS,
            21..=23 | 64..=71 | 109 | 111 => &REED,
            72..=79 | 82 | 83 => &FLUTE,
            80 => &SQUARE_LEAD,
            29 | 30 | 81 | 84 | 86 | 87 => &SAW_LEAD,
            _ => &PAD,
        }
    }

    /// Where a note sits, from -1 at the left to 1 at the right. Neighbours are set apart, so that
    /// chords are wide.
    pub fn pan(&self, key: u8) -> f32 {
        self.width * (f32::from(key % 5 * 2 % 5) / 2.0 - 1.0)
    }
}
