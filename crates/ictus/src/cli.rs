//! The command line.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::config::Config;
use crate::{ctl, devices, learn, live, manual, offline, take};

/// A real-time sequencer with exact time, for MIDI hardware and the terminal.
#[derive(Parser)]
#[command(name = "ictus", version, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Play(live::Play),
    Daemon(live::Daemon),
    Ctl(ctl::Ctl),
    Tui(ctl::Tui),
    Learn(learn::Learn),
    Replay(take::Replay),
    #[command(flatten)]
    Offline(offline::Command),
    #[command(flatten)]
    Devices(devices::Command),
    /// Print a JSON Schema, which gives an editor completion
    Schema {
        of: manual::Schema,
    },
    /// Print the man page
    #[command(hide = true)]
    Man,
    /// Print the completions for a shell
    #[command(hide = true)]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The options that every subcommand takes.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Common {
    /// Print one JSON object a line
    #[arg(long, display_order = 100)]
    pub json: bool,
    /// The configuration [default: ~/.config/ictus/ictus.toml, then /etc/ictus/ictus.toml]
    #[arg(long, value_name = "FILE", display_order = 101)]
    pub config: Option<PathBuf>,
    /// The control socket
    #[arg(long, value_name = "PATH", env = "ICTUS_SOCKET", display_order = 102)]
    pub socket: Option<PathBuf>,
}

impl Common {
    /// The configuration that was asked for, else the first one found, else the defaults.
    pub fn config(&self) -> anyhow::Result<Config> {
        Config::find(self.config.as_deref())
    }
}

/// A mistake in the arguments that shows only after parsing. The exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Put before a word of `ctl` such as `-5ms`, so that it is not taken for an option.
const SHIELD: &str = " ";

/// The word as it was typed.
pub fn unshield(word: &str) -> &str {
    word.strip_prefix(SHIELD).filter(|word| is_negative(word)).unwrap_or(word)
}

fn is_negative(word: &str) -> bool {
    matches!(word.as_bytes(), [b'-', b'0'..=b'9' | b'.', ..])
}

impl Cli {
    /// Reads the process's arguments. For `--help` or wrong usage, it prints and exits.
    pub fn from_arguments() -> Self {
        let is_ctl = env::args_os().nth(1).is_some_and(|subcommand| subcommand == "ctl");
        Self::parse_from(env::args_os().map(|argument| match argument.to_str() {
            Some(word) if is_ctl && is_negative(word) => OsString::from(format!("{SHIELD}{word}")),
            _ => argument,
        }))
    }

    /// Whether a failure should also be printed as JSON.
    pub fn wants_json(&self) -> bool {
        match &self.command {
            Command::Play(live::Play { common, .. })
            | Command::Daemon(live::Daemon { common, .. })
            | Command::Tui(ctl::Tui { common })
            | Command::Learn(learn::Learn { common, .. })
            | Command::Replay(take::Replay { common, .. }) => common.json,
            Command::Ctl(command) => command.wants_json(),
            Command::Offline(command) => command.common().json,
            Command::Devices(command) => command.common().json,
            Command::Schema { .. } | Command::Man | Command::Completions { .. } => false,
        }
    }

    /// Does what was asked.
    pub fn run(self) -> anyhow::Result<()> {
        match self.command {
            Command::Play(command) => command.run(),
            Command::Daemon(command) => command.run(),
            Command::Ctl(command) => command.run(),
            Command::Tui(command) => command.run(),
            Command::Learn(command) => command.run(),
            Command::Replay(command) => command.run(),
            Command::Offline(command) => command.run(),
            Command::Devices(command) => command.run(),
            Command::Schema { of } => of.print(),
            Command::Man => manual::print_page(),
            Command::Completions { shell } => manual::print_completions(shell),
        }
    }
}
