//! What the user's terminal can show.

use std::borrow::Cow;
use std::env;
use std::sync::LazyLock;

/// The signs in our messages, and the ASCII for each.
const SIGNS: [(char, &str); 3] = [('µ', "u"), ('…', "..."), ('½', ".5")];

/// What this process's environment says of its terminal.
pub static ABILITIES: LazyLock<Abilities> =
    LazyLock::new(|| Abilities::of(|name| env::var(name).ok()));

/// What a terminal can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abilities {
    pub colour: bool,
    pub unicode: bool,
}

impl Abilities {
    /// What the environment's variables say of the terminal.
    pub fn of(variable: impl Fn(&str) -> Option<String>) -> Self {
        let variable = |name| variable(name).filter(|value| !value.is_empty());
        let terminal = variable("TERM").unwrap_or_default();
        let is_ancient = terminal == "dumb" || terminal.starts_with("vt");
        // A missing locale, as often over SSH, says nothing about the terminal; nor does `en_GB`.
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let is_other_encoding = locale.is_some_and(|locale| {
            matches!(&*locale, "C" | "POSIX")
                || locale.contains('.') && !locale.to_ascii_lowercase().contains(".utf")
        });
        Self {
            colour: !is_ancient && variable("NO_COLOR").is_none(),
            // The fonts of the Linux console lack most of the blocks.
            unicode: !is_ancient && !is_other_encoding && terminal != "linux",
        }
    }
}

/// A message with ASCII in place of our own signs, if the terminal needs that.
pub fn plain(text: &str) -> Cow<'_, str> {
    match ABILITIES.unicode {
        true => text.into(),
        false => {
            SIGNS.iter().fold(text.into(), |text, (sign, ascii)| text.replace(*sign, ascii).into())
        }
    }
}

/// Whether the terminal cannot move its cursor, so that only whole lines can be shown.
pub fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
}
