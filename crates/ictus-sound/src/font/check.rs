//! What `rustysynth` takes on trust. Given a wrong size or index it panics, at load or in mid-note.

use std::collections::HashMap;
use std::io::{Read, Seek, SeekFrom};

use rustysynth::{InstrumentRegion, LoopMode, Preset, PresetRegion, SoundFont};

use crate::error::Cause;

/// The largest table of presets, zones or samples. Their indices have 16 bits.
const MAX_TABLE_BYTES: u64 = 4 << 20;
const MAX_CHUNKS: usize = 1_000;
/// The rate that [`headroom`] is worked out for.
pub const HEADROOM_RATE: f32 = 48_000.0;

/// A table's name, the size of its records, and where in a record it points into which table.
type Link = (&'static [u8; 4], usize, Option<(usize, &'static [u8; 4])>);

const TABLES: [Link; 7] = [
    (b"phdr", 38, Some((24, b"pbag"))),
    (b"pbag", 4, Some((0, b"pgen"))),
    (b"pgen", 4, None),
    (b"inst", 22, Some((20, b"ibag"))),
    (b"ibag", 4, Some((0, b"igen"))),
    (b"igen", 4, None),
    (b"shdr", 46, None),
];

/// Checks that every chunk lies inside the file, and that every table points inside the next.
pub fn structure(input: &mut (impl Read + Seek), length: u64) -> Result<(), Cause> {
    let tables = read_tables(input, length)?;
    let records = |name: &[u8; 4]| {
        let size = TABLES.iter().find(|table| table.0 == name)?.1;
        let table =
            tables.get(name).filter(|table| !table.is_empty() && table.len() % size == 0)?;
        Some(table.chunks_exact(size))
    };
    for (name, _, link) in TABLES {
        let broken =
            || Cause::damaged(format!("its {} table is missing or wrong", name.escape_ascii()));
        let table = records(name).ok_or_else(broken)?;
        if let Some((offset, target)) = link {
            let indices = table.map(|record| {
                usize::from(u16::from_le_bytes([record[offset], record[offset + 1]]))
            });
            let last = records(target).map_or(0, |target| target.len() - 1);
            if !indices.chain([last]).is_sorted() {
                return Err(broken());
            }
        }
    }
    Ok(())
}

fn read_tables(
    input: &mut (impl Read + Seek),
    length: u64,
) -> Result<HashMap<[u8; 4], Vec<u8>>, Cause> {
    let mut header = [0; 12];
    input.read_exact(&mut header)?;
    if (&header[..4], &header[8..]) != (b"RIFF", b"sfbk") {
        return Err(Cause::unsupported("it is not a SoundFont 2 file"));
    }
    let end =
        length.min(8 + u64::from(u32::from_le_bytes([header[4], header[5], header[6], header[7]])));
    let (mut tables, mut position) = (HashMap::new(), 12);
    for _ in 0..MAX_CHUNKS {
        if position + 8 > end {
            return Ok(tables);
        }
        let (mut name, mut size) = ([0; 4], [0; 4]);
        input.seek(SeekFrom::Start(position))?;
        input.read_exact(&mut name).and_then(|()| input.read_exact(&mut size))?;
        let size = u64::from(u32::from_le_bytes(size));
        if position + 8 + size > length {
            return Err(Cause::cut_short());
        }
        if TABLES.iter().any(|table| *table.0 == name) && size <= MAX_TABLE_BYTES {
            input.by_ref().take(size).read_to_end(tables.entry(name).or_default())?;
        }
        // A list holds its type and then more chunks.
        position += if &name == b"LIST" { 12 } else { 8 + size };
    }
    Err(Cause::damaged("it has too many chunks"))
}

/// For each key, by how many semitones it can be raised before one step through its sample is
/// longer than the sample's loop. From there on, `rustysynth` would read past the end.
pub fn headroom(font: &SoundFont, preset: &Preset) -> [i8; 128] {
    let mut headroom = [i8::MAX; 128];
    for outer in preset.get_regions() {
        for inner in font.get_instruments()[outer.get_instrument_id()].get_regions() {
            let lowest = outer.get_key_range_start().max(inner.get_key_range_start());
            let highest = outer.get_key_range_end().min(inner.get_key_range_end());
            for key in lowest.max(0)..=highest.min(127) {
                let least = &mut headroom[key as usize];
                *least = (*least).min(room_above(font, outer, inner, key));
            }
        }
    }
    headroom
}

fn room_above(font: &SoundFont, outer: &PresetRegion, inner: &InstrumentRegion, key: i32) -> i8 {
    let rate = font.get_sample_headers()[inner.get_sample_id()].get_sample_rate();
    let looped = inner.get_sample_end_loop() - inner.get_sample_start_loop();
    let loops = inner.get_sample_modes() != LoopMode::NoLoop && looped > 0;
    if rate <= 0 {
        return i8::MIN;
    }
    let longest_step = if loops { looped as f32 } else { f32::from(u16::MAX) };
    let wobble = [
        outer.get_modulation_lfo_to_pitch() + inner.get_modulation_lfo_to_pitch(),
        outer.get_vibrato_lfo_to_pitch() + inner.get_vibrato_lfo_to_pitch(),
        (outer.get_modulation_envelope_to_pitch() + inner.get_modulation_envelope_to_pitch())
            .max(0),
    ];
    let wobble = wobble.map(i32::abs).iter().sum::<i32>() as f32 / 100.0;
    let scale = (outer.get_scale_tuning() + inner.get_scale_tuning()) as f32 / 100.0;
    let tuning = (outer.get_coarse_tune() + inner.get_coarse_tune()) as f32
        + (outer.get_fine_tune() + inner.get_fine_tune()) as f32 / 100.0;
    let raised = scale * (key - inner.get_root_key()) as f32 + scale.abs() * wobble + tuning;
    let room = 12.0 * (longest_step * HEADROOM_RATE / rate as f32).log2() - raised;
    (room / scale.abs().max(1.0)).floor() as i8
}
