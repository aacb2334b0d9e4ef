//! Songs that are very large, and songs that are too large.

use std::fmt::Write;

use ictus_song::{Pass, Song};
use ictus_time::{Frac, Span};

use crate::support::*;

#[track_caller]
fn refused(text: &str, said: &str) {
    let error = refusal(text);
    assert!(error.to_string().contains(said), "{}", error.summary());
    assert!(error.to_string().len() < 2_000, "the message quotes too much");
}

#[test]
fn absurd_songs_are_refused_in_few_words() {
    let deep = "[".repeat(100_000);
    refused(&format!("[[track]]\nnotes = '{deep}'"), "deep");
    refused(&format!("[[track]]\nnotes = {deep}"), "deep");
    for notes in ["c4*1000*1000*1000", "c4!999999999", "c4(3,1000000000)"] {
        refused(&format!("[[track]]\nnotes = '{notes}'"), "song.toml:2:");
    }
    refused(&format!("[[track]]\nname = '{deep}'"), "1000 characters");
    refused("bars = 1000000000", "10000000");
    refused("order = ['a', 'a']\n[[section]]\nname = 'a'\nbars = 9000000", "10000000 bars");
    refused(&"[[track]]\n".repeat(1_025), "1024 tracks");
    refused(&format!("order = [{}]", "{ a.b = 1 },".repeat(100_000)), "too many entries");
    refused(&"#".repeat(5 << 20), "4 MiB");
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    assert!(Song::load(file.path()).unwrap_err().message().contains("16 MiB"));
}

#[test]
fn too_many_events_a_second_are_refused_naming_the_track() {
    let tracks = |keys: &str| format!("[[track]]\nname = 'fast'\n{keys}");
    for keys in [
        "notes = 'c*1000'\nspeed = 1000",
        "notes = '~'\ncycle = 1e-9",
        "cc.1 = '1*9999'\ncycle = '1/64'",
    ] {
        refused(&tracks(keys), "track `fast`: the song reaches");
    }
    refused(&"[[track]]\nnotes = 'c*10000'\n".repeat(11), "track `track11`");
    assert_eq!(song(&tracks("notes = 'c*16'\ncc.1 = '1 2'")).peak_rate(), 9.0);
}

#[test]
fn what_cannot_be_held_exactly_is_refused_naming_the_track_or_bar() {
    let fine =
        "[[track]]\nname = 'fine'\nnotes = 'c*997'\nspeed = '1000003/1000000'\ngate = 0.123457";
    refused(fine, "track `fine`: its times from bar 2312 on cannot be held exactly");
    refused("[[track]]\nnotes = 'c*16'\nswing = 0.6666666666666666", "song.toml:3:9");
    track("notes = 'c*16'\nswing = 0.666667\ngate = 0.333333");
    song(&format!("bars = 4\n{fine}"));

    let primes = (3..200).filter(|number| (2..*number).all(|factor| number % factor != 0));
    let change = |(bar, prime)| format!("[[change]]\nbar = {bar}\nmeter = '1/{prime}'\n");
    refused(&(1..).zip(primes).map(change).collect::<String>(), "in bar 1");
}

#[test]
fn a_year_on_every_onset_is_still_exact() {
    let song = song("tempo = 133\nmeter = '7/11'\n[[track]]\nnotes = 'c [d e f]'\nspeed = '13/17'");
    let pass = frac("7/11") * frac("17/13");
    let start = pass * 21_000_000;
    let late = events_on(&song, 0, Span::new(start, start + pass), Pass::default());
    assert_eq!(listed(&late, |event| (event.at - start) / pass), "0 1/2 2/3 5/6");
}

#[test]
fn ten_thousand_meters_and_sixty_four_coprime_tracks_load_unrolled_nowhere() {
    let mut text = String::from("bars = 10000\n");
    let meter = |bar: i64| (bar % 13 + 1, bar % 11 + 2);
    for (bar, (count, unit)) in (1..=10_000).map(|bar| (bar, meter(bar))) {
        writeln!(text, "[[change]]\nbar = {bar}\nmeter = '{count}/{unit}'").unwrap();
    }
    let primes = (2..).filter(|number| (2..*number).all(|factor| number % factor != 0));
    for prime in primes.take(64) {
        writeln!(text, "[[track]]\nnotes = 'c*{prime}'\ncycle = '{prime}/16'").unwrap();
    }
    let song = song(&text);
    let end =
        (1..=10_000).map(meter).fold(Frac::ZERO, |sum, (count, unit)| sum + Frac::new(count, unit));
    assert_eq!(song.end(), Some(end));
    assert_eq!(events_on(&song, 63, Span::new(end - 1, end + 1), Pass::default()).len(), 16);
}

#[test]
fn a_burst_is_refused_however_low_the_average() {
    let stack = |count: usize| vec!["c4"; count].join(",");
    for keys in [
        "notes = '~@500 c5*20000 ~@499'".into(),
        "notes = '<~!999 [~@500 c5*20000 ~@499]>'".into(),
        "notes = '~@99 [c5*9000 | ~]'".into(),
        "notes = '~@500 c5:cc1=1:cc2=1*2000 ~@499'".into(),
        "notes = '~@500 c5*1000 ~@499'\ntransform = 'ply(10)'".into(),
        "nrpn.1 = '~@500 1*2000 ~@499'".into(),
        format!("notes = '{}'", stack(4_001)),
        format!("polymetric = '- - - {{1/100, {}}}'", vec!["C4"; 5_000].join(" ")),
        format!("notes = '{0}'\n[[track]]\nnotes = '{0}'", stack(2_001)),
    ] {
        refused(&format!("[[track]]\n{keys}"), "events within 50 ms");
    }
    let chord = [0, 0x90, 60, 90].repeat(5_000);
    let file = midi(&[&[&chord[..], &[64, 0x80, 60, 0]].concat()]);
    let on_track = Folder(&[("song.toml", b"[[track]]\nfile = 'a.mid'"), ("a.mid", &file)]).load();
    for loaded in [on_track, Folder(&[("a.mid", &file)]).load()] {
        assert!(loaded.unwrap_err().message().contains("events within 50 ms"));
    }
}

#[test]
fn what_is_dense_but_even_or_spread_over_outputs_is_no_burst() {
    track("notes = 'c*29999, d*29993'\ncycle = 2");
    track("notes = 'c*50000'\ncycle = '1/2'");
    let chord = vec!["c4"; 3_000].join(",");
    let song = track(&format!("notes = '{chord}'\n[[track]]\nout = 'b'\nnotes = '{chord}'"));
    assert_eq!(song.peak_rate(), 120_000.0);
}
