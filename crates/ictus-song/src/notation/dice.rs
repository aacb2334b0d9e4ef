//! Chance as a fixed hash, so that asking twice gives the same answer.
//!
//! Stored songs and takes depend on these numbers: they must never change.

use ictus_time::Frac;

/// Stirs `value` into `hash`, with the finalizer of SplitMix64.
pub(crate) const fn mix(hash: u64, value: u64) -> u64 {
    let mut bits = (hash.rotate_left(23) ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// One of `sides` numbers from 0 up, each as likely as the next over all positions.
pub(super) fn roll(sides: u64, dice: u64, position: Frac) -> u64 {
    let hash = mix(mix(dice, position.numer() as u64), position.denom() as u64);
    ((u128::from(hash) * u128::from(sides)) >> 64) as u64
}

/// Whether something of this `probability`, from 0 to 1, happens at `position`.
pub(crate) fn happens(probability: Frac, dice: u64, position: Frac) -> bool {
    (roll(probability.denom() as u64, dice, position) as i64) < probability.numer()
}
