//! Leading other machines: MIDI clock and time code, from the same timeline as the notes.

use std::ops::Range;

use ictus_midi::{PULSES_PER_SIXTEENTH, PULSES_PER_WHOLE, song_position, status};
use ictus_time::{Frac, Nanos, Run};

use super::feeds::Feeds;
use super::span::span_around;
use crate::output::{Action, Feed, SystemBytes};
use crate::player::{ClockOut, Jump, Moment, Playhead};
use crate::timecode::{FrameRate, PIECES};

pub fn relocate_followers(feeds: &mut Feeds, head: &Playhead, moment: &Moment) {
    let (now, state) = (head.now, &head.state);
    let mut tell = |bytes: &[u8]| feeds.broadcast(now, |feed| feed.clock.then(|| system(bytes)));
    let relocates = moment.jump == Some(Jump::Relocation);
    if moment.before.is_playing && (relocates || !state.is_playing) {
        tell(&[status::STOP]);
    }
    if state.is_playing && relocates {
        if state.position == Frac::ZERO {
            tell(&[status::START]);
        } else {
            let sixteenth = u32::try_from((state.position * 16).ceil()).ok();
            if let Some(position) = sixteenth.and_then(song_position) {
                tell(&position);
            }
            tell(&[status::CONTINUE]);
        }
        // These leave ahead of the downbeat, so they cannot wait until every track is written.
        feeds.iter_mut().filter(|feed| feed.clock).for_each(Feed::wake_if_news);
    }
    if moment.jump.is_some() {
        let time = head.song().tempo_map().time_at(state.position);
        feeds.broadcast(now, |feed| Some(system(&feed.mtc?.full_frame(time))));
    }
}

/// Pulses lie on an even grid of the distance played, so loops and cues do not disturb them.
pub fn send_pulses(
    feeds: &mut Feeds,
    head: &Playhead,
    clock: &ClockOut,
    run: &Run<'_>,
    stretch: &Range<Nanos>,
) {
    if !clock.is_on {
        return;
    }
    let (span, step) = (span_around(run, stretch), Frac::new(1, PULSES_PER_WHOLE));
    let first = clock.first_pulse - head.distance_offset;
    let end = run.end_position().map_or(span.end, |end| end.min(span.end));
    let count_to = |position: Frac| (position - first).div_ceil(step).max(0);
    for pulse in count_to(span.start.max(run.first_position()))..count_to(end) {
        let position = first + step * pulse;
        let anchor = run.instant_of(position);
        if stretch.contains(&anchor) {
            let nearest = || u32::try_from((position * 16).round()).unwrap_or(u32::MAX);
            let sixteenth = (pulse % PULSES_PER_SIXTEENTH == 0).then(nearest);
            feeds.broadcast(anchor, |feed| feed.clock.then_some(Action::Pulse { sixteenth }));
        }
    }
}

/// Time code runs at the clock's own rate, from the written time of the last jump's target.
pub fn send_time_code(feeds: &mut Feeds, clock: &ClockOut, stretch: &Range<Nanos>) {
    let (jumped, jumped_to) = clock.last_jump;
    for rate in FrameRate::ALL {
        if !feeds.iter().any(|feed| feed.mtc == Some(rate)) {
            continue;
        }
        let quarter_from = |instant: Nanos| rate.quarter_from(instant - jumped + jumped_to);
        // A follower can use only a whole set of eight.
        let first = (quarter_from(jumped) + PIECES - 1) / PIECES * PIECES;
        for quarter in quarter_from(stretch.start).max(first)..quarter_from(stretch.end) {
            let anchor = rate.time_of(quarter) - jumped_to + jumped;
            let piece = || Action::TimeCode(rate.piece(quarter));
            feeds.broadcast(anchor, |feed| (feed.mtc == Some(rate)).then(piece));
        }
    }
}

fn system(bytes: &[u8]) -> Action {
    Action::System(SystemBytes::try_from(bytes).unwrap_or_default())
}
