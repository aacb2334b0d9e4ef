//! A curve as a display draws it.

use ictus_time::{Frac, Span};

use super::{Controller, SectionPart, Target};

/// One cycle of a controller's shape or glide.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveOutline {
    /// The key that it has in the song, such as `cc.74`.
    pub key: String,
    /// Where the cycle lies.
    pub span: Span,
    /// How much of the cycle has passed, from 0 to 1.
    pub phase: f64,
    /// The lowest and highest value that it can have.
    pub range: [i16; 2],
    /// Its values at even distances. There is none before a glide's first step.
    pub values: Vec<Option<i16>>,
}

impl CurveOutline {
    /// The cycle that holds `position`, in this many `points`, if the controller has a curve.
    pub(super) fn of(
        here: &SectionPart<'_>,
        controller: &Controller,
        position: Frac,
        points: i64,
    ) -> Option<Self> {
        let lane = Some(&*controller.lane).filter(|lane| lane.stepped().is_none())?;
        let (cycles, dice) = (here.cycles_of(lane), here.lane_dice(controller));
        let count = cycles.count_at(position);
        let top = Frac::int(count.floor());
        let value = |point| lane.value_at(top + Frac::new(2 * point + 1, 2 * points), dice);
        // With a phase, the first cycle began before the section did.
        let first = cycles.head_start().max(top);
        let (start, end) = (cycles.position_of(first), cycles.position_of(top + 1));
        Some(Self {
            key: key_of(controller.target),
            span: Span::new(end - (end - start) / (top + 1 - first), end),
            phase: (count - top).to_f64(),
            range: [*lane.values().iter().min()?, *lane.values().iter().max()?],
            values: (0..points).map(value).collect(),
        })
    }
}

fn key_of(target: Target) -> String {
    match target {
        Target::Control(number) | Target::Pair { coarse: number, .. } => format!("cc.{number}"),
        Target::Nrpn(number) | Target::CoarseNrpn(number) => format!("nrpn.{number}"),
        _ => target.key().into(),
    }
}
