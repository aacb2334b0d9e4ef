//! What ictus tells other tools about itself: the man page, shell completions and schemas.

use std::io::Write;

use clap::{Command, ValueEnum};
use clap_complete::Shell;

use crate::print::Printer;

/// Prints the man page, with a section for each subcommand.
pub fn print_page(ictus: Command) -> anyhow::Result<()> {
    let mut top = ictus.disable_help_subcommand(true);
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

/// Prints the completion script for a shell.
pub fn print_completions(mut ictus: Command, shell: Shell) -> anyhow::Result<()> {
    // Through a buffer, because the generator panics when it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut ictus, "ictus", &mut script);
    print(&script)
}

/// A kind of file that has a JSON Schema.
#[derive(Clone, Copy, ValueEnum)]
pub enum Schema {
    Song,
    Config,
}

impl Schema {
    pub fn print(self) -> anyhow::Result<()> {
        print(match self {
            Self::Song => include_bytes!("../../../config/schemas/song.json"),
            Self::Config => include_bytes!("../../../config/schemas/config.json"),
        })
    }
}

fn print(bytes: &[u8]) -> anyhow::Result<()> {
    let mut out = Printer::new();
    out.write_all(bytes)?;
    Ok(out.flush()?)
}
