//! Fitting messages onto a cable that carries 3,125 bytes a second.
//!
//! Clock and time code go at once. Notes, and all whose order matters to them, go next, from the
//! [`Backlog`]. What is left of the cable is shared by [`Controls`] and [`Curves`], which keep only
//! the newest value of each controller. The pacer is handed the time and is real-time safe.

mod backlog;
mod controls;
mod curves;
mod selection;
mod short;

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use ictus_midi::cc::RESET_CONTROLLERS;
use ictus_midi::status::{
    self, CLOCK, CONTINUE, CONTROL, PROGRAM, QUARTER_FRAME, SONG_POSITION, START, SYSEX,
};
use ictus_midi::sysex::Setup;
use ictus_midi::{Note, Thinning};
use ictus_time::Nanos;

use self::backlog::Backlog;
use self::controls::Controls;
use self::curves::Curves;
use self::short::{Short, Target};
use super::cable::{Cable, wire_time};

/// How long the cable is kept free for a clock pulse that is overdue.
const PULSE_GRACE: Nanos = Nanos::from_millis(1);
/// Pulses further apart than this (10 BPM) are not a running clock.
const LONGEST_PULSE: Nanos = Nanos::from_millis(250);
/// While notes fill the cable, one controller still gets through this often.
const CONTROL_TURN: Nanos = Nanos::from_millis(20);
/// How soon a receiver that has no room is asked again.
const ROOM_POLL: Nanos = Nanos::from_micros(500);
/// After a GM, GS or XG reset, a module ignores what it is sent for up to this long.
const RESET_TIME: Nanos = Nanos::from_millis(50);
/// A follower needs 1 ms after Start or Continue before a pulse. They are usually sent that early.
const START_TIME: Nanos = Nanos::from_micros(1_100);
const MAX_TIMING_MESSAGES: usize = 1024;
const FULL_FRAME: [u8; 5] = [SYSEX, 0x7F, 0x7F, 0x01, 0x01];
const FULL_FRAME_BYTES: usize = 10;

/// Where the pacer's messages go.
pub trait Writer {
    /// Whether the receiver can hold another message.
    fn has_room(&mut self, now: Nanos) -> bool;
    /// Sends a message or a piece of SysEx.
    fn write(&mut self, bytes: &[u8]);
}

pub struct Pacer {
    cable: Cable,
    timing: VecDeque<ArrayVec<u8, FULL_FRAME_BYTES>>,
    backlog: Backlog,
    controls: Controls,
    curves: Curves,
    /// Controls and curves take turns when both wait.
    is_curves_turn: bool,
    /// When the last byte sent will have left the cable.
    free_at: Nanos,
    /// When the device will have recovered from a reset. Only clock goes until then.
    ready_at: Nanos,
    /// When a follower that has been started can take its first pulse.
    follower_ready_at: Nanos,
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
            curves: Curves::new(),
            is_curves_turn: false,
            free_at: Nanos::MIN,
            ready_at: Nanos::MIN,
            follower_ready_at: Nanos::MIN,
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
        self.curves.clear();
        (self.free_at, self.ready_at) = (Nanos::MIN, Nanos::MIN);
    }

    /// Whether nothing waits.
    pub fn is_idle(&self) -> bool {
        self.timing.is_empty()
            && self.backlog.is_empty()
            && self.controls.is_empty()
            && self.curves.is_empty()
    }

    /// How many messages were lost since the last call. Thinning is no loss.
    pub fn take_dropped(&mut self) -> u64 {
        std::mem::take(&mut self.backlog.dropped)
    }

    /// Takes one whole message. On a fast cable it usually goes to `port` right away.
    pub fn push(&mut self, now: Nanos, message: &[u8], thinning: Thinning, port: &mut impl Writer) {
        let is_fast = self.cable == Cable::Fast;
        let is_free = is_fast && self.is_idle() && now >= self.ready_at;
        if is_timing(message) {
            self.push_timing(message);
            while is_free && port.has_room(now) && self.send_timing(now, port) {}
        } else if is_free && message.len() <= self.cable.piece() && port.has_room(now) {
            port.write(message);
            self.backlog.track(message);
            self.curves.note_sent(message);
            if is_reset(message) {
                self.ready_at = now + RESET_TIME;
            }
        } else if let Ok(short) = Short::try_from(message)
            && short.first() != Some(&SYSEX)
        {
            // A burst only waits for its receiver to read, so all of it can arrive.
            let is_burst = is_fast && thinning == Thinning::Auto && !self.backlog.has_sysex();
            self.push_short(now, short, if is_burst { Thinning::Never } else { thinning });
        } else {
            self.queue_before_reset(now, |_| true);
            self.backlog.push_sysex(message);
        }
    }

    /// Sends what the cable can take by `now`, and returns when it can take more of what waits.
    pub fn flush(&mut self, now: Nanos, port: &mut impl Writer) -> Option<Nanos> {
        while !self.is_idle() {
            if !port.has_room(now) {
                return Some(now + ROOM_POLL);
            }
            if self.send_timing(now, port) {
                continue;
            }
            self.backlog.skip_stale(now);
            let start = self.next_size().map(|size| self.earliest_start(now, size));
            if start.is_none_or(|start| start > now) {
                let pulse = self.timing.front().map(|_| self.follower_ready_at);
                return start.into_iter().chain(pulse.filter(|&at| at > now)).min();
            }
            self.send_next(now, port);
        }
        None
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

    fn push_short(&mut self, now: Nanos, message: Short, thinning: Thinning) {
        let is_control = thinning == Thinning::Auto && controls::is_continuous(&message);
        if !is_control && let Some(target) = Target::of(&message) {
            // An older value must not arrive after this one.
            self.controls.take_where(|waiting, _| {
                Target::of(waiting) == Some(target) && self.backlog.push(now, waiting.clone())
            });
            self.controls.forget_value(&message);
        }
        if thinning == Thinning::Curve && self.curves.set(&message) {
            return;
        }
        let channel = short::channel(&message);
        if resets_controls(&message) {
            self.queue_before_reset(now, |of| Some(of) == channel);
        }
        self.curves.give_way_to(&message, |first| self.backlog.push_or_drop(now, first));
        if is_control {
            let is_busy = self.free_at > now || !self.is_idle();
            return self.controls.set(now, message, is_busy);
        }
        if Note::of(&message).is_none_or(|note| note.is_on) {
            // A controller written with a note is meant for it, unless it is part of a sweep.
            self.controls.take_where(|waiting, is_sweep| {
                !is_sweep
                    && short::channel(waiting) == channel
                    && self.backlog.push(now, waiting.clone())
            });
        }
        if !self.backlog.push(now, message.clone()) && !self.controls.hold(message) {
            self.backlog.dropped += 1;
        }
    }

    /// Puts the curves and controls of some channels in line, ahead of a message that may reset
    /// them. Sent after it, their old values would spoil the new sound.
    fn queue_before_reset(&mut self, now: Nanos, affects: impl Fn(u8) -> bool) {
        self.curves.take_channels(&affects, |message| self.backlog.push_or_drop(now, message));
        self.controls.take_where(|waiting, _| {
            short::channel(waiting).is_some_and(&affects) && self.backlog.push(now, waiting.clone())
        });
        (0..16).filter(|&channel| affects(channel)).for_each(|it| self.controls.forget(it));
    }

    /// Sends one message of clock or time code, and tells whether any could go.
    fn send_timing(&mut self, now: Nanos, port: &mut impl Writer) -> bool {
        let is_inside_sysex = self.backlog.is_inside_sysex();
        let may_go = |next: &mut ArrayVec<u8, _>| match next[0] {
            CLOCK => now >= self.follower_ready_at,
            first => !is_inside_sysex || status::is_real_time(first),
        };
        let Some(message) = self.timing.pop_front_if(may_go) else { return false };
        port.write(&message);
        self.occupy(now, message.len());
        match message[0] {
            CLOCK => self.pulses = [self.pulses[1], now],
            START | CONTINUE => self.follower_ready_at = self.free_at.max(now) + START_TIME,
            _ => {}
        }
        true
    }

    fn is_curve_next(&self) -> bool {
        self.controls.is_empty()
            || self.curves.is_inside_value()
            || (self.is_curves_turn && !self.curves.is_empty())
    }

    fn next_size(&self) -> Option<usize> {
        self.backlog.next_size(self.cable.piece()).or_else(|| {
            if self.is_curve_next() { self.curves.next_size() } else { self.controls.next_size() }
        })
    }

    fn send_next(&mut self, now: Nanos, port: &mut impl Writer) {
        let mut was_reset = false;
        let mut write = |bytes: &[u8]| {
            port.write(bytes);
            was_reset = is_reset(bytes);
        };
        if let Some(size) = self.backlog.send_next(self.cable.piece(), &mut write) {
            self.occupy(now, size);
            if was_reset {
                self.ready_at = self.free_at.max(now) + RESET_TIME;
            }
            if now >= self.next_control_turn
                && let Some(control) = self.controls.pop()
            {
                // There is room, unless a piece of SysEx went and its entry stayed.
                if !self.backlog.push(now, control.clone()) {
                    self.controls.hold(control);
                }
                self.next_control_turn = now + CONTROL_TURN;
            }
            return;
        }
        let is_curve = self.is_curve_next();
        self.is_curves_turn = !is_curve;
        if let Some(message) = if is_curve { self.curves.pop() } else { self.controls.pop() } {
            port.write(&message);
            self.backlog.track(&message);
            self.occupy(now, message.len());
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
        let start = self.free_at.max(self.ready_at).max(now);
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

fn is_timing(message: &[u8]) -> bool {
    matches!(message, [CLOCK..=0xFF] | [QUARTER_FRAME | SONG_POSITION, ..])
        || (message.len() == FULL_FRAME_BYTES && message.starts_with(&FULL_FRAME))
}

fn is_reset(message: &[u8]) -> bool {
    matches!(Setup::of(message), Some(Setup::Reset(_)))
}

fn resets_controls(message: &[u8]) -> bool {
    match *message {
        [status, RESET_CONTROLLERS, _] => status::split(status).0 == CONTROL,
        [status, _] => status::split(status).0 == PROGRAM,
        _ => false,
    }
}
