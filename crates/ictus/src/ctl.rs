//! `ctl` and `tui`: the clients of the socket.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, bail, ensure};
use clap::Args;
use ictus_engine::{Command, CommandError};

use crate::client::{Client, Update};
use crate::options::{Common, Usage};
use crate::print::Printer;
use crate::request::Request;
use crate::status::{Detail, Failure, Reply, Status, TransportEvent};
use crate::{socket, view};

/// How long to wait for an answer. Loading large sounds on a small machine takes the longest.
const PATIENCE: Duration = Duration::from_secs(60);

/// Send one command to a running `daemon` or `play`
#[derive(Args)]
#[command(after_help = COMMANDS)]
pub struct Ctl {
    /// The command and its arguments
    #[arg(required = true, value_name = "COMMAND")]
    words: Vec<String>,
    #[command(flatten)]
    pub common: Common,
}

const COMMANDS: &str = "\
Commands:
  start | pause | stop | seek POS | loop POS POS | loop off | cue SECTION
  tempo BPM|reset | ramp BPM SECONDS [linear|exponential] | speed FACTOR | tap | nudge MS
  mute|unmute|solo|unsolo TRACK | set TRACK KEY VALUE | fill on|off
  load FILE | reload [FILE] | next | previous | panic | status | watch

POS is 17 (a bar), 17:3 (bar and beat), 42.5q, 90s or a section's name.
Any command may end in `now` or `at beat|bar|phrase|section`.";

/// Show the live view of a running daemon
#[derive(Args)]
pub struct Tui {
    #[command(flatten)]
    pub common: Common,
}

impl Ctl {
    /// Replies are JSON already, and whatever is not a terminal is most likely a script.
    pub fn wants_json(&self) -> bool {
        self.common.json || !io::stdout().is_terminal()
    }

    pub fn run(self) -> anyhow::Result<()> {
        let out = &mut Printer::new();
        let request = self.request().map_err(|error| Failure::from(&error))?;
        let Some(line) = wire_form(&request)? else { bail!(Usage("the command is blank".into())) };
        let (stream, _) = socket::connect(self.common.socket.as_deref())?;
        let mut replies = ask(stream, &line)?;
        if !matches!(request, Request::Watch(_)) {
            return self.show(&next_reply(&mut replies)?, false, out);
        }
        replies.get_ref().set_read_timeout(None)?;
        replies.lines().map_while(Result::ok).try_for_each(|line| self.show(&line, true, out))
    }

    fn request(&self) -> Result<Request, CommandError> {
        let words: Vec<&str> = self.words.iter().map(|word| unescape(word)).collect();
        match words[..] {
            [line] => Request::parse(line.as_bytes()),
            ["watch", "notes"] => Ok(Request::Watch(Detail::Notes)),
            _ => Command::from_words(&words).map(Request::from),
        }
    }

    fn show(&self, reply: &str, brief: bool, out: &mut Printer) -> anyhow::Result<()> {
        if let Some(failure) = refusal(reply) {
            return Err(failure.into());
        }
        if self.wants_json() {
            writeln!(out, "{}", reply.trim_end())?;
        } else if let Ok(TransportEvent { event, at, quarters }) = serde_json::from_str(reply) {
            writeln!(out, "{event} at {:.3}s, quarter {quarters}", at.0.as_secs_f64())?;
        } else if let Some(status) = status(reply) {
            writeln!(out, "{}", if brief { status.headline() } else { status.to_string() })?;
        }
        Ok(out.flush()?)
    }
}

impl Tui {
    pub fn run(self) -> anyhow::Result<()> {
        let (stream, path) = socket::connect(self.common.socket.as_deref())?;
        ensure!(
            view::is_possible(),
            "the view needs a terminal (ssh -t gives one) whose TERM is not dumb; or use `ictus ctl watch`"
        );
        let mut reports = ask(stream, Request::WATCH_NOTES)?;
        let first = next_reply(&mut reports)?;
        refusal(&first).map_or(Ok(()), Err)?;
        reports.get_ref().set_read_timeout(None)?;

        let (client, updates) = Client::new(move |line, updates| {
            let updates = updates.clone();
            let refuse = move |failure| drop(updates.try_send(Update::Refused(failure)));
            // A connection for each command, so that `stop` does not wait behind a `load`.
            match send_typed(&path, line) {
                Ok(None) => {}
                Ok(Some(mut replies)) => drop(thread::spawn(move || {
                    next_reply(&mut replies).ok().and_then(|reply| refusal(&reply)).map(refuse)
                })),
                Err(error) => {
                    refuse(Failure::from(&CommandError::new("failed", error.to_string())))
                }
            }
        });
        let on_signal = updates.clone();
        ctrlc::set_handler(move || drop(on_signal.send(Update::Closed)))?;
        thread::spawn(move || {
            let lines = [first].into_iter().chain(reports.lines().map_while(Result::ok));
            for status in lines.filter_map(|line| status(&line)) {
                let _ = updates.try_send(Update::Status(status.into()));
            }
            tracing::warn!("the daemon has gone");
            let _ = updates.send(Update::Closed);
        });
        crate::log::hold_back();
        view::run(&client, view::Mode::Attached)
    }
}

/// Puts a space before a word such as `-5ms`, so that clap does not take it for an option.
pub fn escape_negative(word: OsString) -> OsString {
    match word.to_str() {
        Some(word) if is_negative(word) => format!(" {word}").into(),
        _ => word,
    }
}

/// The word as it was typed.
fn unescape(word: &str) -> &str {
    word.strip_prefix(' ').filter(|word| is_negative(word)).unwrap_or(word)
}

fn is_negative(word: &str) -> bool {
    matches!(word.as_bytes(), [b'-', b'0'..=b'9' | b'.', ..])
}

fn send_typed(socket: &Path, typed: &str) -> anyhow::Result<Option<BufReader<UnixStream>>> {
    let request @ Request::Command(_) = Request::parse(typed.as_bytes())? else { return Ok(None) };
    wire_form(&request)?.map(|line| ask(socket::connect(Some(socket))?.0, &line)).transpose()
}

/// The line to send. The daemon has a working folder of its own, so files are named in full.
fn wire_form(request: &Request) -> io::Result<Option<String>> {
    Ok(Some(match request {
        Request::Nothing => return Ok(None),
        Request::Status => "status".into(),
        Request::Watch(Detail::Plain) => "watch".into(),
        Request::Watch(Detail::Notes) => Request::WATCH_NOTES.into(),
        Request::Command(command) if command.names_file() => {
            command.clone().relative_to(&env::current_dir()?).to_string()
        }
        Request::Command(command) => command.to_string(),
    }))
}

fn ask(mut stream: UnixStream, line: &str) -> anyhow::Result<BufReader<UnixStream>> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    // A daemon that has hung up may have said why, so it is reading that decides.
    let _ = stream.write_all(format!("{line}\n").as_bytes());
    Ok(BufReader::new(stream))
}

fn next_reply(replies: &mut impl BufRead) -> anyhow::Result<String> {
    let mut line = String::new();
    let length = replies.read_line(&mut line).context("ictus does not answer")?;
    ensure!(length > 0, "ictus closed the connection without an answer");
    Ok(line)
}

fn refusal(line: &str) -> Option<Failure> {
    serde_json::from_str::<Reply>(line).ok().filter(|reply| !reply.ok)?.error
}

fn status(line: &str) -> Option<Status> {
    serde_json::from_str::<Status>(line).ok().filter(|status| !status.meter.is_empty())
}
