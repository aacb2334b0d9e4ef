//! The `ictus` command. To build on ictus, use the crates named `ictus-*`, or its socket.

mod cli;
mod client;
mod config;
mod ctl;
mod devices;
mod exit;
mod fault;
mod fault_injection;
mod learn;
mod live;
mod log;
mod manual;
mod maps;
mod names;
mod offline;
mod options;
mod paths;
mod ports_in_use;
mod print;
mod progress;
mod request;
mod setlist;
mod socket;
mod song_files;
mod sounds;
mod status;
mod take;
mod terminal;
mod view;
mod whole_file;

use std::io::{self, Write};
use std::process::ExitCode;

use ictus_song::text::Diagnostic;

use crate::cli::Cli;
use crate::exit::CannotStart;
use crate::options::Usage;
use crate::print::Printer;
use crate::status::{Failure, Reply};
#[cfg(fuzzing)]
#[doc(hidden)]
pub use crate::{options::Common, take::Performance};

/// Does what the process's arguments ask, and gives its exit status.
pub fn run() -> ExitCode {
    let cli = Cli::from_arguments();
    log::init();
    let json = cli.wants_json();
    let result = cli.run();
    log::flush();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if print::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let (error, status) = with_status(error);
            // With nowhere left to report to, the exit status has to say it all.
            let _ = report(&error, json);
            ExitCode::from(status)
        }
    }
}

fn with_status(error: anyhow::Error) -> (anyhow::Error, u8) {
    match error.downcast::<CannotStart>() {
        Ok(CannotStart(cause)) => (cause, CannotStart::STATUS),
        Err(error) if error.is::<Usage>() => (error, 2),
        Err(error) => (error, 1),
    }
}

fn report(error: &anyhow::Error, json: bool) -> io::Result<()> {
    let failure = describe(error);
    let text = failure.details.as_ref().unwrap_or(&failure.message);
    let label = if text.starts_with("error") { "" } else { "error: " };
    writeln!(io::stderr(), "{label}{}", terminal::plain(text))?;
    if json {
        let mut out = Printer::new();
        out.json(&Reply::from(Err(failure)))?;
        out.flush()?;
    }
    Ok(())
}

fn describe(error: &anyhow::Error) -> Failure {
    if let Some(failure) = error.downcast_ref::<Failure>() {
        return failure.clone();
    }
    let text = format!("{error:#}");
    match error.downcast_ref::<Diagnostic>() {
        Some(mistake) => {
            let others = mistake.all().skip(1);
            let details = others.fold(text, |text, other| text + "\n\n" + &other.to_string());
            let all = mistake.all().map(Into::into).collect();
            Failure {
                code: "bad-file".into(),
                message: mistake.summary(),
                details: Some(details),
                all,
            }
        }
        None => Failure { code: "failed".into(), message: text, ..Failure::default() },
    }
}
