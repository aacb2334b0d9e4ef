//! One song, saved and typed in all the ways that people do.

use ictus_song::Song;

use crate::support::*;

const PLAIN: &str = r#"title = "Café"
tempo = 97.5
loop = true
[[track]]
name = "Bass"
channel = 2
notes = """
c#4 eb4
"""
gate = "10ms"
cycle = "beat"
[[section]]
bars = 2
track.Bass.cc.7 = 90
"#;

#[track_caller]
fn assert_same(bytes: &[u8]) {
    let facts = |song: &Song| {
        let (title, name) =
            (song.title().unwrap().to_owned(), song.tracks()[0].name().to_lowercase());
        (
            title.to_lowercase(),
            name,
            song.loops(),
            song.tempo_map().marks().to_vec(),
            events(song, "2"),
        )
    };
    let saved =
        Folder(&[("mes chansons/é.toml", bytes)]).load().unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(facts(&saved), facts(&song(PLAIN)));
}

#[test]
fn any_encoding_gives_the_same_song() {
    let marked = format!("\u{feff}{PLAIN}");
    assert_same(marked.as_bytes());
    for text in [PLAIN, &marked] {
        assert_same(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_same(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_same(&PLAIN.chars().map(|latin| latin as u8).collect::<Vec<_>>());
}

#[test]
fn a_stray_byte_garbles_nothing_else() {
    assert_same(&[b"# d\xe9but\n", PLAIN.as_bytes()].concat());
}

#[test]
fn an_empty_file_is_warned_of() {
    assert_eq!(song("# a comment\n").warnings(), ["song.toml: there is nothing in this song"]);
    assert!(Song::empty().warnings().is_empty());
}

#[test]
fn any_spacing_and_spelling_gives_the_same_song() {
    let replacements = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \t\n"),
        (" ", "\t"),
        (" ", "\u{a0}"),
        ("c#4 eb4", "C♯4\n  E♭4"),
        ("10ms", "10 ms"),
        ("10ms", "10\u{202f}MS"),
        ("97.5", "\"97.5\""),
        ("97.5", "9.75e1"),
        ("= 2", "= ' 2 '"),
        ("= 2", "= 2.0"),
        ("true", "\"True\""),
        ("[[track]]", "[Track]"),
        ("track.Bass.cc.7 = 90", "[Section.track.BASS]\ncc.7 = 90"),
    ];
    for (plain, typed) in replacements {
        assert_same(PLAIN.replace(plain, typed).as_bytes());
    }
    assert_same(PLAIN.trim_end().as_bytes());
    assert_same(PLAIN.to_uppercase().as_bytes());
}

#[test]
fn headings_in_different_cases_make_one_list() {
    assert_eq!(song("[[Track]]\n[[track]]\n[[TRACK]]").tracks().len(), 3);
}

#[test]
fn what_is_not_text_is_refused_as_such() {
    let message = |bytes| Folder(&[("a.toml", bytes)]).load().unwrap_err().summary();
    assert_eq!(message(b"RIFF\0\0\0\0WAVE"), "a.toml: this is not a text file");
    assert!(message(b"\xff\xfea\0b").contains("UTF-16LE"));
}
