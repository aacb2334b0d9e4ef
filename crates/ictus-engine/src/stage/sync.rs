//! Leading other machines: MIDI clock and time code, from the same timeline as the notes.

use std::ops::Range;

use ictus_time::{Frac, Nanos, Run};

use super::feeds::Feeds;
use super::span_around;
use crate::midi::{self, PULSES_PER_SIXTEENTH, PULSES_PER_WHOLE};
use crate::output::{Action, SystemBytes};
use crate::player::{Jump, Moment, Player};
use crate::timecode::{FrameRate, PIECES};

pub fn relocate_followers(feeds: &mut Feeds, player: &Player, moment: &Moment) {
    let (now, stance) = (player.live.now, &player.live.stance);
    let mut tell = |bytes: &[u8]| feeds.broadcast(now, |feed| feed.clock.then(|| system(bytes)));
    let relocates = moment.jump == Some(Jump::Relocation);
    if moment.before.is_playing && (relocates || !stance.is_playing) {
        tell(&[midi::STOP]);
    }
    if stance.is_playing && relocates {
        if stance.position == Frac::ZERO {
            tell(&[midi::START]);
        } else {
            let sixteenth = u32::try_from((stance.position * 16).ceil()).ok();
            if let Some(position) = sixteenth.and_then(midi::song_position) {
                tell(&position);
            }
            tell(&[midi::CONTINUE]);
        }
    }
    if moment.jump.is_some() {
        let time = player.song().tempo_map().time_at(stance.position);
        feeds.broadcast(now, |feed| Some(system(&feed.mtc?.full_frame(time))));
    }
}

/// Pulses lie on an even grid of the distance played, so loops and cues do not disturb them.
pub fn send_pulses(feeds: &mut Feeds, player: &Player, run: &Run<'_>, window: &Range<Nanos>) {
    if !player.live.leads {
        return;
    }
    let (span, step) = (span_around(run, window), Frac::new(1, PULSES_PER_WHOLE));
    let first = player.live.first_pulse - player.live.odometer;
    let end = run.end_position().map_or(span.end, |end| end.min(span.end));
    let count_to = |position: Frac| (position - first).div_ceil(step).max(0);
    for pulse in count_to(span.start.max(run.first_position()))..count_to(end) {
        let position = first + step * pulse;
        let anchor = run.instant_of(position);
        if window.contains(&anchor) {
            let nearest = || u32::try_from((position * 16).round()).unwrap_or(u32::MAX);
            let sixteenth = (pulse % PULSES_PER_SIXTEENTH == 0).then(nearest);
            feeds.broadcast(anchor, |feed| feed.clock.then_some(Action::Pulse { sixteenth }));
        }
    }
}

/// Time code runs at the clock's own rate, from the written time of the last jump's target.
pub fn send_time_code(feeds: &mut Feeds, player: &Player, window: &Range<Nanos>) {
    let (jumped, jumped_to) = player.live.last_jump;
    for rate in FrameRate::ALL {
        if !feeds.iter().any(|feed| feed.mtc == Some(rate)) {
            continue;
        }
        let quarter_from = |instant: Nanos| rate.quarter_from(instant - jumped + jumped_to);
        // A follower can use only a whole set of eight.
        let first = (quarter_from(jumped) + PIECES - 1) / PIECES * PIECES;
        for quarter in quarter_from(window.start).max(first)..quarter_from(window.end) {
            let anchor = rate.time_of(quarter) - jumped_to + jumped;
            let piece = || Action::TimeCode(rate.piece(quarter));
            feeds.broadcast(anchor, |feed| (feed.mtc == Some(rate)).then(piece));
        }
    }
}

fn system(bytes: &[u8]) -> Action {
    Action::System(SystemBytes::try_from(bytes).unwrap_or_default())
}
