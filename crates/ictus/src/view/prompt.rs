//! The line after `:`, with history and completion.

use ictus_engine::Command;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::client::quoted;
use crate::status::Status;

const MAX_HISTORY: usize = 100;

#[derive(Default)]
pub struct Prompt {
    is_open: bool,
    /// The text on either side of the cursor.
    pub before: String,
    pub after: String,
    history: Vec<String>,
    /// How far back in the history the line came from; 0 for a new one.
    recalled: usize,
}

impl Prompt {
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn open(&mut self) {
        self.is_open = true;
        self.recall(0);
    }

    pub fn paste(&mut self, text: &str) {
        if self.is_open {
            self.before
                .push_str(&text.trim_end_matches(['\r', '\n']).replace(char::is_control, " "));
        }
    }

    /// Edits the line, and gives it once it is entered.
    pub fn press(&mut self, key: KeyEvent, status: &Status) -> Option<String> {
        use KeyCode::{Backspace, Char, Delete, Down, End, Enter, Esc, Home, Left, Right, Tab, Up};
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (Enter, _) | (Char('j'), true) => return self.enter(),
            (Esc, _) | (Char('c'), true) => self.is_open = false,
            (Backspace, _) | (Char('h'), true) => {
                self.is_open = self.before.pop().is_some() || !self.after.is_empty();
            }
            (Delete, _) => drop(self.take_next()),
            (Left, _) => self.after.insert_str(0, &String::from_iter(self.before.pop())),
            (Right, _) => {
                let next = self.take_next();
                self.before.extend(next);
            }
            (Home, _) | (Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before))
            }
            (End, _) | (Char('e'), true) => self.before += &std::mem::take(&mut self.after),
            (Char('u'), true) => self.before.clear(),
            (Char('k'), true) => self.after.clear(),
            (Char('w'), true) => self.before.truncate(last_word(self.before.trim_end())),
            (Up, _) => self.recall(self.recalled + 1),
            (Down, _) => self.recall(self.recalled.saturating_sub(1)),
            (Tab, _) => self.complete(status),
            (Char(letter), false) => self.before.push(letter),
            _ => {}
        }
        None
    }

    /// What could come next: the words that Tab chooses from, or else the verb's arguments.
    pub fn hint(&self, status: &Status) -> String {
        let (_, candidates) = self.candidates(status);
        let verb = self.before.split_whitespace().next().unwrap_or("");
        let usage = Command::usages().find(|usage| usage.0.eq_ignore_ascii_case(verb));
        match usage {
            Some((verb, arguments)) if candidates.is_empty() || candidates == [verb] => {
                format!("{verb} {}", arguments.trim())
            }
            _ => candidates.join(" "),
        }
    }

    fn take_next(&mut self) -> Option<char> {
        (!self.after.is_empty()).then(|| self.after.remove(0))
    }

    fn enter(&mut self) -> Option<String> {
        self.is_open = false;
        let line = format!("{}{}", self.before, self.after).trim().to_owned();
        if line.is_empty() {
            return None;
        }
        self.history.retain(|earlier| *earlier != line);
        self.history.insert(0, line.clone());
        self.history.truncate(MAX_HISTORY);
        Some(line)
    }

    fn recall(&mut self, depth: usize) {
        self.recalled = depth.min(self.history.len());
        let line = self.recalled.checked_sub(1).map(|index| self.history[index].clone());
        (self.before, self.after) = (line.unwrap_or_default(), String::new());
    }

    /// Types as much of the word as all its candidates share.
    fn complete(&mut self, status: &Status) {
        let (start, candidates) = self.candidates(status);
        let Some((first, others)) = candidates.split_first() else { return };
        let mut shared = first.clone();
        while !others.iter().all(|other| other.starts_with(&shared)) {
            shared.pop();
        }
        if others.is_empty() {
            shared.push(' ');
        }
        if shared.len() >= self.before.len() - start {
            self.before.replace_range(start.., &shared);
        }
    }

    /// Where the word at the cursor begins, and what it could become.
    fn candidates(&self, status: &Status) -> (usize, Vec<String>) {
        let start = last_word(&self.before);
        let earlier = self.before[..start].to_lowercase();
        let words: Vec<&str> = match earlier.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Command::usages().map(|(verb, _)| verb).collect(),
            ["mute" | "unmute" | "solo" | "unsolo" | "set"] => {
                status.tracks.iter().map(|track| track.name.as_str()).collect()
            }
            ["cue" | "seek"] => status.sections.iter().map(String::as_str).collect(),
            ["fill"] => vec!["on", "off"],
            [.., "at"] => vec!["beat", "bar", "phrase", "section"],
            _ => Vec::new(),
        };
        let typed = self.before[start..].trim_start_matches('"').to_lowercase();
        let fitting = words.into_iter().filter(|word| word.to_lowercase().starts_with(&typed));
        (start, fitting.map(|word| quoted(word).into_owned()).collect())
    }
}

/// Where the last word begins. One in open quotes may have spaces in it.
fn last_word(text: &str) -> usize {
    match text.rfind('"') {
        Some(quote) if text.matches('"').count() % 2 == 1 => quote,
        _ => text.rfind(' ').map_or(0, |space| space + 1),
    }
}
