//! What each key does. Whatever touches the music is a line of the command language.

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::state::{Overlay, View};
use crate::client::quoted;
use crate::status::{State, TrackStatus};

/// The tracks that Page Up and Page Down skip.
const PAGE: usize = 10;

/// The keys as the help lists them, in two columns.
pub const HELP: [&[(&str, &str)]; 2] = [
    &[
        ("space", "start or pause"),
        ("x", "stop"),
        ("[ ]", "a bar back or on"),
        ("< >", "previous or next song"),
        ("t", "tap the tempo"),
        ("- +", "tempo down or up by 1"),
        ("r", "the written tempo"),
        ("f", "fill on or off"),
        ("p !", "panic"),
        (":", "any command; Tab completes"),
    ],
    &[
        ("↑ ↓ k j", "select a track"),
        ("m", "mute or unmute it"),
        ("s", "solo or unsolo it"),
        ("1 to 9, 0", "mute that track"),
        ("← → h l", "select a section"),
        ("c Enter", "cue it"),
        ("o", "all outputs and inputs"),
        ("e", "the last error in full"),
        ("Esc", "dismiss a warning"),
        ("q Ctrl-C", "leave"),
    ],
];

/// What a key asks of the world outside the view.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Send(String),
    Repaint,
    Leave,
}

impl View {
    pub fn handle(&mut self, event: Event) -> Option<Action> {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Paste(text) => {
                self.prompt.paste(&text);
                None
            }
            _ => None,
        }
    }

    fn press(&mut self, key: KeyEvent) -> Option<Action> {
        self.refusal = None;
        if self.prompt.is_open() {
            let line = self.prompt.press(key, &self.status)?;
            let is_quit = matches!(line.as_str(), "q" | "quit");
            return Some(if is_quit { Action::Leave } else { Action::Send(line) });
        }
        let covering = self.overlay.take();
        match (key.code, key.modifiers - KeyModifiers::SHIFT) {
            (KeyCode::Char('c'), KeyModifiers::CONTROL) => Some(Action::Leave),
            (KeyCode::Char('l'), KeyModifiers::CONTROL) => Some(Action::Repaint),
            // These close an overlay and no more. The rest still act: panic must never wait.
            (KeyCode::Char('q') | KeyCode::Esc | KeyCode::Enter, _) if covering.is_some() => None,
            (KeyCode::Char('q' | 'Q'), KeyModifiers::NONE) => Some(Action::Leave),
            (KeyCode::Char(letter), KeyModifiers::NONE) => {
                self.plain_key(KeyCode::Char(letter.to_ascii_lowercase()), covering)
            }
            (code, KeyModifiers::NONE) => self.plain_key(code, covering),
            _ => None,
        }
    }

    fn plain_key(&mut self, code: KeyCode, covering: Option<Overlay>) -> Option<Action> {
        let toggle = |overlay| Some(overlay).filter(|&overlay| covering != Some(overlay));
        match code {
            KeyCode::Up | KeyCode::Char('k') => self.select_track(self.track.saturating_sub(1)),
            KeyCode::Down | KeyCode::Char('j') => self.select_track(self.track + 1),
            KeyCode::PageUp => self.select_track(self.track.saturating_sub(PAGE)),
            KeyCode::PageDown => self.select_track(self.track + PAGE),
            KeyCode::Home => self.select_track(0),
            KeyCode::End => self.select_track(usize::MAX),
            KeyCode::Left | KeyCode::Char('h') => self.pick_section(-1),
            KeyCode::Right | KeyCode::Char('l') => self.pick_section(1),
            KeyCode::Enter | KeyCode::Char('c') => return self.cue().map(Action::Send),
            KeyCode::Esc => self.dismiss_warning(),
            KeyCode::Char(':') => self.prompt.open(),
            KeyCode::Char('?') | KeyCode::F(1) => self.overlay = toggle(Overlay::Help),
            KeyCode::Char('o') => self.overlay = toggle(Overlay::Devices),
            KeyCode::Char('e') => self.overlay = toggle(Overlay::Messages),
            KeyCode::Char(letter) => return self.command(letter).map(Action::Send),
            _ => {}
        }
        None
    }

    fn cue(&mut self) -> Option<String> {
        let section = self.selected_section()?;
        self.picked_section = None;
        Some(format!("cue {}", quoted(&self.status.sections[section])))
    }

    fn command(&self, letter: char) -> Option<String> {
        let status = &self.status;
        // The status has the tempo as heard, and `tempo` sets it before `speed` is applied.
        let tempo = (status.tempo / if status.speed > 0.0 { status.speed } else { 1.0 }).round();
        let mute = |track: &TrackStatus| toggle("mute", track.muted, track);
        Some(match letter {
            ' ' if status.state == State::Started => "pause".into(),
            ' ' => "start".into(),
            'x' => "stop".into(),
            '[' => format!("seek {}", (status.bar - 1).max(1)),
            ']' => format!("seek {}", status.bar + 1),
            '<' => "previous".into(),
            '>' => "next".into(),
            't' => "tap".into(),
            '-' => format!("tempo {}", tempo - 1.0),
            '+' | '=' => format!("tempo {}", tempo + 1.0),
            'r' => "tempo reset".into(),
            'f' => format!("fill {}", if status.fill { "off" } else { "on" }),
            'p' | '!' => "panic".into(),
            'm' => mute(self.selected_track()?),
            's' => self.selected_track().map(|track| toggle("solo", track.solo, track))?,
            _ => mute(status.tracks.get("1234567890".find(letter)?)?),
        })
    }
}

fn toggle(verb: &str, is_on: bool, track: &TrackStatus) -> String {
    format!("{}{verb} {}", if is_on { "un" } else { "" }, quoted(&track.name))
}
