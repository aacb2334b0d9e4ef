//! The voices that sound at once, and which gives way when there are too many.

use std::cmp::Reverse;

use super::sounding::{Source, Voice};
use crate::bus::Bus;
use crate::channel::Channel;
use crate::fade::QUICK_FADE_SECONDS;

/// Past this many voices, one fades out for each that starts.
const POLYPHONY: usize = 128;
/// Room for every one of those to fade while its successor plays.
const CAPACITY: usize = 2 * POLYPHONY;

/// In the order of their onsets, which fixes the order in which they are summed.
pub struct Pool(Vec<Voice>);

impl Pool {
    pub fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.0.iter_mut()
    }

    /// Ends the voices that `keep` turns down, with no fade.
    pub fn retain(&mut self, keep: impl FnMut(&Voice) -> bool) {
        self.0.retain(keep);
    }

    pub fn start(&mut self, voice: Voice) {
        if voice.choke.is_some() {
            // The built-in kit is one kit to a channel; a kit of samples is its track's alone.
            let group = |voice: &Voice| {
                (
                    voice.choke,
                    voice.shares_channel.then_some(voice.note.channel),
                    voice.note.track.filter(|_| !voice.shares_channel),
                )
            };
            let choked = self.iter_mut().filter(|other| group(other) == group(&voice));
            // Pads struck together are meant to be heard together.
            choked
                .filter(|other| other.ticks > 0)
                .for_each(|other| other.fade_out(QUICK_FADE_SECONDS));
        }
        if self.0.iter().filter(|voice| !voice.is_fading()).count() >= POLYPHONY {
            self.steal();
        }
        if self.0.len() == CAPACITY {
            self.drop_faintest();
        }
        self.0.push(voice);
    }

    /// Fades the oldest voice whose key is up, or else the oldest. Time-keepers go last.
    fn steal(&mut self) {
        let keeps_time = |voice: &Voice| matches!(voice.source, Source::Click(_) | Source::Pulse);
        let sounding = self.iter_mut().filter(|voice| !voice.is_fading());
        if let Some(victim) =
            sounding.min_by_key(|voice| (keeps_time(voice), voice.key, Reverse(voice.ticks)))
        {
            victim.fade_out(QUICK_FADE_SECONDS);
        }
    }

    fn drop_faintest(&mut self) {
        let left =
            |voice: &Voice| if voice.has_ended() { -1.0 } else { voice.fade.0 - voice.fade.1 };
        let faintest =
            self.0.iter().enumerate().min_by(|(_, a), (_, b)| left(a).total_cmp(&left(b)));
        self.0.remove(faintest.map_or(0, |(index, _)| index));
    }

    pub fn render<'a>(
        &mut self,
        bus: &mut Bus,
        frames: usize,
        channel_of: impl Fn(&Voice) -> &'a Channel,
    ) {
        self.0.retain_mut(|voice| {
            voice.render(bus, frames, channel_of(voice));
            !voice.has_ended()
        });
    }
}
