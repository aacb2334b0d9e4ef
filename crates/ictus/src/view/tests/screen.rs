//! What is drawn.

use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::Color;

use super::{press, status, track, type_in, view};
use crate::status::{Curve, InputStatus, OutputStatus, Status};
use crate::terminal::Abilities;
use crate::view::Mode;
use crate::view::draw::draw;
use crate::view::state::View;

const FULL: Abilities = Abilities { colour: true, unicode: true };

fn frame(view: &View, width: u16, height: u16, abilities: Abilities) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| draw(frame, view, abilities)).unwrap().buffer.clone()
}

fn text_of(frame: &Buffer) -> String {
    let row = |cells: &[ratatui::buffer::Cell]| {
        cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n"
    };
    frame.content.chunks(frame.area.width.into()).map(row).collect()
}

fn screen(view: &View) -> String {
    text_of(&frame(view, 80, 24, FULL))
}

#[track_caller]
fn assert_shows(view: &View, parts: &[&str]) {
    let screen = screen(view);
    for part in parts {
        assert!(screen.contains(part), "no {part:?} in\n{screen}");
    }
}

#[test]
fn the_chord_and_the_scale_show_where_there_is_room() {
    let mut view = view();
    (view.status.chord, view.status.scale) = (Some("G7/B".into()), Some("c minor".into()));
    assert_shows(&view, &["Night bus", "chord G7/B     scale c minor  1:12.3"]);
    let narrow = text_of(&frame(&view, 52, 24, FULL));
    assert!(narrow.contains("Night bus") && narrow.contains("G7/B") && !narrow.contains("scale"));
}

fn crowded() -> View {
    let mut view = view();
    let output = |number| OutputStatus {
        name: format!("out{number}"),
        connected: number != 9,
        ..OutputStatus::default()
    };
    view.update(Status {
        tracks: (1..=64).map(|n| track(&format!("t{n}"), "4/4", n.into(), &[60, 64], 1)).collect(),
        outputs: (1..=9).map(output).collect(),
        inputs: vec![InputStatus { name: "pads".into(), connected: true }],
        sections: (1..=40).map(|number| format!("part{number}")).collect(),
        section: Some("part30".into()),
        error: Some("song.toml:3:12: `x9` is not a note".into()),
        error_details: Some("error: `x9` is not a note\n3 | notes = \"c4 x9\"\n  |    ^^".into()),
        warning: Some("a word ".repeat(40)),
        looped: Some([4.0, 12.5]),
        fill: true,
        held: true,
        ..status()
    });
    view
}

#[test]
fn everything_fits_80_by_24() {
    let screen = screen(&view());
    assert_eq!(screen, include_str!("80x24.txt"), "\n{screen}");
}

#[test]
fn a_crowded_view_keeps_what_matters_in_sight() {
    let mut view = crowded();
    assert_shows(&view, &["▸ 1 t1", " of 64", "[part30] ▸part31", "× out9", "(6 more: o)"]);
    assert_shows(&view, &["ERROR  song.toml:3:12", "HOLD", "FILL", "LOOP 4q-12.5q", "WARNING"]);
    press(&mut view, KeyCode::End);
    assert_shows(&view, &["▸64 t64", "-64 of 64"]);
    type_in(&mut view, "o");
    assert_shows(&view, &["● out8", "● pads"]);
    type_in(&mut view, "e");
    assert_shows(&view, &["3 | notes = \"c4 x9\"", "  |    ^^"]);
    type_in(&mut view, "\x1b\x1b");
    assert!(!screen(&view).contains("WARNING"));
}

#[test]
fn a_refusal_shows_until_the_next_key() {
    let mut view = view();
    view.refusal = Some("there is no track called `bas`".into());
    assert_shows(&view, &["REFUSED  there is no track called `bas`"]);
    type_in(&mut view, "j");
    assert!(!screen(&view).contains("REFUSED"));
}

#[test]
fn a_failed_load_shows_once_and_goes_with_the_next_good_one() {
    let mut view = view();
    let warning = Some("the save changed nothing: a typo".to_owned());
    view.update(Status { error: Some("a typo".into()), warning: warning.clone(), ..status() });
    assert_eq!(screen(&view).matches("a typo").count(), 1);
    view.update(Status { warning, ..status() });
    assert_eq!(screen(&view), screen(&super::view()));
}

#[test]
fn one_long_cycle_does_not_squeeze_the_others() {
    let mut view = view();
    let kick = |view: &View| text_of(&frame(view, 130, 24, FULL)).lines().nth(6).map(str::to_owned);
    let before = kick(&view);
    view.status.tracks.push(track("pad", "4/4", 16.0, &[50], 0));
    assert_eq!(kick(&view), before);
}

#[test]
fn help_and_the_prompt_say_what_can_be_typed() {
    let mut view = view();
    type_in(&mut view, "?");
    assert_shows(&view, &["start or pause", "cue it", "does not stop the music"]);
    type_in(&mut view, ":ramp 9");
    assert_shows(&view, &[":ramp 9   ramp BPM SECONDS"]);
    type_in(&mut view, "\x1b:mute ");
    assert_shows(&view, &["kick bass \"hi hat\""]);
    type_in(&mut view, &format!("{}end", "long ".repeat(30)));
    assert_shows(&view, &["long long end"]);
}

#[test]
fn any_size_can_be_drawn() {
    for keys in ["", "?", "o", "e", ":set t1 notes 漢字"] {
        for mut view in [crowded(), View::new(Mode::Play)] {
            type_in(&mut view, keys);
            for width in [0, 1, 2, 3, 9, 20, 41, 62, 200] {
                for height in [0, 1, 2, 5, 7, 8, 12, 70] {
                    let drawn = frame(&view, width, height, FULL);
                    let has_room = width >= 41 && height >= 12 && keys.is_empty();
                    assert!(!has_room || text_of(&drawn).contains("? help"), "{width}x{height}");
                }
            }
        }
    }
}

#[test]
fn names_stay_text_and_keep_the_columns_straight() {
    let mut view = view();
    view.status.title = Some("a\x1b[2Jb\nc".into());
    view.status.tracks[0].name = "太鼓太鼓太鼓太鼓".into();
    view.status.tracks[1].name = "\x07\r\tx".into();
    let drawn = frame(&view, 80, 24, FULL);
    assert!(!drawn.content.iter().any(|cell| cell.symbol().contains(char::is_control)));
    let colon = |row: &[ratatui::buffer::Cell]| row.iter().position(|cell| cell.symbol() == ":");
    let columns: Vec<_> = drawn.content.chunks(80).skip(6).take(5).filter_map(colon).collect();
    assert_eq!(columns, [columns[0]; 3]);
}

#[test]
fn a_plain_terminal_loses_no_information() {
    let colourless = frame(&view(), 80, 24, Abilities { colour: false, unicode: true });
    assert!(
        colourless.content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    );
    assert_eq!(text_of(&colourless), screen(&view()));
    for (mut view, keys) in [(view(), ""), (crowded(), ""), (view(), "?")] {
        type_in(&mut view, keys);
        let plain = text_of(&frame(&view, 80, 24, Abilities { colour: false, unicode: false }));
        assert!(plain.is_ascii(), "{plain}");
    }
}

#[test]
fn the_environment_says_what_the_terminal_can_show() {
    for (name, value, colour, unicode) in [
        ("LANG", "en_GB.UTF-8", true, true),
        ("LANG", "en_GB", true, true),
        ("LC_ALL", "C", true, false),
        ("LANG", "POSIX", true, false),
        ("LC_ALL", "de_DE.ISO-8859-1", true, false),
        ("NO_COLOR", "1", false, true),
        ("NO_COLOR", "", true, true),
        ("TERM", "linux", true, false),
        ("TERM", "vt100", false, false),
    ] {
        let found = Abilities::of(|asked| (asked == name).then(|| value.to_owned()));
        assert_eq!(found, Abilities { colour, unicode }, "{name}={value}");
    }
}

fn ramp(key: &str) -> Curve {
    let values = (0..48).map(Some).collect();
    Curve { key: key.into(), quarters: 32.0, phase: 0.5, range: [0, 47], values }
}

#[test]
fn a_curve_is_drawn_under_its_track() {
    let (mut view, mut status) = (view(), status());
    status.tracks[1].curves = vec![ramp("cc.74")];
    view.update(status);
    let screen = screen(&view);
    let row = screen.lines().skip_while(|line| !line.contains("bass")).nth(1).unwrap();
    let mut signs: Vec<char> = row.trim().strip_prefix("cc.74 ").expect(&screen).chars().collect();
    signs.dedup();
    assert_eq!(String::from_iter(signs), "▁▂▃▄┃▄▅▆▇");
}

#[test]
fn on_a_full_screen_a_curve_takes_the_row_of_a_track_without_notes() {
    let mut view = crowded();
    let mut status = view.status.clone();
    status.tracks.iter_mut().for_each(|track| track.curves = vec![ramp("bend")]);
    status.tracks[1].cycle.as_mut().unwrap().notes.clear();
    view.update(status);
    let screen = screen(&view);
    let ramps: Vec<&str> = screen.lines().filter(|line| line.contains("▁▂")).collect();
    assert!(matches!(ramps[..], [row] if row.contains("t2 ")), "{screen}");
}
