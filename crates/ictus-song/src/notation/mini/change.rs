//! Making the nodes that only transforms use, with their bounds.

use std::sync::Arc;

use ictus_time::Frac;

use super::bounds::{Bounds, Excess};
use super::build::{Part, Selector};
use super::tree::{Change, Changed, Node, Struck};

impl Part {
    /// This, with `change` made to it.
    pub fn changed(self, change: Change) -> Result<Self, Excess> {
        let own = Bounds { slots: None, ..self.bounds };
        let periods = |count: i64| own.period.and_then(|period| period.checked_mul(count.abs()));
        let bounds = match change {
            Change::Add(_) | Change::Gain(_) => self.bounds,
            Change::Reverse => own,
            Change::Keep { .. } => Bounds { period: None, ..own },
            Change::Late(cycles) if cycles.is_integer() => own,
            Change::Late(cycles) => own.shifted(cycles.denom())?,
            Change::Rotate(count) => Bounds { period: periods(count), ..own.shifted(count.abs())? },
            Change::RepeatCycles(count) => Bounds { period: periods(count), ..own },
            Change::Linger(share) => {
                let repeats = share.recip().ceil().unsigned_abs() + u64::from(share.numer() != 1);
                let period = own.period.and_then(|period| share.checked_mul(period.into()));
                let most = own.most.saturating_mul(repeats);
                Bounds { most, period: period.map(Frac::numer), ..own.cut_in(share.denom())? }
            }
            Change::Shuffle { slices, .. } => {
                let most = own.most.saturating_add(own.voices.saturating_mul(slices as u64));
                Bounds { most, period: None, ..own.cut_in(slices)? }
            }
            Change::Ply(count) => {
                let grain = own.grain.checked_mul(count).ok_or(Excess::Fine)?;
                let (own, longest) = (own.in_pieces().cut_in(grain)?, own.longest / count);
                Bounds { most: own.most.saturating_mul(count as u64), longest, ..own }
            }
        };
        Self::new(Node::Changed(Changed { change, node: self.node }.into()), bounds)
    }

    /// This, struck anew for each event of `rhythm` that chooses the option `on`.
    pub fn struck(self, rhythm: &Selector, on: Option<usize>) -> Result<Self, Excess> {
        let Some(on) = on else { return Ok(Self::REST) };
        let bounds = self.bounds.cut_by(rhythm.part.bounds.in_pieces())?;
        let struck = Struck {
            rhythm: rhythm.part.node.clone(),
            choices: Arc::clone(&rhythm.choices),
            on: on as u32,
            node: self.node,
        };
        let longest = rhythm.part.bounds.longest;
        Self::new(Node::Struck(struck.into()), Bounds { longest, ..bounds })
    }
}
