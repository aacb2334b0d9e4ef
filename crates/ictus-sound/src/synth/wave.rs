//! Band-limited oscillators. Each wave is stored with ever more harmonics, and a note reads the
//! richest table that stays under half the sample rate.

use std::array::from_fn;
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use crate::tick::{RAMP, TICK, Tick};

const TABLE_BITS: u32 = 11;
const TABLE: usize = 1 << TABLE_BITS;
const HARMONICS: [usize; 17] = [0, 1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 90, 128, 180, 256];

/// One cycle, and its first sample again.
type Table = [f32; TABLE + 1];

#[derive(Clone, Copy)]
pub enum Wave {
    Sine,
    Triangle,
    Saw,
    Square,
    /// A string struck an eighth of the way along.
    Struck,
    /// A string plucked a fifth of the way along.
    Plucked,
    /// An organ's drawbars.
    Drawbars,
}

impl Wave {
    const ALL: [Self; 7] = [
        Self::Sine,
        Self::Triangle,
        Self::Saw,
        Self::Square,
        Self::Struck,
        Self::Plucked,
        Self::Drawbars,
    ];

    fn amplitude(self, harmonic: usize) -> f32 {
        let (n, odd) = (harmonic as f32, (harmonic % 2) as f32);
        let listed = |levels: &[f32]| levels.get(harmonic - 1).copied().unwrap_or(0.0);
        let excited_at = |place: f32| (PI * n * place).sin() / (PI * place).sin();
        match self {
            Self::Sine => listed(&[1.0]),
            Self::Triangle => odd * excited_at(0.5) / (n * n),
            Self::Saw => 0.8 / n,
            Self::Square => 0.9 * odd / n,
            Self::Struck => 0.8 * excited_at(0.125) / n.powf(1.75),
            Self::Plucked => 0.8 * excited_at(0.2) / n.powf(1.5),
            Self::Drawbars => listed(&[0.7, 0.45, 0.35, 0.2, 0.0, 0.1, 0.0, 0.08]),
        }
    }
}

static TABLES: LazyLock<Vec<Table>> = LazyLock::new(|| {
    let sine: [f32; TABLE] = from_fn(|at| (TAU * at as f32 / TABLE as f32).sin());
    let mut tables = Vec::with_capacity(Wave::ALL.len() * HARMONICS.len());
    for wave in Wave::ALL {
        let mut table = [0.0; TABLE + 1];
        tables.push(table);
        for harmonic in 1..=HARMONICS[HARMONICS.len() - 1] {
            let amplitude = wave.amplitude(harmonic);
            if amplitude != 0.0 {
                for (at, sample) in table.iter_mut().enumerate() {
                    *sample += amplitude * sine[at * harmonic % TABLE];
                }
            }
            if HARMONICS.contains(&harmonic) {
                tables.push(table);
            }
        }
    }
    tables
});

/// Builds the tables, so that no real-time thread has to.
pub fn prepare() {
    LazyLock::force(&TABLES);
}

/// A phase, where the whole range is one cycle.
#[derive(Clone, Copy, Default)]
pub struct Oscillator(u32);

impl Oscillator {
    /// One that starts this far into its cycle.
    pub fn at(phase: f32) -> Self {
        Self((f64::from(phase.fract()) * f64::from(u32::MAX)) as u32)
    }

    /// Adds a tick of `wave` at `pitch` cycles a frame, moving from one level to another.
    pub fn add(&mut self, out: &mut Tick, wave: Wave, pitch: f32, [from, to]: [f32; 2]) {
        const FRACTION_BITS: u32 = 32 - TABLE_BITS;
        let fitting = (0.5 / pitch) as usize;
        let richest = HARMONICS.partition_point(|&harmonics| harmonics <= fitting) - 1;
        let table = &TABLES[wave as usize * HARMONICS.len() + richest];
        let step = (pitch * u32::MAX as f32) as u32;
        let phases: [u32; TICK] =
            from_fn(|frame| self.0.wrapping_add(step.wrapping_mul(frame as u32)));
        self.0 = phases[TICK - 1].wrapping_add(step);
        // With the look-ups in a loop of their own, the arithmetic compiles to vector instructions.
        let mut pairs = [[0.0; 2]; TICK];
        for (pair, phase) in pairs.iter_mut().zip(&phases) {
            pair.copy_from_slice(&table[(phase >> FRACTION_BITS) as usize..][..2]);
        }
        for frame in 0..TICK {
            let ([before, after], rest) = (pairs[frame], phases[frame] % (1 << FRACTION_BITS));
            let fraction = rest as i32 as f32 / (1 << FRACTION_BITS) as f32;
            out[frame] +=
                (before + (after - before) * fraction) * (from + (to - from) * RAMP[frame]);
        }
    }
}
