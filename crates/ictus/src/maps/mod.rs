//! Controllers: from notes, knobs and program changes to commands, and back to lit pads.

mod switch;
mod template;
mod transport;

use ictus_engine::{Command, CommandError};
use ictus_io::midi::Mapped;
use ictus_midi::status::{self, CONTROL, NOTE_OFF, NOTE_ON, PROGRAM};
pub use switch::{Switch, opposite};
pub use template::Template;

/// One `[[map]]`.
#[derive(Clone, Debug)]
pub struct Map {
    pub input: String,
    pub control: Control,
    pub action: Action,
    pub light: Option<Light>,
}

/// The kinds of message that can be mapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Note,
    Controller,
    Program,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Note, Self::Controller, Self::Program];

    /// Its key in a `[[map]]`.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Controller => "cc",
            Self::Program => "program",
        }
    }
}

/// A pad, knob or button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control {
    pub kind: Kind,
    pub number: u8,
    /// From 0; none for any.
    pub channel: Option<u8>,
}

impl Control {
    /// The control that sent a message, and its value, which is 0 for a release.
    pub fn of(message: &[u8]) -> Option<(Self, u8)> {
        let (&first, data) = message.split_first()?;
        let (status, channel) = status::split(first);
        let (kind, number, value) = match (status, data) {
            (NOTE_OFF, &[key, _]) => (Kind::Note, key, 0),
            (NOTE_ON, &[key, velocity]) => (Kind::Note, key, velocity),
            (CONTROL, &[number, value]) => (Kind::Controller, number, value),
            (PROGRAM, &[program]) => (Kind::Program, program, 127),
            _ => return None,
        };
        Some((Self { kind, number, channel: Some(channel) }, value))
    }

    /// The message that sets its light to `level`.
    pub fn lighting(self, level: u8) -> [u8; 3] {
        let status = if self.kind == Kind::Note { NOTE_ON } else { CONTROL };
        [status | self.channel.unwrap_or(0), self.number, level]
    }

    fn covers(self, touched: Self) -> bool {
        self == touched || self == Self { channel: None, ..touched }
    }
}

/// What a control does.
#[derive(Clone, Debug)]
pub enum Action {
    /// One command a push. With `toggle`, its opposite while it is in force.
    Button { push: Command, toggle: bool, release: Option<Command> },
    /// A command for every value.
    Knob(Template),
}

impl Action {
    /// What a light on this control would show.
    pub fn switch(&self) -> Option<Switch<'_>> {
        match self {
            Self::Button { push, .. } => Switch::of(&push.verb),
            Self::Knob(_) => None,
        }
    }
}

/// The values that light a pad, which most controllers read as colours.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub off: u8,
    pub on: u8,
    /// While the command waits for its bar.
    pub waiting: u8,
}

/// What a control asks for.
pub struct Response {
    pub command: Command,
    /// For a toggle, the command to give instead while the first is in force.
    pub undo: Option<Command>,
}

impl Response {
    /// `is_on` is asked only for a toggle.
    pub fn choose(self, is_on: impl FnOnce(Switch<'_>) -> bool) -> Command {
        let undo = self.undo.filter(|_| Switch::of(&self.command.verb).is_some_and(is_on));
        undo.unwrap_or(self.command)
    }
}

impl From<Command> for Response {
    fn from(command: Command) -> Self {
        Self { command, undo: None }
    }
}

/// The maps, and where each control stands.
pub struct Mapper {
    maps: Vec<(Map, u8)>,
    /// The inputs whose transport buttons are obeyed, and whether each one's clock is followed.
    transports: Vec<(String, bool)>,
}

impl Mapper {
    /// Begins with every button up.
    pub fn new(maps: &[Map]) -> Self {
        Self { maps: maps.iter().map(|map| (map.clone(), 0)).collect(), transports: Vec::new() }
    }

    /// Obeys an input's transport buttons. The Start and Stop of a followed clock are left to the
    /// follower.
    pub fn obey_transport(&mut self, input: &str, is_followed: bool) {
        self.transports.push((input.to_owned(), is_followed));
    }

    /// The messages of `input` that give commands.
    pub fn mapped(&self, input: &str) -> Mapped {
        let mut mapped = Mapped::default();
        for (map, _) in self.maps.iter().filter(|(map, _)| map.input == input) {
            let Control { kind, number, channel } = map.control;
            match kind {
                Kind::Note => mapped.add_key(channel, number),
                Kind::Controller => mapped.add_controller(channel, number),
                Kind::Program => mapped.add_program(channel, number),
            }
        }
        if self.transports.iter().any(|(name, _)| name == input) {
            mapped.add_machine_control();
        }
        mapped
    }

    /// What one whole message from `input` asks for.
    pub fn responses(
        &mut self,
        input: &str,
        message: &[u8],
    ) -> Vec<Result<Response, CommandError>> {
        let Some((touched, value)) = Control::of(message) else {
            let is_clock = message.first().is_some_and(|&first| status::is_clock(first));
            let obeys =
                |(name, is_followed): &(String, bool)| name == input && !(is_clock && *is_followed);
            let verbs = self.transports.iter().any(obeys).then(|| transport::verbs(message));
            return verbs
                .into_iter()
                .flatten()
                .map(|verb| Ok(Command::from(verb).into()))
                .collect();
        };
        let respond = |(map, last): &mut (Map, u8)| {
            if map.input != input || !map.control.covers(touched) {
                return None;
            }
            let before = std::mem::replace(last, value);
            // A controller that slides from one value to another is still the same push. The
            // same value again is a new one, from a button that never reports its release.
            let slides = touched.kind == Kind::Controller && before != 0 && before != value;
            match &map.action {
                Action::Knob(_) if touched.kind == Kind::Note && value == 0 => None,
                Action::Knob(template) => Some(template.command(value).map(Response::from)),
                Action::Button { release, .. } if value == 0 => {
                    release.clone().filter(|_| before != 0).map(|it| Ok(it.into()))
                }
                Action::Button { .. } if slides => None,
                Action::Button { push, toggle, .. } => {
                    let undoing = map.action.switch().filter(|_| *toggle).and_then(Switch::undoing);
                    let undo = undoing.map(|verb| Command { verb, timing: push.timing });
                    Some(Ok(Response { command: push.clone(), undo }))
                }
            }
        };
        self.maps.iter_mut().filter_map(respond).collect()
    }
}
