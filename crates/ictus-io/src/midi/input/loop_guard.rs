//! Noticing that what an input passes on comes back to it.
//!
//! In a loop the same message arrives again and again. So it does from an endless knob or a drum
//! roll, which must go on playing. Repeats therefore only cause a probe to be sent, and it is the
//! probe's return that proves the loop. The guard is handed the time and is real-time safe.

use ictus_midi::status::{self, KEY_PRESSURE};
use ictus_time::Nanos;

/// A message that comes so many times, each within `REPEAT_GAP` of the last, is suspect.
const SUSPECT_REPEATS: u8 = 6;
/// After a probe, a steady hi-hat is left in peace for so many more.
const REPEATS_AFTER_PROBE: u8 = 200;
const REPEAT_GAP: Nanos = Nanos::from_millis(120);
/// How many different messages are watched for repeats.
const WATCHED: usize = 256;
const PROBE_GAP: Nanos = Nanos::from_millis(500);
/// A probe that is not back by then has met no loop.
const PROBE_TIMEOUT: Nanos = Nanos::from_secs(1);
/// Probes are for the keys below a piano's lowest.
const PROBE_KEYS: u8 = 21;
/// A loop may filter out the probe. But nothing else brings so many messages within `STORM_TIME`,
/// which is what 30 full DIN cables would.
const STORM_MESSAGES: u32 = 15_000;
const STORM_TIME: Nanos = Nanos::from_millis(500);
/// How long nothing is passed on after such a storm.
const STORM_PAUSE: Nanos = Nanos::from_secs(10);

/// Aftertouch of zero on one key, which does nothing to a synth.
pub type Probe = [u8; 3];

/// What to do about one incoming message.
pub struct Verdict {
    pub is_passed_on: bool,
    /// To be sent where the messages are passed to.
    pub probe: Option<Probe>,
}

#[derive(Clone, Copy)]
struct Repeats {
    hash: u32,
    last: Nanos,
    /// How many more times it may come before it is suspect.
    left: u8,
}

#[derive(Clone, Copy)]
struct Sent {
    key: u8,
    at: Nanos,
    /// A pad's own aftertouch could look like one probe, so a second must come back too.
    is_second: bool,
}

pub struct LoopGuard {
    repeats: [Repeats; WATCHED],
    /// The probe that has not come back.
    sent: Option<Sent>,
    next_probe: Nanos,
    /// When the count towards a storm began, and that count.
    counted: (Nanos, u32),
    /// While there is a loop: when to look whether it is still there.
    next_check: Option<Nanos>,
}

impl LoopGuard {
    pub fn new() -> Self {
        Self {
            repeats: [Repeats { hash: 0, last: Nanos::MIN, left: 0 }; WATCHED],
            sent: None,
            next_probe: Nanos::MIN,
            counted: (Nanos::MIN, 0),
            next_check: None,
        }
    }

    pub fn is_looped(&self) -> bool {
        self.next_check.is_some()
    }

    pub fn judge(&mut self, at: Nanos, message: &[u8]) -> Verdict {
        if self.sent.take_if(|sent| at - sent.at > PROBE_TIMEOUT).is_some() {
            self.next_check = None;
        }
        if let Some(sent) = self.sent.take_if(|sent| is_probe(message, sent.key)) {
            let is_proven = sent.is_second || self.is_looped();
            if is_proven {
                self.next_check = Some(at + PROBE_TIMEOUT);
            }
            let probe = (!is_proven).then(|| self.probe(at, message, sent.key + 1, true));
            return Verdict { is_passed_on: false, probe };
        }
        if self.is_storm(at) {
            (self.next_check, self.sent) = (Some(at + STORM_PAUSE), None);
        }
        let may_probe = at >= self.next_probe && self.sent.is_none_or(|sent| !sent.is_second);
        let is_due = match self.next_check {
            Some(check) => at >= check && self.sent.is_none(),
            None => self.is_suspect(at, message, may_probe),
        };
        // The instant serves as a random number, so that two inputs' probes seldom match.
        let key = self.sent.map_or(at.0 as u8, |sent| sent.key);
        let probe = is_due.then(|| self.probe(at, message, key, false));
        Verdict { is_passed_on: !self.is_looped(), probe }
    }

    /// A probe on the channel of `suspect`, since a loop may pass no other.
    fn probe(&mut self, at: Nanos, suspect: &[u8], key: u8, is_second: bool) -> Probe {
        let key = key % PROBE_KEYS;
        (self.sent, self.next_probe) = (Some(Sent { key, at, is_second }), at + PROBE_GAP);
        let channel = suspect.first().map_or(0, |&status| status::split(status).1);
        [KEY_PRESSURE | channel, key, 0]
    }

    /// Counts a message, and tells whether its repeats call for a probe now.
    fn is_suspect(&mut self, at: Nanos, message: &[u8], may_probe: bool) -> bool {
        let mix = |hash: u32, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x9E37_79B1);
        let hash = message.iter().fold(0, mix);
        let seen = &mut self.repeats[(hash >> 24) as usize % WATCHED];
        if at - seen.last > REPEAT_GAP {
            *seen = Repeats { hash, last: at, left: SUSPECT_REPEATS };
        }
        // A message keeps its slot while it repeats, or two in one slot would hide each other.
        if seen.hash == hash {
            (seen.last, seen.left) = (at, seen.left.saturating_sub(1));
        }
        let is_due = may_probe && seen.left == 0;
        if is_due {
            seen.left = REPEATS_AFTER_PROBE;
        }
        is_due
    }

    fn is_storm(&mut self, at: Nanos) -> bool {
        if at - self.counted.0 > STORM_TIME {
            self.counted = (at, 0);
        }
        self.counted.1 += 1;
        self.counted.1 > STORM_MESSAGES
    }
}

/// On any channel, since a loop may change that.
fn is_probe(message: &[u8], key: u8) -> bool {
    matches!(*message, [status, it, 0] if status::split(status).0 == KEY_PRESSURE && it == key)
}
