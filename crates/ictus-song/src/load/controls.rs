//! The keys of a track that send something other than notes.

use std::sync::Arc;

use ictus_midi::cc;
use ictus_midi::status::{END_OF_SYSEX, SYSEX};

use super::lane::Reader;
use super::resources::Resources;
use super::values::{self, OrHint};
use crate::files::is_sysex_file;
use crate::play::{Controller, Part, Patch, Target};
use crate::text::{Mistakes, Value, quoted};
use crate::{SongError, SysExId};

/// The most controllers, parameters, bends and pressures of one track.
const MAX_LANES: usize = 192;
/// The most messages of one `sysex` key.
const MAX_SYSEX_MESSAGES: usize = 1_024;
const MAX_14_BITS: i16 = 16_383;

pub fn seven_bits(value: &Value) -> Result<u8, SongError> {
    value.integer(0..=127).map(|number| number as u8)
}

pub fn bank(patch: &mut Patch, value: &Value) -> Result<(), SongError> {
    (patch.bank_msb, patch.bank_lsb) = match value.items() {
        [msb] => (Some(seven_bits(msb)?), None),
        [msb, lsb] => (Some(seven_bits(msb)?), Some(seven_bits(lsb)?)),
        _ => {
            return Err(value.error("a bank has two numbers").with_hint("write bank = [MSB, LSB]"));
        }
    };
    Ok(())
}

/// Reads `cc.NUMBER = PATTERN`.
pub fn controllers(part: &mut Part, value: &Value) -> Result<(), SongError> {
    const HINT: &str = "write cc.74 = \"20 60 100\", with a controller from 0 to 127";
    let table = value.table().map_err(|error| error.with_hint(HINT))?;
    Mistakes::among(table.entries().map(|(key, pattern)| {
        let number = key.trim().parse().ok().filter(|&number| number < 128).ok_or_else(|| {
            pattern.key_error(format!("there is no controller {}", quoted(key))).with_hint(HINT)
        })?;
        lane(part, Target::Control(number), pattern)
    }))
}

/// Reads `nrpn.NUMBER = PATTERN` and `nrpn."MSB:LSB" = PATTERN`.
pub fn parameters(part: &mut Part, value: &Value) -> Result<(), SongError> {
    const HINT: &str =
        "write nrpn.1030 or nrpn.\"8:6\", with a number up to 16383 or two up to 127";
    let below = |text: &str, limit: u16| text.trim().parse().ok().filter(|&number| number < limit);
    let table = value.table().map_err(|error| error.with_hint(HINT))?;
    Mistakes::among(table.entries().map(|(key, pattern)| {
        let number = match key.split_once(':') {
            Some((msb, lsb)) => {
                below(msb, 128).zip(below(lsb, 128)).map(|(msb, lsb)| msb << 7 | lsb)
            }
            None => below(key, 1 << 14),
        };
        let unknown =
            || pattern.key_error(format!("there is no parameter {}", quoted(key))).with_hint(HINT);
        lane(part, Target::Nrpn(number.ok_or_else(unknown)?), pattern)
    }))
}

/// What messages call a value of `target`, and the lowest and the highest.
pub fn range_of(target: Target) -> (&'static str, i16, i16) {
    match target {
        Target::Control(_) => ("a controller's value", 0, 127),
        Target::CoarseNrpn(_) => ("a parameter's value", 0, 127),
        Target::Nrpn(_) | Target::Pair { .. } => ("a parameter's value", 0, MAX_14_BITS),
        Target::Bend => ("a bend", -8_192, 8_191),
        Target::Pressure => ("a pressure", 0, 127),
    }
}

/// Gives `target` the lane in `value`. One that only rests takes the lane away.
pub fn lane(part: &mut Part, target: Target, value: &Value) -> Result<(), SongError> {
    let (what, low, high) = range_of(target);
    lane_within(part, target, (what, [low, high]), value)
}

/// As [`lane`], for values that messages call `what`, and that lie in a range of their own.
pub fn lane_within(
    part: &mut Part,
    target: Target,
    (what, [low, high]): (&str, [i16; 2]),
    value: &Value,
) -> Result<(), SongError> {
    let mut lanes = part.controllers.to_vec();
    let before = lanes.iter().position(|known| known.target == target).map(|at| lanes.remove(at));
    let pattern = &|value: &Value| {
        let mut pattern = values::integers(value, what, low..=high)?;
        Arc::make_mut(&mut pattern).index_onsets();
        Ok(pattern)
    };
    let reader = Reader { pattern, range: Some([low, high]) };
    let lane = reader.read(value, before.as_ref().map(|before| &*before.lane))?;
    if !lane.values().is_empty() {
        lanes.push(Controller { target, lane });
    }
    if lanes.len() > MAX_LANES {
        let error =
            value.key_error(format!("a track has at most {MAX_LANES} controllers and parameters"));
        return Err(error.with_hint("move some to another track on the same channel"));
    }
    lanes.sort_by_key(|lane| lane.target.order());
    put_fine_after_coarse(&mut lanes);
    part.controllers = lanes.into();
    Ok(())
}

/// The coarse byte of a 14-bit pair clears the fine one.
fn put_fine_after_coarse(lanes: &mut [Controller]) {
    for number in 1..cc::FINE {
        let place = |number| lanes.iter().position(|lane| lane.target == Target::Control(number));
        if let Some((fine, coarse)) = place(number + cc::FINE).zip(place(number))
            && fine < coarse
        {
            lanes[fine..=coarse].rotate_left(1);
        }
    }
}

/// Reads messages in hexadecimal, a `.syx` file, a list of those, or a list of bytes.
pub fn sysex(value: &Value, resources: &mut Resources<'_>) -> Result<Arc<[SysExId]>, SongError> {
    const HINT: &str =
        "write whole messages, as in sysex = \"F0 7E 7F 09 01 F7\", or name a .syx file";
    let is_byte_list =
        value.items().first().is_some_and(|first| first.integer(0..=255) == Ok(SYSEX.into()));
    let mut ids = Vec::new();
    for item in if is_byte_list { std::slice::from_ref(value) } else { value.items() } {
        let bytes: Vec<u8> = if is_byte_list {
            item.items()
                .iter()
                .map(|byte| Ok(byte.integer(0..=255)? as u8))
                .collect::<Result<_, SongError>>()?
        } else if is_sysex_file(item.text()?) {
            resources.read(item)?.bytes().to_vec()
        } else {
            hexadecimal(item).or_hint(HINT)?
        };
        for message in bytes.split_inclusive(|&byte| byte == END_OF_SYSEX) {
            check_sysex(message).map_err(|problem| item.error(problem).with_hint(HINT))?;
            ids.push(resources.sysex_id(message)?);
            if ids.len() > MAX_SYSEX_MESSAGES {
                let error = item
                    .error(format!("a track sends at most {MAX_SYSEX_MESSAGES} messages at once"));
                return Err(
                    error.with_hint("share them out over sections, or put them in a MIDI file")
                );
            }
        }
    }
    Ok(ids.into())
}

fn check_sysex(message: &[u8]) -> Result<(), String> {
    let [SYSEX, data @ .., END_OF_SYSEX] = message else {
        return Err("a SysEx message begins with F0 and ends with F7".into());
    };
    match data.iter().find(|byte| !byte.is_ascii()) {
        Some(byte) => {
            Err(format!("the bytes inside a SysEx message are from 00 to 7F, not {byte:02X}"))
        }
        None => Ok(()),
    }
}

/// Pairs of digits, with or without spaces, commas and `0x`.
fn hexadecimal(value: &Value) -> Result<Vec<u8>, SongError> {
    let text = value.text()?;
    let (mut bytes, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        rest = rest.strip_prefix("0x").or(rest.strip_prefix("0X")).unwrap_or(rest);
        if rest.is_empty() {
            return Ok(bytes);
        }
        let pair = rest.get(..2).filter(|pair| pair.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let Some(byte) = pair.and_then(|pair| u8::from_str_radix(pair, 16).ok()) else {
            let start = text.len() - rest.len();
            let end = start + rest.find(char::is_whitespace).unwrap_or(rest.len());
            return Err(value.error_within(start..end, "a byte is two hexadecimal digits"));
        };
        bytes.push(byte);
        rest = &rest[2..];
    }
}
