//! Sections like others, tracks left out, shared swing, meters in turn, and groups of beats.

use ictus_song::{Edit, Pass, Song};

use crate::support::*;

const BAND: &str = "track = [{ name = 'a', notes = 'c4' }, { name = 'b', notes = 'd4' }, \
                    { name = 'c', notes = 'e4' }]";

/// The names of the tracks that play in each section.
fn players(song: &Song) -> Vec<String> {
    let playing = |at| song.tracks().iter().filter(move |track| track.plays_at(at));
    let sections = song.form().sections().iter();
    sections.map(|it| playing(it.span().start).map(|track| track.name()).collect()).collect()
}

#[test]
fn a_section_starts_from_the_one_that_it_is_like_wherever_that_is_written() {
    let song = song(
        "[[track]]\nname = 'a'\nnotes = 'c4'
         [[section]]\nname = 'third'\nlike = 'Second'\nbars = 1\ntrack.a.notes = 'g4'
         [[section]]\nname = 'first'\nbars = 2\nmeter = '3/4'\ntempo = 90\nchords = 'D'
         track.a = { tones = '0', transpose = 1, cc.1 = 1 }
         [[section]]\nname = 'other'\nbars = 1\nmeter = '1/4'\ntempo = 200
         [[section]]\nname = 'second'\nlike = 'first'\nchords = 'E'\ntrack.a.cc.2 = 2",
    );
    let lengths = song.form().sections().iter().map(|it| it.span().length().to_string());
    assert_eq!(lengths.collect::<Vec<_>>(), ["3/4", "3/2", "1/4", "3/2"]);
    assert_eq!(
        listed(&events(&song, "3"), shown),
        "cc1=1 cc2=2 68 cc1=1 51 cc1=1 51 60 cc1=1 cc2=2 53"
    );
    assert_eq!(song.tempo_map().bpm_at(frac("3")), 90.0);
    let edited = song.edited(&Edit::new("a", "octave", "4")).unwrap();
    assert_eq!(played(&edited, "99").rsplit(' ').next(), Some("13/4:65"));
}

#[test]
fn except_leaves_tracks_out_of_those_that_would_play() {
    let song = song(&format!(
        "{BAND}\nsection = [
             {{ name = 'most', bars = 1, except = ['b'] }},
             {{ name = 'two', bars = 1, only = ['b', 'a'] }},
             {{ like = 'most' }},
             {{ like = 'two', except = 'a' }},
             {{ like = 'most', except = 'c' }},
             {{ like = 'most', only = 'b' }},
             {{ like = 'most', except = [] }},
         ]"
    ));
    assert_eq!(players(&song), ["ac", "ab", "ac", "b", "ab", "b", "abc"]);
}

#[test]
fn a_circle_of_like_is_told_once_and_a_chain_has_an_end() {
    let circle =
        "section = [{ like = 'x' }, { name = 'x', like = 'y' }, { name = 'y', like = 'x' }]";
    let error = refusal(circle);
    assert!(error.message().contains("back to itself"), "{error}");
    assert_eq!(error.all().count(), 1);
    let chain = |count: usize| {
        let links = (1..=count).map(|number| format!("[[section]]\nlike = 'section{number}'\n"));
        format!("[[section]]\nbars = 1\n{}", links.collect::<String>())
    };
    assert_eq!(song(&chain(64)).end(), Some(frac("65")));
    assert!(refusal(&chain(65)).message().contains("more than 64"));
}

#[test]
fn swing_comes_from_the_song_the_section_or_the_track() {
    let song = song(
        "swing = '2/3'\nswing_step = '1/8'\nmeter = '2/8'
         track = [
             { notes = '~ c' }, { notes = '~ c', swing = 0.5 }, { notes = '~ c', swing = 0.6 },
             { click = true }, { pulse = 2 },
         ]
         section = [{ bars = 1 }, { bars = 1, swing = 0.75 }, { bars = 1, swing_step = '1/16' }]",
    );
    let onsets =
        |track| listed(&events_on(&song, track, span("0", "1"), Pass::default()), |event| event.at);
    assert_eq!([0, 1, 2].map(onsets), ["1/6 7/16 5/8", "1/8 3/8 5/8", "3/20 2/5 5/8"]);
    assert_eq!([3, 4].map(onsets), ["0 1/8 1/4 3/8 1/2 5/8"; 2]);
}

#[test]
fn meters_take_turns_in_the_song_a_section_a_change_and_a_track() {
    let bars = |text: &str| onsets(&song(&format!("{text}\n[[track]]\nnotes = 'c'")), "4");
    assert_eq!(bars("meter = ['7/8', '9/8']"), "0 7/8 2 23/8");
    assert_eq!(bars("change = [{ bar = 2, meter = ['1/4', '5/4'] }]"), "0 1 5/4 5/2 11/4");
    assert_eq!(
        bars("section = [{ bars = 3, meter = ['1/4', '3/4'] }, { bars = 2 }]"),
        "0 1/4 1 5/4 2"
    );
    assert_eq!(onsets(&track("notes = 'c'\nmeter = ['3/4', '5/8']"), "3"), "0 3/4 11/8 17/8 11/4");
    let aligned = song("phrase = 'align'\n[[track]]\nmeter = ['3/4', '5/8']");
    assert_eq!(aligned.form().sections()[0].phrase_bars(), 11);
}

#[test]
fn a_step_may_be_a_group_of_beats() {
    let groups = |meter: &str, keys: &str| {
        played(&song(&format!("meter = {meter}\n[[track]]\nnotes = '1 2'\n{keys}")), "3/2")
    };
    assert_eq!(groups("'2+2+3/8'", "step = 'group'"), "0:1 1/4:2 1/2:1 7/8:2 9/8:1 11/8:2");
    assert_eq!(groups("['6/8', '2/4']", "step = 'Group'"), "0:1 3/8:2 3/4:1 1:2 5/4:1");
    assert_eq!(groups("'2+4/4'", "cycle = 'group'"), "0:1 1/4:2 1/2:1 1:2");
    assert_eq!(groups("'2+2+3/8'", "step = '2 groups'"), "0:1 1/2:2 9/8:1");
    let accents = song(
        "meter = '2+3/8'\n[[track]]\nnotes = 'c*5'\nvelocity = { pattern = '9 8', step = 'group' }",
    );
    assert_eq!(listed(&events(&accents, "5/8"), velocity), "9 9 8 8 8");
}

#[test]
fn a_click_obeys_its_step() {
    let clicks = |meter: &str, step: &str| {
        let song = song(&format!("meter = '{meter}'\n[[track]]\nclick = true\nstep = '{step}'"));
        listed(&events(&song, "1"), |it| format!("{}:{}v{}", it.at, shown(it), velocity(it)))
    };
    assert_eq!(clicks("2+2+3/8", "group"), "0:76v127 1/4:77v100 1/2:77v100 7/8:76v127");
    assert_eq!(clicks("2/2", "1/4"), "0:76v127 1/4:77v40 1/2:77v64 3/4:77v40");
    assert_eq!(clicks("3/4", "bar"), "0:76v127 3/4:76v127");
    assert!(refusal("[[track]]\nclick = true\nstep = '1/999999'").message().contains("a second"));
}
