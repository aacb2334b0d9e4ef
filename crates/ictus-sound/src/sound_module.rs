//! What MIDI messages do: the channels, voices and reverb of a sound module.

use std::array::from_fn;

use ictus_midi::sysex::{Setup, Standard};
use ictus_midi::{cc, status};

use crate::bus::Bus;
use crate::channel::Channel;
use crate::fade::{DAMPING_SECONDS, HUSH_SECONDS};
use crate::font::FontPlayer;
use crate::note::Note;
use crate::prepared::TrackState;
use crate::reverb::Reverb;
use crate::voice::{Key, Pool, Source, Voice};
use crate::{Instrument, PreparedBand, TrackId};

/// The greatest master volume.
const FULL_VOLUME: f32 = 16_383.0;

pub struct SoundModule {
    rate: u32,
    /// How many frames have been rendered.
    frame: u64,
    pub channels: [Channel; 16],
    pub voices: Pool,
    pub reverb: Reverb,
    pub prepared: Box<PreparedBand>,
}

impl SoundModule {
    pub fn new(rate: u32, prepared: Box<PreparedBand>) -> Self {
        let channels = from_fn(|number| Channel::new(number as u8));
        Self { rate, frame: 0, channels, voices: Pool::new(), reverb: Reverb::new(rate), prepared }
    }

    pub fn receive(&mut self, message: &[u8], track: Option<TrackId>) {
        if !ictus_midi::is_whole(message) {
            return;
        }
        if let Some(setup) = Setup::of(message) {
            return self.set_up(setup, self.is_midi_file(track));
        }
        let (kind, channel) = status::split(message[0]);
        let is_setting =
            matches!(kind, status::CONTROL | status::PROGRAM | status::PRESSURE | status::BEND);
        if is_setting && track.is_some() && self.shares_channels(track) && !self.is_midi_file(track)
        {
            self.channels[usize::from(channel)].is_set_by_song = true;
        }
        match (kind, &message[1..]) {
            (status::NOTE_OFF, &[key, _]) | (status::NOTE_ON, &[key, 0]) => {
                self.note_off(track, channel, key)
            }
            (status::NOTE_ON, &[key, velocity]) => {
                self.note_on(Note { track, channel, key, velocity })
            }
            (status::CONTROL, &[cc::ALL_SOUND_OFF, _]) => self.release_channel(channel, true),
            (status::CONTROL, &[number, value]) => {
                // The changes of mode, which come after All Notes Off, release the keys too.
                if number >= cc::ALL_NOTES_OFF {
                    self.release_channel(channel, false);
                }
                self.change(track, channel, |state| state.control(number, value))
            }
            (status::PROGRAM, &[number]) => self.choose_program(track, channel, number),
            (status::PRESSURE, &[value]) => {
                self.change(track, channel, |state| state.pressure = value)
            }
            (status::BEND, &[low, high]) => {
                self.change(track, channel, |state| state.bend = ictus_midi::join(low, high))
            }
            _ => {}
        }
    }

    pub fn reset(&mut self) {
        self.prepared.tracks.fill(TrackState::default());
        self.set_up(Setup::Reset(Standard::GeneralMidi), false);
    }

    pub fn hush(&mut self, track: Option<TrackId>) {
        for voice in self.voices.iter_mut().filter(|voice| voice.belongs_to(track)) {
            let is_pitched = matches!(voice.source, Source::Tone(_));
            voice.fade_out(if is_pitched { DAMPING_SECONDS } else { HUSH_SECONDS });
        }
        if track.is_none() {
            self.reverb.hushed = true;
            self.prepared.fonts.iter_mut().for_each(FontPlayer::hush);
            for channel in 0..16 {
                self.change(None, channel, |state| state.control(cc::SUSTAIN, 0));
            }
        }
    }

    /// Adds the voices and their reverb to the bus.
    pub fn render(&mut self, bus: &mut Bus, frames: usize) {
        self.voices.render(bus, frames, |voice| controllers(voice, &self.channels, &self.prepared));
        self.reverb.render(bus, frames);
        self.frame += frames as u64;
    }

    /// Samples, clicks and pulses are no part of a General MIDI module, and take no notice.
    fn set_up(&mut self, setup: Setup, is_from_file: bool) {
        if let Setup::Reset(_) = setup {
            let PreparedBand { band, tracks, .. } = &mut *self.prepared;
            for ((_, part), track) in band.parts().zip(tracks) {
                if part.is_midi_file || !is_from_file {
                    track.programs = [None; 16];
                }
            }
        }
        for number in 0..16 {
            self.change_shared(number, |state| match setup {
                Setup::Reset(standard) => {
                    if !(is_from_file && state.is_set_by_song) {
                        *state = Channel::new(number);
                    }
                    (state.is_gs, state.master_gain) = (standard == Standard::Gs, 1.0);
                }
                Setup::MasterVolume(volume) => {
                    state.master_gain = (f32::from(volume) / FULL_VOLUME).powi(2)
                }
                Setup::DrumPart { channel, is_drums } if channel == number => {
                    state.is_drum_part = is_drums
                }
                _ => {}
            });
        }
        self.lift(|_| false);
    }

    fn note_on(&mut self, note: Note) {
        let PreparedBand { band, tracks, fonts, font_of_part, .. } = &mut *self.prepared;
        let (first, channel) = (band.index_of(note.track), usize::from(note.channel));
        let (track, shared) = (&mut tracks[first], &mut self.channels[channel]);
        let program = track.programs[channel].unwrap_or(shared.program);
        let chosen = band.indexes_of(note.track).nth(track.chosen).unwrap_or(first);
        if let Some(font) = font_of_part[chosen] {
            return fonts[font].note_on(note, program, shared);
        }
        let (part, is_drums) = (band.part(chosen), shared.plays_drums(program));
        let Some(mut voice) = Voice::strike(note, part, program.number, is_drums, self.rate) else {
            return;
        };

        let last = track.strike(note.key, self.frame);
        let state = if voice.shares_channel { shared } else { &mut track.own };
        let named = state.glide_from.take();
        let is_mono = part.is_mono || state.is_mono;
        let held = self.voices.iter_mut().filter(|held| {
            voice.has_pitch()
                && held.can_slide_to(note)
                && (is_mono || named == Some(held.note.key))
        });
        if let Some(held) = held.min_by_key(|held| held.note.key.abs_diff(note.key)) {
            return held.slide_to(note, state.glide_seconds());
        }
        if let Some(key) = named.or(last.filter(|_| state.has_portamento())) {
            voice.start_from(key, state.glide_seconds());
        }
        self.reverb.hushed &= !voice.shares_channel;
        self.voices.start(voice);
    }

    fn note_off(&mut self, track: Option<TrackId>, channel: u8, key: u8) {
        for voice in self.voices.iter_mut() {
            if voice.note.channel == channel && voice.belongs_to(track) {
                let seconds = controllers(voice, &self.channels, &self.prepared).glide_seconds();
                voice.key_up(key, seconds);
            }
        }
        self.lift(|_| false);
        // The note may have begun in an earlier band, so every player is told.
        self.prepared.fonts.iter_mut().for_each(|player| player.note_off(track, channel, key));
    }

    fn release_channel(&mut self, channel: u8, at_once: bool) {
        self.lift(|voice| voice.note.channel == channel);
        for voice in self.voices.iter_mut().filter(|voice| at_once && voice.note.channel == channel)
        {
            voice.fade_out(HUSH_SECONDS);
        }
        self.prepared.fonts.iter_mut().for_each(|player| player.release_channel(channel));
    }

    /// Lifts the keys of the voices chosen, and lets go of every voice that nothing holds.
    fn lift(&mut self, chosen: impl Fn(&Voice) -> bool) {
        for voice in self.voices.iter_mut() {
            if voice.key == Key::Down && chosen(voice) {
                voice.key = Key::Pedalled;
            }
            let is_held = |voice: &Voice| {
                !matches!(voice.source, Source::Pulse)
                    && controllers(voice, &self.channels, &self.prepared).is_sustained()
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
            self.change_shared(channel, &change);
        }
        let prepared = &mut self.prepared;
        if track.is_none() {
            let states = prepared.tracks.iter_mut().filter(|it| it.own_channel == Some(channel));
            states.for_each(|state| change(&mut state.own));
        } else if !prepared.band.instruments_of(track).all(Instrument::shares_channels) {
            let state = prepared.state_mut(track);
            change(&mut state.own);
            state.own_channel = Some(channel);
        }
        self.lift(|_| false);
    }

    fn change_shared(&mut self, channel: u8, change: impl Fn(&mut Channel)) {
        let state = &mut self.channels[usize::from(channel)];
        change(state);
        self.prepared.fonts.iter_mut().for_each(|player| player.follow(channel, state));
    }

    fn choose_program(&mut self, track: Option<TrackId>, channel: u8, number: u8) {
        if self.shares_channels(track) {
            let state = &mut self.channels[usize::from(channel)];
            state.choose_program(number);
            self.prepared.state_mut(track).programs[usize::from(channel)] =
                track.and(Some(state.program));
        }
    }

    fn is_midi_file(&self, track: Option<TrackId>) -> bool {
        self.prepared.band.part(self.prepared.band.index_of(track)).is_midi_file
    }

    fn shares_channels(&self, track: Option<TrackId>) -> bool {
        track.is_none() || self.prepared.band.instruments_of(track).any(Instrument::shares_channels)
    }
}

/// The controllers that a voice follows.
fn controllers<'a>(
    voice: &Voice,
    channels: &'a [Channel; 16],
    prepared: &'a PreparedBand,
) -> &'a Channel {
    if voice.shares_channel {
        &channels[usize::from(voice.note.channel)]
    } else {
        &prepared.state(voice.note.track).own
    }
}
