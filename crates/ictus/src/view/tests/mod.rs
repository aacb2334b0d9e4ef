//! The view on a terminal in memory.

mod keys;
mod screen;

use ictus_time::Nanos;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent};

use super::Mode;
use super::keys::Action;
use super::state::View;
use crate::print::Seconds;
use crate::status::{
    Cycle, Lateness, Mark, OutputStatus, PendingStatus, State, Status, TrackStatus,
};

/// A track of equal steps, each a key or 0 for a rest, with its playhead on `step`.
fn track(name: &str, meter: &str, quarters: f64, keys: &[u8], step: u8) -> TrackStatus {
    let length = 1.0 / keys.len() as f64;
    let mark = |(index, &note): (u8, &u8)| {
        (note > 0).then_some(Mark { at: f64::from(index) * length, length, note, velocity: 100 })
    };
    let notes = (0..).zip(keys).filter_map(mark).collect();
    TrackStatus {
        name: name.into(),
        out: "synth".into(),
        audible: true,
        meter: meter.into(),
        bar: 17,
        beat: f64::from(step) + 1.0,
        cycle: Some(Cycle { quarters, phase: (f64::from(step) + 0.5) * length, notes }),
        ..TrackStatus::default()
    }
}

fn status() -> Status {
    let synth = OutputStatus {
        name: "synth".into(),
        connected: true,
        port: Some("minilogue xd".into()),
        late: 2,
        lateness: Some(Lateness { median_us: 3.0, p99_us: 9.0, worst_us: 1_250.0 }),
        ..OutputStatus::default()
    };
    let problem = Some("no sound card".into());
    let audio = OutputStatus { name: "audio".into(), problem, ..OutputStatus::default() };
    let hats = track("hi hat", "4/4", 4.0, &[42; 16], 6);
    Status {
        state: State::Started,
        seconds: Seconds(Nanos::from_millis(72_340)),
        title: Some("Night bus".into()),
        bar: 17,
        bars: Some(64),
        beat: 3.5,
        beats: 7,
        meter: "2+2+3/8".into(),
        tempo: 97.5,
        speed: 1.0,
        section: Some("verse".into()),
        sections: ["intro", "verse", "chorus", "last chorus"].map(String::from).into(),
        cued: Some("chorus".into()),
        pending: vec![PendingStatus { command: "cue chorus".into(), due: Some(1.42) }],
        tracks: vec![
            track("kick", "2+2+3/8", 3.5, &[36, 0, 36, 0, 36, 0, 0], 2),
            track("bass", "5/8", 2.5, &[36, 43, 0, 48, 39], 4),
            TrackStatus { muted: true, audible: false, ..hats },
        ],
        outputs: vec![synth, audio],
        ..Status::default()
    }
}

fn view() -> View {
    let mut view = View::new(Mode::Attached);
    view.update(status());
    view
}

fn press(view: &mut View, key: impl Into<KeyEvent>) -> Option<Action> {
    view.handle(Event::Key(key.into()))
}

/// Types `keys`, and gives the commands that they send.
fn type_in(view: &mut View, keys: &str) -> Vec<String> {
    let code = |letter| match letter {
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\x1b' => KeyCode::Esc,
        '⌫' => KeyCode::Backspace,
        '↑' => KeyCode::Up,
        '↓' => KeyCode::Down,
        '←' => KeyCode::Left,
        '→' => KeyCode::Right,
        _ => KeyCode::Char(letter),
    };
    let sent = |action| match action {
        Action::Send(line) => line,
        other => format!("{other:?}"),
    };
    keys.chars().filter_map(|letter| press(view, code(letter))).map(sent).collect()
}
