//! Which of a collection's files a name means.

use std::path::{Path, PathBuf};

use super::names::{UnknownName, fold};

const TRIGGERS: &str = "triggers.csv";

/// Whether the path ends as an instrument's file does.
pub fn is_definition(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["csv", "midnam"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

/// Where the drums of a CSV file would be, unless it is that file itself.
pub fn triggers_beside(path: &Path) -> Option<PathBuf> {
    let is_csv = path.extension()?.eq_ignore_ascii_case("csv");
    (is_csv && !is_triggers(path)).then(|| path.with_extension(TRIGGERS))
}

fn is_triggers(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().ends_with(&format!(".{TRIGGERS}"))
}

/// The one file that is called `name`, with or without its folder and its ending. If several are,
/// the error has the full name of each.
pub fn find<'a>(name: &str, files: &'a [PathBuf]) -> Result<&'a Path, UnknownName> {
    // A drum machine may have only a file of triggers. Any other goes with the file beside it.
    let stands_alone = |file: &&PathBuf| {
        !is_triggers(file) || !files.contains(&file.with_extension("").with_extension("csv"))
    };
    let named: Vec<_> = files.iter().filter(stands_alone).map(|it| (it, spellings(it))).collect();
    let folded = fold(name);
    let is_meant = |(_, all): &&(_, [String; 4])| all.iter().any(|it| fold(it) == folded);
    match &named.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [] => Err(UnknownName::among(name, named.iter().map(|(_, [short, ..])| short.as_str()))),
        [(file, _)] => Ok(file),
        several => {
            let nearest = several.iter().map(|(_, [.., full])| full.clone()).collect();
            Err(UnknownName { nearest, is_ambiguous: true })
        }
    }
}

/// From the shortest to the fullest: `xd`, `xd.csv`, `KORG/xd` and `KORG/xd.csv`.
fn spellings(file: &Path) -> [String; 4] {
    let last = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let bare = file.with_extension("");
    let short = last(&if is_triggers(file) { bare.with_extension("") } else { bare });
    let (folder, whole) = (file.parent().map(last).unwrap_or_default(), last(file));
    let [in_folder, full] = [&short, &whole].map(|name| format!("{folder}/{name}"));
    [short, whole, in_folder, full]
}
