//! What a MIDI file's programs, controllers and SysEx stand at, anywhere in it.

use std::collections::BTreeMap;

use ictus_midi::cc;
use ictus_midi::parameter::{SELECTORS, Selection};
use ictus_time::Frac;

use super::entry::{Content, Entry};
use super::parameter::holds_state;
use super::setting::Change;
use crate::Message;

/// Something that a synth remembers, in the order in which they are restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Reset,
    SysEx(u32),
    Bank(u8),
    Program,
    ResetControllers,
    Mode,
    Control(u8),
    /// One of the two data controllers of a parameter.
    Data(Selection, u8),
    Selection,
    Bend,
    Pressure,
}

/// How far one pass through the file has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reached {
    pub offset: Frac,
    /// Whether what lies exactly there has been sent.
    pub is_inclusive: bool,
}

/// The last change of one target.
pub struct Latest<'a> {
    /// The index of the pass that made it.
    pub pass: usize,
    pub entry: &'a Entry,
    pub change: Change,
    /// Whether the first pass changes it again exactly where it has got to.
    pub is_due: bool,
}

/// The index of an entry and what it does. `None` is a Reset All Controllers undoing the target.
type Changes = Vec<(u32, Option<Change>)>;

/// For each port, channel and target, its changes in time order.
#[derive(Debug, Default)]
pub struct History(BTreeMap<(u8, u8, Target), Changes>);

impl History {
    /// The history of `entries`, which are in the order in which they are sent.
    pub fn new(entries: &[Entry]) -> Self {
        let mut history: BTreeMap<_, Changes> = BTreeMap::new();
        let mut selections: BTreeMap<(u8, u8), Selection> = BTreeMap::new();
        for (index, entry) in (0..).zip(entries) {
            let (Content::Other(message), Some(channel), Some(place)) =
                (entry.content, entry.channel, entry.in_file)
            else {
                continue;
            };
            let port = place.port;
            let selection = selections.entry((port, channel)).or_default();
            let mut change = Change::Message(message);
            let target = match message {
                Message::SysEx(id) if id.is_reset() => {
                    let on_port = selections.range_mut((port, 0)..=(port, 15));
                    on_port.for_each(|(_, selection)| *selection = Selection::NULL);
                    Target::Reset
                }
                Message::SysEx(_) => Target::SysEx(place.sysex_target),
                Message::Control { number: cc::RESET_CONTROLLERS, .. } => {
                    *selection = Selection::NULL;
                    let controllers = (0..128).filter(|&number| cc::is_put_back_by_reset(number));
                    let others = [Target::Bend, Target::Pressure, Target::Selection];
                    for target in controllers.map(Target::Control).chain(others) {
                        history
                            .entry((port, channel, target))
                            .and_modify(|it| it.push((index, None)));
                    }
                    Target::ResetControllers
                }
                Message::Control { number, value } if SELECTORS.contains(&number) => {
                    selection.select(number, value);
                    change = Change::Selection(*selection);
                    Target::Selection
                }
                Message::Control { number: number @ (cc::DATA | cc::DATA_FINE), value } => {
                    change = Change::Data { selection: *selection, number, value };
                    Target::Data(*selection, number)
                }
                Message::Control { number: number @ (cc::BANK | cc::BANK_FINE), .. } => {
                    Target::Bank(number)
                }
                Message::Control { number: cc::MONO | cc::POLY, .. } => Target::Mode,
                Message::Control { number, .. } if holds_state(number) => Target::Control(number),
                Message::Program(_) => Target::Program,
                Message::Bend(_) => Target::Bend,
                Message::Pressure(_) => Target::Pressure,
                _ => continue,
            };
            history.entry((port, channel, target)).or_default().push((index, Some(change)));
        }
        Self(history)
    }

    /// Gives the last change of each target that one of the `passes` through `entries` has made.
    /// The latest pass comes first.
    pub fn latest<'a>(
        &self,
        entries: &'a [Entry],
        passes: &[Reached],
        mut emit: impl FnMut(Latest<'a>),
    ) {
        let Some(first) = passes.first() else { return };
        for changes in self.0.values() {
            let at = |&(index, _): &(u32, _)| entries[index as usize].at;
            let made_by = |pass: &Reached| {
                changes.partition_point(|it| {
                    at(it) < pass.offset || pass.is_inclusive && at(it) == pass.offset
                })
            };
            let mut made = passes.iter().map(made_by).enumerate();
            if let Some((pass, count)) = made.find(|&(_, count)| count > 0)
                && let (index, Some(change)) = changes[count - 1]
            {
                let is_due =
                    changes.get(made_by(first)).is_some_and(|next| at(next) == first.offset);
                emit(Latest { pass, entry: &entries[index as usize], change, is_due });
            }
        }
    }
}
