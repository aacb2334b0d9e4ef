//! The tracks of a file, kept so that no note cuts another short by accident.
//!
//! A key that is struck while it sounds is released first, as in live play, and the earlier
//! note's own release is dropped.

use std::collections::BTreeMap;

use super::chunk::{Chunk, Meta, check_size};
use super::{ExportError, Tick};

const NOTE_OFF: u8 = 0x80;
pub(super) const NOTE_ON: u8 = 0x90;
/// How many messages may gather before those that are settled are encoded.
const BATCH: usize = 8_192;

/// Where a message goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    /// The index of a track of the file.
    pub lane: usize,
    /// The index of an output.
    pub out: u16,
    /// Whether the track's notes are played by an instrument that no other track shares.
    pub own_voice: bool,
}

/// A key of one instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Voice {
    out: u16,
    owner: Option<u16>,
    channel: u8,
    key: u8,
}

impl Voice {
    fn new(route: Route, status: u8, key: u8) -> Self {
        let owner = route.own_voice.then_some(route.lane as u16);
        Self { out: route.out, owner, channel: status & 0x0f, key }
    }
}

/// A note whose release is not yet written.
#[derive(Clone, Copy, Debug)]
struct Held {
    lane: usize,
    on: Tick,
    off: Tick,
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
    out: u16,
    content: Content<'a>,
}

#[derive(Debug)]
struct Lane<'a> {
    chunk: Chunk,
    pending: Vec<Pending<'a>>,
    port: Option<u16>,
}

/// Takes messages in order of time, and gives the chunks of their tracks.
#[derive(Debug)]
pub(super) struct Score<'a> {
    lanes: Vec<Lane<'a>>,
    held: BTreeMap<Voice, Held>,
    /// Whether there are several outputs, which port events then tell apart.
    has_ports: bool,
    end: Tick,
    /// No message is put before an earlier one, whichever way their ticks were rounded.
    now: Tick,
    gathered: usize,
}

impl<'a> Score<'a> {
    pub fn new<'n>(names: impl IntoIterator<Item = &'n str>, has_ports: bool, end: Tick) -> Self {
        let lane = |name| Lane { chunk: Chunk::named(Some(name)), pending: Vec::new(), port: None };
        let lanes = names.into_iter().map(lane).collect();
        Self { lanes, held: BTreeMap::new(), has_ports, end, now: 0, gathered: 0 }
    }

    /// Adds a note-on, to be released on the tick `off`.
    pub fn note(&mut self, route: Route, tick: Tick, bytes: [u8; 3], off: Tick) {
        let voice = Voice::new(route, bytes[0], bytes[1]);
        let mut on = self.move_to(tick);
        if let Some(&earlier) = self.held.get(&voice) {
            on = on.max(earlier.on);
            let mut cut = earlier.off.min(on);
            // Players take the tracks of one tick in order. A release in a later track would
            // silence the new note, so the two are kept a tick apart.
            if cut == on && earlier.lane > route.lane {
                (cut, on) = if earlier.on < on { (on - 1, on) } else { (on, self.tick_after(on)) };
            }
            self.write_release(voice, Held { off: cut, ..earlier });
        }
        let off = off.clamp(self.tick_after(on), self.end);
        self.held.insert(voice, Held { lane: route.lane, on, off });
        self.push(route, on, Content::Channel(bytes));
    }

    /// Brings forward the release of the note that this note-off is for.
    pub fn release(&mut self, route: Route, tick: Tick, bytes: [u8; 3]) {
        let tick = self.move_to(tick);
        if let Some(held) = self.held.get_mut(&Voice::new(route, bytes[0], bytes[1])) {
            held.off = held.off.min(tick.max(held.on.saturating_add(1)));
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
        check_size(self.lanes.iter().map(|lane| lane.chunk.size()).sum())?;
        Ok(true)
    }

    pub fn finish(mut self) -> Vec<Chunk> {
        self.encode_where(|_| true);
        self.lanes.into_iter().map(|lane| lane.chunk).collect()
    }

    fn move_to(&mut self, tick: Tick) -> Tick {
        self.now = tick.clamp(self.now, self.end);
        self.now
    }

    fn tick_after(&self, tick: Tick) -> Tick {
        tick.saturating_add(1).min(self.end)
    }

    fn push(&mut self, route: Route, tick: Tick, content: Content<'a>) {
        let pending = Pending { tick, goes_first: false, out: route.out, content };
        self.lanes[route.lane].pending.push(pending);
        self.gathered += 1;
    }

    fn write_release(&mut self, voice: Voice, held: Held) {
        self.lanes[held.lane].pending.push(Pending {
            tick: held.off,
            goes_first: held.on < held.off,
            out: voice.out,
            content: Content::Channel([NOTE_OFF | voice.channel, voice.key, 0]),
        });
    }

    fn encode_where(&mut self, is_settled: impl Fn(Tick) -> bool) {
        let ended: Vec<_> = self.held.extract_if(.., |_, held| is_settled(held.off)).collect();
        ended.into_iter().for_each(|(voice, held)| self.write_release(voice, held));
        for Lane { chunk, pending, port } in &mut self.lanes {
            pending.sort_by_key(|each| (each.tick, !each.goes_first));
            let settled = pending.partition_point(|each| is_settled(each.tick));
            for Pending { tick, out, content, .. } in pending.drain(..settled) {
                if self.has_ports && port.replace(out) != Some(out) {
                    chunk.meta(tick, Meta::Port, &[out.min(0x7f) as u8]);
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
