//! The limits that all notations share.

/// The longest text of one pattern or expression, in bytes.
pub(super) const MAX_TEXT: usize = 1 << 20;
/// How deep brackets may nest.
pub(super) const MAX_NESTING: usize = 64;
/// The finest that one cycle or whole note may be divided, over all its tuplets together.
const MAX_DENOMINATOR: i64 = 1 << 48;

/// The least common multiple of two denominators, unless it is beyond [`MAX_DENOMINATOR`].
pub(super) fn common_denominator(left: i64, right: i64) -> Option<i64> {
    let multiple = (left / num_integer::gcd(left, right)).checked_mul(right)?;
    (multiple <= MAX_DENOMINATOR).then_some(multiple)
}
