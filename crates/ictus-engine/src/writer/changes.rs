//! What a moment sends: releases for what ends, and settings for what begins.

use ictus_song::{Track, TrackKey};
use ictus_time::Nanos;

use super::arrival::Arrival;
use super::feeds::{Feeds, Route};
use super::tracks::Tracks;
use crate::early::Content;
use crate::output::{Action, Origin, Signal};
use crate::player::{Moment, Playhead};

/// One moment as it is written. With a track that plays early, it is gone through more than once,
/// and each part is sent when its own time has come.
pub struct Changes<'a> {
    pub tracks: &'a mut Tracks,
    pub head: &'a Playhead,
    pub moment: &'a Moment,
}

impl Changes<'_> {
    pub fn write(&mut self) {
        let Self { head, moment, .. } = *self;
        if moment.panic || moment.hush {
            self.silence(None, || if moment.panic { Action::Panic } else { Action::Hush });
        } else if moment.before.is_playing {
            self.release_tracks();
        }
        // A track that was let in on this very instant, and is muted again, has already begun if
        // its delay is negative.
        if moment.mutes && head.song().lead() > Nanos::ZERO {
            for track in head.song().tracks().iter().filter(|it| head.state.mix.silences(it)) {
                self.silence(Some(track.key()), || Action::Hush);
            }
        }
        if self.tracks.early.window.holds(head.now, Nanos::ZERO) {
            cue_audio(&mut self.tracks.feeds, head, moment);
        }
        if head.is_playing() {
            Arrival::new(self.tracks, head, moment).write();
        }
    }

    /// A jump ends each note by itself, at its track's own delay. A mute cannot wait for that.
    fn release_tracks(&mut self) {
        let Self { head, moment, .. } = *self;
        let (before, after) = (&moment.before, &head.state);
        for (index, track) in before.song.compiled.tracks().iter().enumerate() {
            let successor = after.song.track(track.key());
            let is_silenced = successor.is_none_or(|track| after.mix.silences(track));
            if is_silenced && !before.mix.silences(track) {
                self.silence(Some(track.key()), || Action::Hush);
            } else if before.sounds(track) {
                if moment.jump.is_some() || !successor.is_some_and(|track| after.sounds(track)) {
                    self.lift(index, track, || Action::Lift);
                } else if before.song.version != after.song.version || self.is_called_off(track) {
                    self.lift(index, track, || Action::LiftUnrestored);
                }
            } else if self.tracks.early.cut.catches_up && track.lead() > Nanos::ZERO {
                // It may have pressed its pedal early, for an entry that now comes otherwise.
                let is_new = moment.jump.is_some() || before.song.version != after.song.version;
                if is_new || self.is_called_off(track) {
                    self.lift(index, track, || Action::Lift);
                }
            }
        }
        if moment.jump.is_some() {
            let Tracks { feeds, held, early, .. } = self.tracks;
            let now = head.now;
            held.release(feeds, early.window, true, |note| {
                (note.origin.anchor < now).then_some(now)
            });
        }
    }

    /// Has the outputs release what `track` has sounding, or every track.
    fn silence(&mut self, track: Option<TrackKey>, action: impl Fn() -> Action) {
        let (Tracks { feeds, held, early, .. }, now) = (&mut *self.tracks, self.head.now);
        held.close(Origin { track, cuts: feeds.cuts, anchor: now, serial: 0 }, early.window);
        if early.window.holds(now, Nanos::ZERO) {
            feeds.broadcast_as(track, now, Nanos::ZERO, |_| Some(action()));
        }
    }

    fn lift(&mut self, index: usize, track: &Track, action: fn() -> Action) {
        let before = &self.moment.before;
        let content = Content::Lift(before.song.version);
        if let Some(delay) = self.tracks.admit_moment(
            self.head,
            Some(track),
            track.delay_at(before.position),
            content,
        ) {
            for &out in track.outputs() {
                self.tracks.feeds.send(
                    Route::of(before, index, out, delay),
                    self.head.now,
                    action(),
                );
            }
        }
    }

    fn is_called_off(&self, track: &Track) -> bool {
        self.tracks.early.is_called_off(track.key(), self.head.now)
    }
}

/// Backing tracks are not made of notes, so the built-in sound must know where the song is.
fn cue_audio(feeds: &mut Feeds, head: &Playhead, moment: &Moment) {
    let (before, after) = (&moment.before, &head.state);
    let mut cue = |signal: Signal<'static>| {
        feeds.broadcast(head.now, |feed| feed.audio.then_some(Action::Cue(signal)));
    };
    let is_new_song = before.song.version != after.song.version;
    if is_new_song {
        cue(Signal::Song(after.song.version));
    }
    for track in head.song().tracks() {
        let audible = after.sounds(track);
        if audible != (is_new_song || before.sounds(track)) {
            cue(Signal::Audible { track: track.key(), audible });
        }
    }
    if after.is_playing && (is_new_song || moment.jump.is_some()) {
        cue(Signal::Locate(Some(head.song().tempo_map().time_at(after.position))));
    } else if before.is_playing && !after.is_playing {
        cue(Signal::Locate(None));
    }
}
