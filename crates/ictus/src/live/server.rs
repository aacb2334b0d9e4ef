//! Serving the socket: a line in, a line of JSON out.
//!
//! Each client has a thread of its own, which does all the waiting and all the formatting, so a
//! slow one holds up nobody else.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use ictus_engine::CommandError;
use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::Serialize;

use super::feeds::Report;
use super::handle::Handle;
use crate::fault;
use crate::request::Request;
use crate::socket::Socket;
use crate::status::{Detail, Reply};

/// The length of the longest line, in bytes.
const MAX_LINE: usize = 64 << 10;
/// How many clients may be connected at once.
const MAX_CLIENTS: usize = 256;
/// A client that takes nothing for this long is dropped.
const WRITE_PATIENCE: Duration = Duration::from_secs(10);
const STACK: usize = 512 << 10;

/// Answers clients from now on.
pub fn serve(socket: &Socket, session: Handle) -> io::Result<()> {
    let listener = socket.listener()?;
    let mut clients = Vec::new();
    spawn("socket", move || {
        for stream in listener.incoming() {
            if let Err(error) = stream.and_then(|stream| admit(stream, &mut clients, &session)) {
                tracing::debug!("a client could not be served: {error}");
                // If descriptors have run out, trying again at once would spin.
                thread::sleep(Duration::from_millis(10));
            }
        }
    })
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    fault::spawn_dispensable(thread::Builder::new().name(name.into()).stack_size(STACK), work)
}

fn admit(stream: UnixStream, clients: &mut Vec<Weak<Peer>>, session: &Handle) -> io::Result<()> {
    stream.set_write_timeout(Some(WRITE_PATIENCE))?;
    let peer = Arc::new(Peer { stream, writing: Mutex::new(()) });
    if clients.len() >= MAX_CLIENTS {
        clients.retain(|client| client.upgrade().is_some_and(|client| !client.has_hung_up()));
    }
    if clients.len() >= MAX_CLIENTS {
        let message = format!("the limit of {MAX_CLIENTS} clients is reached");
        return peer.reply(Err(CommandError::new("too-many-clients", message)));
    }
    clients.push(Arc::downgrade(&peer));
    let session = session.clone();
    spawn("client", move || {
        if peer.answer_requests(&session).is_err() {
            peer.close();
        }
    })
}

/// The other end of a connection.
struct Peer {
    stream: UnixStream,
    /// Keeps replies and a stream of statuses from mixing within a line.
    writing: Mutex<()>,
}

impl Peer {
    fn answer_requests(self: &Arc<Self>, session: &Handle) -> io::Result<()> {
        let mut reader = BufReader::new(&self.stream);
        let mut watching = false;
        loop {
            let mut line = Vec::new();
            if (&mut reader).take(MAX_LINE as u64 + 1).read_until(b'\n', &mut line)? == 0 {
                return Ok(());
            }
            if line.len() > MAX_LINE && !line.ends_with(b"\n") {
                let message = format!("the line is longer than the limit of {MAX_LINE} bytes");
                self.reply(Err(CommandError::new("line-too-long", message)))?;
                reader.skip_until(b'\n')?;
                continue;
            }
            match Request::parse(&line) {
                Ok(Request::Nothing) => {}
                Ok(Request::Watch(detail)) if !watching => {
                    watching = true;
                    let (peer, session) = (self.clone(), session.clone());
                    spawn("client", move || peer.stream_reports(&session, detail))?;
                }
                Ok(Request::Status | Request::Watch(_)) => match session.frame() {
                    Ok(frame) => self.send(&frame.status(Detail::Plain))?,
                    Err(error) => self.reply(Err(error))?,
                },
                Ok(Request::Command(command)) => self.reply(session.execute(command))?,
                Err(error) => self.reply(Err(error))?,
            }
        }
    }

    fn stream_reports(&self, session: &Handle, detail: Detail) {
        // Whether the client has gone or the reports have ended, the connection is over.
        let _ = session.watch().try_for_each(|report| match report {
            Report::Frame(frame) => self.send(&frame.status(detail)),
            Report::Transport(event) => self.send(&event),
        });
        self.close();
    }

    fn reply(&self, result: Result<(), CommandError>) -> io::Result<()> {
        self.send(&Reply::from(result.map_err(|error| (&error).into())))
    }

    fn send(&self, value: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(value)?;
        line.push(b'\n');
        let _writing = self.writing.lock();
        (&self.stream).write_all(&line)
    }

    fn has_hung_up(&self) -> bool {
        let mut stream = [PollFd::new(&self.stream, PollFlags::empty())];
        poll(&mut stream, Some(&Timespec::default())).is_ok_and(|ready| ready > 0)
    }

    fn close(&self) {
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}
