//! What a MIDI file has set in a synth, over all its passes so far.

use arrayvec::ArrayVec;
use ictus_time::Frac;

use super::SectionPart;
use super::history::{Latest, Reached};
use super::parameter::holds_state;
use super::setting::{Change, Setting};
use crate::Message;

/// How many passes are looked at, each of which got further than those after it.
const MAX_PASSES: usize = 8;

/// Gives each setting that a file has made before `position`, with the section in which it did.
/// `parts` are those that play it, going back, and `now` is the one at `position`.
pub fn file_settings<'a>(
    parts: impl Iterator<Item = SectionPart<'a>>,
    now: &SectionPart<'_>,
    position: Frac,
    mut emit: impl FnMut(Setting, usize),
) {
    let mut passes = ArrayVec::<Reached, MAX_PASSES>::new();
    // Each pass's section, and its top in that section's cycles.
    let mut tops = ArrayVec::<(SectionPart<'a>, Frac), MAX_PASSES>::new();
    for here in parts {
        let Some(file) = here.part.file() else { return };
        let length = here.length_of(file);
        let count = here.cycles().count_at(position.min(here.span.end));
        let top = Frac::int(count.floor());
        let last = (Reached { offset: (count - top) * length, is_inclusive: false }, top);
        let whole = (Reached { offset: length, is_inclusive: length >= file.length }, top - 1);
        for (reached, top) in [last, whole].into_iter().filter(|&(_, top)| top >= Frac::ZERO) {
            if passes.last().is_none_or(|&later| later < reached)
                && passes.try_push(reached).is_ok()
            {
                tops.push((here, top));
            }
        }
        if passes.last().is_some_and(|last| last.is_inclusive) {
            break;
        }
    }
    let Some((latest, _)) = tops.first() else { return };
    let Some(file) = latest.part.file() else { return };
    let plays_on = latest.section == now.section;
    let is_replaced = !plays_on && now.range.plays && now.part.file().is_some();
    file.history.latest(file.entries(), &passes, |Latest { pass, entry, change, is_due }| {
        let (here, top) = &tops[pass];
        let (out, channel) = here.part.route(entry);
        let (change, is_extra) = match change {
            Change::Message(message) if here.part.replaces(out, channel, message) => return,
            Change::Message(Message::SysEx(_)) if now.part.chase.sends_sysex() => (change, true),
            Change::Message(Message::SysEx(id)) if id.is_reset() => (Change::Reset, true),
            Change::Message(Message::SysEx(_)) => return,
            Change::Message(Message::Control { number, .. }) if !holds_state(number) => {
                (change, true)
            }
            // Only half of a selection may be due, and then the other half is still needed.
            Change::Selection(_) => (change, is_replaced),
            _ => (change, is_replaced || is_due && plays_on),
        };
        let since = here.cycles().position_of(*top + entry.at / here.length_of(file));
        let order = entry.in_file.map_or(change.order(), |place| place.order);
        let setting = Setting::new(out, channel, change, since);
        emit(Setting { early: entry.early(), order, is_extra, ..setting }, here.section);
    });
}
