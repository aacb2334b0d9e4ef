//! What keys send.

use ictus_engine::Command;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::{press, status, type_in, view};
use crate::status::{State, Status};
use crate::view::Mode;
use crate::view::keys::Action;
use crate::view::state::View;

#[test]
fn single_keys_send_commands_that_parse() {
    for (keys, line) in [
        (" ", "pause"),
        ("x", "stop"),
        ("[", "seek 16"),
        ("]", "seek 18"),
        ("<", "previous"),
        (">", "next"),
        ("t", "tap"),
        ("+", "tempo 99"),
        ("-", "tempo 97"),
        ("r", "tempo reset"),
        ("f", "fill on"),
        ("p", "panic"),
        ("P", "panic"),
        ("?!", "panic"),
        ("m", "mute kick"),
        ("↓s", "solo bass"),
        ("jjjjm", "unmute \"hi hat\""),
        ("2", "mute bass"),
        ("c", "cue chorus"),
        ("→\n", "cue \"last chorus\""),
        ("→→c", "cue intro"),
    ] {
        assert_eq!(type_in(&mut view(), keys), [line], "{keys}");
        line.parse::<Command>().unwrap();
    }
}

#[test]
fn space_starts_what_is_not_moving() {
    for state in [State::Paused, State::Stopped] {
        let mut view = view();
        view.update(Status { state, ..status() });
        assert_eq!(type_in(&mut view, " "), ["start"]);
    }
}

#[test]
fn keys_with_nothing_to_act_on_send_nothing() {
    assert_eq!(type_in(&mut View::new(Mode::Play), "↓↑ms1←→cz"), [""; 0]);
    assert_eq!(type_in(&mut view(), "9"), [""; 0]);
}

#[test]
fn leaving_sends_no_command() {
    assert_eq!(type_in(&mut view(), "q"), ["Leave"]);
    assert_eq!(type_in(&mut view(), ":q\n"), ["Leave"]);
    assert_eq!(type_in(&mut view(), "?q"), [""; 0], "q only closes the help");
    let interrupt = KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL);
    assert_eq!(press(&mut view(), interrupt), Some(Action::Leave));
}

#[test]
fn the_selection_follows_its_track_through_an_edit() {
    let (mut view, mut edited) = (view(), status());
    type_in(&mut view, "↓");
    edited.tracks.remove(0);
    view.update(edited);
    assert_eq!(type_in(&mut view, "m"), ["mute bass"]);
}

#[test]
fn the_prompt_edits_completes_and_remembers() {
    for (keys, lines) in [
        (":tempo 13é⌫0\n", &["tempo 130"][..]),
        (":sek 4←←←e\n", &["seek 4"]),
        (":ram\t90 8\n", &["ramp 90 8"]),
        (":un\tm\tH\tat p\t\n", &["unmute \"hi hat\" at phrase"]),
        (":cue \"last c\t\n", &["cue \"last chorus\""]),
        (":stop\n:tap\n:↑↑\n", &["stop", "tap", "stop"]),
        (":stop\x1bt", &["tap"]),
        (":⌫t", &["tap"]),
        (": \n", &[]),
    ] {
        assert_eq!(type_in(&mut view(), keys), lines, "{keys}");
    }
}

#[test]
fn pasted_text_never_acts_by_itself() {
    let mut view = view();
    assert_eq!(view.handle(Event::Paste("x q".into())), None);
    type_in(&mut view, ":");
    assert_eq!(view.handle(Event::Paste("set bass notes c2\ne2\n".into())), None);
    assert_eq!(type_in(&mut view, "\n"), ["set bass notes c2 e2"]);
}
