//! The moments that a command can wait for.

/// The moment that a command waits for. While the transport stands still, nothing waits.
///
/// Each one's next occurrence is no earlier than that of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Timing {
    /// At once.
    Now,
    /// The next beat of the song's meter.
    Beat,
    /// The next bar line.
    Bar,
    /// The start of the next phrase.
    Phrase,
    /// The end of this section.
    Section,
}

impl Timing {
    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Now => "now",
            Self::Beat => "beat",
            Self::Bar => "bar",
            Self::Phrase => "phrase",
            Self::Section => "section",
        }
    }
}
