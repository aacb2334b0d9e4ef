//! Fitting messages onto a cable that carries 3,125 bytes a second.
//!
//! Messages wait in three lanes. Clock and time code go at once. Notes, and all whose order
//! matters to them, go next, from the [`Backlog`]. What is left of the cable goes to [`Controls`],
//! of which only the newest value is kept. The pacer is handed the time and is real-time safe.

mod backlog;
mod controls;

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use ictus_time::Nanos;

use self::backlog::Backlog;
use self::controls::Controls;
use super::message::{
    self, CONTROLLER, Note, PROGRAM, PULSE, QUARTER_FRAME, RESET_CONTROLLERS, SONG_POSITION, SYSEX,
};

/// Ten bits at 31,250 baud.
const BYTE_TIME: Nanos = Nanos::from_micros(320);
/// How long the cable is kept free for a clock pulse that is overdue.
const PULSE_GRACE: Nanos = Nanos::from_millis(1);
/// Pulses further apart than this (10 BPM) are not a running clock.
const LONGEST_PULSE: Nanos = Nanos::from_millis(250);
/// While notes fill the cable, one controller still gets through this often.
const CONTROL_TURN: Nanos = Nanos::from_millis(20);
const MAX_TIMING_MESSAGES: usize = 1024;
const FULL_FRAME: [u8; 5] = [SYSEX, 0x7F, 0x7F, 0x01, 0x01];
const FULL_FRAME_BYTES: usize = 10;

/// A message other than SysEx.
type Short = ArrayVec<u8, 3>;

/// What lies behind a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cable {
    /// Every byte takes [`BYTE_TIME`].
    Din,
    /// Only long SysEx is paced, since it would overrun the receiver's buffers.
    Fast,
}

impl Cable {
    /// The size of the pieces that SysEx leaves in. midir can send none smaller than 32 bytes.
    pub fn piece(self) -> usize {
        match self {
            Self::Din => 32,
            Self::Fast => backlog::LARGEST_PIECE,
        }
    }
}

pub struct Pacer {
    cable: Cable,
    timing: VecDeque<ArrayVec<u8, FULL_FRAME_BYTES>>,
    backlog: Backlog,
    controls: Controls,
    /// When the last byte sent will have left the cable.
    free_at: Nanos,
    /// When the last two clock pulses were sent.
    pulses: [Nanos; 2],
    next_control_turn: Nanos,
}

impl Pacer {
    pub fn new(cable: Cable) -> Self {
        Self {
            cable,
            timing: VecDeque::with_capacity(MAX_TIMING_MESSAGES),
            backlog: Backlog::new(),
            controls: Controls::new(),
            free_at: Nanos::MIN,
            pulses: [Nanos::MIN; 2],
            next_control_turn: Nanos::MIN,
        }
    }

    /// Forgets all that waits, for a new connection.
    pub fn reset(&mut self, cable: Cable) {
        self.cable = cable;
        self.timing.clear();
        self.backlog.clear();
        self.controls.clear();
        self.free_at = Nanos::MIN;
    }

    /// Whether nothing waits.
    pub fn is_idle(&self) -> bool {
        self.timing.is_empty() && self.backlog.is_empty() && self.controls.is_empty()
    }

    /// How many messages were lost since the last call. Thinning is no loss.
    pub fn take_dropped(&mut self) -> u64 {
        std::mem::take(&mut self.backlog.dropped)
    }

    /// Takes one whole message. On a fast cable it usually goes to `send` right away.
    pub fn push(&mut self, now: Nanos, message: &[u8], send: &mut impl FnMut(&[u8])) {
        if self.cable == Cable::Fast && message.len() <= self.cable.piece() && self.is_idle() {
            send(message);
            self.backlog.track(message);
        } else if is_timing(message) {
            self.push_timing(message);
        } else if let Ok(short) = Short::try_from(message)
            && short.first() != Some(&SYSEX)
        {
            self.push_short(now, short);
        } else {
            self.settle(now, |_| true);
            self.backlog.push_sysex(message);
        }
    }

    /// Sends what the cable can take by `now`, and returns when it can take more of what waits.
    pub fn flush(&mut self, now: Nanos, send: &mut impl FnMut(&[u8])) -> Option<Nanos> {
        loop {
            self.flush_timing(now, send);
            self.backlog.skip_stale(now);
            let size = self.backlog.next_size(self.cable.piece()).or(self.controls.next_size())?;
            let start = self.earliest_start(now, size);
            if start > now {
                return Some(start);
            }
            self.send_next(now, send);
        }
    }

    /// Gives up all that waits and would only delay the end, but not what releases a note.
    pub fn wind_down(&mut self) {
        self.backlog.keep_only_releases();
    }

    /// Ends a SysEx in progress early, so that what waits behind it can go.
    pub fn cut_sysex(&mut self) {
        self.backlog.cut_sysex();
    }

    fn push_timing(&mut self, message: &[u8]) {
        // Time code cannot pass a SysEx, and would be wrong after it.
        let is_useless = message.first() == Some(&QUARTER_FRAME) && self.backlog.is_inside_sysex();
        match ArrayVec::try_from(message) {
            Ok(message) if !is_useless && self.timing.len() < MAX_TIMING_MESSAGES => {
                self.timing.push_back(message);
            }
            _ => self.backlog.dropped += 1,
        }
    }

    fn push_short(&mut self, now: Nanos, message: Short) {
        if controls::is_continuous(&message) {
            let is_busy = self.free_at > now || !self.is_idle();
            return self.controls.set(now, message, is_busy);
        }
        let channel = message.first().map(|status| status & 0x0F);
        if resets_controls(&message) {
            self.settle(now, |of| Some(of) == channel);
        } else if Note::of(&message).is_none_or(|note| note.is_on) {
            // A controller written with a note is meant for it, unless it is part of a sweep.
            self.controls.take_where(|waiting, is_sweep| {
                !is_sweep
                    && Some(waiting[0] & 0x0F) == channel
                    && self.backlog.push(now, waiting.clone())
            });
        }
        if !self.backlog.push(now, message.clone()) && !self.controls.hold(message) {
            self.backlog.dropped += 1;
        }
    }

    /// Puts the controls of some channels in line, ahead of a message that may reset them.
    fn settle(&mut self, now: Nanos, affects: impl Fn(u8) -> bool) {
        self.controls.take_where(|waiting, _| {
            affects(waiting[0] & 0x0F) && self.backlog.push(now, waiting.clone())
        });
        (0..16).filter(|&channel| affects(channel)).for_each(|it| self.controls.forget(it));
    }

    fn flush_timing(&mut self, now: Nanos, send: &mut impl FnMut(&[u8])) {
        let is_inside_sysex = self.backlog.is_inside_sysex();
        while let Some(message) =
            self.timing.pop_front_if(|next| !is_inside_sysex || message::is_real_time(next[0]))
        {
            send(&message);
            if message[0] == PULSE {
                self.pulses = [self.pulses[1], now];
            }
            self.occupy(now, message.len());
        }
    }

    fn send_next(&mut self, now: Nanos, send: &mut impl FnMut(&[u8])) {
        if let Some(size) = self.backlog.send_next(self.cable.piece(), send) {
            self.occupy(now, size);
            if now >= self.next_control_turn
                && let Some(control) = self.controls.pop()
            {
                // There is room, unless a piece of SysEx went and its entry stayed.
                if !self.backlog.push(now, control.clone()) {
                    self.controls.hold(control);
                }
                self.next_control_turn = now + CONTROL_TURN;
            }
        } else if let Some(control) = self.controls.pop() {
            send(&control);
            self.backlog.track(&control);
            self.occupy(now, control.len());
            self.next_control_turn = now + CONTROL_TURN;
        }
    }

    fn occupy(&mut self, now: Nanos, bytes: usize) {
        if self.cable == Cable::Din || bytes == self.cable.piece() {
            self.free_at = self.free_at.max(now) + wire_time(bytes);
        }
    }

    /// When the cable is free for `bytes` that will not be in the next clock pulse's way.
    fn earliest_start(&self, now: Nanos, bytes: usize) -> Nanos {
        let start = self.free_at.max(now);
        let [earlier, latest] = self.pulses;
        let period = latest - earlier;
        if self.cable == Cable::Fast || period > LONGEST_PULSE {
            return start;
        }
        let expected = latest + period;
        // Just after a pulse anything may go, or a piece longer than the period never would.
        let is_fresh = start <= latest + Nanos(period.0 / 4);
        let fits = start + wire_time(bytes) <= expected;
        if is_fresh || fits { start } else { start.max(expected + PULSE_GRACE) }
    }
}

/// How long so many bytes take on a DIN cable.
pub fn wire_time(bytes: usize) -> Nanos {
    Nanos(BYTE_TIME.0 * bytes as i64)
}

fn is_timing(message: &[u8]) -> bool {
    matches!(message, [PULSE..=0xFF] | [QUARTER_FRAME | SONG_POSITION, ..])
        || (message.len() == FULL_FRAME_BYTES && message.starts_with(&FULL_FRAME))
}

fn resets_controls(message: &[u8]) -> bool {
    match *message {
        [status, RESET_CONTROLLERS, _] => status & 0xF0 == CONTROLLER,
        [status, _] => status & 0xF0 == PROGRAM,
        _ => false,
    }
}
