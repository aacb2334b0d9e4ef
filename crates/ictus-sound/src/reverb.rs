//! A small hall for the built-in synth: eight delay lines that feed one another.

use crate::Route;
use crate::bus::{BLOCK, Bus, SILENCE};

/// Lengths with no common measure, so that echoes never pile up on one another.
const LINE_MILLIS: [f32; 8] = [23.3, 29.9, 37.1, 43.7, 53.3, 61.1, 71.9, 83.3];
const DECAY_SECONDS: f32 = 1.6;
/// After a stop the hall dies away in this long.
const HUSHED_SECONDS: f32 = 0.3;
const TREBLE_HZ: f32 = 5_500.0;
const BASS_HZ: f32 = 180.0;

struct Line {
    samples: Vec<f32>,
    cursor: usize,
    treble: f32,
    /// The feedback while playing, and while hushed.
    feedback: [f32; 2],
}

pub struct Reverb {
    lines: [Line; 8],
    treble_step: f32,
    bass_step: f32,
    bass: f32,
    /// Frames since anything could be heard. Past `sleep_after` it sleeps, and costs nothing.
    quiet: usize,
    sleep_after: usize,
    pub hushed: bool,
}

impl Reverb {
    pub fn new(rate: u32) -> Self {
        let rate = rate as f32;
        let lines = LINE_MILLIS.map(|millis| Line {
            samples: vec![0.0; (millis * rate / 1000.0) as usize | 1],
            cursor: 0,
            treble: 0.0,
            feedback: [DECAY_SECONDS, HUSHED_SECONDS]
                .map(|decay| 0.001_f32.powf(millis / 1000.0 / decay) / 8_f32.sqrt()),
        });
        let step = |hz: f32| 1.0 - (-std::f32::consts::TAU * hz / rate).exp();
        let sleep_after = lines[7].samples.len();
        let (treble_step, bass_step) = (step(TREBLE_HZ), step(BASS_HZ));
        Self {
            lines,
            treble_step,
            bass_step,
            bass: 0.0,
            quiet: sleep_after,
            sleep_after,
            hushed: false,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.quiet >= self.sleep_after
    }

    /// Adds the reverberation of the bus's send to its main channels.
    pub fn render(&mut self, bus: &mut Bus, frames: usize) {
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (frame, &input) in bus.send[..frames].iter().enumerate() {
            if input != 0.0 || !self.is_silent() {
                [left[frame], right[frame]] = self.process(input);
            }
        }
        bus.add(Route::MAIN, 0, &left[..frames], &right[..frames]);
    }

    fn process(&mut self, input: f32) -> [f32; 2] {
        // The offset keeps the filters clear of denormal numbers, which are slow.
        self.bass += (input + 1e-12 - self.bass) * self.bass_step;
        let input = input - self.bass;
        let mut taps = self.lines.each_mut().map(|line| {
            line.treble += (line.samples[line.cursor] + 1e-12 - line.treble) * self.treble_step;
            line.treble
        });
        let out = [taps[0] - taps[2] + taps[5] - taps[7], taps[1] - taps[3] + taps[4] - taps[6]];
        scatter(&mut taps);
        for (line, tap) in self.lines.iter_mut().zip(taps) {
            line.samples[line.cursor] = input + tap * line.feedback[usize::from(self.hushed)];
            line.cursor = if line.cursor == 0 { line.samples.len() - 1 } else { line.cursor - 1 };
        }
        let heard = input.abs() + out[0].abs() + out[1].abs() > SILENCE;
        self.quiet = if heard { 0 } else { self.quiet.saturating_add(1) };
        out
    }
}

/// A Hadamard transform: every line gets an equal share of every other.
fn scatter(taps: &mut [f32; 8]) {
    for _ in 0..3 {
        let [a, b, c, d, e, f, g, h] = *taps;
        *taps = [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h];
    }
}
