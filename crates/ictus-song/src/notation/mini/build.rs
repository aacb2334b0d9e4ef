//! Making nodes from smaller ones, with their bounds.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ictus_time::Frac;

use super::bounds::{Bounds, Excess, Slots};
use super::tree::{Argument, Degrade, Euclid, Fast, Node, Pick, Step};
use crate::notation::limits::common_denominator;

/// A node and its bounds. Whatever can never sound becomes a plain rest, which costs nothing.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub node: Node,
    pub bounds: Bounds,
}

/// A step of a sequence as it is written.
pub(super) struct Weighted {
    pub part: Part,
    /// The weight of one copy.
    pub weight: Frac,
    pub copies: i64,
}

impl Weighted {
    pub fn once(part: Part) -> Self {
        Self { part, weight: Frac::ONE, copies: 1 }
    }

    pub fn total_weight(&self) -> Result<Frac, Excess> {
        self.weight.checked_mul(self.copies.into()).ok_or(Excess::Fine)
    }
}

/// A pattern of numbers that is an operator's argument.
pub(super) struct Numbers {
    pub part: Part,
    pub values: Vec<Frac>,
}

/// A pattern whose values each choose one of several options.
#[derive(Clone, Debug)]
pub(super) struct Selector {
    pub part: Part,
    /// The option for each value.
    pub choices: Arc<[u32]>,
}

impl Numbers {
    pub fn constant(value: Frac) -> Self {
        Self { part: Part::atom(0..1), values: vec![value] }
    }

    /// The numbers that occur, each once, and the pattern that chooses among them.
    pub fn into_selector(self) -> (Vec<Frac>, Selector) {
        let (mut distinct, mut indices) = (Vec::new(), BTreeMap::new());
        let index_of = |value: Frac| {
            *indices.entry(value).or_insert_with(|| {
                distinct.push(value);
                distinct.len() as u32 - 1
            })
        };
        let choices = self.values.into_iter().map(index_of).collect();
        (distinct, Selector { part: self.part.shared(), choices })
    }

    fn into_argument(self) -> Argument {
        Argument { node: self.part.node, values: self.values }
    }
}

impl Part {
    pub const REST: Self = Self { node: Node::Rest, bounds: Bounds::SILENT };

    pub fn atom(values: Range<u32>) -> Self {
        let count = values.len() as u64;
        let bounds = Bounds { most: count, voices: count, longest: Frac::ONE, ..Bounds::SILENT };
        if count == 0 { Self::REST } else { Self { node: Node::Atom(values), bounds } }
    }

    pub fn new(node: Node, bounds: Bounds) -> Result<Self, Excess> {
        Ok(if bounds.most == 0 { Self::REST } else { Self { node, bounds: bounds.nested()? } })
    }

    /// The same, made cheap to clone.
    pub fn shared(self) -> Self {
        match self.node {
            Node::Rest | Node::Atom(_) | Node::Shared(_) => self,
            node => Self { node: Node::Shared(Arc::new(node)), ..self },
        }
    }

    /// The steps in turn, sharing a cycle by weight. Also gives their total weight.
    pub fn sequence(mut written: Vec<Weighted>) -> Result<(Self, Frac), Excess> {
        if let [Weighted { copies: 1, .. }] = written[..] {
            let only = written.remove(0);
            return Ok((only.part, only.weight));
        }
        let add =
            |sum: Frac, step: &Weighted| sum.checked_add(step.total_weight()?).ok_or(Excess::Fine);
        let total = written.iter().try_fold(Frac::ZERO, add)?;
        let share = |step: &Weighted| step.weight.checked_div(total).ok_or(Excess::Fine);
        let refine =
            |units, step| common_denominator(units, share(step)?.denom()).ok_or(Excess::Fine);
        let units = written.iter().try_fold(1, refine)?;

        let mut bounds = Bounds { grain: units, ..Bounds::SILENT };
        let mut slots = Slots { units, shortest: Frac::ONE, most: 0 };
        let (mut steps, mut end, mut most) = (Vec::new(), 0, 0_u64);
        for step in written {
            let share = share(&step)?;
            let (start, length) = (end, (share * units).numer());
            end += length * step.copies;
            let Part { node, bounds: inner } = step.part;
            if inner.most > 0 {
                most = most.saturating_add(inner.most.saturating_mul(step.copies as u64));
                bounds = bounds.or(inner.lasting(share)?)?;
                slots.shortest = slots.shortest.min(share);
                slots.most = slots.most.max(inner.most);
                steps.push(Step { start, length, end, node });
            }
        }
        let node = Node::Sequence { units, steps: steps.into() };
        Ok((Self::new(node, Bounds { most, slots: Some(slots), ..bounds })?, total))
    }

    /// All the layers at once.
    pub fn stack(mut layers: Vec<Self>) -> Result<Self, Excess> {
        layers.retain(|layer| layer.bounds.most > 0);
        Self::gather(layers, Bounds::and, Node::Stack)
    }

    /// One of the options in each cycle.
    pub fn choice(options: Vec<Self>, salt: u32) -> Result<Self, Excess> {
        let either = |left: Bounds, right| Ok(Bounds { period: None, ..left.or(right)? });
        Self::gather(options, either, |options| Node::Choice { salt, options })
    }

    /// Whichever of the options `selector` chooses at each moment.
    pub fn pick(selector: &Selector, options: Vec<Self>) -> Result<Self, Excess> {
        Self::picked(selector, options, Bounds::for_each)
    }

    /// As [`pick`](Self::pick), where the options are all or some of the same steps.
    pub fn pick_alike(selector: &Selector, options: Vec<Self>) -> Result<Self, Excess> {
        Self::picked(selector, options, Bounds::cut_by)
    }

    fn picked(
        selector: &Selector,
        mut options: Vec<Self>,
        combine: fn(Bounds, Bounds) -> Result<Bounds, Excess>,
    ) -> Result<Self, Excess> {
        if let Some(only) = selector.part.node.only_value() {
            return Ok(options.swap_remove(selector.choices[only] as usize));
        }
        let mut each = options.iter().map(|option| option.bounds);
        let bounds =
            combine(each.try_fold(Bounds::SILENT, Bounds::or)?, selector.part.bounds.in_pieces())?;
        let pick = Pick {
            selector: selector.part.node.clone(),
            choices: Arc::clone(&selector.choices),
            options: options.into_iter().map(|option| option.node).collect(),
        };
        Self::new(Node::Pick(pick.into()), bounds.check_density()?)
    }

    fn gather(
        mut parts: Vec<Self>,
        combine: impl FnMut(Bounds, Bounds) -> Result<Bounds, Excess>,
        node: impl FnOnce(Box<[Node]>) -> Node,
    ) -> Result<Self, Excess> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let bounds = parts.iter().map(|part| part.bounds).try_fold(Bounds::SILENT, combine)?;
        Self::new(node(parts.into_iter().map(|part| part.node).collect()), bounds)
    }

    /// This, `factor` times as fast. A factor of zero is silence.
    pub fn fast(self, factor: Numbers) -> Result<Self, Excess> {
        if factor.part.node.only_value().is_some_and(|only| factor.values[only] == Frac::ONE) {
            return Ok(self);
        }
        let mut bounds = Bounds::SILENT;
        for &value in factor.values.iter().filter(|value| value.is_positive()) {
            bounds = bounds.or(self.bounds.faster(value)?)?;
        }
        let bounds = bounds.for_each(factor.part.bounds)?.check_density()?;
        let fast = Fast { node: self.node, factor: factor.into_argument() };
        Self::new(Node::Fast(fast.into()), bounds)
    }

    /// This, struck in a Euclidean rhythm. The arguments are whole, and `steps` is positive.
    pub fn euclid(self, [pulses, steps, rotation]: [Numbers; 3]) -> Result<Self, Excess> {
        let pieces = self.bounds.in_pieces().most.div_ceil(self.bounds.voices.max(1)).max(1);
        let mut bounds = Bounds { most: 0, pieces, longest: Frac::ZERO, ..self.bounds };
        for count in steps.values.iter().map(|count| count.numer()) {
            let most = self.bounds.voices.saturating_mul(count.unsigned_abs());
            let longest = Frac::new(1, count);
            bounds = bounds.or(Bounds { grain: count, most, longest, ..Bounds::SILENT })?;
        }
        for argument in [&pulses, &steps, &rotation] {
            bounds = bounds.for_each(argument.part.bounds)?.check_density()?;
        }
        let [pulses, steps, rotation] = [pulses, steps, rotation].map(Numbers::into_argument);
        Self::new(Node::Euclid(Euclid { node: self.node, pulses, steps, rotation }.into()), bounds)
    }

    /// This, with each event left out by chance.
    pub fn degrade(self, probability: Frac, salt: u32) -> Result<Self, Excess> {
        let node = Node::Degrade(Degrade { node: self.node, probability, salt }.into());
        Self::new(node, Bounds { period: None, ..self.bounds })
    }
}
