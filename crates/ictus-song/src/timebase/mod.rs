//! A song's step tracks as one Bol Processor expression.
//!
//! `passage` takes from each track the stretch after which it repeats, and `field` writes that
//! out as often as it takes for all the tracks to end together.

mod error;
mod field;
mod passage;

use ictus_time::Frac;

use crate::Song;
use crate::play::Music;
use error::MAX_BYTES;
pub use error::TimebaseError;
use passage::Passage;

/// The tracks that have `notes` and are not muted, as one polymetric expression.
///
/// Each is repeated the fewest times for all to end together. A song that does not repeat so, or
/// only after too long, is written out from its top to its end instead.
///
/// ```
/// use ictus_song::{Song, notation::timebase};
///
/// let song = Song::parse("[[track]]\nnotes = 'c4 ~'\nstep = '1/8'\ngate = 1")?;
/// assert_eq!(timebase(&song)?, "{_tempo(2) _chan(1) _vel(100) C4 -}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn timebase(song: &Song) -> Result<String, TimebaseError> {
    let has_steps = |track: &&crate::Track| {
        let mut parts = (0..song.form().sections().len()).map(|index| track.schedule.at(index));
        parts.any(|(run, part)| run.plays && !part.muted && matches!(part.music, Music::Notes(_)))
    };
    let tracks: Vec<_> = song.tracks().iter().filter(has_steps).collect();
    let repeated = write(tracks.iter().map(|track| Passage::repeating(song, track)));
    match song.end() {
        Some(end) if repeated.is_err() => {
            write(tracks.iter().map(|track| Passage::whole(song, track, end)))
        }
        _ => repeated,
    }
}

fn write(
    passages: impl Iterator<Item = Result<Passage, TimebaseError>>,
) -> Result<String, TimebaseError> {
    let (mut fields, mut total, mut size) = (Vec::new(), None::<Frac>, 0);
    for passage in passages {
        let passage = passage?;
        let meeting = total.map_or(Some(passage.length), |total| total.checked_lcm(passage.length));
        total = Some(meeting.ok_or(TimebaseError::TooLong)?);
        for field in field::fields(&passage) {
            size += field.first.len();
            fields.push((field, passage.length));
        }
        if size > MAX_BYTES {
            return Err(TimebaseError::TooLong);
        }
    }
    let total = total.ok_or(TimebaseError::NoTracks)?;

    // Only the first field needs a tempo: the others are scaled to its length.
    let mut text = String::from("{");
    for (index, (field, length)) in fields.iter().enumerate() {
        match index {
            0 if field.tempo != Frac::ONE => text += &format!("_tempo({}) ", field.tempo),
            0 => {}
            _ => text += " , ",
        }
        text += &field.first;
        for _ in 1..(total / *length).floor() {
            text.extend([" ", &field.again]);
            if text.len() > MAX_BYTES {
                return Err(TimebaseError::TooLong);
            }
        }
    }
    Ok(text + "}")
}
