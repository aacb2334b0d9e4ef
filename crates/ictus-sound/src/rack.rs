//! A band made ready to play.

use std::mem;
use std::sync::Arc;

use crate::backing::{Deck, Playhead};
use crate::bus::Bus;
use crate::channel::{Channel, Program};
use crate::font::FontPlayer;
use crate::{Band, Instrument, SoundError, Streaming, TrackId};

/// Everything that a [`Mixer`](crate::Mixer) needs to play a [`Band`] at one rate. Making and
/// dropping one is not real-time work.
pub struct Rack {
    pub(crate) band: Arc<Band>,
    /// One for each part. A track keeps its state in that of its first.
    pub(crate) strips: Vec<Strip>,
    /// Parts with the same SoundFont, route and gain share one.
    pub(crate) fonts: Vec<FontPlayer>,
    /// Each with the index of its part.
    pub(crate) decks: Vec<(usize, Deck)>,
}

/// What a track keeps to itself, even on a channel that it shares.
#[derive(Clone, Default)]
pub(crate) struct Strip {
    /// The program that it last chose on each channel.
    pub programs: [Option<Program>; 16],
    /// The controllers of a part that does not share channels.
    pub own: Channel,
    /// The channel on which it last set one of those.
    pub own_channel: Option<u8>,
    /// Which of its parts plays its next note.
    pub chosen: usize,
    /// An index into the rack's fonts.
    pub font: Option<usize>,
}

impl Rack {
    /// Sets up the band's synthesizers and opens its backing tracks.
    pub fn new(band: Arc<Band>, rate: u32, streaming: Streaming) -> Result<Box<Self>, SoundError> {
        let rate = crate::Format::new(rate, 2).rate();
        let mut rack = Self::bare(Arc::clone(&band));
        for (index, (_, part)) in band.parts().enumerate() {
            match &part.instrument {
                Instrument::SoundFont(font) => {
                    let shared = rack.fonts.iter().position(|player| player.serves(font, part));
                    rack.strips[index].font = Some(shared.unwrap_or(rack.fonts.len()));
                    if shared.is_none() {
                        rack.fonts.push(FontPlayer::new(font, part, rate)?);
                    }
                }
                Instrument::Backing(backing) => {
                    rack.decks.push((index, Deck::new(backing, rate, streaming)?))
                }
                _ => {}
            }
        }
        Ok(rack)
    }

    /// With no SoundFont and no backing track.
    pub(crate) fn bare(band: Arc<Band>) -> Box<Self> {
        let strips = band.parts().map(|_| Strip::default()).collect();
        Box::new(Self { band, strips, fonts: Vec::new(), decks: Vec::new() })
    }

    /// The band that it plays.
    pub fn band(&self) -> &Arc<Band> {
        &self.band
    }

    pub(crate) fn strip(&self, track: Option<TrackId>) -> &Strip {
        &self.strips[self.band.index_of(track)]
    }

    /// Carries on with whatever `old` has in common with it, and fades out the rest of `old`.
    pub(crate) fn take_over(&mut self, old: &mut Self) {
        for ((track, _), strip) in self.band.parts().zip(&mut self.strips) {
            *strip = Strip { font: strip.font, ..old.strip(track).clone() };
        }
        for player in &mut self.fonts {
            if let Some(twin) = old.fonts.iter_mut().find(|old| old.is_twin_of(player)) {
                mem::swap(player, twin);
            }
        }
        for (index, deck) in &mut self.decks {
            let track = self.band.track(*index);
            let was = old.band.indexes_of(track).nth(*index - self.band.index_of(track));
            if let Some((_, old)) = old.decks.iter_mut().find(|(index, _)| Some(*index) == was) {
                deck.take_over(old);
            }
        }
        old.fonts.iter_mut().for_each(FontPlayer::hush);
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.fonts.iter().all(FontPlayer::is_silent)
            && self.decks.iter().all(|(_, deck)| deck.is_silent())
    }

    pub(crate) fn render(&mut self, bus: &mut Bus, frames: usize, playhead: Option<Playhead>) {
        for player in &mut self.fonts {
            player.render(bus, frames);
        }
        for (index, deck) in &mut self.decks {
            let part = self.band.part(*index);
            let strip = &self.strips[self.band.index_of(self.band.track(*index))];
            let gains = strip.own.gains(0.0).map(|gain| gain * part.gain);
            deck.render(bus, frames, part.route, gains, playhead);
        }
    }
}
