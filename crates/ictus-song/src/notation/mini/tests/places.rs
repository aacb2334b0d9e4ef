//! Where events are written: atoms, marks and named patterns.

use super::{cycles, events, events_in, frac};
use crate::notation::{AtomError, NotationError, Pattern, Pitch, Sizes, Syntax, pitches};
use crate::text::NamedPatterns;

fn named(patterns: &[(&str, &str)]) -> NamedPatterns {
    let mut names = NamedPatterns::default();
    patterns.iter().for_each(|(name, text)| names.add(name, text));
    names
}

fn read(text: &str, names: &NamedPatterns) -> Result<Pattern<Pitch>, NotationError> {
    Pattern::read(text, Syntax { names, marks: true, ..Syntax::default() }, pitches)
}

#[test]
fn each_event_knows_its_atom() {
    let (text, riff) = ("c4'5 <bd(1,2) $riff> 1 .. 2", "~ e4:accent");
    let names = named(&[("other", "g4"), ("riff", riff)]);
    let (pattern, mut words) = (read(text, &names).unwrap(), Vec::new());
    pattern.events(cycles(2), 0, |event| {
        let place = pattern.place(event.origin.atom);
        words.push(names.locate(place.clone()).map_or_else(|| &text[place], |(_, at)| &riff[at]));
    });
    let bar = |middle| ["c4'5", "c4'5", middle, "1 .. 2", "1 .. 2"];
    assert_eq!(words, [bar("bd"), bar("e4")].concat());
}

#[test]
fn a_name_is_its_pattern_in_brackets() {
    let names = named(&[("riff", "c2 ~ eb2?"), ("Two", "$riff, g2"), ("pace", "<1 2>")]);
    for (text, plain) in [
        ("<$riff $riff [g2*4]>", "<[c2 ~ eb2?] [c2 ~ eb2?] [g2*4]>"),
        ("$two*2 c3", "[[c2 ~ eb2?], g2]*2 c3"),
        ("c2*$pace", "c2*<1 2>"),
    ] {
        assert_eq!(events_in(&read(text, &names).unwrap(), cycles(6), 0), events(plain, 6));
    }
    assert_eq!(read(" $riff ", &names).unwrap().steps(), frac("3"));
    assert_eq!(read("$riff c2", &names).unwrap().steps(), frac("2"));
}

#[test]
fn circles_and_unknown_names_are_found_once() {
    let patterns = [("a", "c2 $b"), ("b", "[$a]"), ("c", "$a $b"), ("riff", "$rif"), ("e", "$e")];
    let names = named(&patterns);
    let told = |error: NotationError| {
        let (index, range) = names.locate(error.range).unwrap();
        format!("{}: {}; {}", &patterns[index].1[range], error.message, error.hint.unwrap())
    };
    let mistakes: Vec<_> = Sizes::of(&names).mistakes.into_iter().map(told).collect();
    assert_eq!(mistakes.len(), 3, "{mistakes:?}");
    assert!(mistakes[0].starts_with("$a: a pattern cannot contain itself: `a` uses `b` uses `a`"));
    assert_eq!(mistakes[1], "$rif: no pattern is named `rif`; did you mean `riff`?");
    assert!(mistakes[2].contains("`e` uses `e`"));
    for text in ["$c", "$e", "c2 $e"] {
        assert!(read(text, &names).unwrap_err().message.contains("itself"), "{text}");
    }
}

#[test]
fn names_and_runs_that_multiply_are_refused() {
    let mut names = named(&[("p0", "c2")]);
    for level in 1..50 {
        names.add(&format!("p{level}"), &format!("<$p{0} $p{0}>", level - 1));
    }
    let mistakes = Sizes::of(&names).mistakes;
    assert_eq!(mistakes.len(), 1);
    assert!(mistakes[0].message.contains("written out"));
    assert!(read("$p8", &names).is_ok());
    let runs = format!("<{}>", "0 .. 127 ".repeat(3_000));
    assert!(read(&runs, &names).unwrap_err().message.contains("written out"));
}

#[test]
fn marks_cover_their_step_or_bracket() {
    let text = "[1:v9 [2 3:when=!3:4:slide]:accent]:cc74=1*2 4 5*2:1";
    let pattern = read(text, NamedPatterns::NONE).unwrap();
    let marks = |atom| {
        let group = |index: u32| &pattern.mark_groups()[index as usize];
        let groups = std::iter::successors(pattern.mark_group_of(atom), |&at| group(at).outer);
        let marks = groups.flat_map(|index| &group(index).marks);
        marks.map(|mark| &text[mark.offset..][..mark.text.len()]).collect::<Vec<_>>().join(" ")
    };
    let expected = ["v9 cc74=1", "accent cc74=1", "when=!3:4 slide accent cc74=1", "", "1"];
    assert_eq!([0, 1, 2, 3, 4].map(marks), expected);
    assert_eq!(events_in(&pattern, cycles(1), 0), events("[1 [2 3]]*2 4 5*2", 1));
    for (text, says) in [("1 :v9", "no space"), ("1:<0 1>", "<bd:0 bd:1>"), ("1:a*2:b", "follow")] {
        let error = read(text, NamedPatterns::NONE).unwrap_err();
        assert!(error.hint.unwrap().contains(says) && &text[error.range] == ":", "{text}");
    }
}

#[test]
fn the_caller_may_say_how_long_a_word_is() {
    let names = named(&[("turn", "C7(b9) C:minor")]);
    let word_length =
        Some((|text| text.find([' ', '*', ']']).unwrap_or(text.len())) as fn(&str) -> _);
    let mut words = Vec::new();
    let syntax = Syntax { names: &names, word_length, ..Syntax::default() };
    let pattern = Pattern::read("G7/B*2/1 [C6/9]/2 $turn/2", syntax, |word| {
        words.push(word.to_owned());
        Ok::<_, AtomError>([()])
    });
    assert!(pattern.is_ok());
    assert_eq!(words, ["G7/B", "C6/9", "C7(b9)", "C:minor"]);
}
