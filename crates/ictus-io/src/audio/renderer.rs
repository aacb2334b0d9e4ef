//! From the engine's output to samples, each event on its own frame.

use std::sync::Arc;

use ictus_engine::{Output, OutputStats, Signal};
use ictus_midi::Note;
use ictus_song::TrackKey;
use ictus_sound::{Format, Mixer, Streaming, TrackId};
use ictus_time::Nanos;

use super::bands::{BandReceiver, BandSender};
use super::clock::BufferTimes;

/// The mixer's name for a track.
pub fn track_id(key: TrackKey) -> TrackId {
    TrackId(key.bits())
}

/// Does to a mixer what a signal says, if it is about notes, controllers or mutes. A change of
/// song or of place is left to the caller, who has the bands and the clock. Real-time safe.
pub fn perform(mixer: &mut Mixer, signal: Signal<'_>) {
    match signal {
        Signal::Midi { bytes, track } => mixer.midi(bytes, track.map(track_id)),
        Signal::Audible { track, audible } => mixer.set_audible(track_id(track), audible),
        Signal::Sound { track, index } => mixer.choose_part(track_id(track), index),
        Signal::Reset => mixer.reset(),
        Signal::Hush(track) => mixer.hush(track.map(track_id)),
        _ => {}
    }
}

fn is_note_on(signal: Signal<'_>) -> bool {
    matches!(signal, Signal::Midi { bytes, .. } if Note::of(bytes).is_some_and(|note| note.is_on))
}

/// All of it but [`Renderer::reformat`] is real-time safe.
pub struct Renderer {
    output: Output,
    stats: Arc<OutputStats>,
    song: SongMixer,
}

struct SongMixer {
    mixer: Mixer,
    bands: BandReceiver,
    /// What to add to the clock to get the song's written time, while it plays.
    song_offset: Option<Nanos>,
}

impl Renderer {
    pub fn new(output: Output, bands: BandReceiver, format: Format) -> Self {
        let song = SongMixer { mixer: Mixer::new(format), bands, song_offset: None };
        Self { stats: output.stats(), output, song }
    }

    pub fn format(&self) -> Format {
        self.song.mixer.format()
    }

    /// Gets ready for a card, from silence.
    pub fn reformat(&mut self, format: Format, sender: &mut BandSender) {
        self.song.bands.remake(sender, format.rate());
        if let Err(error) = self.song.mixer.reformat(format, Streaming::Live) {
            tracing::warn!("{error}");
        }
    }

    /// Renders one buffer.
    pub fn fill(&mut self, times: BufferTimes, out: &mut [f32]) {
        let channels = usize::from(self.format().channels());
        let (song, frames, mut done) = (&mut self.song, out.len() / channels, 0);
        song.bands.exchange(&mut song.mixer);
        song.follow_time(times.time_of(0.0));
        // Whatever is nearer to a frame of this buffer than to one of the next.
        let until = times.time_of(frames as f64 - 0.5) - Nanos(1);
        self.output.drain(times.time_of(0.0), until, |due, signal| {
            let frame = times.frame_at(due).clamp(done, frames);
            if frame > done {
                song.mixer.render(&mut out[done * channels..frame * channels]);
                done = frame;
            }
            let heard = times.time_of(frame as f64);
            song.take(due, signal);
            if let Signal::Locate(_) = signal {
                song.follow_time(heard);
            } else if is_note_on(signal) {
                self.stats.record_lateness((heard - due).max(Nanos::ZERO));
            }
        });
        if let Some(time) = self.output.next_locate() {
            song.mixer.prefetch(time);
        }
        song.mixer.render(&mut out[done * channels..]);
    }

    /// With no card: keeps up with all but the notes. Returns when to come again.
    pub fn idle(&mut self, now: Nanos) -> Option<Nanos> {
        let song = &mut self.song;
        song.bands.exchange(&mut song.mixer);
        // What nobody hears is not late, so the output is not told the time.
        self.output.drain(Nanos::ZERO, now, |due, signal| {
            if !is_note_on(signal) {
                song.take(due, signal);
            }
        });
        self.output.next_due()
    }

    /// Renders one buffer of the fade at the end, and says whether that is over.
    pub fn fade(&mut self, out: &mut [f32]) -> bool {
        let mixer = &mut self.song.mixer;
        mixer.hush(None);
        mixer.locate(None);
        mixer.render(out);
        mixer.is_silent()
    }
}

impl SongMixer {
    fn take(&mut self, due: Nanos, signal: Signal<'_>) {
        match signal {
            Signal::Song(version) => self.bands.swap(version, &mut self.mixer),
            Signal::Locate(time) => self.song_offset = time.map(|time| time - due),
            _ => perform(&mut self.mixer, signal),
        }
    }

    /// Keeps backing tracks where the song is at `time`, through drift, underruns and lost cards.
    fn follow_time(&mut self, time: Nanos) {
        match self.song_offset {
            Some(offset) => self.mixer.follow_time(time + offset),
            None => self.mixer.locate(None),
        }
    }
}
