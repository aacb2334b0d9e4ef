//! A Standard MIDI File as a whole song.

use std::sync::Arc;

use ictus_time::rhythm::{Form, Meter, MeterMap};

use super::bursts::most_within;
use super::draft::{Arrangement, Draft};
use super::file_entries::{self, Use};
use super::part;
use super::resources::Resources;
use super::tracks::{MAX_TRACKS, WrittenTrack, WrittenTracks};
use super::traffic::{BURST_SECONDS, Busiest};
use crate::play::{Chase, Music, Part, Sequence};
use crate::smf::MidiFile;
use crate::{Edit, SongError, SourceFile};

pub fn read(
    source: &SourceFile,
    edits: &[Edit],
    resources: &mut Resources<'_>,
) -> Result<Draft, SongError> {
    let (file, first_sysex) = resources.midi_file(source)?;
    let (facts, entries) = file_entries::read(&file, first_sysex, Use::Alone);
    if facts.names.len() > MAX_TRACKS {
        return Err(resources.error(format!("a song has at most {MAX_TRACKS} tracks")));
    }
    let mut by_track = vec![Vec::new(); facts.names.len()];
    for entry in entries {
        by_track[entry.in_file.map_or(0, |place| place.track as usize)].push(entry);
    }
    let mut written = WrittenTracks::default();
    for (name, entries) in facts.names.iter().cloned().zip(by_track) {
        let sequence = Sequence::from_file(Arc::clone(&facts), entries, file.end());
        let mut part = Part { chase: Chase::SysEx, ..Part::default() };
        part.set_music(Music::Sequence(Arc::new(sequence)));
        part.pace = part::pace(&part).ok_or_else(|| resources.error("the file is too long"))?;
        written.tracks.push(WrittenTrack { name, base: part, table: None });
    }
    let tracks = written.read(0..written.tracks.len(), edits, resources);
    // The first track of a file names the whole, unless it is a part like the others.
    let heading =
        file.tracks().first().filter(|first| file.tracks().len() == 1 || first.events().is_empty());
    Ok(Draft {
        title: heading.and_then(|track| track.name()).map(String::from),
        seed: 0,
        loops: false,
        count_in_bars: 0,
        form: form(&file, source, resources)?,
        tempo_map: file.tempo_map().clone(),
        arrangement: Arrangement { order: vec![0], only: vec![None] },
        divisions: vec![Arc::default()],
        shared: vec![Arc::default()],
        meter_changes: file.meters().len(),
        written,
        tracks,
        counted: edits.is_empty().then(|| busiest(&file)),
    })
}

fn form(
    file: &MidiFile,
    source: &SourceFile,
    resources: &mut Resources<'_>,
) -> Result<Form, SongError> {
    let mut changes = Vec::new();
    for change in file.meters() {
        let (count, unit) = (change.numerator, change.denominator);
        match Meter::plain(count.into(), unit) {
            Ok(meter) => changes.push((change.at, meter)),
            Err(error) => resources.warn(format!(
                "{}: the meter {count}/{unit} is passed over: {error}",
                source.path().display()
            )),
        }
    }
    let form = MeterMap::at_positions(changes).and_then(|meters| Form::until(meters, file.end()));
    form.map_err(|error| resources.error(error))
}

fn busiest(file: &MidiFile) -> Busiest {
    let events = file.tracks().iter().flat_map(|track| track.events());
    let mut times: Vec<f64> =
        events.map(|event| file.tempo_map().time_at(event.at).as_secs_f64()).collect();
    Busiest { rate: most_within(&mut times, 1.0), burst: most_within(&mut times, BURST_SECONDS) }
}
