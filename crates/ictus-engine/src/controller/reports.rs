//! From the scheduler's reports to [`Notice`]s.

use ictus_time::Nanos;
use ringbuf::traits::Consumer;

use super::{Controller, Notice};
use crate::edition::Order;
use crate::player::Report;
use crate::{Command, Timing};

impl Controller {
    pub(super) fn take_reports(&mut self) {
        while let Some((at, report)) = self.reports.try_pop() {
            if let Report::Acted { order, .. } | Report::Failed(order, _) = &report {
                self.waiting_songs.retain(|waiting| waiting.ticket != order.ticket);
            }
            let notice = match report {
                Report::Acted { order, held_back } => self.acted(at, &order, held_back),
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

    fn acted(&mut self, at: Nanos, order: &Order, held_back: bool) -> Notice {
        if let Some(edition) = &order.edition {
            self.playing = edition.clone();
        }
        let timing = Some(if held_back { order.command.waits_for() } else { Timing::Now });
        let song = order.edition.as_ref().map(|edition| (edition.version, edition.song.clone()));
        Notice::Acted { at, command: Command { verb: order.command.verb.clone(), timing }, song }
    }
}
