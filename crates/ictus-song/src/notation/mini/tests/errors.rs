//! What patterns are refused, and how.

use crate::notation::{Pattern, pitches};

/// Checks the text that the error underlines and a piece of what it says.
#[track_caller]
fn assert_refused(text: &str, underlined: &str, says: &str) {
    let error = Pattern::parse(text, pitches).expect_err(text);
    let told = format!("{}; {}", error.message, error.hint.expect("every error has a hint"));
    assert!(told.contains(says), "{told}");
    assert_eq!(&text[error.range], underlined, "{told}");
}

#[test]
fn a_mistake_is_underlined_and_explained() {
    for (text, underlined, says) in [
        ("", "", "write `~`"),
        ("c4 [e4 g4", "[", "never closed"),
        ("c4 e4]", "]", "closes nothing"),
        ("[c4 e4>", ">", "expected `]`"),
        ("c4 []", "]", "a step is missing"),
        ("c4,", ",", "missing at the end"),
        ("c4 . . e4", ".", "a step is missing"),
        ("c4\u{a0}♭ x9", "♭", "not a note"),
        ("c4\n  snar", "snar", "did you mean `snare`"),
        ("_ c4", "_", "follows a step"),
        ("(c4 e4)", "(", "`[ ]`"),
        ("[c4 e4]%3", "%", "only after"),
        ("c4*", "*", "takes a number"),
        ("c4*e4", "e4", "not `e4`"),
        ("c4*-1", "-1", "from 0 up"),
        ("c4/<2 0>", "0", "above 0"),
        ("c4@ 2", "@", "no space"),
        ("c4@-1", "-1", "above 0"),
        ("c4 .. e4", "c4", "two whole numbers"),
        ("60 .. 6.5", "6.5", "two whole numbers"),
        ("[60 62] .. 65", "..", "two whole numbers"),
        ("60 ..", ".", "two whole numbers"),
        ("120 .. 130", "120 .. 130", "`128` goes above"),
        ("c4 $riff", "$riff", "`[pattern]` table"),
        ("c4!1.5", "1.5", "whole number"),
        ("c4?30", "30", "from 0 to 1"),
        ("c4*1,5", "1,5", "write 1.5"),
        ("c4?0,33", "0,33", "write 0.33"),
        ("bd(3)", ")", "expected a comma"),
        ("bd(8,3)", "8,3", "pulses come first"),
        ("bd(0,0)", "0", "from 1 up"),
        ("bd(3,8,1,2)", ",", "expected `)`"),
        ("c4 \x1b", "\x1b", "`\\u{1b}`"),
    ] {
        assert_refused(text, underlined, says);
    }
}

#[test]
fn what_would_swamp_the_scheduler_is_refused() {
    assert_refused("e4 c4*1000*1000*1000", "c4*1000*1000", "65536 events");
    assert_refused("c4!999999999", "c4!999999999", "65536 events");
    assert_refused("c4(3,1000000000)", "c4(3,1000000000)", "65536 events");
    assert_refused("c4*[1*1000]*1000", "c4*[1*1000]*1000", "65536 events");
    assert_refused("{c4}%99999", "{c4}%99999", "65536 events");
    assert_refused("c4*60000 c4*60000", "c4*60000 c4*60000", "65536 events");
}

#[test]
fn what_cannot_be_held_is_refused() {
    assert_refused("c4/9999/9999", "c4/9999/9999", "lasts more than");
    assert_refused("c4*99999999999999999999", "99999999999999999999", "too many digits");
    let primes = "c4*<2 3 5 7 11 13 17 19 23 29 31 37 41 43>";
    assert_refused(primes, primes, "too finely");
    assert_refused(&"c4 ".repeat(400_000), "c", "the limit is 1048576");
}

#[test]
fn depth_is_limited_however_it_is_reached() {
    assert_refused(&"[".repeat(100_000), "[", "more than 64 deep");
    assert_refused(&"1*<".repeat(100_000), "<", "more than 64 deep");
    assert_refused(&"{1}%".repeat(100_000), "{", "more than 64 deep");
    assert_refused(&"1(".repeat(100_000), "(", "more than 64 deep");
    let chain = |length| format!("c4{}", "?".repeat(length));
    assert_refused(&chain(100_000), &chain(257), "more than 256");
    let deepest = format!("{}c4{}", "[c4 ".repeat(40), "]".repeat(40));
    assert!(Pattern::parse(&deepest, pitches).is_ok());
}
