//! From the events of a song's tracks to items in the rings.

use std::cell::Cell;
use std::ops::Range;

use ictus_song::{Event, Gate, Message, OutOfRange, Query, Track};
use ictus_time::{Nanos, Run};

use super::feeds::{Feeds, Route};
use super::held::{End, Held, HeldNote};
use super::plan::Plan;
use super::span::{anchor_of, span_around};
use crate::early::{Content, Early, NoteLead, Spot, query_patches};
use crate::output::{Action, Repeat, Setting, SysExUse, Turn};
use crate::player::{CountIn, Playhead};

/// Writes what the tracks play, and keeps account of it.
pub struct Tracks {
    pub feeds: Feeds,
    pub held: Held,
    pub early: Early,
    pub plan: Plan,
    /// See [`Settings::format_1`](crate::Settings::format_1).
    pub format_1: bool,
}

impl Tracks {
    /// `rate` is how many times faster than written the song plays.
    pub fn play(&mut self, head: &Playhead, rate: f64, run: &Run<'_>, stretch: &Range<Nanos>) {
        let (song, query) = (head.song(), Query::from(head.pass).at_rate(rate));
        // Most tracks are alike in this, and a span is dear to work out.
        let mut last = None;
        for (index, track) in song.tracks().iter().enumerate() {
            let lead = NoteLead::of(track);
            let part = lead.within(stretch, self.early.window);
            if part.is_empty() || !head.state.hears(track) {
                continue;
            }
            last.take_if(|(last_part, _)| *last_part != part);
            let (_, span) = last.get_or_insert_with(|| (part.clone(), span_around(run, &part)));
            let out_of_range = Cell::new(None);
            let count = |note: OutOfRange| {
                if anchor_of(note.at, run, &part).is_some() {
                    out_of_range.update(|so_far| {
                        Some((note.out, so_far.map_or(1, |(_, count)| count + 1)))
                    });
                }
            };
            song.query_reporting(index, *span, query, &count, |event| {
                if let Some(anchor) =
                    anchor_of(event.at, run, &part).filter(|_| lead.covers(&event))
                {
                    let describe = || (Spot::of(head, event.at), Content::Event(event));
                    self.write(head, index, event, anchor, describe);
                }
            });
            if let Some((out, count)) = out_of_range.get() {
                self.feeds.count_dropped(head.state.song.output(out), count);
            }
        }
        if song.lead() > Nanos::ZERO {
            self.play_patches(head, run, stretch);
        }
    }

    pub fn count_in(&mut self, head: &Playhead, count_in: &CountIn, stretch: &Range<Nanos>) {
        head.song().count_in(head.position(), |index, click| {
            let elapsed = Nanos((click.at.to_f64() * count_in.nanos_per_whole).round() as i64);
            let anchor = count_in.window.start + elapsed;
            if stretch.contains(&anchor) {
                let spot = Spot::of_count_in(count_in.window.start, click.at);
                self.write(head, index, click, anchor, || (spot, Content::Event(click)));
            }
        });
    }

    pub fn release_ended(
        &mut self,
        head: &Playhead,
        run: Option<&Run<'_>>,
        stretch: &Range<Nanos>,
    ) {
        self.held.release(&mut self.feeds, self.early.window, false, |note| {
            let end = match note.end {
                End::Distance(distance) => run?.instant_of(distance - head.distance_offset),
                End::Instant(instant) => instant,
            };
            // Even the shortest note ends after it begins.
            let end = end.max(note.origin.anchor + Nanos(1)).max(stretch.start);
            (end < stretch.end).then_some(end)
        });
    }

    /// The delay with which to send part of the moment that `head` is at, if it is to be sent now.
    pub fn admit_moment(
        &mut self,
        head: &Playhead,
        track: Option<&Track>,
        delay: Nanos,
        content: Content,
    ) -> Option<Nanos> {
        let describe = || (Spot::of(head, head.position()), content);
        self.early.admit((head.now, delay), track.map(Track::key), describe)
    }

    /// What `program_early` sends for the sections that begin in `stretch`.
    fn play_patches(&mut self, head: &Playhead, run: &Run<'_>, stretch: &Range<Nanos>) {
        let (song, span) = (head.song(), span_around(run, stretch));
        let sections = song.form().sections();
        let first = sections.partition_point(|section| section.span().start < span.start);
        let starts = sections[first..].iter().map(|section| section.span().start);
        for start in starts.take_while(|&start| start < span.end) {
            let Some(anchor) = anchor_of(start, run, stretch) else { continue };
            query_patches(song, start, head.pass, |index, event| {
                if head.state.hears(&song.tracks()[index]) {
                    let describe = || (Spot::of(head, start), Content::Patch(event));
                    self.write(head, index, event, anchor, describe);
                }
            });
        }
    }

    pub fn write(
        &mut self,
        head: &Playhead,
        track_index: usize,
        event: Event,
        anchor: Nanos,
        describe: impl FnOnce() -> (Spot, Content),
    ) {
        let song = &head.state.song;
        let track = &song.compiled.tracks()[track_index];
        let Some(delay) = self.early.admit((anchor, event.delay), Some(track.key()), describe)
        else {
            return;
        };
        let route =
            Route { output: song.output(event.out), track: track.key(), track_index, delay };
        let channel = event.channel;
        let action = match event.message {
            Message::Note { .. } if !self.held.has_room() => {
                return self.feeds.count_dropped(route.output, 1);
            }
            Message::Note { key, velocity, .. } => {
                let own_voice = track.sounds()[usize::from(event.sound)].has_own_voice();
                let sound = (track.sounds().len() > 1).then_some(event.sound);
                Action::NoteOn { channel, key, velocity, own_voice, sound }
            }
            Message::SysEx(id) => {
                let used =
                    if track.chases_sysex_at(event.at) { SysExUse::Chased } else { SysExUse::Once };
                Action::SysEx { song: song.clone(), id, used }
            }
            message => {
                let repeat =
                    if event.is_from_file() { Repeat::Always } else { Repeat::UnlessPatch };
                let Event { thinning, returns_to, .. } = event;
                Action::Setting(Setting { channel, message, repeat, thinning, returns_to })
            }
        };
        let turn = if event.is_from_file() { Turn::Written(event.order()) } else { Turn::Usual };
        let sent = self.feeds.send_in_turn(route, anchor, turn, action);
        if let (Some(origin), Message::Note { key, gate, .. }) = (sent, event.message) {
            let (end, expected_end) = match gate {
                Gate::For(duration) => (End::Instant(anchor + duration), anchor + duration),
                Gate::Until(position) => {
                    let expected = if delay < Nanos::ZERO {
                        let tempo = head.transport.at(anchor).tempo.max(1.0);
                        Nanos::from_secs_f64((position - event.at).to_f64() * 240.0 / tempo)
                    } else {
                        Nanos::ZERO
                    };
                    (End::Distance(position + head.distance_offset), anchor + expected)
                }
            };
            let (end_turn, released) = (event.end_order().map_or(Turn::Usual, Turn::Written), None);
            self.held.add(HeldNote {
                route,
                channel,
                key,
                origin,
                end,
                end_turn,
                expected_end,
                released,
            });
        }
    }
}
