//! The audible present, for displays.

use std::sync::Arc;

use ictus_song::{Pass, Song, Track};
use ictus_time::{Frac, Nanos, Span, State};

use crate::command::Command;
use crate::player::{ClockState, Player};
use crate::routed_song::SongVersion;

/// The engine's state at one instant. Its position is the one heard, and never runs ahead.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// The instant that it describes.
    pub at: Nanos,
    /// How long after being given a command is heard, at most.
    pub lead: Nanos,
    /// Started, also during a pre-roll or a count-in, paused or stopped.
    pub state: State,
    /// In whole notes from the top.
    pub position: Frac,
    /// The position as it would be had nothing jumped since the start. For an instant around a
    /// jump, it may be off by that jump.
    pub distance: Frac,
    /// The time played since the last stop, through wraps. A seek sets it to its target's time.
    pub seconds: Nanos,
    /// The quarter notes a minute that are heard.
    pub tempo: f64,
    /// The factor set by `speed`.
    pub speed: f64,
    /// What is playing.
    pub song: Arc<Song>,
    /// Which version that is.
    pub version: SongVersion,
    /// The pass to query the song with.
    pub pass: Pass,
    /// The loop set by `loop`.
    pub looped: Option<Span>,
    /// Whether a count-in is sounding.
    pub counting_in: bool,
    /// The commands that wait, in the order in which they will act.
    pub pending: Vec<Pending>,
    /// One for each of the song's tracks.
    pub tracks: Vec<TrackState>,
    /// How things stand with the followed clock, if one is followed.
    pub clock: Option<ClockState>,
}

/// A command that waits for its moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pending {
    /// The command, with what it waits for.
    pub command: Command,
    /// When it will act, where that can be told.
    pub due: Option<Nanos>,
}

/// Whether a track is heard, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrackState {
    /// It is muted, live or as written.
    pub muted: bool,
    /// It is one of the solo tracks.
    pub solo: bool,
    /// Neither its mute nor another track's solo silences it.
    pub audible: bool,
}

impl Snapshot {
    /// `player` is a copy, and has reached `at` or a cut a little after it.
    pub(super) fn new(player: &mut Player, at: Nanos, lead: Nanos) -> Self {
        if player.now() == at {
            player.settle(&mut ());
        }
        let (head, playback) = (player.head(), &player.playback);
        let (reading, song) = (head.transport.at(at), head.transport.score_at(at));
        let mix = &head.state.mix;
        let track_state = |track: &Track| TrackState {
            muted: mix.is_muted(track, reading.position),
            solo: mix.switches(track.key()).solo,
            audible: mix.is_audible(track, reading.position),
        };
        let pending = player.waiting.with_instants(head).map(|(order, due)| Pending {
            command: order.command.with_timing(order.command.waits_for()),
            due,
        });
        Self {
            at,
            lead,
            state: player.state_at(at),
            position: reading.position,
            distance: reading.position + head.distance_offset,
            seconds: reading.seconds,
            tempo: playback.tempo_at(at),
            speed: playback.pace.speed,
            song: song.compiled.clone(),
            version: song.version,
            pass: head.pass,
            looped: playback.loops.live,
            counting_in: playback.count_in.is_some(),
            pending: pending.collect(),
            tracks: song.compiled.tracks().iter().map(track_state).collect(),
            clock: playback.follower.as_ref().map(|follower| follower.state),
        }
    }
}
