//! How many events a part can crowd into a moment, however few it has on average.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use ictus_time::{Frac, Span};

use super::traffic::{BURST_SECONDS, LOOKS_AN_EVENT};
use crate::notation::Pattern;
use crate::play::stages::MAX_SAMPLE_RATE;
use crate::play::{CycleMap, Music, Pace, Part, SectionPart, Sequence};

/// The most events that are played out to count a burst: of one pattern, and of all together.
const MOST_OF_ONE: u64 = 1 << 18;
const MOST_OF_ALL: u64 = 1 << 24;

/// Finds bounds on bursts. Where reasoning gives only a loose one, it counts.
#[derive(Default)]
pub struct Bursts {
    /// By the address of a pattern or sequence, which parts share, and the bits of a width.
    counted: RefCell<HashMap<(usize, u64), f64>>,
    played_out: Cell<u64>,
}

impl Bursts {
    /// A bound on a part's events within [`BURST_SECONDS`]. `width` gives the most cycles that go
    /// by at a pace in that time.
    pub fn of(&self, here: &SectionPart<'_>, width: impl Fn(Pace) -> f64) -> f64 {
        let part = here.part;
        let onsets = |pace| width(pace).floor() + 1.0;
        let notes = match &part.music {
            Music::Rest => 0.0,
            Music::Notes(notes) => {
                let written = self.of_pattern(notes, width(part.pace)) * here.keys_a_step() as f64;
                let turns =
                    onsets(Pace::new(None, part.harmony.arp_step.recip())) * notes.voices() as f64;
                let notes = if part.harmony.arp.is_some() { written + turns } else { written };
                notes * self.weight_of_marks(part)
            }
            Music::Sequence(sequence) => self.of_sequence(sequence, width(part.pace)),
            Music::Click => onsets(part.click_pace()),
            Music::Pulse(per_quarter) => onsets(Pace::new(None, *per_quarter * 4)),
        };
        let controllers = part.controllers.iter().map(|controller| {
            let values = match controller.lane.stepped() {
                Some(pattern) => self.of_pattern(pattern, width(part.pace_of(&controller.lane))),
                None => MAX_SAMPLE_RATE * BURST_SECONDS,
            };
            values * controller.target.cost() as f64
        });
        notes + controllers.sum::<f64>() + (part.sysex.len() + part.patch.messages().count()) as f64
    }

    /// How many events one note counts for, with its locks and the search for its neighbours.
    fn weight_of_marks(&self, part: &Part) -> f64 {
        let (Some(table), Music::Notes(notes)) = (&part.marks, &part.music) else { return 1.0 };
        // The shortest span that a pattern is asked about takes in all the notes this close.
        let crowd = || self.of_pattern(notes, 3.0 / CycleMap::GRAIN as f64);
        let looked_at = if table.concerns_neighbours() { crowd() } else { 0.0 };
        table.events_a_note() as f64 * (looked_at / LOOKS_AN_EVENT).max(1.0)
    }

    /// The most onsets in any `width` cycles.
    fn of_pattern<T: Copy>(&self, pattern: &Pattern<T>, width: f64) -> f64 {
        let (most, voices) = (pattern.most_events() as f64, pattern.voices() as f64);
        let on_every_tick = voices * ((width * pattern.denominator() as f64).floor() + 1.0);
        let bound = on_every_tick.min(most * (width.ceil() + 1.0));
        let is_tight = bound <= 1.25 * most * width + voices;
        let cycles = pattern.period().map(|period| period.saturating_add(width.ceil() as u64));
        let cost = |cycles: u64| cycles.saturating_mul(pattern.most_events());
        let Some(cycles) = cycles.filter(|&cycles| !is_tight && cost(cycles) <= MOST_OF_ONE) else {
            return bound;
        };
        let span = Span::new(Frac::ZERO, Frac::int(cycles as i64));
        let onsets = |found: &mut Vec<f64>| {
            pattern.query(span, 0, |whole, _| found.push(whole.start.to_f64()))
        };
        self.count(std::ptr::from_ref(pattern).addr(), width, cost(cycles), onsets).unwrap_or(bound)
    }

    fn of_sequence(&self, sequence: &Sequence, width: f64) -> f64 {
        let (count, length) = (sequence.bounds.count as f64, sequence.length.to_f64());
        // What is on the last tick meets the top of the next pass.
        let span = Span::new(Frac::ZERO, sequence.length * 2);
        let onsets = |found: &mut Vec<f64>| {
            sequence.each_repeated(sequence.length, span, |at, _| found.push(at.to_f64() / length))
        };
        let address = std::ptr::from_ref(sequence).addr();
        let in_part = self.count(address, width.fract(), 2 * count as u64, onsets);
        let in_quarters = || sequence.bounds.densest as f64 * (width.fract() * length * 4.0 + 2.0);
        count * width.floor() + in_part.unwrap_or_else(in_quarters)
    }

    /// The most of some `onsets` within any `width`, unless too much has been counted already.
    fn count(
        &self,
        address: usize,
        width: f64,
        cost: u64,
        onsets: impl FnOnce(&mut Vec<f64>),
    ) -> Option<f64> {
        let key = (address, width.to_bits());
        if let Some(&known) = self.counted.borrow().get(&key) {
            return Some(known);
        }
        self.played_out
            .set(self.played_out.get().checked_add(cost).filter(|&all| all <= MOST_OF_ALL)?);
        let mut found = Vec::new();
        onsets(&mut found);
        let most = most_within(&mut found, width);
        self.counted.borrow_mut().insert(key, most);
        Some(most)
    }
}

/// The most of these `times` that are less than `width` after the first of them, or equal to it.
pub fn most_within(times: &mut [f64], width: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    let mut first = 0;
    let ending_at = |last: usize| {
        while times[first] + width <= times[last] && times[first] < times[last] {
            first += 1;
        }
        last + 1 - first
    };
    (0..times.len()).map(ending_at).max().unwrap_or(0) as f64
}
