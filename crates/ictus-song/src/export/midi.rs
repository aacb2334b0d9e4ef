//! An excerpt as a Standard MIDI File.

use std::collections::HashMap;

use ictus_midi::{CENTRE, cc, status};
use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos};

use super::chunk::assemble;
use super::conductor::conductor;
use super::limits::Tick;
use super::markers::markers;
use super::tempo_list::TempoList;
use super::tick_map::TickMap;
use super::tracks::{FileTracks, Route};
use super::{Excerpt, ExportError, TimedEvent};
use crate::{Gate, Message, Order};

/// How a MIDI file is written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MidiOptions {
    /// Ticks in a quarter note. The default is 960, doubled where a slow tempo or a short unit
    /// needs more to keep every note within a millisecond and every bar line on a tick.
    pub ppq: Option<u16>,
    /// The levels whose units each get a marker.
    pub markers: Vec<Level>,
}

/// The bytes of a type 1 file: a track of meters and tempos, and one for each of the excerpt's.
///
/// A meter that MIDI cannot name is written as its [stand-in](ictus_time::rhythm::StandIn), at
/// a tempo that makes up the difference. The file ends with the excerpt, unless a delay makes
/// something begin after that. `progress` is told now and then how much is done, from 0 to 1.
pub fn to_midi(
    excerpt: &Excerpt<'_>,
    options: &MidiOptions,
    mut progress: impl FnMut(f64),
) -> Result<Vec<u8>, ExportError> {
    let song = excerpt.song();
    let tick_map =
        TickMap::new(song.grid(excerpt.only(), 0).meters(), &excerpt.passes, options.ppq)?;
    let tempos = TempoList::new(&tick_map, &excerpt.passes)?;

    let marker_share = if options.markers.is_empty() { 0.0 } else { 0.5 };
    let share_of = |tick: Tick| f64::from(tick) / f64::from(tick_map.end().max(1));
    let markers = markers(excerpt, &tick_map, &options.markers)
        .inspect(|&(tick, ..)| progress(share_of(tick) * marker_share));
    let conductor = conductor(song.title(), &tick_map, &tempos, markers)?;

    let mut writer = Writer::new(excerpt, &tick_map, &tempos);
    for timed in excerpt.events() {
        writer.write(&timed);
        if writer.file.settle()? {
            let done = share_of(tempos.tick_at(timed.time).min(tick_map.end()));
            progress(marker_share + done * (1.0 - marker_share));
        }
    }
    assemble(tick_map.ppq(), writer.file.end(), conductor, writer.file.finish())
}

/// Turns timed events into ticks and bytes.
struct Writer<'a> {
    excerpt: &'a Excerpt<'a>,
    tick_map: &'a TickMap,
    tempos: &'a TempoList,
    file: FileTracks<'a>,
    /// For each of the song's tracks, the index of its track in the file.
    file_track_of: Vec<usize>,
    end_time: Nanos,
    /// The bank's two halves and the program last set, by output and channel.
    patches: HashMap<(u16, u8), [Option<u8>; 3]>,
}

impl<'a> Writer<'a> {
    fn new(excerpt: &'a Excerpt<'a>, tick_map: &'a TickMap, tempos: &'a TempoList) -> Self {
        let (all, chosen) = (excerpt.song().tracks(), excerpt.tracks());
        let mut outputs = chosen.iter().flat_map(|&track| all[track].outputs());
        let has_ports = outputs.next().is_some_and(|first| outputs.any(|other| other != first));
        let names = chosen.iter().map(|&track| all[track].name());
        Self {
            excerpt,
            tick_map,
            tempos,
            file: FileTracks::new(names, has_ports, tick_map.end()),
            file_track_of: (0..all.len())
                .map(|track| chosen.partition_point(|&it| it < track))
                .collect(),
            end_time: excerpt.duration(),
            patches: HashMap::new(),
        }
    }

    fn write(&mut self, timed: &TimedEvent) {
        let (song, event) = (self.excerpt.song(), timed.event);
        if self.repeats_patch(timed) && !event.is_from_file() {
            return;
        }
        if timed.time >= self.end_time && event.delay > Nanos::ZERO {
            self.file.extend_to(self.tempos.tick_at(timed.time + timed.duration));
        }
        let own_voice =
            song.tracks()[timed.track].sounds()[usize::from(event.sound)].has_own_voice();
        let turn_of =
            |time, order: Order| (time, u64::from(order.rank()) << 32 | u64::from(order.index()));
        let turn = turn_of(timed.time, event.order());
        let route =
            Route { track: self.file_track_of[timed.track], out: event.out, own_voice, turn };
        let tick = self.tick_of(timed, Some(event.at), timed.time);
        let (status, first, second) = match event.message {
            Message::SysEx(id) => return self.file.sysex(route, tick, song.sysex(id)),
            Message::Note { key, velocity, gate } => {
                let end = match gate {
                    Gate::Until(end) => Some(end.min(self.excerpt.passes.pass_length)),
                    Gate::For(_) => None,
                };
                let off = self.tick_of(timed, end, timed.time + timed.duration);
                let off = (
                    off,
                    event.end_order().map(|order| turn_of(timed.time + timed.duration, order)),
                );
                return self.file.note(
                    route,
                    tick,
                    [status::NOTE_ON | event.channel, key, velocity],
                    off,
                );
            }
            Message::KeyPressure { key, value } => (status::KEY_PRESSURE, key, value),
            Message::Control { number, value } => (status::CONTROL, number, value),
            Message::Program(number) => (status::PROGRAM, number, 0),
            Message::Pressure(value) => (status::PRESSURE, value, 0),
            Message::Bend(value) => {
                let [low, high] = ictus_midi::split(CENTRE.saturating_add_signed(value));
                (status::BEND, low, high)
            }
        };
        self.file.message(route, tick, [status | event.channel, first, second]);
    }

    /// Goes by the position where there is one and no delay, and else by the time.
    fn tick_of(&self, timed: &TimedEvent, position: Option<Frac>, time: Nanos) -> Tick {
        match position.filter(|_| timed.event.delay == Nanos::ZERO) {
            Some(position) if timed.pass == 0 => self.tick_map.tick_at(position),
            Some(position) => {
                self.tick_map.tick_at(self.excerpt.passes.start(timed.pass as i64) + position)
            }
            None => self.tempos.tick_at(time),
        }
    }

    /// Whether this only selects again, as a loop comes round, the sound that is selected.
    /// Some instruments swallow a note while they do that.
    fn repeats_patch(&mut self, timed: &TimedEvent) -> bool {
        let (slot, value) = match timed.event.message {
            Message::Control { number: cc::BANK, value } => (0, value),
            Message::Control { number: cc::BANK_FINE, value } => (1, value),
            Message::Program(value) => (2, value),
            _ => return false,
        };
        let patch = self.patches.entry((timed.event.out, timed.event.channel)).or_default();
        if patch[slot].replace(value) == Some(value) {
            return timed.pass > 0 && timed.event.at == Frac::ZERO;
        }
        patch[slot + 1..].fill(None);
        false
    }
}
