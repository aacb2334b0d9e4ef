//! The mixer: its band, its place in the song, and rendering.

use std::mem;
use std::sync::Arc;

use ictus_time::Nanos;

use crate::backing::{JUMP_TARGETS, Playhead};
use crate::bus::{BLOCK, Bus};
use crate::fade::HUSH_SECONDS;
use crate::sound_module::SoundModule;
use crate::voice::{Source, Voice};
use crate::{Band, Format, PreparedBand, SoundError, Streaming, TrackId, sinc, synth};

/// A backing track that is further out of step than this jumps; else it is eased back.
const MAX_SLIP_SECONDS: f64 = 0.002;
/// The time that easing takes to close most of a gap.
const EASING_SECONDS: f64 = 0.5;

/// Turns MIDI messages into samples.
///
/// Everything but [`Self::new`], [`Self::reformat`] and dropping it is real-time safe, as long as
/// its bands stream [`Live`](Streaming::Live).
pub struct Mixer {
    format: Format,
    module: SoundModule,
    bus: Bus,
    /// The band before, while its sounds fade.
    leaving: Option<Box<PreparedBand>>,
    playhead: Option<Playhead>,
    /// Where the song last jumped to or is about to, newest first.
    jump_targets: [Nanos; JUMP_TARGETS],
}

impl Mixer {
    /// A silent mixer that plays every track on the built-in synth.
    pub fn new(format: Format) -> Self {
        synth::prepare();
        sinc::prepare();
        Self {
            format,
            module: SoundModule::new(format.rate(), PreparedBand::bare(Arc::new(Band::default()))),
            bus: Bus::new(format),
            leaving: None,
            playhead: None,
            jump_targets: [Nanos::ZERO; JUMP_TARGETS],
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
        (self.module.channels, self.jump_targets) = (old.module.channels, old.jump_targets);
        let (prepared, old) = (&mut self.module.prepared, old.module.prepared);
        *prepared = PreparedBand::bare(Arc::clone(&old.band));
        let made = PreparedBand::new(Arc::clone(&old.band), format.rate(), streaming)
            .map(|made| *prepared = made);
        prepared.tracks = old.tracks;
        for ((_, backing), (_, old)) in prepared.backings.iter_mut().zip(old.backings) {
            backing.audible = old.audible;
        }
        made
    }

    /// Takes one whole message from a track, or from none in particular. It acts from the next
    /// frame. Channel messages are obeyed, and so is the SysEx for a GM, GS or XG reset, the master
    /// volume and drum parts.
    pub fn midi(&mut self, message: &[u8], track: Option<TrackId>) {
        self.module.receive(message, track);
    }

    /// Returns every program and controller to its default.
    pub fn reset(&mut self) {
        self.module.reset();
    }

    /// Plays `prepared`, made for this mixer's rate, from now on. Sounds that it shares with the
    /// band before go on; the others fade. May return a band that has finished, to be dropped on
    /// another thread.
    #[must_use = "dropping a band frees memory"]
    pub fn install(&mut self, mut prepared: Box<PreparedBand>) -> Option<Box<PreparedBand>> {
        prepared.take_over(&mut self.module.prepared);

        // A voice must never be the last to hold a sample, or its end would free it.
        self.module.voices.retain(|voice| can_play(&self.module.prepared, voice));
        let orphans = self.module.voices.iter_mut().filter(|voice| !can_play(&prepared, voice));
        orphans.for_each(|voice| voice.fade_out(HUSH_SECONDS));
        self.leaving.replace(mem::replace(&mut self.module.prepared, prepared))
    }

    /// The band before the present one, once its sounds have faded, to be dropped on another thread.
    pub fn take_spent(&mut self) -> Option<Box<PreparedBand>> {
        let SoundModule { voices, prepared, .. } = &mut self.module;
        self.leaving.take_if(|leaving| {
            leaving.is_silent() && voices.iter_mut().all(|voice| can_play(prepared, voice))
        })
    }

    /// Why a backing track could not be read and has fallen silent, once.
    pub fn take_error(&mut self) -> Option<SoundError> {
        self.module.prepared.backings.iter_mut().find_map(|(_, backing)| backing.take_error())
    }

    /// Says which time in the song the next frame is, or with `None` that the song is not moving.
    /// Backing tracks go there.
    pub fn locate(&mut self, time: Option<Nanos>) {
        self.playhead = time.map(|time| Playhead::new(self.frames_in(time), 1.0));
    }

    /// Like [`Self::locate`], for an output whose clock drifts against the song's: call it for each
    /// buffer, and backing tracks keep in step by running a little fast or slow.
    pub fn follow_time(&mut self, time: Nanos) {
        let (wanted, rate) = (self.frames_in(time), f64::from(self.format.rate()));
        self.playhead = Some(match self.playhead.map(Playhead::position) {
            Some(at) if (wanted - at).abs() < MAX_SLIP_SECONDS * rate => {
                Playhead::new(at, 1.0 + (wanted - at) / (EASING_SECONDS * rate))
            }
            _ => Playhead::new(wanted, 1.0),
        });
    }

    /// Has backing tracks ready for a jump to this time in the song.
    pub fn prefetch(&mut self, time: Nanos) {
        let known = self.jump_targets.iter().position(|&target| target == time);
        self.jump_targets[..=known.unwrap_or(JUMP_TARGETS - 1)].rotate_right(1);
        self.jump_targets[0] = time;
    }

    /// An older name for [`Self::follow_time`].
    #[deprecated = "use `follow_time`"]
    pub fn steer(&mut self, time: Nanos) {
        self.follow_time(time);
    }

    /// An older name for [`Self::prefetch`].
    #[deprecated = "use `prefetch`"]
    pub fn expect(&mut self, time: Nanos) {
        self.prefetch(time);
    }

    /// Mutes or unmutes a backing track. Each is audible when its band is installed.
    pub fn set_audible(&mut self, track: TrackId, audible: bool) {
        let parts = self.module.prepared.band.indexes_of(Some(track));
        let backings =
            self.module.prepared.backings.iter_mut().filter(|(index, _)| parts.contains(index));
        backings.for_each(|(_, backing)| backing.audible = audible);
    }

    /// Plays a track's next notes on this one of its parts, from 0, or on its first if it has no
    /// such part. Notes that are sounding ring on.
    pub fn choose_part(&mut self, track: TrackId, part: u8) {
        self.module.prepared.state_mut(Some(track)).chosen = part.into();
    }

    /// Fades out the notes of one track or of all, even those that no note-off would end. Hushing
    /// all also lifts every sustain pedal.
    pub fn hush(&mut self, track: Option<TrackId>) {
        self.module.hush(track);
    }

    /// How many built-in and sample voices are sounding.
    pub fn voices(&self) -> usize {
        self.module.voices.count()
    }

    /// Whether everything has died away.
    pub fn is_silent(&self) -> bool {
        let bands_are_silent =
            self.leaving.iter().chain([&self.module.prepared]).all(|prepared| prepared.is_silent());
        self.voices() == 0 && self.module.reverb.is_silent() && bands_are_silent
    }

    /// Fills `out` with the next frames, interleaved and between -1 and 1.
    pub fn render(&mut self, out: &mut [f32]) {
        let jump_targets = self.jump_targets.map(|time| self.frames_in(time));
        let channels = usize::from(self.format.channels());
        for (_, backing) in &mut self.module.prepared.backings {
            backing.fetch(self.playhead.map(Playhead::position), &jump_targets);
        }
        for block in out.chunks_mut(BLOCK * channels) {
            self.mix(block.len() / channels);
            self.bus.drain_into(block);
        }
    }

    fn mix(&mut self, frames: usize) {
        self.module.render(&mut self.bus, frames);
        self.module.prepared.render(&mut self.bus, frames, self.playhead);
        if let Some(leaving) = &mut self.leaving {
            leaving.render(&mut self.bus, frames, None);
        }
        self.playhead = self.playhead.map(|playhead| playhead.advanced(frames));
    }

    fn frames_in(&self, time: Nanos) -> f64 {
        time.as_secs_f64() * f64::from(self.format.rate())
    }
}

/// Whether the band has what the voice is playing.
fn can_play(prepared: &PreparedBand, voice: &Voice) -> bool {
    match &voice.source {
        Source::Sample(playback) => {
            prepared.band.instruments_of(voice.note.track).any(|it| it.holds(&playback.sample))
        }
        _ => true,
    }
}
