//! The tracks of a file, kept so that no note cuts another short by accident.
//!
//! A key that is struck while it sounds is released first, as in live play, and the earlier
//! note's own release is dropped.

use std::collections::btree_map::{BTreeMap, Entry};

use ictus_midi::status::{self, NOTE_OFF};
use ictus_time::Nanos;

use super::ExportError;
use super::chunk::{Chunk, check_size};
use super::limits::Tick;
use crate::smf::meta;

/// How many messages may gather before those that are settled are encoded.
const BATCH: usize = 8_192;

/// Orders the messages of one track that share a tick: by their time, and then by this number.
pub(super) type Turn = (Nanos, u64);

/// Where a message goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    /// The index of a track of the file.
    pub track: usize,
    /// The index of an output.
    pub out: u16,
    /// Whether the track's notes are played by an instrument that no other track shares.
    pub own_voice: bool,
    pub turn: Turn,
}

/// A key of one instrument: the bytes of its output, its owner if any, its channel and its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Voice(u64);

impl Voice {
    fn new(route: Route, [status, key, _]: [u8; 3]) -> Self {
        let owner = if route.own_voice { route.track as u64 + 1 } else { 0 };
        let on_channel = u16::from_be_bytes([status::split(status).1, key]);
        Self(u64::from(route.out) << 48 | owner << 16 | u64::from(on_channel))
    }

    fn out(self) -> u16 {
        (self.0 >> 48) as u16
    }

    fn note_off(self) -> [u8; 3] {
        let [channel, key] = (self.0 as u16).to_be_bytes();
        [NOTE_OFF | channel, key, 0]
    }
}

/// A note whose release is not yet written.
#[derive(Clone, Copy, Debug)]
struct Held {
    track: usize,
    on: Tick,
    off: Tick,
    turn: Turn,
    /// The turn of its release, if that is not simply the first on its tick.
    off_turn: Option<Turn>,
}

impl Held {
    /// This note as it ends when `track` strikes its key again, and the tick of that stroke.
    fn ended_by(self, track: usize, on: Tick, end: Tick) -> (Self, Tick) {
        let on = on.max(self.on);
        // Players take the tracks of one tick in order. A release in a later track would silence
        // the new note, so the two are kept a tick apart.
        let (off, on) = match self.off >= on && self.track > track {
            false => (self.off.min(on), on),
            true if self.on < on => (on - 1, on),
            true => (on, after(on).min(end)),
        };
        (Self { off, off_turn: self.off_turn.filter(|_| self.off < on), ..self }, on)
    }
}

fn after(tick: Tick) -> Tick {
    tick.saturating_add(1)
}

#[derive(Debug)]
enum Content<'a> {
    Channel([u8; 3]),
    SysEx(&'a [u8]),
}

#[derive(Debug)]
struct Pending<'a> {
    tick: Tick,
    /// Releases go before all else on their tick, unless the note began on it too.
    goes_first: bool,
    turn: Turn,
    out: u16,
    content: Content<'a>,
}

#[derive(Debug)]
struct FileTrack<'a> {
    chunk: Chunk,
    pending: Vec<Pending<'a>>,
    port: Option<u16>,
}

/// Takes messages in order of time, and gives the chunks of their tracks.
#[derive(Debug)]
pub(super) struct FileTracks<'a> {
    tracks: Vec<FileTrack<'a>>,
    held: BTreeMap<Voice, Held>,
    /// Whether there are several outputs, which port events then tell apart.
    has_ports: bool,
    end: Tick,
    /// No message is put before an earlier one, whichever way their ticks were rounded.
    now: Tick,
    gathered: usize,
}

impl<'a> FileTracks<'a> {
    pub fn new<'n>(names: impl IntoIterator<Item = &'n str>, has_ports: bool, end: Tick) -> Self {
        let track =
            |name| FileTrack { chunk: Chunk::named(Some(name)), pending: Vec::new(), port: None };
        let tracks = names.into_iter().map(track).collect();
        Self { tracks, held: BTreeMap::new(), has_ports, end, now: 0, gathered: 0 }
    }

    pub fn end(&self) -> Tick {
        self.end
    }

    /// Makes room up to this tick for the messages still to come.
    pub fn extend_to(&mut self, tick: Tick) {
        self.end = self.end.max(tick);
    }

    /// Adds a note-on, to be released on the tick `off`.
    pub fn note(
        &mut self,
        route: Route,
        tick: Tick,
        bytes: [u8; 3],
        (off, off_turn): (Tick, Option<Turn>),
    ) {
        let (voice, end) = (Voice::new(route, bytes), self.end);
        let lasting = |on: Tick| Held {
            track: route.track,
            on,
            off: off.max(after(on)).min(end),
            turn: route.turn,
            off_turn,
        };
        let mut on = self.move_to(tick);
        match self.held.entry(voice) {
            Entry::Vacant(free) => _ = free.insert(lasting(on)),
            Entry::Occupied(mut taken) => {
                let earlier;
                (earlier, on) = taken.get().ended_by(route.track, on, end);
                taken.insert(lasting(on));
                self.write_release(voice, earlier);
            }
        }
        self.push(route, on, Content::Channel(bytes));
    }

    /// Brings forward the release of the note that this note-off is for. It goes first on its tick,
    /// unless it `keeps_turn`.
    pub fn release(&mut self, route: Route, tick: Tick, bytes: [u8; 3], keeps_turn: bool) {
        let tick = self.move_to(tick);
        if let Some(held) = self.held.get_mut(&Voice::new(route, bytes)) {
            held.off = held.off.min(tick.max(after(held.on)));
            held.off_turn = keeps_turn.then_some(route.turn);
        }
    }

    /// Adds a channel message that is not a note.
    pub fn message(&mut self, route: Route, tick: Tick, bytes: [u8; 3]) {
        let tick = self.move_to(tick);
        self.push(route, tick, Content::Channel(bytes));
    }

    pub fn sysex(&mut self, route: Route, tick: Tick, bytes: &'a [u8]) {
        let tick = self.move_to(tick);
        self.push(route, tick, Content::SysEx(bytes));
    }

    /// Encodes what can no longer change, once enough has gathered. Returns whether it did.
    pub fn settle(&mut self) -> Result<bool, ExportError> {
        if self.gathered < BATCH {
            return Ok(false);
        }
        // The tick before this one may still get a release.
        let open = self.now.saturating_sub(1);
        self.encode_where(|tick| tick < open);
        check_size(self.tracks.iter().map(|track| track.chunk.size()).sum())?;
        Ok(true)
    }

    pub fn finish(mut self) -> Vec<Chunk> {
        self.encode_where(|_| true);
        self.tracks.into_iter().map(|track| track.chunk).collect()
    }

    fn move_to(&mut self, tick: Tick) -> Tick {
        self.now = tick.clamp(self.now, self.end);
        self.now
    }

    fn push(&mut self, route: Route, tick: Tick, content: Content<'a>) {
        let pending =
            Pending { tick, goes_first: false, turn: route.turn, out: route.out, content };
        self.tracks[route.track].pending.push(pending);
        self.gathered += 1;
    }

    fn write_release(&mut self, voice: Voice, held: Held) {
        self.tracks[held.track].pending.push(Pending {
            tick: held.off,
            goes_first: held.on < held.off && held.off_turn.is_none(),
            turn: held.off_turn.map_or(held.turn, |turn| turn.max(held.turn)),
            out: voice.out(),
            content: Content::Channel(voice.note_off()),
        });
    }

    fn encode_where(&mut self, is_settled: impl Fn(Tick) -> bool) {
        let ended: Vec<_> = self.held.extract_if(.., |_, held| is_settled(held.off)).collect();
        ended.into_iter().for_each(|(voice, held)| self.write_release(voice, held));
        for FileTrack { chunk, pending, port } in &mut self.tracks {
            pending.sort_by_key(|each| (each.tick, (!each.goes_first).then_some(each.turn)));
            let settled = pending.partition_point(|each| is_settled(each.tick));
            for Pending { tick, out, content, .. } in pending.drain(..settled) {
                if self.has_ports && port.replace(out) != Some(out) {
                    chunk.meta(tick, meta::PORT, &[out.min(0x7f) as u8]);
                }
                match content {
                    Content::Channel(bytes) => chunk.message(tick, bytes),
                    Content::SysEx(bytes) => chunk.sysex(tick, bytes),
                }
            }
        }
        self.gathered = 0;
    }
}
