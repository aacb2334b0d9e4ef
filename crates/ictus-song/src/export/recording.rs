//! Messages that were played, as a Standard MIDI File.

use std::collections::HashMap;

use ictus_midi::status::{self, NOTE_OFF, NOTE_ON, SYSEX};
use ictus_time::rhythm::{Meter, MeterMap};
use ictus_time::{Frac, Nanos, Tempo, TempoMap};

use super::ExportError;
use super::chunk::{assemble, check_size};
use super::conductor::conductor;
use super::limits::Tick;
use super::passes::Passes;
use super::tempo_list::TempoList;
use super::tick_map::TickMap;
use super::tracks::{FileTracks, Route};
use crate::{Song, TrackKey};

/// A message, whose bytes are kept with all the others.
#[derive(Clone, Copy, Debug)]
struct Sent {
    time: Nanos,
    file_track: usize,
    out: u16,
    bytes: (u32, u32),
}

/// Gathers the messages of a performance, with its pauses, jumps and changes of tempo.
///
/// The file keeps their real time. Its meter and tempo are those with which the first song
/// opens, and stay so, since a performance has no single line of bars.
#[derive(Debug)]
pub struct Recording {
    title: Option<String>,
    meter: Meter,
    tempo: Tempo,
    /// Every track of every song so far: its name, and whether it has a voice of its own.
    known: HashMap<TrackKey, (String, bool)>,
    /// Each track that has played, or output that spoke for none, with its first output.
    played: Vec<(TrackKey, u16)>,
    outputs: Vec<String>,
    /// The track of the file that last sent to each channel of each output.
    last_on_channel: HashMap<(u16, u8), usize>,
    sent: Vec<Sent>,
    bytes: Vec<u8>,
    end: Nanos,
}

impl Recording {
    /// An empty recording of a performance that begins with `song`.
    pub fn new(song: &Song) -> Self {
        let meters = song.form().meters();
        let opening = song.tempo_map().marks().iter().rfind(|mark| mark.position == Frac::ZERO);
        let mut recording = Self {
            title: song.title().map(str::to_owned),
            meter: meters.bar(meters.pickup().is_some().into()).meter.clone(),
            tempo: opening.map(|mark| mark.tempo).unwrap_or_default(),
            known: HashMap::new(),
            played: Vec::new(),
            outputs: Vec::new(),
            last_on_channel: HashMap::new(),
            sent: Vec::new(),
            bytes: Vec::new(),
            end: Nanos::ZERO,
        };
        recording.learn_tracks(song);
        recording
    }

    /// Takes note of the tracks of a song that is loaded along the way, before or after they play.
    pub fn learn_tracks(&mut self, song: &Song) {
        for track in song.tracks() {
            let own_voice = track.sounds()[0].has_own_voice();
            self.known.insert(track.key(), (track.name().to_owned(), own_voice));
        }
    }

    /// Makes the recording last at least until `time`.
    pub fn extend_to(&mut self, time: Nanos) {
        self.end = self.end.max(time);
    }

    /// Adds one whole message that was heard at `time` on the output named `out`. One without a
    /// track joins the track that last used its channel. Clock and time code are left out.
    pub fn push(
        &mut self,
        time: Nanos,
        out: &str,
        track: Option<TrackKey>,
        message: &[u8],
    ) -> Result<(), ExportError> {
        self.extend_to(time);
        let Some(&status @ NOTE_OFF..=SYSEX) = message.first() else { return Ok(()) };
        let out_index = index_in(&mut self.outputs, |known| known == out, || out.into()) as u16;
        let channel = (out_index, if status == SYSEX { status } else { status::split(status).1 });
        let file_track = match (track, self.last_on_channel.get(&channel)) {
            (None, Some(&file_track)) => file_track,
            _ => {
                let key = track.unwrap_or_else(|| TrackKey::of(out));
                index_in(&mut self.played, |file_track| file_track.0 == key, || (key, out_index))
            }
        };
        self.last_on_channel.insert(channel, file_track);
        let start = self.bytes.len() as u32;
        self.bytes.extend(message);
        self.sent.push(Sent {
            time,
            file_track,
            out: out_index,
            bytes: (start, self.bytes.len() as u32),
        });
        check_size(self.bytes.len() + self.sent.len() * size_of::<Sent>())
    }

    /// The names of the file's tracks, in the order in which they first played.
    pub fn tracks(&self) -> Vec<&str> {
        let name = |&(key, out): &(TrackKey, u16)| match self.known.get(&key) {
            Some((name, _)) => name.as_str(),
            None => &self.outputs[usize::from(out)],
        };
        self.played.iter().map(name).collect()
    }

    /// The bytes of a type 1 file, with every track or only the one with this index.
    pub fn to_midi(&self, only: Option<usize>, ppq: Option<u16>) -> Result<Vec<u8>, ExportError> {
        let tempo = TempoMap::steady(self.tempo);
        let passes = Passes::single(&tempo, tempo.position_at(self.end));
        let tick_map = TickMap::new(&MeterMap::steady(self.meter.clone()), &passes, ppq)?;
        let tempos = TempoList::new(&tick_map, &passes)?;
        let conductor = conductor(self.title.as_deref(), &tick_map, &tempos, std::iter::empty())?;

        let mut file = FileTracks::new(self.tracks(), self.outputs.len() > 1, tick_map.end());
        let mut in_order: Vec<&Sent> = self.sent.iter().collect();
        in_order.sort_by_key(|sent| sent.time);
        // When each track last sent something other than a note-off.
        let mut busy_at = vec![None; self.played.len()];
        for sent in in_order {
            self.write(&mut file, sent, tempos.tick_at(sent.time), &mut busy_at[sent.file_track]);
            file.settle()?;
        }
        let chunks = file.finish().into_iter().enumerate();
        let chosen = chunks.filter(|&(file_track, _)| only.is_none_or(|only| only == file_track));
        assemble(
            tick_map.ppq(),
            tick_map.end(),
            conductor,
            chosen.map(|(_, chunk)| chunk).collect(),
        )
    }

    fn write<'a>(
        &'a self,
        file: &mut FileTracks<'a>,
        sent: &Sent,
        tick: Tick,
        busy_at: &mut Option<Nanos>,
    ) {
        let message = &self.bytes[sent.bytes.0 as usize..sent.bytes.1 as usize];
        let data = |index: usize| message.get(index).map_or(0, |byte| byte & 0x7f);
        let bytes = [message[0], data(1), data(2)];
        let own_voice =
            self.known.get(&self.played[sent.file_track].0).is_some_and(|&(_, own)| own);
        let route = Route {
            track: sent.file_track,
            out: sent.out,
            own_voice,
            turn: (sent.time, sent.bytes.0.into()),
        };
        match status::split(bytes[0]).0 {
            SYSEX => file.sysex(route, tick, message),
            NOTE_ON if bytes[2] > 0 => file.note(route, tick, bytes, (Tick::MAX, None)),
            NOTE_OFF | NOTE_ON => {
                return file.release(route, tick, bytes, *busy_at == Some(sent.time));
            }
            _ => file.message(route, tick, bytes),
        }
        *busy_at = Some(sent.time);
    }
}

/// The index of the item that is wanted, which is added if it is not there.
fn index_in<T>(items: &mut Vec<T>, is_wanted: impl Fn(&T) -> bool, new: impl Fn() -> T) -> usize {
    items.iter().position(is_wanted).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    })
}
