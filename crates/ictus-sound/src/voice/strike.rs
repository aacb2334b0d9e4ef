//! From a note-on to the voice that plays it.

use super::{Key, Source, TICK, Voice};
use crate::channel::{DRUMS, loudness};
use crate::sample::Playback;
use crate::synth::{Drum, Patch, Recipe, Tone};
use crate::{Instrument, Part, Route, TrackId};

/// Keeps a whole band of built-in voices clear of the limiter.
const HEADROOM: f32 = 0.68;

/// A note-on.
#[derive(Clone, Copy)]
pub struct Note {
    pub track: Option<TrackId>,
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
}

impl Voice {
    /// The voice for a note on a part, if the part makes it one.
    pub fn strike(note: Note, part: &Part, program: u8, rate: u32) -> Option<Self> {
        let plain = |source| Self::plain(source, note, part, rate);
        // The reverb is heard on the main channels, so nothing routed elsewhere may feed it.
        let wet = f32::from(part.route == Route::MAIN);
        Some(match &part.instrument {
            Instrument::Synth if note.channel == DRUMS => {
                let recipe @ Recipe { pan, reverb, choke, .. } = Recipe::for_key(note.key);
                let voice = plain(Source::Drum(Drum::new(recipe, rate)));
                Self { level: voice.level * HEADROOM, pan, reverb: reverb * wet, choke, ..voice }
            }
            Instrument::Synth => {
                let patch = Patch::for_program(program);
                let voice = plain(Source::Tone(Tone::new(patch, note.key, note.velocity, rate)));
                let level = voice.level * HEADROOM * patch.level;
                Self { level, pan: patch.pan(note.key), reverb: patch.reverb * wet, ..voice }
            }
            Instrument::Click => Self {
                level: part.gain * f32::from(note.velocity) / 127.0,
                ..plain(Source::Click(Drum::new(Recipe::click(note.velocity), rate)))
            },
            Instrument::Pulse => plain(Source::Pulse),
            Instrument::Pitched { sample, root } => {
                let semitones = i16::from(note.key) - i16::from(*root);
                plain(Source::Sample(Playback::new(sample, semitones, rate)))
            }
            Instrument::Kit(pads) => {
                let pad = pads.iter().find(|pad| pad.key == note.key)?;
                Self {
                    choke: pad.choke,
                    ..plain(Source::Sample(Playback::new(&pad.sample, 0, rate)))
                }
            }
            Instrument::SoundFont(_) | Instrument::Backing(_) => return None,
        })
    }

    fn plain(source: Source, note: Note, part: &Part, rate: u32) -> Self {
        Self {
            source,
            note,
            key: Key::Down,
            choke: None,
            shares_channel: part.instrument.shares_channels(),
            route: part.route,
            level: part.gain * loudness(note.velocity),
            pan: 0.0,
            reverb: 0.0,
            release: part.release.map(|release| release.as_secs_f64() as f32),
            tick_seconds: TICK as f32 / rate as f32,
            fade: (1.0, 0.0),
            gains: None,
            send: 0.0,
            tick: [[0.0; TICK]; 2],
            used: TICK,
            is_last_tick: false,
            ticks: 0,
        }
    }
}
