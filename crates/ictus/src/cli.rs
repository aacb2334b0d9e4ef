//! The command line.

use std::env;

use clap::{CommandFactory, Parser, Subcommand};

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

impl Cli {
    /// Reads the process's arguments. For `--help` or wrong usage, it prints and exits.
    pub fn from_arguments() -> Self {
        let is_ctl = env::args_os().nth(1).is_some_and(|subcommand| subcommand == "ctl");
        let escape = |word| if is_ctl { ctl::escape_negative(word) } else { word };
        Self::parse_from(env::args_os().map(escape))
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
            Command::Man => manual::print_page(Self::command()),
            Command::Completions { shell } => manual::print_completions(Self::command(), shell),
        }
    }
}
