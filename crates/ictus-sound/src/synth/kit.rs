//! The General MIDI drums and the click.

/// How to make one drum. Decays are the seconds to 60 dB down.
#[derive(Clone, Copy)]
pub struct DrumPatch {
    /// The ringing of the head or body.
    pub(super) partials: [Partial; 2],
    /// How many times higher the partials start, and the decay of that excess.
    pub(super) sweep: (f32, f32),
    /// Where in its cycle a partial starts.
    pub(super) phase: f32,
    pub(super) noise: Noise,
    pub pan: f32,
    pub reverb: f32,
    pub choke: Option<u8>,
}

#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hz: f32,
    pub level: f32,
    pub decay: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub color: Color,
    pub hz: f32,
    pub level: f32,
    pub decay: f32,
    /// The pitch of a cymbal's clang among the noise, or 0 for none.
    pub metal: f32,
    /// How many short bursts come before the last, as in a clap.
    pub bursts: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Color {
    Band,
    High,
}

const fn ring(hz: f32, level: f32, decay: f32) -> Partial {
    Partial { hz, level, decay }
}

const fn noise(color: Color, hz: f32, level: f32, decay: f32) -> Noise {
    Noise { color, hz, level, decay, metal: 0.0, bursts: 0 }
}

const NO_RING: Partial = ring(100.0, 0.0, 1.0);
const NO_NOISE: Noise = noise(Color::Band, 1_000.0, 0.0, 1.0);
const HI_HAT: Option<u8> = Some(0);
const TRIANGLE: Option<u8> = Some(1);
const PLAIN: DrumPatch = DrumPatch {
    partials: [NO_RING; 2],
    sweep: (1.0, 1.0),
    phase: 0.0,
    noise: NO_NOISE,
    pan: 0.0,
    reverb: 0.5,
    choke: None,
};

fn kick(hz: f32, decay: f32) -> DrumPatch {
    DrumPatch {
        partials: [ring(hz, 0.66, decay), ring(hz * 2.0, 0.12, 0.12)],
        sweep: (4.2, 0.11),
        noise: noise(Color::Band, 3_000.0, 0.3, 0.025),
        reverb: 0.0,
        ..PLAIN
    }
}

fn snare(hz: f32, decay: f32) -> DrumPatch {
    DrumPatch {
        partials: [ring(hz, 0.32, 0.19), ring(hz * 1.78, 0.14, 0.11)],
        sweep: (1.5, 0.05),
        noise: noise(Color::Band, 4_200.0, 0.75, decay),
        reverb: 0.7,
        ..PLAIN
    }
}

fn skin(hz: f32, decay: f32, pan: f32) -> DrumPatch {
    DrumPatch {
        partials: [ring(hz, 0.42, decay), ring(hz * 1.59, 0.12, decay / 2.5)],
        sweep: (1.5, decay / 3.0),
        noise: noise(Color::Band, hz * 9.0, 0.25, 0.05),
        pan,
        ..PLAIN
    }
}

fn cymbal(hz: f32, metal: f32, level: f32, decay: f32, pan: f32) -> DrumPatch {
    DrumPatch { noise: Noise { metal, ..noise(Color::High, hz, level, decay) }, pan, ..PLAIN }
}

fn hi_hat(level: f32, decay: f32) -> DrumPatch {
    DrumPatch { choke: HI_HAT, reverb: 0.2, ..cymbal(7_200.0, 317.0, level, decay, 0.2) }
}

/// Wood or metal, by the ratio of its overtone and how long it rings.
fn struck(hz: f32, ratio: f32, level: f32, decay: f32, pan: f32) -> DrumPatch {
    let partials = [ring(hz, level, decay), ring(hz * ratio, level * 0.6, decay * 0.7)];
    DrumPatch { partials, noise: noise(Color::Band, 3_500.0, level, 0.015), pan, ..PLAIN }
}

fn shaken(hz: f32, bursts: u8, level: f32, decay: f32, pan: f32) -> DrumPatch {
    DrumPatch { noise: Noise { bursts, ..noise(Color::Band, hz, level, decay) }, pan, ..PLAIN }
}

impl DrumPatch {
    /// The drum on a note. Notes outside the General MIDI kit are toms and blocks at their pitch.
    pub fn for_key(key: u8) -> Self {
        let hz = 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2();
        match key {
            35 => kick(45.0, 0.55),
            36 => kick(52.0, 0.42),
            37 => struck(480.0, 3.5, 0.24, 0.07, -0.1),
            38 => snare(185.0, 0.27),
            39 => Self { reverb: 1.0, ..shaken(1_400.0, 3, 1.1, 0.27, -0.1) },
            40 => snare(220.0, 0.2),
            41 | 43 | 45 | 47 | 48 | 50 => skin(hz, 0.6, (45.5 - f32::from(key)) / 10.0),
            42 => hi_hat(0.62, 0.12),
            44 => hi_hat(0.42, 0.13),
            46 => hi_hat(0.46, 0.75),
            49 => cymbal(3_800.0, 410.0, 0.34, 2.4, -0.35),
            57 => cymbal(4_400.0, 455.0, 0.34, 2.1, 0.35),
            52 => cymbal(2_400.0, 283.0, 0.3, 1.4, -0.45),
            55 => cymbal(5_200.0, 560.0, 0.32, 0.9, 0.1),
            51 | 59 => Self {
                partials: [ring(3_150.0, 0.018, 1.4), ring(4_730.0, 0.015, 0.9)],
                ..cymbal(6_000.0, 367.0, 0.2, 1.9, 0.35)
            },
            53 => struck(1_480.0, 2.37, 0.09, 1.3, 0.35),
            54 => Self { reverb: 0.8, ..cymbal(7_500.0, 790.0, 0.42, 0.28, -0.3) },
            56 => struck(545.0, 1.48, 0.2, 0.33, 0.2),
            58 => shaken(2_600.0, 12, 0.3, 0.7, -0.3),
            60 => skin(410.0, 0.14, 0.4),
            61 => skin(300.0, 0.18, 0.4),
            62 => skin(270.0, 0.09, -0.35),
            63 => skin(250.0, 0.3, -0.35),
            64 => skin(185.0, 0.36, -0.35),
            65 => struck(390.0, 2.7, 0.22, 0.35, 0.3),
            66 => struck(280.0, 2.7, 0.22, 0.4, 0.3),
            67 => struck(930.0, 2.6, 0.15, 0.4, -0.4),
            68 => struck(690.0, 2.6, 0.15, 0.45, -0.4),
            69 => shaken(7_500.0, 1, 0.4, 0.14, -0.35),
            70 | 82 => shaken(8_500.0, 0, 0.45, 0.11, -0.3),
            71 => struck(2_350.0, 1.01, 0.08, 0.35, 0.3),
            72 => struck(2_050.0, 1.01, 0.08, 1.1, 0.3),
            73 => shaken(3_000.0, 4, 0.35, 0.06, 0.4),
            74 => shaken(2_700.0, 16, 0.35, 0.08, 0.4),
            75 => struck(2_450.0, 1.0, 0.16, 0.09, 0.2),
            76 => struck(1_050.0, 2.3, 0.26, 0.09, 0.25),
            77 => struck(780.0, 2.3, 0.26, 0.1, 0.25),
            78 => Self { sweep: (0.6, 0.3), ..skin(640.0, 0.2, -0.3) },
            79 => Self { sweep: (1.8, 0.6), ..skin(310.0, 0.45, -0.3) },
            80 => Self { choke: TRIANGLE, ..struck(4_150.0, 1.62, 0.07, 0.18, -0.4) },
            81 => Self { choke: TRIANGLE, ..struck(4_150.0, 1.62, 0.07, 1.8, -0.4) },
            ..35 => skin(hz.max(30.0), 0.5, 0.0),
            _ => struck(hz, 2.3, 0.2, 0.12, 0.0),
        }
    }

    /// A dry tick, higher for a greater velocity. It starts at its peak, so that its very first
    /// frame marks the beat.
    pub fn click(velocity: u8) -> Self {
        let hz = match velocity {
            114.. => 1_760.0,
            82.. => 1_320.0,
            _ => 880.0,
        };
        Self { partials: [ring(hz, 0.7, 0.04), NO_RING], phase: 0.25, reverb: 0.0, ..PLAIN }
    }
}
