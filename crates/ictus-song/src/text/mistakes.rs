//! Gathering mistakes, so that all of a file's can be told at once.

use super::Diagnostic;

/// The mistakes of one file, as they are found.
#[derive(Debug, Default)]
pub(crate) struct Mistakes {
    found: Vec<Diagnostic>,
    /// How many were added, repeats included.
    count: usize,
    /// The size of the lines that they quote.
    bytes: usize,
}

impl Mistakes {
    const MOST: usize = 1_000;
    const MOST_BYTES: usize = 8 << 20;

    /// The mistakes among `results`, which are worked out only while there is room for more.
    pub fn among(results: impl Iterator<Item = Result<(), Diagnostic>>) -> Result<(), Diagnostic> {
        let mut mistakes = Self::default();
        for mistake in results.filter_map(Result::err) {
            mistakes.add(mistake);
            if mistakes.is_full() {
                break;
            }
        }
        mistakes.finish()
    }

    /// Of several mistakes in one place, the first is kept.
    pub fn add(&mut self, mut mistake: Diagnostic) {
        let others = mistake.take_others();
        for mistake in std::iter::once(mistake).chain(others) {
            self.count += 1;
            self.bytes += mistake.quoted_bytes();
            let is_known = |known: &Diagnostic| match mistake.line() {
                Some(_) => (known.file(), known.position()) == (mistake.file(), mistake.position()),
                None => *known == mistake,
            };
            if self.found.len() < Self::MOST && !self.found.iter().any(is_known) {
                self.found.push(mistake);
            }
        }
    }

    /// What `read` gives, or else `None` with its mistake added. When full, it does not try.
    pub fn attempt<T>(&mut self, read: impl FnOnce() -> Result<T, Diagnostic>) -> Option<T> {
        (!self.is_full()).then(read)?.map_err(|mistake| self.add(mistake)).ok()
    }

    /// Rises with every mistake that is added.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether looking for more would only cost time and memory.
    pub fn is_full(&self) -> bool {
        self.count >= Self::MOST || self.bytes > Self::MOST_BYTES
    }

    /// One error that holds them all, if there are any. None is left.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        let mut found = std::mem::take(self).found;
        let Some(file) = found.first().map(|first| first.file().to_owned()) else { return Ok(()) };
        found.sort_by_key(|mistake| (mistake.file() != file, mistake.position()));
        Err(found.remove(0).with_others(found))
    }
}
