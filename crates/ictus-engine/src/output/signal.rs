//! What an output gives to its device.

use ictus_song::TrackKey;
use ictus_time::Nanos;

use crate::routed_song::SongVersion;

/// What an [`Output`](crate::Output) gives to its device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal<'a> {
    /// One whole MIDI message. The other signals go to the built-in sound alone.
    Midi {
        /// The message, with its status byte.
        bytes: &'a [u8],
        /// The track that it comes from.
        track: Option<TrackKey>,
    },
    /// This version plays from here on, with every track audible until told otherwise.
    Song(SongVersion),
    /// The written time that is now playing, at each start and jump; `None` at a pause or stop.
    Locate(Option<Nanos>),
    /// A track was muted or came back.
    Audible {
        /// Which one.
        track: TrackKey,
        /// Whether it is to be heard.
        audible: bool,
    },
    /// The next note of a track with several sounds is played on this one.
    Sound {
        /// The track.
        track: TrackKey,
        /// An index into its [sounds](ictus_song::Track::sounds).
        index: u8,
    },
    /// Programs and controllers return to their defaults; those of the song follow.
    Reset,
    /// Sounds that outlast their notes should end too: one track's, or all.
    Hush(Option<TrackKey>),
}

/// Where signals go.
pub struct Wire<'a>(pub &'a mut dyn FnMut(Signal<'_>));

impl Wire<'_> {
    pub fn signal(&mut self, signal: Signal<'_>) {
        (self.0)(signal);
    }

    pub fn send(&mut self, bytes: &[u8], track: Option<TrackKey>) {
        self.signal(Signal::Midi { bytes, track });
    }
}
