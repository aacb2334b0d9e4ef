//! What a part asks of the arithmetic, and how many events it comes to.

use std::sync::Arc;

use ictus_time::Frac;

use super::traffic::LOOKS_AN_EVENT;
use crate::notation::Pattern;
use crate::play::stages::{LONGEST_TIE, MAX_SAMPLE_RATE, OVERLAP_PARTS, SAMPLE_PARTS};
use crate::play::{
    Blend, Controller, GateValue, Lane, Music, Pace, Part, SHARE_PARTS, SectionPart, Source, Swing,
};

/// What one source of events asks of the arithmetic. Patterns are only looked at to make these.
#[derive(Clone, Copy)]
pub struct Demand {
    pub pace: Pace,
    /// Every onset and end is a multiple of one over this many units of the pace.
    pub parts: Option<i64>,
    /// The same for cycles.
    pub cycle_parts: i64,
    /// How far past its onset a note may end, in units of the pace.
    pub overhang: f64,
    pub events_a_unit: f64,
    /// A curve has no more events a second than this, however fast it moves.
    pub most_a_second: f64,
    /// The lane that asks it, if that has time of its own.
    pub key: Option<&'static str>,
}

/// Which of a part's keys divides time most finely.
pub fn finest_key(here: &SectionPart<'_>) -> Option<&'static str> {
    let part = here.part;
    let notes = notes_demand(part).map(|demand| demand.cycle_parts);
    let grains = [
        (notes, if part.transform.is_some() { "transform" } else { "notes" }),
        (part.speed.map(|speed| speed.numer().max(speed.denom())), "speed"),
        (gate_shares(part).map(Frac::denom).max(), "gate"),
        (Some(here.swing().ratio.denom()), "swing"),
        (part.harmony.arp.as_ref().map(|_| part.harmony.arp_step.denom()), "arp_step"),
    ];
    grains.into_iter().max().filter(|&(grain, _)| grain > Some(100)).map(|(_, key)| key)
}

/// The shares of their steps for which a part's notes may sound.
fn gate_shares(part: &Part) -> impl Iterator<Item = Frac> {
    let written = part.gate.iter().flat_map(|gate| gate.values());
    let shares = written.filter_map(|gate| match *gate {
        GateValue::Share(share) => Some(share),
        GateValue::Time(_) => None,
    });
    let is_replaced = part.gate.as_ref().is_some_and(|gate| gate.as_constant().is_some());
    let moves = part.gate.as_ref().is_some_and(|gate| gate.stepped().is_none());
    shares
        .chain(part.marks.iter().flat_map(|table| table.extreme_gates.iter().copied()))
        .chain(moves.then(|| Frac::new(1, SHARE_PARTS)))
        .chain((matches!(part.music, Music::Notes(_)) && !is_replaced).then(Part::default_gate))
}

pub fn lcm(left: i64, right: i64) -> Option<i64> {
    Frac::int(left).checked_lcm(right.into()).map(Frac::numer)
}

/// What a part's notes ask, and then its lanes. A lane that asks nothing new is only counted.
pub fn demands(here: &SectionPart<'_>) -> Vec<Demand> {
    let part = here.part;
    let mut demands: Vec<Demand> = Vec::new();
    let lanes = part.controllers.iter().map(|controller| Demand {
        key: controller.lane.pace.map(|_| controller.target.key()),
        ..Demand::of_controller(controller, part)
    });
    let notes = notes_demand(part).into_iter().flat_map(|demand| demand.in_harmony(here));
    for demand in notes.map(|demand| demand.gated(part).marked(part)).chain(lanes) {
        let demand = demand.swung(here.swing());
        match demands.iter_mut().find(|known| known.covers(&demand)) {
            Some(known) => known.events_a_unit += demand.events_a_unit,
            None => demands.push(demand),
        }
    }
    let own_times = [
        Demand::of_own_time("velocity", &part.velocity),
        Demand::of_own_time("transpose", &part.transpose),
        Demand::of_own_time("chance", &part.chance),
        Demand::of_own_time("gate", &part.gate),
        Demand::of_own_time("when", &part.when),
        Demand::of_own_time("delay", &part.delay),
        Demand::of_own_time("octave", &part.harmony.octave),
        Demand::of_own_time("top", &part.harmony.top),
        Demand::of_own_time("voicing", &part.harmony.voicing),
        Demand::of_own_time("arp", &part.harmony.arp),
        Demand::of_own_time("arp_octaves", &part.harmony.arp_octaves),
        Demand::of_own_time("accent", &part.accent),
    ];
    demands.extend(own_times.into_iter().flatten());
    // The other patterns of a click or a pulse are still read along the part's own cycle.
    if matches!(part.music, Music::Click | Music::Pulse(_)) {
        demands.push(Demand::new(part.pace, 1, 0.0, 0.0));
    }
    demands
}

fn notes_demand(part: &Part) -> Option<Demand> {
    Some(match &part.music {
        Music::Rest => return None,
        Music::Notes(notes) => Demand::of_pattern(notes, part.pace, 1),
        Music::Click => Demand::new(part.click_pace(), 1, 1.0, 1.0),
        Music::Pulse(per_quarter) => Demand::new(Pace::new(None, *per_quarter * 4), 1, 1.0, 1.0),
        Music::Sequence(sequence) => {
            let (bounds, length) = (&sequence.bounds, sequence.length);
            let rate = part.pace.rate.checked_mul(length);
            let grain = i64::try_from(bounds.denominator).ok();
            let events =
                (bounds.densest as f64 * 4.0).max(bounds.count.max(1) as f64 / length.to_f64());
            let pace = Pace { rate: rate.unwrap_or(Frac::ONE), ..part.pace };
            let demand = Demand::new(pace, grain.unwrap_or(1), bounds.longest.to_f64(), events);
            Demand { parts: demand.parts.filter(|_| rate.is_some() && grain.is_some()), ..demand }
        }
    })
}

impl Demand {
    /// `longest` is in cycles, and `events` is for one cycle.
    fn new(pace: Pace, cycle_parts: i64, longest: f64, events: f64) -> Self {
        let finest = Frac::new(1, cycle_parts).checked_div(pace.rate);
        let rate = pace.rate.to_f64();
        Self {
            pace,
            parts: finest.map(Frac::denom),
            cycle_parts,
            overhang: longest / rate,
            events_a_unit: events * rate,
            most_a_second: f64::INFINITY,
            key: None,
        }
    }

    fn of_pattern<T: Copy>(pattern: &Pattern<T>, pace: Pace, cost: u64) -> Self {
        // Even a cycle of silence takes time to look through.
        let events = (pattern.most_events() * cost).max(1);
        Self::new(pace, pattern.denominator(), pattern.longest().to_f64(), events as f64)
    }

    fn of_controller(controller: &Controller, part: &Part) -> Self {
        let (lane, cost) = (&*controller.lane, controller.target.cost());
        let pace = part.pace_of(lane);
        let slopes = match &lane.source {
            Source::Steps(pattern) => return Self::of_pattern(pattern, pace, cost).phased(lane),
            Source::Glide(pattern) => pattern.most_events(),
            Source::Shape(..) => 2,
        };
        let values = || lane.values().iter().map(|&value| f64::from(value));
        let height = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        let changes = (slopes * cost) as f64 * (height + 1.0);
        let demand = Self::new(pace, lane.corners(), 1.0, changes).phased(lane);
        let parts = demand.parts.and_then(|parts| lcm(parts, SAMPLE_PARTS));
        Self { parts, most_a_second: MAX_SAMPLE_RATE * cost as f64, ..demand }
    }

    /// What a lane that is read at each note asks, if it has time of its own.
    fn of_own_time<T: Blend>(key: &'static str, lane: &Option<Arc<Lane<T>>>) -> Option<Self> {
        let lane = lane.as_ref()?;
        Some(Self {
            key: Some(key),
            ..Self::new(lane.pace?, lane.corners(), 0.0, 0.0).phased(lane)
        })
    }

    fn phased<T>(self, lane: &Lane<T>) -> Self {
        let Some(cycle_parts) = lcm(self.cycle_parts, lane.phase.denom()) else {
            return Self { parts: None, ..self };
        };
        Self { parts: Self::new(self.pace, cycle_parts, 0.0, 0.0).parts, cycle_parts, ..self }
    }

    /// Whether meeting this demand also meets `other`.
    fn covers(&self, other: &Self) -> bool {
        self.pace == other.pace
            && self.parts.zip(other.parts).is_some_and(|(own, other)| own % other == 0)
            && self.most_a_second.min(other.most_a_second).is_infinite()
            && self.cycle_parts >= other.cycle_parts
            && self.overhang.max(1.0) >= other.overhang
    }

    fn gated(self, part: &Part) -> Self {
        // A note has one gate, so the finest of them is what counts.
        let finest = gate_shares(part).map(Frac::denom).max().unwrap_or(1);
        let longest = gate_shares(part).fold(Frac::ONE, Frac::max);
        let parts = self.parts.and_then(|parts| parts.checked_mul(finest));
        Self { parts, overhang: self.overhang * longest.to_f64(), ..self }
    }

    /// With the messages of locks and their returns, and with what slides ask.
    fn marked(mut self, part: &Part) -> Self {
        let (Some(table), Music::Notes(notes)) = (&part.marks, &part.music) else { return self };
        self.events_a_unit *= table.events_a_note() as f64;
        if table.has_slides {
            // Each note looks back through the longest step for one that is tied to it.
            let looked_at = notes.most_events() as f64 * notes.longest().to_f64();
            self.events_a_unit *= (looked_at / LOOKS_AN_EVENT).max(1.0);
            self.parts = self.parts.and_then(|parts| lcm(parts.checked_mul(2)?, OVERLAP_PARTS));
            self.overhang *= (3 * LONGEST_TIE) as f64;
        }
        self
    }

    /// What these notes ask once whole chords are spelled out, and then what their arpeggio adds.
    fn in_harmony(self, here: &SectionPart<'_>) -> impl Iterator<Item = Self> {
        let (harmony, keys) = (&here.part.harmony, here.keys_a_step() as f64);
        let spelled = Self { events_a_unit: self.events_a_unit * keys, ..self };
        let (Some(_), Music::Notes(notes)) = (&harmony.arp, &here.part.music) else {
            return [Some(spelled), None].into_iter().flatten();
        };
        let parts = self.parts.and_then(|parts| lcm(parts, harmony.arp_step.denom()));
        // Each chord that is under way has an arpeggio of its own.
        let held = (notes.most_events() as f64 * notes.longest().to_f64()).ceil();
        let pace = Pace::new(None, harmony.arp_step.recip());
        let turns = Self::new(pace, 1, 1.0, held.max(notes.voices() as f64));
        [Some(Self { parts, ..spelled }), Some(turns)].into_iter().flatten()
    }

    fn swung(self, swing: Swing) -> Self {
        let both = self.parts.zip(swing.shift());
        Self { parts: both.and_then(|(parts, shift)| lcm(parts, shift.denom())), ..self }
    }
}
