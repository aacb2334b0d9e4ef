//! What can be wrong with a file.

/// Something wrong with a file, as an error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {message}")]
#[non_exhaustive]
pub struct Fault {
    /// Where it is, counted from 0 at the start of the file.
    pub offset: usize,
    /// What it is.
    pub message: String,
}

impl Fault {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }
}
