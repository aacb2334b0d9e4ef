//! Walking the nodes that only transforms use. Real-time safe.

use ictus_time::Frac;

use super::tree::{Change, Changed, MAX_SLICES, Node, Struck};
use super::walk::{Found, Frame, Hit, Select, Ticks, Walk, div_floor};
use crate::notation::dice::{mix, roll};

impl Walk {
    pub fn changed(self, changed: &Changed, frame: Frame, window: Ticks, found: Found) {
        let node = &changed.node;
        match changed.change {
            Change::Add(amount) => {
                let added = self.added.saturating_add(amount);
                Self { added, ..self }.visit(node, frame, window, found);
            }
            Change::Gain(gain) => {
                Self { gain: self.gain * gain, ..self }.visit(node, frame, window, found)
            }
            Change::Late(cycles) => {
                let origin = frame.origin + frame.ticks_of(cycles);
                self.visit(node, Frame { origin, ..frame }, window, found);
            }
            Change::Reverse => self.reverse(node, frame, window, found),
            Change::Rotate(count) => {
                let (turns, slice) =
                    (i128::from(count.abs()), div_floor(frame.cycle, count.abs().into()));
                for (number, cycle) in frame.cycles(window) {
                    let shown = div_floor(number, turns);
                    let early = (number - shown * turns) * slice * i128::from(count.signum());
                    let frame = frame.showing(shown, cycle.start - early);
                    self.visit(node, frame, cycle.intersect(window), found);
                }
            }
            Change::RepeatCycles(count) => {
                for (number, cycle) in frame.cycles(window) {
                    let frame = frame.showing(div_floor(number, count.into()), cycle.start);
                    self.visit(node, frame, cycle.intersect(window), found);
                }
            }
            Change::Linger(share) => {
                // As in Strudel, each repeat shows the opening of a further cycle.
                for (number, repeat) in
                    (Frame { cycle: frame.ticks_of(share), ..frame }).cycles(window)
                {
                    self.visit(
                        node,
                        frame.showing(number, repeat.start),
                        repeat.intersect(window),
                        found,
                    );
                }
            }
            Change::Shuffle { slices, salt } => {
                self.shuffle(node, (slices, salt), frame, window, found)
            }
            Change::Ply(count) => self.ply(node, count, frame, window, found),
            Change::Keep { probability, salt } => self.visit(node, frame, window, &mut |hit| {
                if self.happens_to(hit, frame, probability, salt) {
                    found(hit);
                }
            }),
        }
    }

    pub fn struck(self, struck: &Struck, frame: Frame, window: Ticks, found: Found) {
        self.visit(&struck.rhythm, frame, window, &mut |step| {
            if struck.choices[step.value as usize] == struck.on {
                self.restrike(&struck.node, frame, step.whole, step.part, found);
            }
        });
    }

    /// Gives what `node` has in the part of a step that the walk is after, as lasting for `whole`.
    pub fn restrike(self, node: &Node, frame: Frame, whole: Ticks, part: Ticks, found: Found) {
        let read = match self.select {
            Select::Onsets | Select::Sounding => Ticks::at(whole.start),
            Select::Ends => Ticks::at(whole.end - 1),
            Select::Pieces => part,
        };
        self.selecting(Select::Pieces).visit(node, frame, read, &mut |hit| {
            let part = if self.select == Select::Pieces { hit.part } else { part };
            found(&Hit { whole, part, ..*hit });
        });
    }

    fn reverse(self, node: &Node, frame: Frame, window: Ticks, found: Found) {
        let backward = self.selecting(match self.select {
            Select::Onsets => Select::Ends,
            Select::Ends => Select::Onsets,
            other => other,
        });
        for (_, cycle) in frame.cycles(window) {
            let mirror = |Ticks { start, end }| Ticks {
                start: cycle.start + (cycle.end - end),
                end: cycle.start + (cycle.end - start),
            };
            backward.visit(node, frame, mirror(cycle.intersect(window)), &mut |hit| {
                found(&Hit { whole: mirror(hit.whole), part: mirror(hit.part), ..*hit });
            });
        }
    }

    fn ply(self, node: &Node, count: i64, frame: Frame, window: Ticks, found: Found) {
        self.selecting(Select::Pieces).visit(node, frame, window, &mut |hit| {
            let Ticks { start, end } = hit.whole;
            let copies = Frame { origin: start, cycle: div_floor(end - start, count.into()) };
            for (_, whole) in
                copies.cycles(hit.part).filter(|&(_, copy)| self.wants(copy, hit.part))
            {
                found(&Hit { whole, part: whole.intersect(hit.part), ..*hit });
            }
        });
    }

    fn shuffle(
        self,
        node: &Node,
        (count, salt): (i64, u32),
        frame: Frame,
        window: Ticks,
        found: Found,
    ) {
        let slice = div_floor(frame.cycle, count.into());
        for (number, cycle) in frame.cycles(window) {
            let order = shuffled(count as usize, mix(self.dice, salt.into()), number as i64);
            let slices = Frame { origin: cycle.start, cycle: slice };
            for (index, place) in slices.cycles(cycle.intersect(window)) {
                let start = place.start - i128::from(order[index as usize]) * slice;
                self.visit(node, frame.showing(number, start), place.intersect(window), found);
            }
        }
    }
}

/// The numbers below `count` in an order of this cycle's own, by the method of Fisher and Yates.
fn shuffled(count: usize, dice: u64, cycle: i64) -> [u8; MAX_SLICES as usize] {
    let mut order = std::array::from_fn(|index| index as u8);
    for last in 1..count {
        let other = roll(last as u64 + 1, mix(dice, last as u64), Frac::int(cycle));
        order.swap(last, other as usize);
    }
    order
}
