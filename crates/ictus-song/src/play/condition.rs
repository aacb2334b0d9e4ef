//! The conditions of `when`, as on Elektron machines.

/// Decides whether a note plays on a given pass of its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub test: Test,
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Always,
    Fill,
    First,
    /// On pass `nth`, from 1, of every `of`.
    Every {
        nth: u16,
        of: u16,
    },
}

impl Condition {
    /// `count` is how many passes of the pattern came before this one.
    pub fn holds(self, count: u64, fill: bool) -> bool {
        let met = match self.test {
            Test::Always => true,
            Test::Fill => fill,
            Test::First => count == 0,
            Test::Every { nth, of } => count % u64::from(of) + 1 == u64::from(nth),
        };
        met != self.negated
    }
}
