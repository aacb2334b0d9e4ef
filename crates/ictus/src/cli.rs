//! The command line.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::config::Config;
use crate::offline;
use crate::print::Printer;

/// A real-time sequencer with exact time, for MIDI hardware and the terminal.
#[derive(Parser)]
#[command(name = "ictus", version, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Offline(offline::Command),
    /// Print the manual page
    #[command(hide = true)]
    Man,
    /// Print the completions for a shell
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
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

impl Cli {
    /// Whether a failure should also be printed as JSON.
    pub fn wants_json(&self) -> bool {
        match &self.command {
            Command::Offline(command) => command.common().json,
            Command::Man | Command::Completions { .. } => false,
        }
    }

    /// Does what was asked.
    pub fn run(self) -> anyhow::Result<()> {
        match self.command {
            Command::Offline(command) => command.run(),
            Command::Man => print_manual(),
            Command::Completions { shell } => print_completions(shell),
        }
    }
}

/// One page, with a section for each subcommand.
fn print_manual() -> anyhow::Result<()> {
    let mut top = Cli::command().disable_help_subcommand(true);
    top.build();
    let mut out = Printer::new();
    let page = clap_mangen::Man::new(top.clone());
    page.render_title(&mut out)?;
    page.render_name_section(&mut out)?;
    page.render_synopsis_section(&mut out)?;
    page.render_description_section(&mut out)?;
    page.render_options_section(&mut out)?;
    writeln!(out, ".SH COMMANDS")?;
    for command in top.get_subcommands().filter(|command| !command.is_hide_set()) {
        writeln!(out, ".SS \"ictus {}\"", command.get_name())?;
        let page = clap_mangen::Man::new(command.clone());
        let mut text = Vec::new();
        page.render_synopsis_section(&mut text)?;
        page.render_description_section(&mut text)?;
        page.render_options_section(&mut text)?;
        for line in String::from_utf8(text)?.lines() {
            writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    page.render_version_section(&mut out)?;
    Ok(out.flush()?)
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // Through a buffer, because the generator panics when it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ictus", &mut script);
    let mut out = Printer::new();
    out.write_all(&script)?;
    Ok(out.flush()?)
}
