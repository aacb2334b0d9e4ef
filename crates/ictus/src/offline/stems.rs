//! The file names of `--split`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use ictus_song::text::printable;

/// The most bytes of a track's name that go into a file's.
const LONGEST_NAME: usize = 100;

/// Gives each track a `STEM-TRACK.EXT` of its own, in the folder of the file that was asked for.
pub struct Stems<'a> {
    whole: &'a Path,
    /// Each track so far, with the name that it got.
    given: RefCell<Vec<(String, String)>>,
}

impl<'a> Stems<'a> {
    pub fn new(whole: &'a Path) -> Self {
        Self { whole, given: RefCell::default() }
    }

    /// The same track always gets the same path.
    pub fn path_of(&self, track: &str) -> PathBuf {
        let mut name = self.whole.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{}.", self.name_of(track)));
        name.push(self.whole.extension().unwrap_or_default());
        self.whole.with_file_name(name)
    }

    fn name_of(&self, track: &str) -> String {
        let mut given = self.given.borrow_mut();
        if let Some((_, name)) = given.iter().find(|(known, _)| known == track) {
            return name.clone();
        }
        // Some file systems take no notice of letter case.
        let is_taken =
            |name: &str| given.iter().any(|(_, taken)| taken.to_lowercase() == name.to_lowercase());
        let safe = safe_name(track);
        let (mut name, mut number) = (safe.clone(), 1);
        while is_taken(&name) {
            number += 1;
            name = format!("{safe}-{number}");
        }
        given.push((track.to_owned(), name.clone()));
        name
    }
}

/// Puts `_` for each character that a file system or a terminal would act on.
fn safe_name(track: &str) -> String {
    let track = &track[..track.floor_char_boundary(LONGEST_NAME)];
    let safe = |(character, shown): (char, char)| {
        if character != shown || r#"/\:*?"<>|"#.contains(character) { '_' } else { character }
    };
    track.chars().zip(printable(track).chars()).map(safe).collect()
}
