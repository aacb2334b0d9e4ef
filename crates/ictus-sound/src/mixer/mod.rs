//! The mixer: its racks, its place in the song, and rendering.

mod midi;

use std::mem;
use std::sync::Arc;

use ictus_time::Nanos;

use crate::backing::Playhead;
use crate::bus::{BLOCK, Bus};
use crate::channel::Channel;
use crate::font::FontPlayer;
use crate::rack::Strip;
use crate::reverb::Reverb;
use crate::voice::{DAMPING_SECONDS, HUSH_SECONDS, Pool, Source, Voice};
use crate::{Band, Format, Rack, SoundError, Streaming, TrackId, sinc, synth};

/// How many places in the song are kept ready for a jump.
pub(crate) const LANDINGS: usize = 4;
/// A backing track that is further out of step than this jumps; else it is eased back.
const MAX_SLIP_SECONDS: f64 = 0.002;
/// The time that easing takes to close most of a gap.
const EASING_SECONDS: f64 = 0.5;

/// Turns MIDI messages into samples.
///
/// Everything but [`Self::new`], [`Self::reformat`] and dropping it is real-time safe, as long as
/// its racks stream [`Live`](Streaming::Live).
pub struct Mixer {
    format: Format,
    channels: [Channel; 16],
    voices: Pool,
    bus: Bus,
    reverb: Reverb,
    rack: Box<Rack>,
    /// The rack before, while its sounds fade.
    leaving: Option<Box<Rack>>,
    playhead: Option<Playhead>,
    /// Where the song last jumped to or is about to, newest first.
    landings: [Nanos; LANDINGS],
}

impl Mixer {
    /// A silent mixer that plays every track on the built-in synth.
    pub fn new(format: Format) -> Self {
        synth::prepare();
        sinc::prepare();
        Self {
            format,
            channels: Default::default(),
            voices: Pool::new(),
            bus: Bus::new(format),
            reverb: Reverb::new(format.rate()),
            rack: Rack::bare(Arc::new(Band::default())),
            leaving: None,
            playhead: None,
            landings: [Nanos::ZERO; LANDINGS],
        }
    }

    /// The shape of what it renders.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Starts again from silence in another format. It keeps its band, programs, controllers and
    /// mutes, and needs to be told its place. After an error, it plays all but the band's
    /// SoundFonts and backing tracks.
    pub fn reformat(&mut self, format: Format, streaming: Streaming) -> Result<(), SoundError> {
        let old = mem::replace(self, Self::new(format));
        (self.channels, self.landings) = (old.channels, old.landings);
        self.rack = Rack::bare(Arc::clone(&old.rack.band));
        let made = Rack::new(Arc::clone(&old.rack.band), format.rate(), streaming)
            .map(|rack| self.rack = rack);
        for (strip, old) in self.rack.strips.iter_mut().zip(old.rack.strips) {
            *strip = Strip { font: strip.font, ..old };
        }
        for ((_, deck), (_, old)) in self.rack.decks.iter_mut().zip(old.rack.decks) {
            deck.audible = old.audible;
        }
        made
    }

    /// Plays `rack`, made for this mixer's rate, from now on. Sounds that it shares with the rack
    /// before go on; the others fade. May return a spent rack, to be
    /// dropped on another thread.
    #[must_use = "dropping a rack frees memory"]
    pub fn install(&mut self, mut rack: Box<Rack>) -> Option<Box<Rack>> {
        rack.take_over(&mut self.rack);

        // A voice must never be the last to hold a sample, or its end would free it.
        self.voices.retain(|voice| can_play(&self.rack, voice));
        let orphans = self.voices.iter_mut().filter(|voice| !can_play(&rack, voice));
        orphans.for_each(|voice| voice.fade_out(HUSH_SECONDS));
        self.leaving.replace(mem::replace(&mut self.rack, rack))
    }

    /// The rack before the present one, once its sounds have faded, to be dropped on another thread.
    pub fn take_spent(&mut self) -> Option<Box<Rack>> {
        self.leaving.take_if(|leaving| {
            leaving.is_silent() && self.voices.iter_mut().all(|voice| can_play(&self.rack, voice))
        })
    }

    /// Why a backing track could not be read and has fallen silent, once.
    pub fn take_error(&mut self) -> Option<SoundError> {
        self.rack.decks.iter_mut().find_map(|(_, deck)| deck.take_error())
    }

    /// Says which time in the song the next frame is, or with `None` that the song is not moving.
    /// Backing tracks go there.
    pub fn locate(&mut self, time: Option<Nanos>) {
        self.playhead = time.map(|time| Playhead::new(self.frames_in(time), 1.0));
    }

    /// Like [`Self::locate`], for an output whose clock drifts against the song's: call it for each
    /// buffer, and backing tracks keep in step by running a little fast or slow.
    pub fn steer(&mut self, time: Nanos) {
        let (wanted, rate) = (self.frames_in(time), f64::from(self.format.rate()));
        self.playhead = Some(match self.playhead.map(Playhead::position) {
            Some(at) if (wanted - at).abs() < MAX_SLIP_SECONDS * rate => {
                Playhead::new(at, 1.0 + (wanted - at) / (EASING_SECONDS * rate))
            }
            _ => Playhead::new(wanted, 1.0),
        });
    }

    /// Has backing tracks ready for a jump to this time in the song.
    pub fn expect(&mut self, time: Nanos) {
        let known = self.landings.iter().position(|&landing| landing == time);
        self.landings[..=known.unwrap_or(LANDINGS - 1)].rotate_right(1);
        self.landings[0] = time;
    }

    /// Mutes or unmutes a backing track. Each is audible when its rack is installed.
    pub fn set_audible(&mut self, track: TrackId, audible: bool) {
        let parts = self.rack.band.indexes_of(Some(track));
        let decks = self.rack.decks.iter_mut().filter(|(index, _)| parts.contains(index));
        decks.for_each(|(_, deck)| deck.audible = audible);
    }

    /// Plays a track's next notes on this one of its parts, from 0, or on its first if it has no
    /// such part. Notes that are sounding ring on.
    pub fn choose_part(&mut self, track: TrackId, part: u8) {
        self.rack.strips[self.rack.band.index_of(Some(track))].chosen = part.into();
    }

    /// Fades out the notes of one track or of all, even those that no note-off would end. Hushing
    /// all also lifts every sustain pedal.
    pub fn hush(&mut self, track: Option<TrackId>) {
        for voice in self.voices.iter_mut().filter(|voice| voice.belongs_to(track)) {
            let is_pitched = matches!(voice.source, Source::Tone(_));
            voice.fade_out(if is_pitched { DAMPING_SECONDS } else { HUSH_SECONDS });
        }
        if track.is_none() {
            self.reverb.hushed = true;
            self.rack.fonts.iter_mut().for_each(FontPlayer::hush);
            self.lift_pedals();
        }
    }

    /// How many built-in and sample voices are sounding.
    pub fn voices(&self) -> usize {
        self.voices.count()
    }

    /// Whether everything has died away.
    pub fn is_silent(&self) -> bool {
        let racks_are_silent = self.leaving.iter().chain([&self.rack]).all(|rack| rack.is_silent());
        self.voices() == 0 && self.reverb.is_silent() && racks_are_silent
    }

    /// Fills `out` with the next frames, interleaved and between -1 and 1.
    pub fn render(&mut self, out: &mut [f32]) {
        let landings = self.landings.map(|time| self.frames_in(time));
        let channels = usize::from(self.format.channels());
        for (_, deck) in &mut self.rack.decks {
            deck.fetch(self.playhead.map(Playhead::position), &landings);
        }
        for block in out.chunks_mut(BLOCK * channels) {
            self.mix(block.len() / channels);
            self.bus.drain_into(block);
        }
    }

    fn mix(&mut self, frames: usize) {
        self.voices
            .render(&mut self.bus, frames, |voice| controllers(voice, &self.channels, &self.rack));
        self.reverb.render(&mut self.bus, frames);
        self.rack.render(&mut self.bus, frames, self.playhead);
        if let Some(leaving) = &mut self.leaving {
            leaving.render(&mut self.bus, frames, None);
        }
        self.playhead = self.playhead.map(|playhead| playhead.advanced(frames));
    }

    fn frames_in(&self, time: Nanos) -> f64 {
        time.as_secs_f64() * f64::from(self.format.rate())
    }
}

/// The controllers that a voice follows.
fn controllers<'a>(voice: &Voice, channels: &'a [Channel; 16], rack: &'a Rack) -> &'a Channel {
    if voice.shares_channel {
        &channels[usize::from(voice.note.channel)]
    } else {
        &rack.strip(voice.note.track).own
    }
}

/// Whether the rack has what the voice is playing.
fn can_play(rack: &Rack, voice: &Voice) -> bool {
    match &voice.source {
        Source::Sample(playback) => {
            rack.band.instruments_of(voice.note.track).any(|it| it.holds(&playback.sample))
        }
        _ => true,
    }
}
