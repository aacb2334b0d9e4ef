//! From a note-on to the voice that plays it.

use super::glide::Glide;
use super::sounding::{Source, Voice};
use crate::note::Note;
use crate::sample::Playback;
use crate::synth::{Drum, DrumPatch, Patch, Tone};
use crate::{Instrument, Part, Route};

/// Keeps a whole band of built-in voices clear of the limiter.
const HEADROOM: f32 = 0.68;

impl Voice {
    /// The voice for a note on a part, if the part makes it one.
    pub fn strike(note: Note, part: &Part, program: u8, is_drums: bool, rate: u32) -> Option<Self> {
        let source = match &part.instrument {
            Instrument::Synth if is_drums => return Some(Self::drum(note, part, rate)),
            Instrument::Synth => return Some(Self::tone(note, part, program, rate)),
            Instrument::Click => Source::Click(Drum::new(DrumPatch::click(note.velocity), rate)),
            Instrument::Pulse => Source::Pulse,
            Instrument::Pitched { sample, root } => {
                Source::Sample(Playback::new(sample, i16::from(note.key) - i16::from(*root), rate))
            }
            Instrument::Kit(pads) => {
                let pad = pads.iter().find(|pad| pad.key == note.key)?;
                let source = Source::Sample(Playback::new(&pad.sample, 0, rate));
                let mut voice = Self::plain(source, note, part, rate);
                voice.choke = pad.choke;
                return Some(voice);
            }
            Instrument::SoundFont(_) | Instrument::Backing(_) => return None,
        };
        let mut voice = Self::plain(source, note, part, rate);
        match part.instrument {
            Instrument::Click => voice.level = part.gain * f32::from(note.velocity) / 127.0,
            Instrument::Pitched { .. } => voice.glide = Some(Glide::new(note.key)),
            _ => {}
        }
        Some(voice)
    }

    fn drum(note: Note, part: &Part, rate: u32) -> Self {
        let patch = DrumPatch::for_key(note.key);
        let mut voice = Self::plain(Source::Drum(Drum::new(patch, rate)), note, part, rate);
        voice.level *= HEADROOM;
        (voice.pan, voice.reverb, voice.choke) = (patch.pan, patch.reverb * wet(part), patch.choke);
        voice
    }

    fn tone(note: Note, part: &Part, program: u8, rate: u32) -> Self {
        let patch = Patch::for_program(program);
        let source = Source::Tone(Tone::new(patch, note.key, note.velocity, rate));
        let mut voice = Self::plain(source, note, part, rate);
        voice.level = voice.level * HEADROOM * patch.level;
        (voice.pan, voice.reverb) = (patch.pan(note.key), patch.reverb * wet(part));
        voice.glide = Some(Glide::new(note.key));
        voice
    }
}

/// The reverb is heard on the main channels, so nothing routed elsewhere may feed it.
fn wet(part: &Part) -> f32 {
    f32::from(part.route == Route::MAIN)
}
