//! A SoundFont's chunks, checked and mended for `rustysynth`. Given a wrong size or index it
//! panics, and it refuses a whole font for one unknown chunk or one loop that ends too late.

use std::collections::HashMap;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::error::Cause;

/// The largest table of presets, zones or samples. Their indices have 16 bits.
const MAX_TABLE_BYTES: u64 = 4 << 20;
const MAX_CHUNKS: usize = 1_000;
/// Silence after the last sample, for a loop that ends with it or that a zone moves past it.
const PADDING_BYTES: u64 = 8_192;
const SAMPLE_HEADER_BYTES: usize = 46;

/// A table's name, the size of its records, and where in a record it points into which table.
type TableLayout = (&'static [u8; 4], usize, Option<(usize, &'static [u8; 4])>);

const TABLES: [TableLayout; 7] = [
    (b"phdr", 38, Some((24, b"pbag"))),
    (b"pbag", 4, Some((0, b"pgen"))),
    (b"pgen", 4, None),
    (b"inst", 22, Some((20, b"ibag"))),
    (b"ibag", 4, Some((0, b"igen"))),
    (b"igen", 4, None),
    (b"shdr", SAMPLE_HEADER_BYTES, None),
];

type Tables = HashMap<[u8; 4], Vec<u8>>;

/// The same font with only its sound and the tables that are played from.
pub fn plain_font(mut input: impl Read + Seek, length: u64) -> Result<impl Read, Cause> {
    let (mut tables, sound) = read_chunks(&mut input, length)?;
    check_tables(&tables)?;
    let frames = (sound.end - sound.start) / 2;
    if frames == 0 {
        return Err(Cause::no_sound());
    }
    let headers = tables.entry(*b"shdr").or_default().chunks_exact_mut(SAMPLE_HEADER_BYTES);
    headers.for_each(|header| mend_sample(header, frames as u32));

    let header = |name: &[u8; 4], size: u64| [*name, (size as u32).to_le_bytes()].concat();
    let padded = 2 * frames + PADDING_BYTES;
    let before = [
        &b"RIFF\0\0\0\0sfbkLIST\x04\0\0\0INFO"[..],
        &header(b"LIST", 12 + padded),
        b"sdta",
        &header(b"smpl", padded),
    ];
    let chunk = |name| [header(name, tables[name].len() as u64), tables[name].clone()].concat();
    let chunks = TABLES.map(|(name, ..)| chunk(name)).concat();
    let after = [&header(b"LIST", 4 + chunks.len() as u64)[..], b"pdta", &chunks];
    input.seek(SeekFrom::Start(sound.start))?;
    let sound = input.take(2 * frames).chain(io::repeat(0).take(PADDING_BYTES));
    Ok(Cursor::new(before.concat()).chain(sound).chain(Cursor::new(after.concat())))
}

/// Brings a sample and its loop inside the font's `frames` of sound.
fn mend_sample(header: &mut [u8], frames: u32) {
    let (fields, _) = header[20..36].as_chunks_mut::<4>();
    let [start, end, loop_start, loop_end] = [0, 1, 2, 3].map(|at| u32::from_le_bytes(fields[at]));
    let end = end.min(frames);
    let inside = |frame: u32, otherwise: u32| if frame <= frames { frame } else { otherwise };
    let mended = if start < end {
        [start, end, inside(loop_start, start), inside(loop_end, end)]
    } else {
        [frames, frames + 1, frames, frames]
    };
    fields.copy_from_slice(&mended.map(u32::to_le_bytes));
}

/// Checks that every table is there, and points inside the next.
fn check_tables(tables: &Tables) -> Result<(), Cause> {
    let records = |name: &[u8; 4]| {
        let size = TABLES.iter().find(|table| table.0 == name)?.1;
        let table =
            tables.get(name).filter(|table| !table.is_empty() && table.len() % size == 0)?;
        Some(table.chunks_exact(size))
    };
    for (name, _, pointer) in TABLES {
        let broken =
            || Cause::damaged(format!("its {} table is missing or wrong", name.escape_ascii()));
        let table = records(name).ok_or_else(broken)?;
        if let Some((offset, target)) = pointer {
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

/// The tables, and where the sound is. Every chunk must lie inside the file.
fn read_chunks(input: &mut (impl Read + Seek), length: u64) -> Result<(Tables, Range<u64>), Cause> {
    let mut header = [0; 12];
    input.read_exact(&mut header)?;
    if &header[8..] == b"sfpk" {
        return Err(Cause::unsupported("it is packed with SFPack; unpack it to an SF2 file"));
    }
    if (&header[..4], &header[8..]) != (b"RIFF", b"sfbk") {
        return Err(Cause::unsupported("it is not a SoundFont 2 file"));
    }
    let end =
        length.min(8 + u64::from(u32::from_le_bytes([header[4], header[5], header[6], header[7]])));
    let (mut tables, mut sound, mut position) = (Tables::new(), 0..0, 12);
    for _ in 0..MAX_CHUNKS {
        if position + 8 > end {
            return Ok((tables, sound));
        }
        let (mut name, mut size) = ([0; 4], [0; 4]);
        input.seek(SeekFrom::Start(position))?;
        input.read_exact(&mut name).and_then(|()| input.read_exact(&mut size))?;
        // The byte that pads a chunk of odd length, which only some editors write.
        if name[0] == 0 && position % 2 == 1 {
            position += 1;
            continue;
        }
        let size = u64::from(u32::from_le_bytes(size));
        if position + 8 + size > length {
            return Err(Cause::cut_short());
        }
        if &name == b"smpl" {
            sound = position + 8..position + 8 + size;
        }
        if TABLES.iter().any(|table| *table.0 == name) && size <= MAX_TABLE_BYTES {
            input.by_ref().take(size).read_to_end(tables.entry(name).or_default())?;
        }
        // A list holds its type and then more chunks.
        position += if &name == b"LIST" { 12 } else { 8 + size };
    }
    Err(Cause::damaged("it has too many chunks"))
}
