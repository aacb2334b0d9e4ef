//! From a player's course to the items in the outputs' rings.

mod changes;
mod feeds;
mod held;
mod sync;

use std::ops::Range;

pub use feeds::MOST_OUTPUTS;
use feeds::{Feeds, Route};
use held::{End, Held, HeldNote};
use ictus_song::{Event, Gate, Message};
use ictus_time::{Frac, Nanos, Run, Span};

use crate::output::Action;
use crate::player::{Audience, CountIn, Moment, Player};

/// Songs are asked about spans that end on so many parts of a whole note. That keeps the
/// transport's irrational positions out of their arithmetic; each event's own instant then decides.
const SPAN_GRID: i64 = 1_024;

/// The instant from which what is queued no longer holds.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub at: Nanos,
    /// It could not wait for tracks with a negative delay, so what they play before it stands.
    pub is_urgent: bool,
}

impl Cut {
    fn spares_before(self) -> Nanos {
        if self.is_urgent { self.at } else { Nanos::MIN }
    }

    fn takes_back(self, anchor: Nanos, delay: Nanos) -> bool {
        anchor >= self.at && anchor + delay >= self.spares_before()
    }
}

pub struct Stage {
    pub feeds: Feeds,
    held: Held,
}

impl Stage {
    pub fn new() -> Self {
        Self { feeds: Feeds::new(), held: Held::new() }
    }

    pub fn cut(&mut self, cut: Cut) {
        self.feeds.revoke(cut);
        self.held.rewind(cut);
    }

    /// The largest negative delay of a sounding note, whose song may since have been replaced.
    pub fn lead(&self) -> Nanos {
        self.held.lead()
    }

    /// No cut will come before `instant`.
    pub fn retire(&mut self, instant: Nanos) {
        self.held.retire(instant);
    }

    fn play_song(&mut self, player: &Player, run: &Run<'_>, window: &Range<Nanos>) {
        let span = span_around(run, window);
        let is_in_run =
            |at: Frac| at >= run.first_position() && run.end_position().is_none_or(|end| at < end);
        for (index, track) in player.song().tracks().iter().enumerate() {
            if !player.live.stance.hears(track) {
                continue;
            }
            player.song().query(index, span, player.live.pass, |event| {
                let anchor = run.instant_of(event.at);
                if window.contains(&anchor) && is_in_run(event.at) {
                    self.play(player, index, event, anchor);
                }
            });
        }
    }

    fn play_count_in(&mut self, player: &Player, count_in: &CountIn, window: &Range<Nanos>) {
        player.song().count_in(player.live.stance.position, |index, click| {
            let elapsed = Nanos((click.at.to_f64() * count_in.nanos_per_whole).round() as i64);
            let anchor = count_in.window.start + elapsed;
            if window.contains(&anchor) {
                self.play(player, index, click, anchor);
            }
        });
    }

    fn play(&mut self, player: &Player, track_index: usize, event: Event, anchor: Nanos) {
        let edition = &player.live.stance.edition;
        let track = &edition.song.tracks()[track_index];
        let output = edition.output(event.out);
        let route = Route { output, track: track.key(), track_index, delay: event.delay };
        let channel = event.channel;
        let action = match event.message {
            Message::Note { .. } if !self.held.has_room() => {
                return self.feeds.count_dropped(route);
            }
            Message::Note { key, velocity, .. } => {
                let own_voice = track.sounds()[usize::from(event.sound)].has_own_voice();
                let sound = (track.sounds().len() > 1).then_some(event.sound);
                Action::NoteOn { channel, key, velocity, own_voice, sound }
            }
            Message::SysEx(id) => Action::SysEx(edition.clone(), id),
            message => Action::Setting { channel, message, restores: false },
        };
        let sent = self.feeds.play(route, anchor, action);
        if let (Some(serial), Message::Note { key, gate, .. }) = (sent, event.message) {
            let end = match gate {
                Gate::Until(position) => End::Distance(position + player.live.odometer),
                Gate::For(duration) => End::Instant(anchor + duration),
            };
            let struck = anchor;
            self.held.add(HeldNote { route, channel, key, serial, struck, end, released: None });
        }
    }

    fn release_ended(&mut self, player: &Player, run: Option<&Run<'_>>, window: &Range<Nanos>) {
        self.held.release(&mut self.feeds, |note| {
            let end = match note.end {
                End::Distance(distance) => run?.instant_of(distance - player.live.odometer),
                End::Instant(instant) => instant,
            };
            // Even the shortest note ends after it begins.
            Some(end.max(note.struck + Nanos(1)).max(window.start)).filter(|end| *end < window.end)
        });
    }
}

impl Audience for Stage {
    fn moment(&mut self, player: &Player, moment: &Moment) {
        self.announce(player, moment);
        sync::relocate_followers(&mut self.feeds, player, moment);
    }

    fn stretch(&mut self, player: &Player, window: Range<Nanos>) {
        let run = player.run();
        if let Some(run) = &run {
            self.play_song(player, run, &window);
            sync::send_pulses(&mut self.feeds, player, run, &window);
            sync::send_time_code(&mut self.feeds, player, &window);
        } else if let Some(count_in) = &player.live.count_in {
            self.play_count_in(player, count_in, &window);
        }
        self.release_ended(player, run.as_ref(), &window);
    }

    fn idle_pulse(&mut self, at: Nanos) {
        self.feeds.broadcast(at, |feed| feed.clock.then_some(Action::IdlePulse));
    }
}

/// A span that holds every position which `run` plays in `window`, and a little more.
fn span_around(run: &Run<'_>, window: &Range<Nanos>) -> Span {
    const ROUNDING: Nanos = Nanos::from_micros(1);
    let parts = |instant: Nanos| run.wholes_at(instant) * SPAN_GRID as f64;
    let start = parts(window.start - ROUNDING).floor() as i64;
    let end = parts(window.end + ROUNDING).floor() as i64 + 1;
    Span::new(Frac::new(start, SPAN_GRID), Frac::new(end, SPAN_GRID))
}
