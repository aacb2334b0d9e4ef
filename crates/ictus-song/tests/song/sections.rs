//! Sections, their order, and what they change.

use ictus_time::Nanos;

use crate::support::*;

#[test]
fn sections_play_in_order_and_patterns_begin_afresh_in_each() {
    let song = song(
        "order = ['a', 'B', 'a']
         [[track]]\nname = 'x'\nnotes = '<c4 d4 e4>'
         [[section]]\nname = 'a'\nbars = 2
         [[section]]\nname = 'b'\nbars = 1\ntrack.X.transpose = 12",
    );
    assert_eq!(played(&song, "9"), "0:60 1:62 2:72 3:60 4:62");
    assert_eq!(song.end(), Some(frac("5")));
}

#[test]
fn only_silences_the_other_tracks_and_mute_is_left_to_the_caller() {
    let song = song(
        "[[track]]\nnotes = 'c4'
         [[section]]\nbars = 1\nonly = []
         [[section]]\nbars = 1\ntrack.track1 = { mute = true, delay = '3ms' }
         [[section]]\nbars = 1\nonly = 'track1'",
    );
    let track = &song.tracks()[0];
    let bars = ["0", "1", "2"].map(frac);
    assert_eq!(onsets(&song, "3"), "1 2");
    assert_eq!(bars.map(|bar| track.muted_at(bar)), [false, true, false]);
    assert_eq!(bars.map(|bar| track.plays_at(bar)), [false, true, true]);
    assert_eq!(track.delay_at(bars[1]), Nanos::from_millis(3));
    assert_eq!([track.cycle_at(bars[0]), track.cycle_at(bars[2])], [None, Some(span("2", "3"))]);
}

#[test]
fn a_section_can_swap_the_music_its_timing_and_its_output() {
    let song = song(
        "[[track]]\nname = 'x'\nnotes = 'c4 d4'\nstep = '1/2'\nout = 'one'
         [[section]]\nbars = 1
         [[section]]\nbars = 1\n[section.track.x]\nnotes = 'bd sd sd'\ncycle = 'bar'\nout = 'Audio'",
    );
    assert_eq!(played(&song, "2"), "0:60 1/2:62 1:36 4/3:38 5/3:38");
    assert_eq!(
        listed(&events(&song, "2"), |event| format!("{}/{}", event.out, event.channel)),
        "0/0 0/0 1/9 1/9 1/9"
    );
    assert_eq!(song.outputs(), [Some("one".into()), Some("audio".into())]);
}

#[test]
fn a_sections_meter_and_tempo_last_beyond_it() {
    let song = song(
        "[[track]]\nnotes = 'c'
         [[section]]\nbars = 1
         [[section]]\nbars = 1\nmeter = '3/4'\ntempo = '73 in 21s'
         [[section]]\nbars = 3
         [[change]]\nbar = 4\nmeter = '1/8'\nonce = true",
    );
    assert_eq!(onsets(&song, "9"), "0 1 7/4 5/2 21/8");
    assert_eq!(song.tempo_map().marks().last().unwrap().tempo.bpm(), frac("1460/7"));
}

#[test]
fn a_note_may_ring_past_the_end_but_none_begins_there() {
    let song = song("bars = 1\n[[track]]\nnotes = 'c'\ncycle = '3/4'\ngate = 1");
    assert_eq!(listed(&events(&song, "4"), gate), "3/4 3/2");
}

#[test]
fn what_can_have_no_effect_is_warned_of() {
    let song = song("bars = 9\n[[section]]\nbars = 2\n[[change]]\nbar = 7\ntempo = 90");
    assert_eq!(
        song.warnings(),
        [
            "song.toml:1:8: `bars` is not used: the sections add up to 2",
            "song.toml:5:7: bar 7 is never reached: the song has 2"
        ]
    );
}
