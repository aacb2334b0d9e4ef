//! `[pattern]` and `$name`.

use ictus_song::Edit;

use crate::support::{events, played, refusal, song};

const NAMES: &str = r#"[pattern]
riff = "c2 ~ eb2"
Loud = "127 60"
third = "1/3"
twice = "$riff $riff"
rarely = "!1:2 always"
two = 2
"#;

fn with_names(keys: &str) -> String {
    format!("{NAMES}[[track]]\nname = 'a'\n{keys}")
}

#[test]
fn a_name_works_in_any_key_that_takes_a_pattern() {
    for (named, plain) in [
        ("notes = '<$riff $twice>*$two'", "notes = '<[c2 ~ eb2] [[c2 ~ eb2] [c2 ~ eb2]]>*2'"),
        ("notes = '$riff'\nstep = '1/8'", "notes = 'c2 ~ eb2'\nstep = '1/8'"),
        ("notes = 'c2*4'\nvelocity = '$loud 90'", "notes = 'c2*4'\nvelocity = '[127 60] 90'"),
        ("notes = 'c2'\ngate = '$third'", "notes = 'c2'\ngate = '1/3'"),
        ("notes = 'c2*4'\nwhen = '$rarely!2'", "notes = 'c2*4'\nwhen = '[!1:2 always]!2'"),
        ("cc.74 = '$loud'\nbend = '<$two $loud>'", "cc.74 = '127 60'\nbend = '<2 [127 60]>'"),
        (
            "[[section]]\nbars = 4\ntrack.a.notes = '$twice'",
            "[[section]]\nbars = 4\ntrack.a.notes = '[c2 ~ eb2]*2'",
        ),
    ] {
        let [named, plain] = [named, plain].map(|keys| events(&song(&with_names(keys)), "4"));
        assert!(!plain.is_empty());
        assert_eq!(named, plain);
    }
}

#[test]
fn an_edit_may_use_a_name() {
    let edited = song(&with_names("notes = 'g2'")).edited(&Edit::new("a", "notes", "$riff g2"));
    assert_eq!(played(&edited.unwrap(), "1"), "0:36 1/3:39 1/2:43");
}

#[test]
fn a_mistake_is_shown_where_it_is_written() {
    for (text, place, says) in [
        (with_names("velocity = '1 $riff'"), (2, 9), "not `c2` (where `velocity` uses this"),
        (with_names("notes = 'c2 $rif'"), (10, 13), "did you mean `riff`"),
        (
            "[pattern]\na = 'c2 $b'\nb = '[$a]'\n[[track]]\nnotes = '$b'".into(),
            (3, 7),
            "`a` uses `b` uses `a`",
        ),
        ("[pattern]\n'$a' = 'c2'".into(), (2, 1), "where it is used"),
        ("[pattern]\n'é' = 'c2'\n'É' = 'c3'".into(), (3, 1), "two patterns"),
        ("[pattern]\na = ['c2']".into(), (2, 5), "not a list"),
        ("pattern = 'c2'".into(), (1, 11), "`[pattern]`"),
    ] {
        let error = refusal(&text);
        assert!(error.to_string().contains(says), "{error}");
        assert_eq!((error.line(), error.column()), (Some(place.0), Some(place.1)), "{error}");
        assert!(error.all().all(|other| other.line() == error.line()), "{error}");
    }
}

#[test]
fn names_that_multiply_are_refused_before_any_is_written_out() {
    let doubling = |levels| {
        let lines = (1..levels).map(|level| format!("p{level} = '<$p{0} $p{0}>'\n", level - 1));
        format!("[pattern]\np0 = 'c2'\n{}", lines.collect::<String>())
    };
    assert!(refusal(&doubling(60)).message().contains("longer than 1048576 bytes"));
    let many_uses = doubling(16) + &"[[track]]\nnotes = '$p15'\n".repeat(500);
    assert!(refusal(&many_uses).message().contains("more than 4 MiB"));
}
