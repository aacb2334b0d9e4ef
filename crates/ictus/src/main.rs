//! The `ictus` command.

mod cli;
mod client;
mod config;
mod devices;
mod log;
mod offline;
mod print;
mod sounds;
mod status;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::cli::{Cli, Usage};
use crate::print::Printer;
use crate::status::{Failure, Reply};

fn main() -> ExitCode {
    let cli = Cli::parse();
    log::init();
    let json = cli.wants_json();
    let result = cli.run();
    log::flush();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if print::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // With nowhere left to report to, the exit status has to say it all.
            let _ = report(&error, json);
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

fn report(error: &anyhow::Error, json: bool) -> io::Result<()> {
    let text = format!("{error:#}");
    let label = if text.starts_with("error") { "" } else { "error: " };
    writeln!(io::stderr(), "{label}{text}")?;
    if json {
        let mut out = Printer::new();
        out.json(&Reply::from(Err(Failure { code: "failed".into(), message: text })))?;
        out.flush()?;
    }
    Ok(())
}
