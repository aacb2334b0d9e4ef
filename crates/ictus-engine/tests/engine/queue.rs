//! Commands that wait, replace each other, or go ahead of the rest.

use ictus_engine::{Command, Notice};
use ictus_time::State;

use crate::workbench::{Bench, instant, settings};

const SONG: &str = "[[track]]\nname = 'a'\nnotes = '60'\ngate = 1";

fn command(line: &str) -> Command {
    line.parse().unwrap()
}

#[test]
fn a_knob_turned_all_through_a_bar_leaves_one_value_waiting() {
    let mut bench = Bench::new(SONG).play("0 start");
    for turn in 0..600 {
        let at = 0.3 + f64::from(turn) / 1e3;
        bench.command(at, &format!("set a transpose {}", turn % 12)).unwrap();
        bench.command(at, &format!("set a velocity {}", 1 + turn % 100)).unwrap();
        bench.command(at, &format!("tempo {} at bar", 60 + turn % 100)).unwrap();
    }
    let waiting: Vec<String> =
        bench.status(1.0).pending.iter().map(|it| it.command.to_string()).collect();
    let expected = ["set a transpose 11 at bar", "set a velocity 100 at bar", "tempo 159 at bar"];
    assert_eq!(waiting, expected);
    let replaced = bench.notices.iter().filter(|it| matches!(it, Notice::Replaced { .. }));
    assert_eq!(replaced.count(), 2 * 599);
    assert_eq!(bench.status(2.1).tempo.round(), 159.0);
    assert_eq!(bench.log().last().unwrap(), "2 90 47 64");
}

#[test]
fn steps_and_values_for_other_moments_are_never_merged() {
    let take = "0 start; 0.1 tempo +2 at bar; 0.1 tempo +2 at bar; 0.1 nudge 5 at bar;
        0.1 nudge 5 at bar; 0.1 speed 2 at beat; 0.1 speed 1 at bar";
    assert_eq!(Bench::new(SONG).play(take).status(0.4).pending.len(), 6);
}

#[test]
fn a_signed_tempo_counts_from_the_tempo_that_is_heard() {
    let mut bench = Bench::new(SONG).play("0 start; 0.1 tempo +2");
    assert_eq!(bench.status(0.5).tempo.round(), 122.0);
    let mut bench = bench.play("1 speed 2; 1.1 tempo -4");
    assert_eq!(bench.status(1.5).tempo.round(), 240.0);
    assert_eq!(bench.refusal(2.0, "tempo -500"), "bad-argument");
    for line in ["tempo +2", "tempo -0.5", "tempo +0"] {
        assert_eq!(command(line).to_string(), line);
    }
}

#[test]
fn a_stop_needs_no_controller_and_cancels_a_start_that_it_has_overtaken() {
    let mut bench = Bench::new(SONG).play("0 start");
    let silencer = bench.controller.silencer();
    let earlier = silencer.arrival();
    bench.run_to(instant(1.0));
    assert!(silencer.take(&command("stop")));
    assert!(!silencer.take(&command("stop at bar")) && !silencer.take(&command("mute a")));
    bench.world.scheduler.run(instant(1.0));
    bench.run_to(instant(1.1));
    assert_eq!(bench.log(), ["0 90 3C 64", "1.002 80 3C 40"]);

    for line in ["start", "seek 3", "tempo 90"] {
        bench.controller.execute_queued(&command(line), earlier, &mut bench.world).unwrap();
    }
    let status = bench.status(2.0);
    assert_eq!((status.state, status.position.numer()), (State::Stopped, 0));
    assert_eq!(status.tempo.round(), 90.0);

    bench
        .controller
        .execute_queued(&command("start"), silencer.arrival(), &mut bench.world)
        .unwrap();
    assert_eq!(bench.status(3.0).state, State::Started);
}

#[test]
fn next_names_a_song_that_will_not_load_and_then_goes_past_it() {
    let mut settings = settings(&["title = '1'", "tempo = 'x'", "bars = 'x'", "title = '4'"]);
    settings.setlist = ["song.toml", "2.toml", "3.toml", "4.toml"].map(Into::into).into();
    let mut bench = Bench::with(settings, vec![]);
    for (step, broken, title) in [("next", [2, 3], "4"), ("previous", [3, 2], "1")] {
        for number in broken {
            let error = bench.command(0.0, step).unwrap_err();
            assert!(error.to_string().starts_with(&format!("song {number} will not")), "{error}");
            assert_eq!(error.code(), "bad-song");
        }
        bench.command(0.0, step).unwrap();
        let now = crate::workbench::seconds(bench.world.now);
        assert_eq!(bench.status(now + 0.1).song.title(), Some(title));
    }
}
