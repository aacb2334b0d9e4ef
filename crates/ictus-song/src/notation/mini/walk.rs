//! Finding a tree's events in a window of time. Real-time safe.
//!
//! A tick here is one over the pattern's own common denominator, so every division is exact.
//! Positions have 63 bits and the denominator 48, which leaves 128-bit ticks room to spare.

use std::ops::Range;

use ictus_time::Frac;

use super::euclid::Rhythm;
use super::tree::{Argument, Degrade, Euclid, Fast, Node, Pick, Step};
use crate::notation::dice::{happens, mix, roll};

/// The ticks from `start` up to `end`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticks {
    pub start: i128,
    pub end: i128,
}

impl Ticks {
    pub fn at(tick: i128) -> Self {
        Self { start: tick, end: tick + 1 }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }
}

/// Where a node's cycles lie in time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// The tick on which cycle 0 begins.
    pub origin: i128,
    /// The ticks in a cycle.
    pub cycle: i128,
}

impl Frame {
    /// The frame in which cycle `number` is exactly `ticks`.
    fn placing(number: i128, ticks: Ticks) -> Self {
        let cycle = ticks.end - ticks.start;
        Self { origin: ticks.start - number * cycle, cycle }
    }

    /// The number and the ticks of each cycle that overlaps `window`.
    pub fn cycles(self, window: Ticks) -> impl Iterator<Item = (i128, Ticks)> {
        let offset = window.start - self.origin;
        let first = if offset == 0 { 0 } else { div_floor(offset, self.cycle) };
        let cycle = move |number: i128| {
            let start = self.origin + number * self.cycle;
            (number, Ticks { start, end: start + self.cycle })
        };
        (first..).map(cycle).take_while(move |(_, ticks)| ticks.start < window.end)
    }

    /// The same length of cycle, with cycle `number` beginning on `start`.
    pub fn showing(self, number: i128, start: i128) -> Self {
        Self { origin: start - number * self.cycle, ..self }
    }

    /// The ticks in so many cycles.
    pub fn ticks_of(self, cycles: Frac) -> i128 {
        div_floor(self.cycle, cycles.denom().into()) * i128::from(cycles.numer())
    }

    /// The same origin, with cycles `factor` times as fast.
    fn faster(self, factor: Frac) -> Self {
        let cycle = div_floor(self.cycle, factor.numer().into()) * i128::from(factor.denom());
        Self { cycle, ..self }
    }
}

/// An event that a walk has found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub whole: Ticks,
    /// As much of it as shows in the window and through the steps around it.
    pub part: Ticks,
    pub value: u32,
    /// What transforms add to the value, and scale the velocity by.
    pub added: i16,
    pub gain: f32,
}

/// Which events a walk is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Select {
    /// Those that begin in the window.
    Onsets,
    /// Those that overlap it.
    Sounding,
    /// Those that end in it or with it, which are the onsets of a reversed pattern.
    Ends,
    /// As `Sounding`, but an event that was struck anew is cut wherever its source changes.
    Pieces,
}

pub(super) type Found<'a> = &'a mut dyn FnMut(&Hit);

#[derive(Clone, Copy)]
pub(super) struct Walk {
    pub select: Select,
    pub dice: u64,
    /// What the nodes above add to values, and scale velocities by.
    pub added: i16,
    pub gain: f32,
}

impl Walk {
    pub fn new(select: Select, dice: u64) -> Self {
        Self { select, dice, added: 0, gain: 1.0 }
    }

    pub fn visit(self, node: &Node, frame: Frame, window: Ticks, found: Found) {
        if window.end <= window.start {
            return;
        }
        match node {
            Node::Rest => {}
            Node::Atom(values) => {
                for (_, whole) in frame.cycles(window) {
                    self.atom(values, whole, window, found);
                }
            }
            Node::Sequence { units, steps } => self.sequence(*units, steps, frame, window, found),
            Node::Stack(layers) => {
                for layer in layers {
                    self.visit(layer, frame, window, found);
                }
            }
            Node::Choice { salt, options } => self.choice(*salt, options, frame, window, found),
            Node::Fast(fast) => self.fast(fast, frame, window, found),
            Node::Euclid(euclid) => self.euclid(euclid, frame, window, found),
            Node::Degrade(degrade) => self.degrade(degrade, frame, window, found),
            Node::Pick(pick) => self.pick(pick, frame, window, found),
            Node::Changed(changed) => self.changed(changed, frame, window, found),
            Node::Struck(struck) => self.struck(struck, frame, window, found),
            Node::Shared(node) => self.visit(node, frame, window, found),
        }
    }

    #[inline]
    pub fn wants(self, whole: Ticks, window: Ticks) -> bool {
        match self.select {
            Select::Onsets => window.start <= whole.start,
            Select::Ends => whole.end <= window.end,
            Select::Sounding | Select::Pieces => true,
        }
    }

    #[inline]
    fn atom(self, values: &Range<u32>, whole: Ticks, window: Ticks, found: Found) {
        if self.wants(whole, window) {
            for value in values.clone() {
                let Self { added, gain, .. } = self;
                found(&Hit { whole, part: whole.intersect(window), value, added, gain });
            }
        }
    }

    fn sequence(self, units: i64, steps: &[Step], frame: Frame, window: Ticks, found: Found) {
        let unit = div_floor(frame.cycle, units.into());
        for (number, cycle) in frame.cycles(window) {
            let tick = |units: i64| cycle.start + i128::from(units) * unit;
            let first = steps.partition_point(|step| tick(step.end) <= window.start);
            for step in steps[first..].iter().take_while(|step| tick(step.start) < window.end) {
                let all = Ticks { start: tick(step.start), end: tick(step.end) };
                if step.start + step.length == step.end {
                    self.step(&step.node, number, all, window, found);
                    continue;
                }
                let copies = Frame { origin: all.start, cycle: i128::from(step.length) * unit };
                for (_, copy) in copies.cycles(all.intersect(window)) {
                    self.step(&step.node, number, copy, window, found);
                }
            }
        }
    }

    /// Shows cycle `number` of `node` in `place`, which overlaps `window`.
    #[inline]
    fn step(self, node: &Node, number: i128, place: Ticks, window: Ticks, found: Found) {
        match node {
            Node::Atom(values) => self.atom(values, place, window, found),
            _ => self.visit(node, Frame::placing(number, place), place.intersect(window), found),
        }
    }

    fn choice(self, salt: u32, options: &[Node], frame: Frame, window: Ticks, found: Found) {
        let dice = mix(self.dice, salt.into());
        for (number, cycle) in frame.cycles(window) {
            let chosen = roll(options.len() as u64, dice, Frac::int(number as i64));
            self.visit(&options[chosen as usize], frame, cycle.intersect(window), found);
        }
    }

    fn fast(self, fast: &Fast, frame: Frame, window: Ticks, found: Found) {
        self.stretches(&fast.factor, frame, window, &mut |window, factor| {
            if factor.is_positive() {
                self.visit(&fast.node, frame.faster(factor), window, found);
            }
        });
    }

    fn euclid(self, euclid: &Euclid, frame: Frame, window: Ticks, found: Found) {
        self.stretches(&euclid.pulses, frame, window, &mut |window, pulses| {
            self.stretches(&euclid.steps, frame, window, &mut |window, steps| {
                let rhythm = Rhythm::new(pulses.numer(), steps.numer());
                self.stretches(&euclid.rotation, frame, window, &mut |window, rotation| {
                    for (number, step) in frame.faster(steps).cycles(window) {
                        let index = wrap(number - i128::from(rotation.numer()), steps.numer());
                        if rhythm.has_pulse(index) {
                            self.pulse(&euclid.node, frame, step, window, found);
                        }
                    }
                });
            });
        });
    }

    /// Strikes, for the length of `whole`, whatever `node` has at its start.
    fn pulse(self, node: &Node, frame: Frame, whole: Ticks, window: Ticks, found: Found) {
        let part = whole.intersect(window);
        match self.select {
            _ if !self.wants(whole, window) => {}
            Select::Ends | Select::Pieces => self.restrike(node, frame, whole, part, found),
            Select::Onsets | Select::Sounding => {
                self.sounding().visit(node, frame, Ticks::at(whole.start), &mut |hit| {
                    found(&Hit { whole, part, ..*hit });
                });
            }
        }
    }

    fn degrade(self, degrade: &Degrade, frame: Frame, window: Ticks, found: Found) {
        self.visit(&degrade.node, frame, window, &mut |hit| {
            if !self.happens_to(hit, frame, degrade.probability, degrade.salt) {
                found(hit);
            }
        });
    }

    /// Whether something of this `probability` happens to an event.
    #[inline]
    pub fn happens_to(self, hit: &Hit, frame: Frame, probability: Frac, salt: u32) -> bool {
        let onset = ratio(hit.whole.start - frame.origin, frame.cycle);
        happens(probability, mix(self.dice, salt.into()), onset)
    }

    fn pick(self, pick: &Pick, frame: Frame, window: Ticks, found: Found) {
        self.selecting(Select::Pieces).visit(&pick.selector, frame, window, &mut |hit| {
            let option = &pick.options[pick.choices[hit.value as usize] as usize];
            self.visit(option, frame, hit.part, found);
        });
    }

    /// Gives each stretch of `window` over which `argument` has one value.
    fn stretches(
        self,
        argument: &Argument,
        frame: Frame,
        window: Ticks,
        each: &mut dyn FnMut(Ticks, Frac),
    ) {
        match argument.node.only_value() {
            Some(index) => each(window, argument.values[index]),
            None => self.sounding().visit(&argument.node, frame, window, &mut |hit| {
                each(hit.part, argument.values[hit.value as usize]);
            }),
        }
    }

    fn sounding(self) -> Self {
        self.selecting(Select::Sounding)
    }

    pub fn selecting(self, select: Select) -> Self {
        Self { select, ..self }
    }
}

/// Division by a positive number, rounded down. It takes one instruction where both fit 64 bits.
#[inline]
pub(super) fn div_floor(value: i128, divisor: i128) -> i128 {
    match (i64::try_from(value), i64::try_from(divisor)) {
        (Ok(value), Ok(divisor)) => value.div_euclid(divisor).into(),
        _ => value.div_euclid(divisor),
    }
}

fn wrap(value: i128, modulus: i64) -> i64 {
    (value - div_floor(value, modulus.into()) * i128::from(modulus)) as i64
}

/// `ticks / cycle`: exact if it fits, which loading a song makes sure of, and near if not.
#[inline]
pub(super) fn ratio(ticks: i128, cycle: i128) -> Frac {
    Frac::checked_new(ticks, cycle).unwrap_or_else(|| {
        let whole = div_floor(ticks, cycle);
        let rest = Frac::checked_new(ticks - whole * cycle, cycle).unwrap_or_default();
        rest + whole.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    })
}
