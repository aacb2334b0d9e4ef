//! What a moment sends: releases for what ends, and settings for what begins.

use ictus_song::{Track, TrackKey};
use ictus_time::Nanos;

use super::Stage;
use super::feeds::Route;
use crate::Signal;
use crate::output::{Action, is_lifted};
use crate::player::{Moment, Player, Stance};

impl Stage {
    pub(super) fn announce(&mut self, player: &Player, moment: &Moment) {
        let (now, stance) = (player.live.now, &player.live.stance);
        if moment.panic || moment.hush {
            self.held.close(now, |_| true);
            self.feeds
                .broadcast(now, |_| Some(if moment.panic { Action::Panic } else { Action::Hush }));
        } else if moment.before.is_playing {
            self.release_tracks(now, stance, moment);
        }
        if moment.mutes && stance.edition.song.lead() > Nanos::ZERO {
            self.hush_early_tracks(now, stance);
        }
        self.cue_audio(now, stance, moment);
        if stance.is_playing {
            self.restore_tracks(player, moment);
        }
    }

    /// A jump ends each note by itself, at its track's own delay. A mute cannot wait for that.
    fn release_tracks(&mut self, now: Nanos, stance: &Stance, moment: &Moment) {
        let before = &moment.before;
        for (index, track) in before.edition.song.tracks().iter().enumerate() {
            let key = track.key();
            let successor = stance.edition.track(key);
            let is_silenced = successor.is_none_or(|track| stance.mix.silences(track));
            if is_silenced && !before.mix.silences(track) {
                self.hush(key, now);
            } else if before.sounds(track) {
                if moment.jump.is_some() || !successor.is_some_and(|track| stance.sounds(track)) {
                    self.send_to_all_of(before, index, now, || Action::Lift);
                } else if before.edition.version != stance.edition.version {
                    self.send_to_all_of(before, index, now, || Action::LiftUnrestored);
                }
            }
        }
        if moment.jump.is_some() {
            self.held.release(&mut self.feeds, |note| (note.struck < now).then_some(now));
        }
    }

    /// A track that was let in on this very instant, and is muted again, has already begun if its
    /// delay is negative.
    fn hush_early_tracks(&mut self, now: Nanos, stance: &Stance) {
        let muted = stance.edition.song.tracks().iter().filter(|track| stance.mix.silences(track));
        muted.for_each(|track| self.hush(track.key(), now));
    }

    fn hush(&mut self, track: TrackKey, now: Nanos) {
        self.held.close(now, |note| note.route.track == track);
        self.feeds.broadcast_as(Some(track), now, Nanos::ZERO, |_| Some(Action::Hush));
    }

    /// Outputs skip what a device has already, so a wrap or a reload sends only what differs.
    fn restore_tracks(&mut self, player: &Player, moment: &Moment) {
        let (now, stance, before) = (player.live.now, &player.live.stance, &moment.before);
        let song = player.song();
        if moment.refresh {
            self.feeds.broadcast_as(None, now, song.lead(), |_| Some(Action::Forget));
        }
        let is_anew = moment.jump.is_some() || before.edition.version != stance.edition.version;
        for (index, track) in song.tracks().iter().enumerate() {
            if stance.hears(track) && (is_anew || !before.hears(track)) {
                // A track that is left out has let go of its pedals and bend.
                let is_left_out = !track.plays_at(stance.position);
                song.restore(index, stance.position, player.live.pass, |event| {
                    let (channel, message) = (event.channel, event.message);
                    if !(is_left_out && is_lifted(message)) {
                        let action = Action::Setting { channel, message, restores: true };
                        self.feeds.send(route(stance, index, event.out), now, action);
                    }
                });
            }
        }
    }

    /// Backing tracks are not made of notes, so the built-in sound must know where the song is.
    fn cue_audio(&mut self, now: Nanos, stance: &Stance, moment: &Moment) {
        let before = &moment.before;
        let mut cue = |signal: Signal<'static>| {
            self.feeds.broadcast(now, |feed| feed.audio.then_some(Action::Cue(signal)));
        };
        let is_new_song = before.edition.version != stance.edition.version;
        if is_new_song {
            cue(Signal::Song(stance.edition.version));
        }
        for track in stance.edition.song.tracks() {
            let audible = stance.sounds(track);
            if audible != (is_new_song || before.sounds(track)) {
                cue(Signal::Audible { track: track.key(), audible });
            }
        }
        if stance.is_playing && (is_new_song || moment.jump.is_some()) {
            cue(Signal::Locate(Some(stance.edition.song.tempo_map().time_at(stance.position))));
        } else if before.is_playing && !stance.is_playing {
            cue(Signal::Locate(None));
        }
    }

    fn send_to_all_of(
        &mut self,
        stance: &Stance,
        index: usize,
        now: Nanos,
        action: fn() -> Action,
    ) {
        for &out in track(stance, index).outputs() {
            self.feeds.send(route(stance, index, out), now, action());
        }
    }
}

fn track(stance: &Stance, index: usize) -> &Track {
    &stance.edition.song.tracks()[index]
}

fn route(stance: &Stance, track_index: usize, out: u16) -> Route {
    let track = track(stance, track_index);
    let (output, delay) = (stance.edition.output(out), track.delay_at(stance.position));
    Route { output, track: track.key(), track_index, delay }
}
