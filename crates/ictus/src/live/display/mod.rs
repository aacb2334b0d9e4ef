//! What `play` shows, from a thread of its own: the view on a terminal, and otherwise lines.

mod lines;

use std::io;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use ictus_engine::CommandError;

use super::feeds::{Report, Reports};
use super::handle::Handle;
use crate::client::{Client, Update};
use crate::request::Request;
use crate::status::Detail;
use crate::{fault, fault_injection, log, view};

/// How long the end of the program waits for a terminal or pipe that takes nothing more.
const CLOSE_PATIENCE: Duration = Duration::from_millis(300);

/// The thread that shows the performance. When it ends, so does the session, unless a fault in
/// ictus ended it.
pub struct Display(Receiver<anyhow::Result<()>>);

impl Display {
    pub fn open(session: &Handle, json: bool) -> io::Result<Self> {
        let (done, result) = bounded(1);
        let (session, reports) = (session.clone(), session.watch());
        let interactive = !json && view::is_possible();
        fault::spawn_dispensable(thread::Builder::new().name("display".into()), move || {
            let _ = done.send(match interactive {
                true => show_view_or_lines(&session, reports),
                false => lines::print(reports, json),
            });
            session.quit();
        })?;
        Ok(Self(result))
    }

    /// Lets it finish, after the session has ended.
    pub fn close(self) -> anyhow::Result<()> {
        self.0.recv_timeout(CLOSE_PATIENCE).unwrap_or_else(|_| {
            // The view is stuck in a write. This much of the terminal can be restored without one.
            Ok(ratatui::crossterm::terminal::disable_raw_mode()?)
        })
    }
}

/// A view that fails gives the terminal back, so Ctrl-C works again, and lines take its place.
fn show_view_or_lines(session: &Handle, reports: Reports) -> anyhow::Result<()> {
    match fault::catch(|| show_view(session, reports)) {
        Some(Ok(())) => return Ok(()),
        Some(Err(error)) => tracing::warn!("playing on without the view: {error:#}"),
        None => {}
    }
    log::flush();
    lines::print(session.watch(), false)
}

fn show_view(session: &Handle, reports: Reports) -> anyhow::Result<()> {
    let session = session.clone();
    let (client, updates) = Client::new(move |line, updates| {
        let updates = updates.clone();
        let refuse =
            move |error: CommandError| drop(updates.try_send(Update::Refused((&error).into())));
        match Request::parse(line.as_bytes()) {
            Ok(Request::Command(command)) => {
                session.submit(command, |result| result.unwrap_or_else(refuse))
            }
            Ok(_) => {}
            Err(error) => refuse(error),
        }
    });
    fault::spawn_dispensable(thread::Builder::new().name("view-feed".into()), move || {
        let ended = fault::catch(|| feed_view(reports, &updates));
        let _ = updates.send(ended.map_or(Update::Failed, |()| Update::Closed));
    })?;
    log::hold_back();
    view::run(&client, view::Mode::Play)
}

fn feed_view(reports: Reports, updates: &Sender<Update>) {
    for report in reports {
        fault_injection::check();
        if let Report::Frame(frame) = report {
            let status = Update::Status(frame.status(Detail::Notes).into());
            if updates.try_send(status).is_err_and(|error| error.is_disconnected()) {
                return;
            }
        }
    }
}
