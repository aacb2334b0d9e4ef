//! From the scheduler's reports to [`Notice`]s.

use std::sync::Arc;

use ictus_song::Song;
use ictus_time::Nanos;

use super::songs::Songs;
use crate::command::Timing;
use crate::notice::Notice;
use crate::order::Order;
use crate::player::Report;
use crate::routed_song::SongVersion;

/// Brings `songs` up to date with `report`, and gives the notice of it, if it needs one.
pub fn notice_of(at: Nanos, report: Report, songs: &mut Songs) -> Option<Notice> {
    Some(match report {
        Report::Acted { order, held_back } => {
            songs.note_done(&order, true);
            let timing = if held_back { order.command.waits_for() } else { Timing::Now };
            Notice::Acted { at, command: order.command.with_timing(timing), song: song_of(&order) }
        }
        Report::Failed(order, refusal) => {
            songs.note_done(&order, false);
            let (command, error) = (order.command.clone(), refusal.explain(&order.command));
            Notice::Failed { at, command, error }
        }
        Report::Replaced(order) => {
            songs.note_done(&order, false);
            Notice::Replaced { at, version: order.song.as_ref()?.version }
        }
        Report::AsGiven => Notice::AsGiven { at },
        Report::Given { order, pre_roll } => {
            let command = order.command.with_timing(order.command.waits_for());
            Notice::Given { at, command, song: song_of(&order), pre_roll }
        }
        Report::Heard { message, arrived } => {
            Notice::Heard { at, arrived, bytes: message.to_bytes() }
        }
        Report::Transport(change, position) => Notice::Transport { at, change, position },
        Report::Ended => Notice::Ended { at },
        Report::Warning(warning) => Notice::Warning(warning),
    })
}

fn song_of(order: &Order) -> Option<(SongVersion, Arc<Song>)> {
    order.song.as_ref().map(|song| (song.version, song.compiled.clone()))
}
