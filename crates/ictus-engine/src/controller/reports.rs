//! From the scheduler's reports to [`Notice`]s.

use ictus_time::Nanos;
use ringbuf::traits::Consumer;

use super::{Controller, Notice};
use crate::edition::Order;
use crate::player::Report;
use crate::scheduler::silences;
use crate::{Command, Timing};

impl Controller {
    pub(super) fn take_reports(&mut self) {
        while let Some((at, report)) = self.reports.try_pop() {
            if let Report::Acted { order, .. } | Report::Failed(order, _) = &report {
                self.waiting_songs.retain(|waiting| waiting.ticket != order.ticket);
            }
            let notice = match report {
                Report::Acted { order, waited } => self.acted(at, &order, waited),
                Report::Failed(order, refusal) => {
                    let (command, error) = (order.command.clone(), refusal.explain(&order.command));
                    Notice::Failed { at, command, error }
                }
                Report::Heard { message, arrived } => {
                    Notice::Heard { at, arrived, bytes: message.to_bytes() }
                }
                Report::Transport(change, position) => Notice::Transport { at, change, position },
                Report::Ended => Notice::Ended { at },
                Report::Warning(warning) => Notice::Warning(warning),
            };
            self.notices.push(notice);
        }
    }

    fn acted(&mut self, at: Nanos, order: &Order, waited: bool) -> Notice {
        if let Some(edition) = &order.edition {
            self.playing = edition.clone();
        }
        // A silence that waited also held back the notes that a negative delay would have put
        // ahead of it. Given with `now`, it would not.
        let held_back =
            waited && silences(&order.command.verb) && self.playing.song.lead() > Nanos::ZERO;
        let timing = Some(if held_back { order.command.waits_for() } else { Timing::Now });
        let song = order.edition.as_ref().map(|edition| (edition.version, edition.song.clone()));
        Notice::Acted { at, command: Command { verb: order.command.verb.clone(), timing }, song }
    }
}
