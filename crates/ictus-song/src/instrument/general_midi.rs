//! The names that General MIDI gives to controllers and programs.

use std::sync::LazyLock;

use ictus_midi::cc;

use super::definition::{Definition, Parameter, Program};
use super::names::{Names, Row};

/// Here and in [`PROGRAMS`], `|` parts several names for one thing.
const CONTROLLERS: [(&str, u8); 23] = [
    ("modulation|mod wheel", cc::MODULATION),
    ("breath", 2),
    ("foot", 4),
    ("portamento time", cc::PORTAMENTO_TIME),
    ("volume", cc::VOLUME),
    ("balance", 8),
    ("pan", cc::PAN),
    ("expression", cc::EXPRESSION),
    ("sustain", cc::SUSTAIN),
    ("portamento", cc::PORTAMENTO),
    ("sostenuto", cc::SOSTENUTO),
    ("soft", cc::SOFT),
    ("legato", 68),
    ("resonance", cc::RESONANCE),
    ("release", 72),
    ("attack", 73),
    ("cutoff|brightness", cc::CUTOFF),
    ("decay", 75),
    ("vibrato rate", 76),
    ("vibrato depth", 77),
    ("vibrato delay", 78),
    ("reverb", cc::REVERB),
    ("chorus", cc::CHORUS),
];

/// The sixteen families of eight.
const PROGRAMS: [&str; 16] = [
    "Acoustic Grand Piano, Bright Acoustic Piano, Electric Grand Piano, Honky-tonk Piano, \
     Electric Piano 1, Electric Piano 2, Harpsichord, Clavi|Clavinet",
    "Celesta, Glockenspiel, Music Box, Vibraphone, Marimba, Xylophone, Tubular Bells, Dulcimer",
    "Drawbar Organ, Percussive Organ, Rock Organ, Church Organ, Reed Organ, Accordion, \
     Harmonica, Tango Accordion",
    "Acoustic Guitar (nylon)|Nylon Guitar, Acoustic Guitar (steel)|Steel Guitar, Electric \
     Guitar (jazz)|Jazz Guitar, Electric Guitar (clean)|Clean Guitar, Electric Guitar \
     (muted)|Muted Guitar, Overdriven Guitar, Distortion Guitar, Guitar Harmonics",
    "Acoustic Bass, Electric Bass (finger)|Fingered Bass, Electric Bass (pick)|Picked Bass, \
     Fretless Bass, Slap Bass 1, Slap Bass 2, Synth Bass 1, Synth Bass 2",
    "Violin, Viola, Cello, Contrabass, Tremolo Strings, Pizzicato Strings, Orchestral \
     Harp|Harp, Timpani",
    "String Ensemble 1, String Ensemble 2, Synth Strings 1|SynthStrings 1, Synth Strings \
     2|SynthStrings 2, Choir Aahs, Voice Oohs, Synth Voice, Orchestra Hit",
    "Trumpet, Trombone, Tuba, Muted Trumpet, French Horn, Brass Section, Synth Brass \
     1|SynthBrass 1, Synth Brass 2|SynthBrass 2",
    "Soprano Sax, Alto Sax, Tenor Sax, Baritone Sax, Oboe, English Horn, Bassoon, Clarinet",
    "Piccolo, Flute, Recorder, Pan Flute, Blown Bottle, Shakuhachi, Whistle, Ocarina",
    "Lead 1 (square)|Square Lead, Lead 2 (sawtooth)|Saw Lead, Lead 3 (calliope)|Calliope Lead, \
     Lead 4 (chiff)|Chiff Lead, Lead 5 (charang)|Charang Lead, Lead 6 (voice)|Voice Lead, Lead \
     7 (fifths)|Fifths Lead, Lead 8 (bass + lead)|Bass Lead",
    "Pad 1 (new age)|New Age Pad, Pad 2 (warm)|Warm Pad, Pad 3 (polysynth)|Polysynth Pad, Pad 4 \
     (choir)|Choir Pad, Pad 5 (bowed)|Bowed Pad, Pad 6 (metallic)|Metallic Pad, Pad 7 \
     (halo)|Halo Pad, Pad 8 (sweep)|Sweep Pad",
    "FX 1 (rain)|Rain, FX 2 (soundtrack)|Soundtrack, FX 3 (crystal)|Crystal, FX 4 \
     (atmosphere)|Atmosphere, FX 5 (brightness)|Brightness, FX 6 (goblins)|Goblins, FX 7 \
     (echoes)|Echoes, FX 8 (sci-fi)|Sci-fi",
    "Sitar, Banjo, Shamisen, Koto, Kalimba, Bag Pipe|Bagpipe, Fiddle, Shanai",
    "Tinkle Bell, Agogo, Steel Drums, Woodblock, Taiko Drum, Melodic Tom, Synth Drum, Reverse \
     Cymbal",
    "Guitar Fret Noise, Breath Noise, Seashore, Bird Tweet, Telephone Ring, Helicopter, \
     Applause, Gunshot",
];

/// The instrument of a track that names none. Its drums are those that any pattern knows.
pub fn general_midi() -> &'static Definition {
    static DEFINITION: LazyLock<Definition> = LazyLock::new(|| {
        let controllers = CONTROLLERS.into_iter();
        let programs = PROGRAMS.iter().flat_map(|family| family.split(',')).zip(0..);
        Definition {
            parameters: names(controllers, |number| Parameter::control(number, None, (None, None))),
            programs: names(programs, |number| Program { number, ..Program::default() }),
            ..Definition::default()
        }
    });
    &DEFINITION
}

fn names<'a, T>(rows: impl Iterator<Item = (&'a str, u8)>, make: fn(u8) -> T) -> Names<T> {
    let each = |(names, number): (&'a str, u8)| {
        names.split('|').map(move |name| Row::new("", name, make(number)))
    };
    Names::new(rows.flat_map(each).collect())
}
