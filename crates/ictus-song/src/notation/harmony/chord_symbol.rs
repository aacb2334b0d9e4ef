//! Chord symbols as lead sheets have them: a root, a suffix, and perhaps a bass note after `/`.

use super::chord::Chord;
use super::chord_suffix;
use crate::notation::error::{AtomError, quoted};
use crate::notation::pitch;
use crate::text::nearest;

/// What is offered for a symbol that cannot be read.
const USUAL: &[&str] = &[
    "m", "min", "maj", "7", "m7", "min7", "maj7", "6", "m6", "6/9", "9", "m9", "maj9", "11", "m11",
    "13", "m13", "maj13", "dim", "dim7", "m7b5", "aug", "aug7", "sus2", "sus4", "7sus4", "9sus4",
    "add9", "madd9", "mMaj7", "7b5", "7#5", "7b9", "7#9", "7#11", "maj7#11", "7b13", "7alt",
];

/// Reads one symbol, or `N.C.` for no chord.
pub fn chord_symbol(word: &str) -> Result<Chord, AtomError> {
    if word.replace('.', "").eq_ignore_ascii_case("nc") {
        return Ok(Chord::default());
    }
    read(word).ok_or_else(|| {
        AtomError::new(format!("{} is not a chord symbol", quoted(word))).with_hint(hint(word))
    })
}

/// How many bytes at the start of `text` make one word of `chords`. It goes on through a `/` or
/// a `(` that belongs to the symbol; `ends_word` knows every other place where a word ends.
pub fn symbol_length(text: &str, ends_word: impl Fn(char) -> bool) -> usize {
    let mut length = 0;
    loop {
        length += text[length..].find(&ends_word).unwrap_or(text.len() - length);
        let (word, rest) = text.split_at(length);
        let is_bass = |after: &str| after.starts_with(char::is_alphabetic);
        // Some sheets part a chord's figures with slashes: `C6/9`, `C7/13`, `C7/#9`.
        let is_figure = |after: &str| {
            word.ends_with(|last: char| last.is_ascii_digit())
                && ["9", "11", "13", "#", "♯", "♭"].iter().any(|figure| after.starts_with(figure))
        };
        let inside = rest.strip_prefix('(').and_then(|after| after.find(')'));
        length += match (rest.strip_prefix('/'), inside) {
            _ if !word.starts_with(char::is_alphabetic) => return length,
            (Some(after), _) if is_bass(after) || is_figure(after) => 1,
            (_, Some(inside)) => inside + "()".len(),
            _ => return length,
        };
    }
}

fn read(word: &str) -> Option<Chord> {
    let plain: String = word.chars().map(plain_sign).collect();
    let (root, suffix) = split_root(&plain)?;
    let slash =
        suffix.rsplit_once('/').and_then(|(before, bass)| match split_root(&capital(bass)) {
            Some((bass, "")) => Some((before, bass)),
            _ => None,
        });
    let (suffix, bass) = slash.unwrap_or((suffix, root));
    Some(Chord { root, bass, intervals: chord_suffix::intervals(suffix)? })
}

/// One spelling for the signs that look alike.
fn plain_sign(sign: char) -> char {
    match sign {
        'Δ' | '∆' | '△' | '▵' => '^',
        'Ø' | '∅' | '⌀' => 'ø',
        'º' | '˚' => '°',
        '−' | '–' => '-',
        '♯' => '#',
        '♭' => 'b',
        other => other,
    }
}

/// The root in semitones above C, and what follows it.
fn split_root(symbol: &str) -> Option<(i8, &str)> {
    let rest = symbol.strip_prefix(|letter| ('A'..='G').contains(&letter))?;
    let rest = rest.strip_prefix(['#', 'b', '♯', '♭']).unwrap_or(rest);
    let (semitones, _) = pitch::letter_and_octave(&symbol[..symbol.len() - rest.len()])?;
    Some((semitones as i8, rest))
}

fn capital(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

fn hint(word: &str) -> String {
    let mended = capital(&word.replace('\'', ""));
    if let Some((symbol, numbers)) = word.split_once('(')
        && numbers.contains(',')
        && numbers.chars().all(|sign| !sign.is_alphabetic() && !"#♯♭+".contains(sign))
        && numbers.len() <= 16
        && read(symbol).is_some()
    {
        return format!("for a Euclidean rhythm, write `[{symbol}]({numbers}`");
    }
    if read(&mended).is_some() {
        return format!("did you mean {}?", quoted(&mended));
    }
    let Some((_, suffix)) = split_root(&mended) else {
        return "a symbol begins with a capital from A to G, as in Cm7; `N.C.` is no chord".into();
    };
    let root = &mended[..mended.len() - suffix.len()];
    match suffix.rsplit_once('/') {
        Some((before, _)) if read(&format!("{root}{before}")).is_some() => {
            "the note after `/` is the bass, from A to G, as in C/E".into()
        }
        _ => match nearest(suffix, USUAL.iter().copied()) {
            Some(known) => format!("did you mean `{root}{known}`?"),
            None => "some symbols are C, Cm, C7, Cmaj7, Cm7b5, Cdim7, C7#9, Csus4 and C/E".into(),
        },
    }
}
