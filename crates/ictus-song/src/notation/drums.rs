//! The names of the General MIDI drums.

const FIRST_KEY: u8 = 35;

/// The names of each key from [`FIRST_KEY`] up, the usual one first. None reads as a note name.
const NAMES: [&[&str]; 47] = [
    &["bd2", "kick2"],
    &["bd", "kick"],
    &["rim", "rs", "sidestick"],
    &["sd", "sn", "snare"],
    &["cp", "clap"],
    &["sd2", "snare2"],
    &["ft", "floortom"],
    &["hh", "ch", "hat"],
    &["ft2", "floortom2"],
    &["ph", "pedalhat"],
    &["lt", "lowtom"],
    &["oh", "ho", "openhat"],
    &["mt", "midtom"],
    &["mt2", "midtom2"],
    &["cr", "crash"],
    &["ht", "hightom"],
    &["rd", "ride"],
    &["china"],
    &["bell", "ridebell"],
    &["tb", "tambourine"],
    &["splash"],
    &["cow", "cowbell"],
    &["cr2", "crash2"],
    &["vibraslap"],
    &["rd2", "ride2"],
    &["hibongo"],
    &["lobongo"],
    &["muteconga"],
    &["hiconga"],
    &["loconga"],
    &["hitimbale"],
    &["lotimbale"],
    &["hiagogo"],
    &["loagogo"],
    &["cabasa"],
    &["sh", "shaker", "maracas"],
    &["whistle"],
    &["longwhistle"],
    &["guiro"],
    &["longguiro"],
    &["cl", "clave", "claves"],
    &["hiwood"],
    &["lowood"],
    &["mutecuica"],
    &["cuica"],
    &["mutetriangle"],
    &["triangle"],
];

/// The key of the drum with this name, in any letter case.
pub fn drum_key(name: &str) -> Option<u8> {
    let has_name = |names: &&[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    NAMES.iter().position(has_name).map(|index| FIRST_KEY + index as u8)
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    NAMES.into_iter().flatten().copied()
}
