//! A band made ready to play.

use std::mem;
use std::sync::Arc;

use crate::backing::{BackingPlayer, Playhead};
use crate::bus::Bus;
use crate::channel::{Channel, Program};
use crate::font::FontPlayer;
use crate::{Band, Instrument, SoundError, Streaming, TrackId};

/// Everything that a [`Mixer`](crate::Mixer) needs to play a [`Band`] at one rate. Making and
/// dropping one is not real-time work.
pub struct PreparedBand {
    pub(crate) band: Arc<Band>,
    /// One for each part. A track keeps its state in that of its first.
    pub(crate) tracks: Vec<TrackState>,
    /// Parts with the same SoundFont, route and gain share one.
    pub(crate) fonts: Vec<FontPlayer>,
    /// For each part, an index into `fonts`.
    pub(crate) font_of_part: Vec<Option<usize>>,
    /// Each with the index of its part.
    pub(crate) backings: Vec<(usize, BackingPlayer)>,
}

/// What a track keeps to itself, even on a channel that it shares.
#[derive(Clone, Default)]
pub(crate) struct TrackState {
    /// The program that it last chose on each channel.
    pub programs: [Option<Program>; 16],
    /// The controllers of a part that does not share channels.
    pub own: Channel,
    /// The channel on which it last set one of those.
    pub own_channel: Option<u8>,
    /// Which of its parts plays its next note.
    pub chosen: usize,
    /// The key that it last struck, and on which frame.
    last_struck: Option<(u8, u64)>,
    /// The last that it struck before that frame.
    struck_before: Option<u8>,
}

impl TrackState {
    /// Notes a key, and returns the one that portamento starts from: the same for a whole chord.
    pub fn strike(&mut self, key: u8, frame: u64) -> Option<u8> {
        if let Some((last, _)) = self.last_struck.filter(|&(_, at)| at != frame) {
            self.struck_before = Some(last);
        }
        self.last_struck = Some((key, frame));
        self.struck_before
    }
}

impl PreparedBand {
    /// Sets up the band's synthesizers and opens its backing tracks.
    pub fn new(band: Arc<Band>, rate: u32, streaming: Streaming) -> Result<Box<Self>, SoundError> {
        let rate = crate::Format::new(rate, 2).rate();
        let mut prepared = Self::bare(Arc::clone(&band));
        for (index, (_, part)) in band.parts().enumerate() {
            match &part.instrument {
                Instrument::SoundFont(font) => {
                    let shared = prepared
                        .fonts
                        .iter()
                        .position(|player| player.serves(font, part.route, part.gain));
                    prepared.font_of_part[index] = Some(shared.unwrap_or(prepared.fonts.len()));
                    if shared.is_none() {
                        prepared.fonts.push(FontPlayer::new(font, part.route, part.gain, rate)?);
                    }
                }
                Instrument::Backing(backing) => {
                    prepared.backings.push((index, BackingPlayer::new(backing, rate, streaming)?))
                }
                _ => {}
            }
        }
        Ok(prepared)
    }

    /// With no SoundFont and no backing track.
    pub(crate) fn bare(band: Arc<Band>) -> Box<Self> {
        let tracks = band.parts().map(|_| TrackState::default()).collect();
        let font_of_part = band.parts().map(|_| None).collect();
        Box::new(Self { band, tracks, fonts: Vec::new(), font_of_part, backings: Vec::new() })
    }

    /// The band that it plays.
    pub fn band(&self) -> &Arc<Band> {
        &self.band
    }

    pub(crate) fn state(&self, track: Option<TrackId>) -> &TrackState {
        &self.tracks[self.band.index_of(track)]
    }

    pub(crate) fn state_mut(&mut self, track: Option<TrackId>) -> &mut TrackState {
        &mut self.tracks[self.band.index_of(track)]
    }

    /// Carries on with whatever `old` has in common with it, and fades out the rest of `old`.
    pub(crate) fn take_over(&mut self, old: &mut Self) {
        for ((track, _), state) in self.band.parts().zip(&mut self.tracks) {
            state.clone_from(old.state(track));
        }
        self.take_over_fonts(old);
        for (index, backing) in &mut self.backings {
            let was = self.band.index_in(&old.band, *index);
            if let Some((_, old)) = old.backings.iter_mut().find(|(index, _)| Some(*index) == was) {
                backing.take_over(old);
            }
        }
        old.fonts.iter_mut().for_each(FontPlayer::hush);
    }

    /// A synthesizer plays on if one has the same gain, or else if it served the same part: moving
    /// a track's fader must not cut its notes.
    fn take_over_fonts(&mut self, old: &mut Self) {
        for index in 0..self.fonts.len() {
            let twin_in = |fonts: &[FontPlayer], player: &FontPlayer| {
                fonts.iter().position(|it| it.is_like(player) && it.gain == player.gain)
            };
            let same_part = || {
                let part = self.font_of_part.iter().position(|&font| font == Some(index))?;
                let was = old.font_of_part[self.band.index_in(&old.band, part)?]?;
                let is_free = twin_in(&self.fonts, &old.fonts[was]).is_none();
                (is_free && old.fonts[was].is_like(&self.fonts[index])).then_some(was)
            };
            if let Some(was) = twin_in(&old.fonts, &self.fonts[index]).or_else(same_part) {
                old.fonts[was].gain = self.fonts[index].gain;
                mem::swap(&mut self.fonts[index], &mut old.fonts[was]);
            }
        }
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.fonts.iter().all(FontPlayer::is_silent)
            && self.backings.iter().all(|(_, backing)| backing.is_silent())
    }

    pub(crate) fn render(&mut self, bus: &mut Bus, frames: usize, playhead: Option<Playhead>) {
        for player in &mut self.fonts {
            player.render(bus, frames);
        }
        for (index, backing) in &mut self.backings {
            let part = self.band.part(*index);
            let state = &self.tracks[self.band.index_of(self.band.track(*index))];
            let gains = state.own.gains(0.0).map(|gain| gain * part.gain);
            backing.render(bus, frames, part.route, gains, playhead);
        }
    }
}
