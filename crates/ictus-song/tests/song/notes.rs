//! What the keys of a track do to its notes.

use ictus_song::{Pass, Song};
use ictus_time::Nanos;

use crate::support::*;

#[test]
fn the_smallest_song_has_every_default() {
    let song = track("notes = 'c3 e3 g3 [b3 c4]'");
    let bar = events(&song, "1");
    assert_eq!(played(&song, "1"), "0:48 1/4:52 1/2:55 3/4:59 7/8:60");
    assert_eq!(listed(&bar, |event| event.length), "1/4 1/4 1/4 1/8 1/8");
    assert_eq!((gate(&bar[0]), velocity(&bar[0]), bar[0].channel), ("9/40".into(), 100, 0));
    assert_eq!((song.tracks()[0].name(), song.outputs()), ("track1", &[None][..]));
    assert_eq!((song.end(), song.loops(), song.lead()), (None, false, Nanos::ZERO));
    assert!(Song::empty().tracks().is_empty());
}

#[test]
fn only_a_track_of_drum_names_defaults_to_channel_ten() {
    let channel = |keys| events(&track(keys), "1")[0].channel + 1;
    assert_eq!(channel("notes = 'bd sd'"), 10);
    assert_eq!(channel("notes = 'bd 38'"), 1);
    assert_eq!(channel("notes = 'bd sd'\nchannel = 3"), 3);
}

#[test]
fn cb_is_the_cowbell_among_drums_and_c_flat_among_notes() {
    let drums = track("notes = 'bd cb'");
    assert_eq!((played(&drums, "1"), events(&drums, "1")[0].channel), ("0:36 1/2:56".into(), 9));
    assert_eq!(played(&track("notes = 'cb eb'"), "1"), "0:47 1/2:51");
    assert_eq!(played(&track("notes = 'cb3'"), "1"), "0:47");
}

#[test]
fn cycle_step_and_speed_set_the_length_of_a_pass() {
    let with = |keys: &str| onsets(&track(&format!("notes = 'c d@2'\n{keys}")), "1");
    assert_eq!(with("cycle = '3/4'"), "0 1/4 3/4");
    assert_eq!(with("step = '1/8'"), "0 1/8 3/8 1/2 3/4 7/8");
    assert_eq!(with("step = 'beat'"), "0 1/4 3/4");
    assert_eq!(with("speed = '3/2'"), "0 2/9 2/3 8/9");
    assert_eq!(with("cycle = 'phrase'\nspeed = 4"), "0 1/3");
}

#[test]
fn other_patterns_are_read_at_each_onset_along_the_same_cycle() {
    let song = track("notes = 'c4*4'\nvelocity = '110 70'\ntranspose = '<0 [12 ~]>'\ngate = '1/2'");
    let two_bars = events(&song, "2");
    assert_eq!(listed(&two_bars, velocity), "110 110 70 70 110 110 70 70");
    assert_eq!(listed(&two_bars, shown), "60 60 60 60 72 72 60 60");
    assert_eq!(gate(&two_bars[1]), "3/8");

    let song = track("notes = 'c c c'\nstep = '1/8'\nvelocity = '90 0 ~'\ngate = '10ms ~ 2'");
    assert_eq!(listed(&events(&song, "3/8"), velocity), "90 100");
    assert_eq!(listed(&events(&song, "3/8"), gate), "0.01s 1/2");
}

#[test]
fn delay_moves_the_sound_but_not_the_onset() {
    let song = track("notes = 'c'\ndelay = '-5ms'");
    let note = events(&song, "1")[0];
    assert_eq!((note.at, note.delay), (frac("0"), Nanos::from_millis(-5)));
    assert_eq!(song.lead(), Nanos::from_millis(5));
}

#[test]
fn swing_leaves_a_triplet_where_it_is() {
    let song = track("notes = '[c c] [c c c] ~ ~'\nswing = '2/3'\nswing_step = '1/8'");
    let times = listed(&events(&song, "1"), |event| song.tempo_map().time_at(event.at));
    assert_eq!(times, "0.0 0.333333333 0.5 0.666666667 0.833333333");
}

#[test]
fn swing_pairs_count_from_each_bar_line() {
    let song = song("meter = '3/8'\n[[track]]\nnotes = 'c*3'\nswing = 0.75\nswing_step = '1/8'");
    assert_eq!(onsets(&song, "3/4"), "0 3/16 1/4 3/8 9/16 5/8");
    assert_eq!(onsets(&track("notes = 'c*16'\nswing = 0.25"), "1/4"), "0 1/32 1/8 5/32");
}

#[test]
fn swing_pushes_no_note_over_the_bar_line() {
    let keys = "notes = 'c'\nstep = '1/8'\nswing = 0.75\nswing_step = '1/8'";
    let song = song(&format!("meter = '3/16'\nbars = 1\n[[track]]\n{keys}"));
    assert_eq!(onsets(&song, "1"), "0 1/8");
}

#[test]
fn a_ramp_arrives_and_gives_way_to_a_mark_on_the_same_bar() {
    let ramp = "[[change]]\nbar = 3\ntempo = 60\nramp = 'linear'\n";
    let mark = "[[change]]\nbar = 3\ntempo = 140\n";
    let section = "[[section]]\nbars = 2\n[[section]]\nbars = 2\ntempo = 140\n";
    for parts in [[ramp, mark], [mark, ramp], [section, ramp]] {
        let song = song(&parts.concat());
        let at = |bar| {
            let (map, position) = (song.tempo_map(), frac(bar) - 1);
            format!("{:.6} {:.3}", map.time_at(position).as_secs_f64(), map.bpm_at(position))
        };
        assert_eq!([at("2"), at("3")], ["2.301457 90.000", "5.545177 140.000"]);
    }
}

#[test]
fn chance_depends_on_seed_name_pass_and_position_alone() {
    let kept = |top: &str, name: &str, pass| {
        let song =
            song(&format!("{top}\n[[track]]\nname = '{name}'\nnotes = 'c*100'\nchance = 0.3"));
        listed(&events_on(&song, song.tracks().len() - 1, span("0", "10"), pass), |event| event.at)
    };
    let first = kept("", "a", Pass::default());
    assert!((250..350).contains(&first.split(' ').count()));
    assert_eq!(first, kept("[[track]]\nnotes = 'd'", "a", Pass::default()));
    assert_ne!(first, kept("seed = 2", "a", Pass::default()));
    assert_ne!(first, kept("", "b", Pass::default()));
    assert_ne!(first, kept("", "a", Pass::default().wrapped(span("0", "10"))));
}

#[test]
fn conditions_count_the_passes_of_the_pattern() {
    let when = |text: &str| onsets(&track(&format!("notes = 'c'\nwhen = '{text}'")), "8");
    assert_eq!(when("3:4"), "2 6");
    assert_eq!(when("!3:4"), "0 1 3 4 5 7");
    assert_eq!(when("First"), "0");
    assert_eq!(when("fill"), "");
    assert_eq!(when("<!first!2 fill!6>"), "1");

    let song = track("notes = 'c d e'\nwhen = '!fill fill ~'");
    let keys =
        |fill| listed(&events_on(&song, 0, span("0", "1"), Pass::default().with_fill(fill)), shown);
    assert_eq!([keys(false), keys(true)], ["48 52", "50 52"]);
}

#[test]
fn conditions_count_on_through_a_held_section() {
    let song = song(
        "[[track]]\nnotes = 'c'\nwhen = '3:3'
         [[section]]\nbars = 1\n[[section]]\nbars = 2\nhold = true\n[[section]]\nbars = 3",
    );
    let held = span("1", "3");
    let passes = std::iter::successors(Some(Pass::default()), |pass| Some(pass.wrapped(held)));
    let heard = |span, pass| listed(&events_on(&song, 0, span, pass), |event| event.at);
    assert_eq!(
        passes.take(4).map(|pass| heard(held, pass)).collect::<Vec<_>>(),
        ["", "1", "2", ""]
    );
    assert_eq!(heard(span("3", "6"), Pass::default().wrapped(held)), "5");
}

#[test]
fn a_polymetric_expression_repeats_at_its_own_length_and_sounds_in_full() {
    let song = track("polymetric = '{C4 D4, _chan(3) _vel(40) _staccato(50) E3}'\nvelocity = 90");
    let notes = events(&song, "3/4");
    assert_eq!(played(&song, "3/4"), "0:60 0:52 1/4:62 1/2:60 1/2:52");
    assert_eq!(listed(&notes[..3], gate), "1/4 1/4 1/2");
    assert_eq!(listed(&notes[..3], velocity), "90 40 90");
    assert_eq!(listed(&notes[..3], |event| event.channel), "0 2 0");
    assert_eq!(onsets(&track("polymetric = 'C4 D4 E4'\ncycle = 'bar'"), "1"), "0 1/3 2/3");
    assert_eq!(onsets(&track("polymetric = 'C4 _ E4'\nstep = '1/8'"), "1/2"), "0 1/4 3/8");
}
