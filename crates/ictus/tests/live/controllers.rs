//! `[[map]]`, fed from the `in` lines of takes.

use serde_json::Value;

use crate::sandbox::{Sandbox, song};

/// A field of the status after each of these messages, which arrive at the input `pads`.
fn after_each(config: &str, messages: &[&str], field: &str) -> Vec<Value> {
    let sandbox = Sandbox::new();
    sandbox.configure(config);
    for name in ["second", "third", "fourth"] {
        sandbox.write(&format!("{name}.toml"), song(name));
    }
    let lines = messages.iter().zip(1..);
    let take: String =
        lines.map(|(hex, at)| format!("{at} in pads {hex}\n{at}.5 status\n")).collect();
    let pointer = format!("/status/{field}");
    sandbox.replay(take).iter().filter_map(|line| line.pointer(&pointer).cloned()).collect()
}

fn map(keys: &str) -> String {
    let setlist = "['../song.toml', '../second.toml', '../third.toml', '../fourth.toml']";
    format!("setlist = {setlist}\n[input.pads]\n[input.keys]\n[[map]]\ninput = 'pads'\n{keys}")
}

#[test]
fn a_button_that_sends_127_and_then_0_acts_once() {
    let titles = after_each(
        &map("cc = 20\ncommand = 'next'"),
        &["B0 14 7F", "B0 14 00", "B0 14 7F"],
        "title",
    );
    assert_eq!(titles, ["second", "second", "third"]);
}

#[test]
fn a_button_with_no_release_acts_each_time_and_one_that_slides_acts_once() {
    let config = map("cc = 20\ncommand = 'next'");
    assert_eq!(after_each(&config, &["B0 14 7F", "B0 14 7F"], "title"), ["second", "third"]);
    assert_eq!(after_each(&config, &["B0 14 20 14 40 14 7F 14 30 14 00"], "title"), ["second"]);
}

#[test]
fn a_note_on_of_velocity_0_is_a_release() {
    let config = map("note = 36\ncommand = 'mute bass'\ntoggle = true");
    let muted =
        after_each(&config, &["90 24 7F", "90 24 00", "90 24 01", "80 24 40"], "tracks/0/muted");
    assert_eq!(muted, [true, true, false, false]);
}

#[test]
fn a_release_can_have_a_command_of_its_own() {
    let config = map("note = 36\ncommand = 'fill on'\nrelease = 'fill off'");
    assert_eq!(after_each(&config, &["99 24 7F", "89 24 00"], "fill"), [true, false]);
}

#[test]
fn a_knob_is_scaled_into_its_command() {
    let turns = ["B0 15 00", "B0 15 40", "B0 15 7F"];
    let tempo =
        |command| after_each(&map(&format!("cc = 21\ncommand = '{command}'")), &turns, "tempo");
    assert_eq!(tempo("tempo {60..180}"), [60.0, 120.0, 180.0]);
    assert_eq!(tempo("speed {1..0.5}"), [480.0, 359.04, 240.0]);
}

#[test]
fn a_map_hears_only_its_input_channel_and_kind() {
    let config = map("program = 5\nchannel = 2\ncommand = 'next'");
    let messages = ["C0 05", "91 05 7F", "C1 06", "C1 05"];
    assert_eq!(after_each(&config, &messages, "title"), ["first", "first", "first", "second"]);
    let elsewhere = config.replace("input = 'pads'", "input = 'keys'");
    assert_eq!(after_each(&elsewhere, &["C1 05"], "title"), ["first"]);
}

#[test]
fn clock_bytes_inside_a_message_do_not_hide_it() {
    let config = map("note = 62\ncommand = 'next'");
    assert_eq!(after_each(&config, &["90 3C F8 64 FE 3E 64"], "title"), ["second"]);
}

#[test]
fn transport_buttons_are_obeyed_only_when_asked_for() {
    let buttons = ["FA", "FC", "FB", "F0 7F 7F 06 09 F7", "F0 7F 00 06 02 F7", "F0 7F 7F 06 01 F7"];
    let states = after_each("[input.pads]\ntransport = true", &buttons, "state");
    assert_eq!(states, ["started", "paused", "started", "paused", "started", "stopped"]);
    assert_eq!(after_each("[input.pads]", &buttons, "state"), ["stopped"; 6]);
}

#[test]
fn start_and_rewind_go_to_the_top_and_continue_does_not() {
    let buttons = ["FA", "FC", "FB", "FA", "F0 7F 7F 06 05 F7"];
    let quarters = after_each("[input.pads]\ntransport = true", &buttons, "quarters");
    assert_eq!(quarters, [4.0, 8.0, 12.0, 4.0, 4.0]);
}
