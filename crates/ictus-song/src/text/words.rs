//! Other people's words in our messages.

use std::borrow::Cow;

/// Words longer than this are cut short in messages, and are not near any other.
const LONGEST_WORD: usize = 60;
/// How many choices a hint lists.
const MOST_CHOICES: usize = 80;

/// `text` with a visible stand-in for each character that a terminal would act on.
///
/// ```
/// assert_eq!(ictus_song::text::printable("bass\u{1b}[2J"), "bass␛[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| visible(character) == character) {
        return text.into();
    }
    text.chars().map(visible).collect::<String>().into()
}

pub(super) fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        // The other controls, the line separators and the marks that turn text around.
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// The candidate that `word` is most likely a slip for, if any is close.
///
/// ```
/// use ictus_song::text::nearest;
///
/// assert_eq!(nearest("Chanel", ["chance", "channel"]), Some("channel"));
/// assert_eq!(nearest("reverb", ["chance", "channel"]), None);
/// ```
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = word.chars().count().div_ceil(3);
    let score = |candidate: &'a str| {
        let lower = candidate.to_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        let abbreviates = word.len() >= 3 && lower.starts_with(&word);
        (distance <= allowed || abbreviates).then_some((distance, candidate))
    };
    let comparable = candidates.into_iter().filter(|candidate| candidate.len() <= LONGEST_WORD);
    comparable.filter_map(score).min_by_key(|&(distance, _)| distance).map(|(_, best)| best)
}

/// `word` in backquotes, cut short if it is long.
pub(crate) fn quoted(word: &str) -> String {
    match word.char_indices().nth(LONGEST_WORD) {
        Some((end, _)) => format!("`{}…`", &word[..end]),
        None => format!("`{word}`"),
    }
}

/// A hint for an unknown `word`: the nearest of `choices`, or else what they are.
pub(crate) fn suggestion(word: &str, choices: &[&str]) -> String {
    if let Some(best) = nearest(word, choices.iter().copied()) {
        return format!("did you mean {}?", quoted(best));
    }
    let listed: Vec<String> = choices.iter().take(MOST_CHOICES).map(|word| quoted(word)).collect();
    match choices.len() {
        0 => "there are none to choose from".into(),
        1..=MOST_CHOICES => format!("choose from {}", listed.join(", ")),
        _ => format!("choose from {}, …", listed.join(", ")),
    }
}
