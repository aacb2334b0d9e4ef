//! Live mutes and solos.

use arrayvec::ArrayVec;
use ictus_song::{Track, TrackKey};
use ictus_time::Frac;

use super::refusal::{MOST_SWITCHED_TRACKS, Refusal};
use crate::routed_song::RoutedSong;

/// What the performer has done to one track.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    /// `None` leaves it to the song.
    pub muted: Option<bool>,
    pub solo: bool,
}

/// Tracks are known by key, so their switches outlast a reload.
#[derive(Clone, Debug, Default)]
pub struct Mix {
    /// In order of key.
    tracks: ArrayVec<(TrackKey, Switches), MOST_SWITCHED_TRACKS>,
    solos: usize,
}

impl Mix {
    pub fn switches(&self, key: TrackKey) -> Switches {
        self.find(key).map_or_else(|_| Switches::default(), |index| self.tracks[index].1)
    }

    pub fn set(
        &mut self,
        song: &RoutedSong,
        track: &str,
        change: impl FnOnce(&mut Switches),
    ) -> Result<(), Refusal> {
        let key = TrackKey::of(track);
        // It may have been edited away, or belong to a song that is still to come.
        song.track(key).ok_or(Refusal::NoSuchTrack)?;
        let index = self.find(key).or_else(|index| {
            let inserted = self.tracks.try_insert(index, (key, Switches::default()));
            inserted.map(|()| index).map_err(|_| Refusal::TooManySwitches)
        })?;
        change(&mut self.tracks[index].1);
        self.retain(|_| true);
        Ok(())
    }

    /// Forgets the tracks that are gone, so that a solo on one cannot silence the rest.
    pub fn retain(&mut self, exists: impl Fn(TrackKey) -> bool) {
        self.tracks.retain(|(key, switches)| *switches != Switches::default() && exists(*key));
        self.solos = self.tracks.iter().filter(|entry| entry.1.solo).count();
    }

    /// Whether the performer has silenced it, with its own mute or another track's solo.
    pub fn silences(&self, track: &Track) -> bool {
        let Switches { muted, solo } = self.switches(track.key());
        muted == Some(true) || (self.solos > 0 && !solo)
    }

    /// Whether it is muted, live or as written.
    pub fn is_muted(&self, track: &Track, position: Frac) -> bool {
        self.switches(track.key()).muted.unwrap_or_else(|| track.muted_at(position))
    }

    /// A solo overrules a written mute, but not a live one.
    pub fn is_audible(&self, track: &Track, position: Frac) -> bool {
        !self.silences(track) && (self.solos > 0 || !self.is_muted(track, position))
    }

    fn find(&self, key: TrackKey) -> Result<usize, usize> {
        self.tracks.binary_search_by_key(&key, |entry| entry.0)
    }
}
