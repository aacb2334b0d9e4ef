//! What is sent where play arrives: after a start, a jump or an edit, or when a track comes back.

use ictus_song::{Change, Event, Message, Query, SysExId, Track};
use ictus_time::Nanos;

use super::feeds::Route;
use super::plan::kept_slots;
use super::step::{Kind, Step};
use super::tracks::Tracks;
use crate::early::{Content, Spot};
use crate::output::{Action, Digest, Repeat, Setting, Slot, Slots, SysExUse, Turn, replaces};
use crate::player::{Jump, Moment, Playhead};
use crate::routed_song::OutputId;

/// Up to so many SysEx messages are each compared with all later ones.
const MOST_COMPARED: usize = 256;

/// One arrival as it is written. Each part of it is sent when its own time has come.
pub struct Arrival<'a> {
    tracks: &'a mut Tracks,
    head: &'a Playhead,
    moment: &'a Moment,
    is_planned: bool,
}

impl<'a> Arrival<'a> {
    pub fn new(tracks: &'a mut Tracks, head: &'a Playhead, moment: &'a Moment) -> Self {
        Self { tracks, head, moment, is_planned: false }
    }

    /// Outputs skip what a device has already, so a wrap or a reload sends only what differs.
    pub fn write(&mut self) {
        let Self { head, moment, .. } = *self;
        let (song, state) = (head.song(), &head.state);
        let content = Content::Restore(state.song.version);
        if moment.refresh
            && let Some(delay) = self.admit(None, -song.lead(), content)
        {
            self.tracks.feeds.broadcast_as(None, head.now, delay, |_| Some(Action::Forget));
        }
        if !self.is_anew() && !song.tracks().iter().any(|track| self.comes_back(track)) {
            return;
        }
        // An edit changes only what the song says.
        let is_edit = moment.jump.is_none() && self.is_anew();
        if !is_edit && !self.tracks.format_1 {
            self.prepare_outputs();
        }
        for (index, track) in song.tracks().iter().enumerate() {
            let is_restored = if self.tracks.format_1 {
                state.hears(track) && (self.is_anew() || self.comes_back(track))
            } else {
                !state.mix.silences(track)
            };
            if is_restored
                && let Some(delay) =
                    self.admit(Some(track), track.delay_at(state.position), content)
            {
                if self.tracks.format_1 {
                    self.restore_by_itself(index, delay);
                } else {
                    self.restore(index, delay);
                }
                self.strike_notes_under_way(index);
            }
        }
    }

    fn is_anew(&self) -> bool {
        self.moment.jump.is_some()
            || self.moment.before.song.version != self.head.state.song.version
    }

    fn comes_back(&self, track: &Track) -> bool {
        self.head.state.hears(track)
            && (!self.moment.before.hears(track)
                || self.tracks.early.is_called_off(track.key(), self.head.now))
    }

    fn query(&self) -> Query {
        self.head.pass.into()
    }

    fn make_plan(&mut self) {
        if !std::mem::replace(&mut self.is_planned, true) {
            let query = self.query();
            self.tracks.plan.make(self.head, query);
        }
    }

    /// The channels of an output that are put right, as bits. Without a jump, those are the ones on
    /// which a track comes back, or all if it has reset the synth.
    fn channels(&self, output: OutputId) -> u16 {
        if self.is_anew() {
            return u16::MAX;
        }
        let (steps, tracks) = (self.tracks.plan.of_output(output), self.head.song().tracks());
        let is_reset = steps.iter().any(Step::is_reset);
        let coming_back = steps.iter().filter(|step| self.comes_back(&tracks[step.track]));
        coming_back.fold(0, |channels, step| {
            channels
                | if is_reset && step.is_sysex() { u16::MAX } else { 1 << step.setting.channel }
        })
    }

    /// Chases SysEx, and has the outputs reset what the song does not have in force.
    fn prepare_outputs(&mut self) {
        let Self { head, moment, .. } = *self;
        let (tracks, version) = (head.song().tracks(), head.state.song.version);
        let first =
            tracks.iter().map(|track| track.delay_at(head.position())).min().unwrap_or_default();
        // A track's delays allow for the time that its reset takes.
        let for_reset = tracks.iter().map(|track| *track.delays().start()).fold(first, Nanos::min);
        let outputs = 0..self.tracks.feeds.iter().count() as OutputId;
        if let Some(delay) = self.admit(None, for_reset, Content::Reset(version)) {
            self.make_plan();
            outputs.clone().for_each(|output| self.begin_sysex(output, delay));
        }
        if let Some(delay) = self.admit(None, first, Content::Defaults(version)) {
            self.make_plan();
            for output in outputs {
                self.reset_stale(output, delay);
                self.send_sysex(output, delay, false);
            }
        }
        // A later track is still playing what came before the jump.
        let before = &moment.before;
        for (index, track) in before.song.compiled.tracks().iter().enumerate() {
            let delay = *track.delays().end();
            if before.is_playing
                && moment.jump.is_some()
                && delay > first
                && let Some(delay) = self.admit(Some(track), delay, Content::Defaults(version))
            {
                for &out in track.outputs() {
                    let route = Route::of(before, index, out, delay);
                    self.tracks.feeds.send(
                        route,
                        head.now,
                        Action::ResetStale { channels: u16::MAX },
                    );
                }
            }
        }
    }

    fn reset_stale(&mut self, output: OutputId, delay: Nanos) {
        let channels = self.channels(output);
        let Tracks { feeds, plan, .. } = &mut *self.tracks;
        if channels == 0 || !plan.is_whole() {
            return;
        }
        for (channel, slots) in (0..).zip(kept_slots(plan.of_output(output))) {
            if slots != Slots::default() {
                feeds.send_to(output, self.head.now, delay, Action::Keep { channel, slots });
            }
        }
        feeds.send_to(output, self.head.now, delay, Action::ResetStale { channels });
    }

    /// Tells the output which SysEx should be in force, and sends the reset that it begins with.
    fn begin_sysex(&mut self, output: OutputId, delay: Nanos) {
        if self.channels(output) == 0 {
            return;
        }
        let (steps, song) = (self.tracks.plan.of_output(output), self.head.song());
        let wanted = chased(steps, self.head)
            .fold(Digest::default(), |digest, (_, id)| digest.with(song.sysex(id)));
        let is_sent = |step: &&Step| {
            step.kind == Kind::Due
                || step.kind == Kind::Past && step.setting.change != Change::Reset
        };
        let resets = steps.iter().filter(is_sent).any(Step::is_reset);
        self.tracks.feeds.send_to(
            output,
            self.head.now,
            delay,
            Action::ExpectSysEx { wanted, resets },
        );
        self.send_sysex(output, delay, true);
    }

    fn send_sysex(&mut self, output: OutputId, delay: Nanos, is_reset: bool) {
        if self.channels(output) == 0 {
            return;
        }
        let (Tracks { feeds, plan, .. }, head) = (&mut *self.tracks, self.head);
        for (step, id) in
            chased(plan.of_output(output), head).filter(|(_, id)| id.is_reset() == is_reset)
        {
            let route = Route::of(&head.state, step.track, step.setting.out, delay);
            let action =
                Action::SysEx { song: head.state.song.clone(), id, used: SysExUse::Restored };
            feeds.send_in_turn(route, head.now, Turn::SetUp, action);
        }
    }

    fn restore(&mut self, index: usize, delay: Nanos) {
        self.make_plan();
        let (head, mut last) = (self.head, None);
        for number in self.tracks.plan.of_track(index) {
            let (Step { output, setting, is_ahead, is_forced, mut selected, .. }, place) =
                self.tracks.plan.sent(number);
            last.take_if(|(last, _)| *last != output);
            let (_, channels) = *last.get_or_insert_with(|| (output, self.channels(output)));
            if channels >> setting.channel & 1 == 0 {
                continue;
            }
            let route = Route::of(&head.state, index, setting.out, delay);
            let turn = if is_ahead { Turn::Ahead(place) } else { Turn::Usual };
            let repeat = if is_forced { Repeat::Always } else { Repeat::Never };
            setting.change.send(&mut selected, |message| {
                let plain = Setting::new(setting.channel, message, repeat);
                let action = Action::Setting(Setting { thinning: setting.thinning, ..plain });
                self.tracks.feeds.send_in_turn(route, head.now, turn, action);
            });
        }
    }

    /// As takes of format 1 were played: with no regard for other tracks, and no defaults.
    fn restore_by_itself(&mut self, index: usize, delay: Nanos) {
        let (head, song) = (self.head, self.head.song());
        // A track that is left out has let go of its pedals and bend.
        let is_left_out = !song.tracks()[index].plays_at(head.position());
        song.restore(
            index,
            head.position(),
            head.pass,
            |Event { out, channel, message, .. }| {
                if !(is_left_out && Slot::of(message).is_some_and(Slot::is_lifted)) {
                    let action = Action::Setting(Setting::new(channel, message, Repeat::Never));
                    self.tracks.feeds.send(
                        Route::of(&head.state, index, out, delay),
                        head.now,
                        action,
                    );
                }
            },
        );
    }

    fn strike_notes_under_way(&mut self, index: usize) {
        let Self { head, moment, .. } = *self;
        let (track, before, position) =
            (&head.song().tracks()[index], &moment.before, head.position());
        // A mute that the song itself ends is part of the music, and the same in an export.
        let is_as_written = track.muted_at(before.position)
            && !track.muted_at(position)
            && !before.mix.silences(track);
        let is_unmuted = !before.hears(track) && !is_as_written;
        if head.state.hears(track) && (moment.jump == Some(Jump::Relocation) || is_unmuted) {
            head.song().notes_under_way(index, position, self.query(), |mut note| {
                note.delay = track.delay_at(position);
                let describe = || (Spot::of(head, position), Content::Event(note));
                self.tracks.write(head, index, note, head.now, describe);
            });
        }
    }

    fn admit(&mut self, track: Option<&Track>, delay: Nanos, content: Content) -> Option<Nanos> {
        self.tracks.admit_moment(self.head, track, delay, content)
    }
}

/// Those of one output's `steps` that are SysEx to be sent again, in their order.
fn chased<'a>(steps: &'a [Step], head: &'a Playhead) -> impl Iterator<Item = (&'a Step, SysExId)> {
    let all = &steps[..steps.partition_point(Step::is_sysex)];
    let past = |step: &'a Step| match step.setting.change {
        Change::Message(Message::SysEx(id)) if step.kind == Kind::Past => Some((step, id)),
        _ => None,
    };
    all.iter().enumerate().filter_map(move |(index, step)| {
        let (song, (step, id)) = (head.song(), past(step)?);
        let mut later = all[index + 1..]
            .iter()
            .take(if all.len() <= MOST_COMPARED { usize::MAX } else { 0 })
            .filter_map(past);
        (!later.any(|(_, later)| replaces(song.sysex(later), song.sysex(id)))).then_some((step, id))
    })
}
