//! Commands land musically, and a refused one changes nothing.

use ictus_engine::{Change, Notice};
use ictus_time::{Frac, Nanos, State};

use crate::workbench::{Bench, instant, seconds, settings};

const BEATS: &str = "[[track]]\nname = 'a'\nnotes = '60'\ncycle = 'beat'";
const BAR_NUMBERS: &str = "[[track]]\nname = 'a'\nnotes = '<1 2 3 4 5 6 7 8>'";
const SECTIONS: &str = "
    order = ['intro', 'verse', 'chorus', 'verse']
    [[track]]\nname = 'a'\nnotes = '<10 11>'
    [[section]]\nname = 'intro'\nbars = 1\nhold = true
    [[section]]\nname = 'verse'\nbars = 2\ntrack.a.notes = '<20 21>'
    [[section]]\nname = 'chorus'\nbars = 1\ntrack.a.notes = '30'";

fn acted(bench: &Bench) -> Vec<String> {
    let lines = bench.notices.iter().filter_map(|notice| match notice {
        Notice::Acted { at, command, .. } => Some(format!("{} {command}", seconds(*at))),
        _ => None,
    });
    lines.skip(1).collect()
}

#[test]
fn each_wait_ends_on_its_own_border_in_any_meter() {
    let song = format!("meter = '2/4+3/8'\nphrase = 2\n{BEATS}\n[[section]]\nname = 'x'\nbars = 6");
    let take = "0 start; 1.1 fill on at section; 1.1 tap at phrase; 1.1 solo a at bar;
        1.1 mute a at beat; 11 status";
    let expected =
        ["0 start now", "1.25 mute a now", "1.75 solo a now", "3.5 tap now", "10.5 fill on now"];
    assert_eq!(acted(&Bench::new(&song).play(take)), expected);
}

#[test]
fn status_shows_what_waits_and_its_time_follows_the_tempo() {
    let mut bench = Bench::new(SECTIONS).play("0 start; 0.5 cue verse; 0.6 cue chorus; 1 tempo 60");
    let pending = bench.status(1.5).pending;
    assert_eq!(pending.len(), 1, "a new cue replaces the one that waits");
    assert_eq!(pending[0].command.to_string(), "cue chorus at bar");
    assert_eq!(pending[0].due, Some(instant(3.0)));
}

#[test]
fn a_held_section_repeats_until_a_cue() {
    let bench = Bench::new(SECTIONS).play("0 start; 5 cue chorus; 20 status");
    assert_eq!(bench.keys(), [10, 10, 10, 30, 20, 21]);
    assert!(
        bench.notices.iter().any(|it| matches!(it, Notice::Ended { at } if *at == instant(12.0)))
    );
}

#[test]
fn a_section_means_its_next_occurrence_or_else_its_first() {
    let mut bench = Bench::new(SECTIONS).play("0 seek 4; 0 seek VERSE");
    assert_eq!(bench.status(1.0).position, Frac::int(4));
    bench = bench.play("2 seek 6; 2 seek verse");
    assert_eq!(bench.status(3.0).position, Frac::ONE);
}

#[test]
fn a_cue_in_the_last_bar_comes_before_the_end() {
    let bench = Bench::new(SECTIONS).play("0 seek 6; 0 start; 1 cue chorus; 3 stop");
    assert_eq!(bench.notes(), [(0.0, 21), (2.0, 30)]);
}

#[test]
fn a_change_of_loop_on_the_bar_line_comes_before_the_wrap() {
    let take = "0 start; 3 loop 1 3 at bar; 7 loop off at bar; 11 stop";
    assert_eq!(Bench::new(BAR_NUMBERS).play(take).keys(), [1, 2, 1, 2, 3, 4]);
}

#[test]
fn a_loop_behind_the_position_does_not_take_hold() {
    let take = "0 start; 4.5 loop 1 2; 7 stop";
    assert_eq!(Bench::new(BAR_NUMBERS).play(take).keys(), [1, 2, 3, 4]);
}

#[test]
fn each_pass_of_a_loop_has_its_own_chance_and_counts_for_conditions() {
    let chance =
        Bench::new("[[track]]\nnotes = '60*16'\nchance = 0.5").play("0 loop 1 2; 0 start; 4 stop");
    let steps = |pass: f64| -> Vec<f64> {
        let times = chance.notes().into_iter().map(|note| note.0 - pass * 2.0);
        times.filter(|time| (0.0..2.0).contains(time)).collect()
    };
    assert_ne!(steps(0.0), steps(1.0));

    let song = "[[track]]\nnotes = '60'\nwhen = '3:4'\n[[track]]\nnotes = '70'\nwhen = 'fill'";
    let bench = Bench::new(song).play("0 loop 1 2; 0 start; 7 fill on; 9 fill off; 14 stop");
    assert_eq!(bench.notes(), [(4.0, 60), (8.0, 70), (12.0, 60)]);
}

#[test]
fn live_tempo_scales_the_map_and_outlasts_a_stop() {
    let song = format!("{BEATS}\n[[change]]\nbar = 2\ntempo = 60");
    let mut bench = Bench::new(&song).play("0 tempo 240; 0 start; 0.1 stop; 1 start");
    assert_eq!([bench.status(1.5).tempo, bench.status(2.5).tempo], [240.0, 120.0]);
    bench = bench.play("3 tempo reset; 3 speed 3/2");
    assert_eq!(bench.status(4.0).tempo, 90.0);
}

#[test]
fn taps_set_the_tempo() {
    let mut bench = Bench::new(BEATS).play("0 tap; 10 tap; 10.61 tap; 11.19 tap; 11.8 tap");
    assert_eq!(bench.status(12.0).tempo, 100.0);
}

#[test]
fn a_nudge_shifts_the_grid_and_skips_no_note() {
    let take = "0 start; 0.49 nudge +20; 1.2 nudge -30; 1.21 nudge -10; 2.1 stop";
    let times: Vec<f64> = Bench::new(BEATS).play(take).notes().iter().map(|note| note.0).collect();
    assert_eq!(times, [0.0, 0.495, 0.98, 1.52, 2.02]);
}

#[test]
fn a_count_in_clicks_before_the_song_but_not_after_a_pause() {
    let song = format!("count_in = 1\nmeter = '3/4'\n{BEATS}");
    let mut bench = Bench::new(&song).play("0 start");
    let status = bench.status(1.0);
    assert_eq!(
        (status.state, status.counting_in, status.position),
        (State::Started, true, Frac::ZERO)
    );
    bench = bench.play("1.9 pause; 3 start; 3.2 stop");
    bench.sent.sort_by_key(|sent| sent.due);
    assert_eq!(bench.notes(), [(0.0, 76), (0.5, 77), (1.0, 77), (1.5, 60), (3.1, 60)]);
    bench.assert_at_rest();
}

#[test]
fn a_set_list_steps_on_the_bar_and_clears_what_was_live() {
    let mut settings = settings(&[BAR_NUMBERS, "[[track]]\nname = 'a'\nnotes = '<70 71>'"]);
    settings.setlist = vec!["song.toml".into(), "2.toml".into()];
    let mut bench = Bench::with(settings, vec![]);
    assert_eq!(bench.refusal(0.0, "previous"), "no-song");
    bench = bench.play("0 tempo 240; 0 start; 0.5 mute a; 0.5 next");
    assert_eq!(bench.refusal(0.9, "next"), "no-song");
    bench = bench.play("3.5 previous; 5.5 stop");
    assert_eq!(bench.notes(), [(0.0, 1), (1.0, 70), (3.0, 71), (5.0, 1)]);
}

#[test]
fn a_stop_drops_the_cue_and_lets_the_rest_act() {
    let mut bench = Bench::new(SECTIONS).play("0 start; 1 cue chorus; 1 mute a at bar; 1.5 stop");
    let status = bench.status(3.0);
    assert_eq!((status.position, status.pending.len()), (Frac::ZERO, 0));
    assert!(status.tracks[0].muted);
}

#[test]
fn the_display_is_the_audible_position_while_a_restart_is_queued() {
    let mut bench = Bench::new(BEATS).play("0 start");
    bench.command(1.0, "stop").unwrap();
    bench
        .controller
        .execute_at(&"start".parse().unwrap(), instant(1.02), &mut bench.world)
        .unwrap();
    let shown = [0.98, 1.01, 1.04].map(|time| bench.status(time)).map(|it| (it.state, it.position));
    let expected = [
        (State::Started, Frac::new(49, 100)),
        (State::Stopped, Frac::ZERO),
        (State::Started, Frac::new(1, 100)),
    ];
    assert_eq!(shown, expected);
}

#[test]
fn each_change_of_the_transport_is_told_with_its_instant() {
    let bench = Bench::new(BEATS).play("0 start; 0.2 seek 3 at beat; 1 pause; 1 pause; 2 stop");
    let changes = bench.notices.iter().filter_map(|notice| match notice {
        Notice::Transport { at, change, .. } => Some((seconds(*at), *change)),
        _ => None,
    });
    let expected =
        [(0.0, Change::Start), (0.5, Change::Seek), (1.0, Change::Pause), (2.0, Change::Stop)];
    assert_eq!(changes.collect::<Vec<_>>(), expected);
}

#[test]
fn refused_commands_change_nothing() {
    let song = "bars = 8\n[[track]]\nname = 'bass'\nnotes = '60*1000'";
    let mut bench = Bench::new(song).play("0 start; 0.1 speed 2");
    for (command, code) in [
        ("mute bas", "unknown-track"),
        ("set drums gate 1", "unknown-track"),
        ("set bass gate loud", "bad-argument"),
        ("cue chorus", "unknown-section"),
        ("seek 9", "bad-position"),
        ("seek 40 at bar", "bad-position"),
        ("seek 2:5", "bad-position"),
        ("loop 3 3", "bad-position"),
        ("loop 0q 0.001q", "too-fast"),
        ("load missing.toml", "bad-song"),
        ("next", "no-song"),
    ] {
        assert_eq!(bench.refusal(0.5, command), code, "{command}");
    }
    let undisturbed = Bench::new(song).play("0 start; 0.1 speed 2; 1 stop");
    assert_eq!(bench.play("1 stop").sent, undisturbed.sent);
}

#[test]
fn speed_and_seek_cannot_outrun_the_arithmetic_or_the_scheduler() {
    let mut bench = Bench::new("[[track]]\nnotes = '60*1000'").play("0 tempo 2000");
    assert_eq!(bench.refusal(1.0, "speed 100"), "too-fast");
    for far in ["seek 9000000000000000000", "seek 900000000000000000q", "seek 9000000000s"] {
        assert_eq!(bench.refusal(1.0, far), "bad-position", "{far}");
    }
    assert_eq!(bench.status(2.0).seconds, Nanos::ZERO);
}
