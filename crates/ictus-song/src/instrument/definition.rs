//! What an instrument's file says.

use super::names::Names;

const MAX_7_BITS: u16 = 127;
pub(super) const MAX_14_BITS: u16 = 16_383;
/// These makers' synths read an NRPN's value of up to 127 from its coarse byte. Neither format
/// has a place to say so.
const COARSE_NRPN_MAKERS: [&str; 5] = ["elektron", "korg", "novation", "roland", "yamaha"];

/// The names of one instrument.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Definition {
    /// What `param.NAME` and locks can set.
    pub parameters: Names<Parameter>,
    /// What `program` can name.
    pub programs: Names<Program>,
    /// The key of each drum.
    pub drums: Names<u8>,
    /// The drums of each program that has its own.
    pub(super) kits: Vec<Names<u8>>,
}

impl Definition {
    /// The key of a drum: among those of `program` if it has any, and then among all.
    pub fn drum(&self, name: &str, program: Option<&Program>) -> Option<u8> {
        let kit = program.and_then(|program| self.kits.get(program.kit?));
        kit.and_then(|kit| kit.get(name)).or_else(|| self.drums.get(name)).copied()
    }
}

/// A parameter, with every number by which the synth knows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parameter {
    /// Its controller.
    pub cc: Option<u8>,
    /// The controller for its fine byte.
    pub cc_lsb: Option<u8>,
    /// Its NRPN, as 128 times the coarse byte plus the fine one.
    pub nrpn: Option<u16>,
    /// Its lowest value.
    pub min: u16,
    /// Its highest value.
    pub max: u16,
    /// How many bits to the left a value goes on the wire.
    pub shift: u8,
}

/// Where a parameter's values are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    /// To one controller.
    Control(u8),
    /// To two controllers, the coarse one first.
    Pair(u8, u8),
    /// To an NRPN.
    Nrpn(u16),
}

/// The lowest and the highest value, where a file gives them.
pub(super) type Limits = (Option<u16>, Option<u16>);

impl Parameter {
    /// A controller, which is a pair if it has a fine byte and more values than one byte holds.
    pub(super) fn control(cc: u8, cc_lsb: Option<u8>, limits: Limits) -> Self {
        let (min, max) = within(limits, if cc_lsb.is_some() { MAX_14_BITS } else { MAX_7_BITS });
        // The coarse controller spans the whole range by itself, so 255 is sent as 127 and 64.
        let shift =
            if max > MAX_7_BITS { max.leading_zeros() - MAX_14_BITS.leading_zeros() } else { 0 };
        Self { cc: Some(cc), cc_lsb, nrpn: None, min, max, shift: shift as u8 }
    }

    pub(super) fn nrpn(number: u16, limits: Limits, maker: &str) -> Self {
        let (min, max) = within(limits, MAX_14_BITS);
        let maker = maker.trim().to_lowercase();
        let is_coarse =
            max <= MAX_7_BITS && COARSE_NRPN_MAKERS.iter().any(|it| maker.starts_with(it));
        Self {
            nrpn: Some(number),
            min,
            max,
            shift: if is_coarse { 7 } else { 0 },
            ..Self::default()
        }
    }

    /// Where its values go: a controller if there is a choice. Some rows have no number at all.
    pub fn address(&self) -> Option<Address> {
        match (self.cc, self.cc_lsb.filter(|_| self.max > MAX_7_BITS)) {
            (Some(coarse), Some(fine)) => Some(Address::Pair(coarse, fine)),
            (Some(number), None) => Some(Address::Control(number)),
            (None, _) => self.nrpn.map(Address::Nrpn),
        }
    }
}

fn within((min, max): Limits, most: u16) -> (u16, u16) {
    let (min, max) = (min.unwrap_or(0).min(most), max.unwrap_or(most).min(most));
    (min.min(max), min.max(max))
}

/// A patch, and the bank that it is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Program {
    /// The number in its program change.
    pub number: u8,
    /// Controller 0.
    pub bank_msb: Option<u8>,
    /// Controller 32.
    pub bank_lsb: Option<u8>,
    /// Whether the synth needs some other message too, such as a SysEx, to reach the bank.
    pub needs_more: bool,
    pub(super) kit: Option<usize>,
}
