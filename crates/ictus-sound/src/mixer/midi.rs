//! What MIDI messages do to the mixer.

use super::{Mixer, controllers};
use crate::channel::{Channel, Program, cc};
use crate::rack::Strip;
use crate::voice::{HUSH_SECONDS, Key, Note, Source, Voice};
use crate::{Instrument, TrackId};

impl Mixer {
    /// Takes one whole message from a track, or from none in particular. It acts from the next
    /// frame. Anything that is not a channel message is ignored.
    pub fn midi(&mut self, message: &[u8], track: Option<TrackId>) {
        let Some((&status, data)) = message.split_first() else { return };
        if data.iter().any(|&byte| byte > 127) {
            return;
        }
        let channel = status & 0x0F;
        match (status & 0xF0, data) {
            (0x80, &[key, _]) | (0x90, &[key, 0]) => self.note_off(track, channel, key),
            (0x90, &[key, velocity]) => self.note_on(Note { track, channel, key, velocity }),
            (0xB0, &[cc::SOUND_OFF, _]) => self.release_channel(channel, true),
            (0xB0, &[cc::NOTES_OFF..=127, _]) => self.release_channel(channel, false),
            (0xB0, &[number, value]) => {
                self.change(track, channel, |state| state.control(number, value))
            }
            (0xC0, &[number]) => self.choose_program(track, channel, number),
            (0xD0, &[value]) => self.change(track, channel, |state| state.pressure = value),
            (0xE0, &[low, high]) => {
                self.change(track, channel, |state| {
                    state.bend = u16::from(high) << 7 | u16::from(low)
                });
            }
            _ => {}
        }
    }

    /// Returns every program and controller to its default.
    pub fn reset(&mut self) {
        for strip in &mut self.rack.strips {
            *strip = Strip { font: strip.font, ..Strip::default() };
        }
        for channel in 0..16 {
            self.change(None, channel, |state| *state = Channel::default());
        }
    }

    pub(super) fn lift_pedals(&mut self) {
        for channel in 0..16 {
            self.change(None, channel, |state| state.control(cc::SUSTAIN, 0));
        }
    }

    fn note_on(&mut self, note: Note) {
        let (index, channel) = (self.rack.band.index_of(note.track), usize::from(note.channel));
        let (strip, state) = (&self.rack.strips[index], &self.channels[channel]);
        let program = strip.programs[channel].unwrap_or(state.program);
        let chosen = self.rack.band.indexes_of(note.track).nth(strip.chosen).unwrap_or(index);
        let part = self.rack.band.part(chosen);
        if let Some(font) = self.rack.strips[chosen].font {
            self.rack.fonts[font].note_on(note, program, state);
        } else if let Some(voice) = Voice::strike(note, part, program.number, self.format.rate()) {
            self.reverb.hushed &= !voice.shares_channel;
            self.voices.start(voice);
        }
    }

    fn note_off(&mut self, track: Option<TrackId>, channel: u8, key: u8) {
        self.lift(|voice| {
            (voice.note.channel, voice.note.key) == (channel, key) && voice.belongs_to(track)
        });
        // The note may have begun in an earlier rack, so every player is told.
        self.rack.fonts.iter_mut().for_each(|player| player.note_off(track, channel, key));
    }

    fn release_channel(&mut self, channel: u8, at_once: bool) {
        self.lift(|voice| voice.note.channel == channel);
        for voice in self.voices.iter_mut().filter(|voice| at_once && voice.note.channel == channel)
        {
            voice.fade_out(HUSH_SECONDS);
        }
        self.rack.fonts.iter_mut().for_each(|player| player.release_channel(channel));
    }

    /// Lifts the keys of the voices chosen, and lets go of every voice that nothing holds.
    fn lift(&mut self, chosen: impl Fn(&Voice) -> bool) {
        for voice in self.voices.iter_mut() {
            if voice.key == Key::Down && chosen(voice) {
                voice.key = Key::Pedalled;
            }
            let is_held = |voice: &Voice| {
                !matches!(voice.source, Source::Pulse)
                    && controllers(voice, &self.channels, &self.rack).is_sustained()
            };
            if voice.key == Key::Pedalled && !is_held(voice) {
                voice.let_go();
            }
        }
    }

    /// A track with a sound of its own changes only itself. A message from no track changes its
    /// channel and the tracks of that kind that were last heard from on it.
    fn change(&mut self, track: Option<TrackId>, channel: u8, change: impl Fn(&mut Channel)) {
        if self.shares_channels(track) {
            let state = &mut self.channels[usize::from(channel)];
            change(state);
            self.rack.fonts.iter_mut().for_each(|player| player.follow(channel, state));
        }
        if track.is_some() && !self.rack.band.instruments_of(track).all(Instrument::shares_channels)
        {
            let strip = &mut self.rack.strips[self.rack.band.index_of(track)];
            change(&mut strip.own);
            strip.own_channel = Some(channel);
        }
        if track.is_none() {
            let strips =
                self.rack.strips.iter_mut().filter(|strip| strip.own_channel == Some(channel));
            strips.for_each(|strip| change(&mut strip.own));
        }
        self.lift(|_| false);
    }

    fn choose_program(&mut self, track: Option<TrackId>, channel: u8, number: u8) {
        if self.shares_channels(track) {
            let state = &mut self.channels[usize::from(channel)];
            state.program = Program { bank: state.get(cc::BANK), number };
            let strip = &mut self.rack.strips[self.rack.band.index_of(track)];
            strip.programs[usize::from(channel)] = track.and(Some(state.program));
        }
    }

    fn shares_channels(&self, track: Option<TrackId>) -> bool {
        track.is_none() || self.rack.band.instruments_of(track).any(Instrument::shares_channels)
    }
}
