//! From a MIDI file's events to entries, which know what the file as a whole says about them.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use ictus_midi::sysex::{self, Setup, Standard};
use ictus_midi::{DRUM_CHANNEL, cc};
use ictus_time::{Frac, Nanos};

use super::names::Names;
use super::values::MAX_NAME_LENGTH;
use crate::play::{Content, Entry, FileFacts, InFile};
use crate::smf::{FileEvent, MidiFile};
use crate::{Gate, Message, Order, RESET_TIME, SysExId};

/// More resets than this on one tick get no time of their own.
const MAX_RESETS: u8 = 4;

/// Whether a file is a song by itself, or repeats as a track beside others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Alone,
    AsTrack,
}

/// The facts of `file`, and all its entries in the order in which they are sent. Its first SysEx
/// message has the number `first_sysex` in the song.
pub fn read(file: &MidiFile, first_sysex: u32, used: Use) -> (Arc<FileFacts>, Vec<Entry>) {
    let (mut taken, mut names) = (Names::new("track"), Vec::new());
    let mut ports: BTreeMap<u8, [bool; 16]> = BTreeMap::new();
    for track in file.tracks().iter().filter(|track| !track.events().is_empty()) {
        let numbered = format!("track{}", names.len() + 1);
        let name: String =
            track.name().unwrap_or(&numbered).chars().take(MAX_NAME_LENGTH).collect();
        names.push(taken.add_like(&name));
        for event in track.events() {
            ports.entry(event.port).or_default()[usize::from(event.channel)] |=
                !matches!(event.message, Message::SysEx(_));
        }
    }
    let facts =
        FileFacts { names, ports: ports.into_iter().collect(), denominator: file.denominator() };
    (Arc::new(facts), entries(file, first_sysex, used))
}

fn entries(file: &MidiFile, first_sysex: u32, used: Use) -> Vec<Entry> {
    let mut targets = HashMap::new();
    let mut entries = Vec::new();
    let tracks = file.tracks().iter().filter(|track| !track.events().is_empty());
    for (track, events) in (0..).zip(tracks.map(|track| track.events())) {
        // What lies on the last tick of a pass goes before all that begins the next.
        let orders = orders(events, (used == Use::AsTrack).then(|| file.length()));
        entries.extend(events.iter().zip(orders).map(|(event, (order, end_order))| {
            let port = event.port;
            let mut in_file = InFile { track, port, order, end_order, resets: 0, sysex_target: 0 };
            let content = match event.message {
                Message::Note { key, velocity, gate: Gate::Until(end) } => {
                    let (length, velocity) = (end - event.at, Some(velocity));
                    Content::Note { key, length, velocity, gate: None }
                }
                Message::SysEx(id) => {
                    let bytes = &file.sysex()[id.index()];
                    let target = (sysex::address(bytes), bytes.len());
                    in_file.sysex_target = *targets.entry(target).or_insert(id.index() as u32);
                    Content::Other(Message::SysEx(SysExId::new(
                        first_sysex as usize + id.index(),
                        bytes,
                    )))
                }
                other => Content::Other(other),
            };
            let (at, channel, in_file) = (event.at, Some(event.channel), Some(in_file));
            Entry { at, channel, content, is_drum: false, in_file }
        }));
    }
    entries.sort_by_key(|entry| (entry.at, entry.in_file.map(|place| place.order)));
    leave_time_for_resets(&mut entries, file, used);
    find_drums(&mut entries, |id| &file.sysex()[id.index() - first_sysex as usize]);
    entries
}

/// The order of each of one track's events, and of its note-off.
///
/// On one tick they keep the order in which they are written. As far as that allows, each has its
/// usual rank, so that a program in one track still goes before a note in another.
fn orders(events: &[FileEvent], last_tick: Option<Frac>) -> Vec<(Order, Option<Order>)> {
    let mut written = Vec::new();
    for (number, event) in events.iter().enumerate() {
        written.push((event.at, event.index, Order::of(event.message).rank(), number));
        if let (Message::Note { gate: Gate::Until(end), .. }, Some(index)) =
            (event.message, event.off_index)
        {
            written.push((end, index, Order::NOTE_OFF.rank(), number));
        }
    }
    written.sort_unstable();
    let sysex_rank = Order::SYSEX.rank();
    let mut orders = vec![(Order::NOTE_OFF, None); events.len()];
    for tick in written.chunk_by(|one, next| one.0 == next.0) {
        let last_sysex = tick.iter().rposition(|&(_, _, usual, _)| usual == sysex_rank);
        let mut rank = Order::NOTE_OFF.rank();
        for (place, &(at, index, usual, number)) in tick.iter().enumerate() {
            if Some(at) != last_tick {
                rank =
                    rank.max(if Some(place) < last_sysex { usual.min(sysex_rank) } else { usual });
            }
            let order = Order::in_file(rank, index);
            if usual == Order::NOTE_OFF.rank() {
                orders[number].1 = Some(order);
            } else {
                orders[number].0 = order;
            }
        }
    }
    orders
}

/// Sends each reset early, with whatever its tick has before it, so that the rest stays in time.
/// A file played alone that leaves that time itself is played as it stands.
fn leave_time_for_resets(entries: &mut [Entry], file: &MidiFile, used: Use) {
    let time_of = |position| file.tempo_map().time_at(position);
    let mut next: Option<(Frac, u8)> = None;
    for entry in entries.iter_mut().rev() {
        let mut resets = next.filter(|&(at, _)| at == entry.at).map_or(0, |(_, resets)| resets);
        if matches!(entry.content, Content::Other(Message::SysEx(id)) if id.is_reset()) {
            let leaves_time = |(at, resets): (Frac, u8)| {
                time_of(at) - time_of(entry.at) >= Nanos(RESET_TIME.0 * i64::from(resets + 1))
            };
            resets += u8::from(used == Use::AsTrack || !next.is_none_or(leaves_time));
        }
        resets = resets.min(MAX_RESETS);
        next = Some((entry.at, resets));
        if let (Content::Other(_), Some(place)) = (entry.content, &mut entry.in_file) {
            place.resets = resets;
        }
    }
}

/// Which channels of one port play drums.
#[derive(Clone, Copy)]
struct Drums {
    by_sysex: [bool; 16],
    by_bank: [bool; 16],
    is_gs: bool,
}

impl Drums {
    fn fresh(is_gs: bool) -> Self {
        let by_sysex = std::array::from_fn(|channel| channel == usize::from(DRUM_CHANNEL));
        Self { by_sysex, by_bank: [false; 16], is_gs }
    }
}

fn find_drums<'a>(entries: &mut [Entry], bytes_of: impl Fn(SysExId) -> &'a Vec<u8>) {
    let mut ports = HashMap::new();
    for entry in entries {
        let drums = ports.entry(entry.port()).or_insert(Drums::fresh(false));
        let channel = usize::from(entry.channel.unwrap_or(0));
        match entry.content {
            Content::Other(Message::SysEx(id)) => match Setup::of(bytes_of(id)) {
                Some(Setup::Reset(standard)) => *drums = Drums::fresh(standard == Standard::Gs),
                Some(Setup::DrumPart { channel, is_drums }) => {
                    drums.by_sysex[usize::from(channel)] = is_drums;
                }
                _ => {}
            },
            Content::Other(Message::Control { number: cc::BANK, value }) => {
                drums.by_bank[channel] = sysex::is_drum_bank(value) && !drums.is_gs;
            }
            _ => entry.is_drum = drums.by_sysex[channel] || drums.by_bank[channel],
        }
    }
}
