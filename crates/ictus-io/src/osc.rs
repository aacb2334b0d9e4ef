//! Commands over Open Sound Control.
//!
//! The parts of an address after `/ictus`, then the arguments, are the words of a command:
//! `/ictus/tempo 128` and `/ictus/mute/bass`. Anyone who can reach the port can send, so whatever
//! names a file is refused.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use ictus_engine::{Command, CommandError, Verb};
use rosc::{OscMessage, OscPacket, OscType};

/// The size of the largest packet, in bytes.
pub const MAX_PACKET: usize = 8192;
/// How deeply bundles may nest.
pub const MAX_DEPTH: usize = 8;

const BUNDLE_TAG: &[u8] = b"#bundle\0";
const TIME_TAG_LENGTH: usize = 8;

/// What a button's 0 means, given what its 1 means.
pub type OnZero = fn(Command) -> Option<Command>;
/// For buttons that spring back, whose 0 means nothing.
pub const IGNORE_ZERO: OnZero = |_| None;

/// Listens on a UDP port until it is dropped.
#[derive(Debug)]
pub struct Listener {
    socket: Arc<UdpSocket>,
    closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    /// Calls `receive`, on a thread of its own, with each command or the reason for refusing it.
    pub fn bind(
        address: SocketAddr,
        on_zero: OnZero,
        mut receive: impl FnMut(Result<Command, CommandError>) + Send + 'static,
    ) -> io::Result<Self> {
        let socket = Arc::new(UdpSocket::bind(address)?);
        let closing = Arc::new(AtomicBool::new(false));
        let (their_socket, their_closing) = (socket.clone(), closing.clone());
        let thread = thread::Builder::new().name("osc".into()).spawn(move || {
            // One byte more than is allowed shows that a packet was too long.
            let mut packet = vec![0; MAX_PACKET + 1];
            loop {
                let received = their_socket.recv(&mut packet);
                if their_closing.load(Ordering::Acquire) {
                    return;
                }
                if let Ok(length) = received {
                    // The panic hook has reported a panic, which must cost only this packet.
                    let _ = catch_unwind(AssertUnwindSafe(|| {
                        decode(&packet[..length], on_zero).into_iter().for_each(&mut receive);
                    }));
                }
            }
        })?;
        Ok(Self { socket, closing, thread: Some(thread) })
    }

    /// The address that it listens on, which tells the port if that was given as 0.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.closing.store(true, Ordering::Release);
        // Linux calls this an error on a socket with no peer, but wakes the reader all the same.
        let _ = rustix::net::shutdown(&*self.socket, rustix::net::Shutdown::Read);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// The commands in a packet, in order. A damaged packet gives one error and no command. Time tags
/// are ignored.
pub fn decode(packet: &[u8], on_zero: OnZero) -> Vec<Result<Command, CommandError>> {
    let mut messages = Vec::new();
    match unpack(packet, 0, &mut messages) {
        Ok(()) => {
            messages.iter().filter_map(|message| command(message, on_zero).transpose()).collect()
        }
        Err(error) => vec![Err(error)],
    }
}

fn bad_packet(reason: impl Into<String>) -> CommandError {
    CommandError::new("bad-packet", reason)
}

/// Opens bundles here, because rosc follows any depth and passes over a bad element.
fn unpack(packet: &[u8], depth: usize, messages: &mut Vec<OscMessage>) -> Result<(), CommandError> {
    if packet.len() > MAX_PACKET {
        return Err(bad_packet(format!("the packet is over the limit of {MAX_PACKET} bytes")));
    }
    let Some(bundle) = packet.strip_prefix(BUNDLE_TAG) else {
        messages.push(message(packet)?);
        return Ok(());
    };
    if depth == MAX_DEPTH {
        return Err(bad_packet(format!("bundles nest deeper than the limit of {MAX_DEPTH}")));
    }
    let cut_short = || bad_packet("the bundle is cut short");
    let mut rest = bundle.get(TIME_TAG_LENGTH..).ok_or_else(cut_short)?;
    while !rest.is_empty() {
        let (size, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let size = u32::from_be_bytes(*size) as usize;
        let (element, after) = after.split_at_checked(size).ok_or_else(cut_short)?;
        unpack(element, depth + 1, messages)?;
        rest = after;
    }
    Ok(())
}

fn message(packet: &[u8]) -> Result<OscMessage, CommandError> {
    let mut strings = packet.split(|&byte| byte == 0).filter(|string| !string.is_empty());
    let whole = match strings.nth(1) {
        Some(types) if types.contains(&b'[') => return Err(bad_packet("arrays are not taken")),
        Some(_) => packet.to_vec(),
        // Old senders leave out an empty list of types.
        None => [packet, b",\0\0\0"].concat(),
    };
    match rosc::decoder::decode_udp(&whole) {
        Ok(([], OscPacket::Message(message))) => Ok(message),
        _ => Err(bad_packet("this is not a whole OSC message")),
    }
}

fn command(message: &OscMessage, on_zero: OnZero) -> Result<Option<Command>, CommandError> {
    let refuse = |code, reason: &str| {
        CommandError::new(code, format!("{}: {reason}", message.addr.escape_debug()))
    };
    match interpret(message, on_zero).map_err(|error| refuse(error.code(), error.details()))? {
        Some(command) if command.names_file() => {
            Err(refuse("forbidden", "a command that names a file is refused over OSC"))
        }
        Some(Command { verb: Verb::Status | Verb::Watch, .. }) => {
            Err(refuse("forbidden", "nothing is sent back over OSC; ask on the socket"))
        }
        command => Ok(command),
    }
}

fn interpret(message: &OscMessage, on_zero: OnZero) -> Result<Option<Command>, CommandError> {
    let mut address = message.addr.split('/').filter(|part| !part.is_empty());
    if !address.next().is_some_and(|root| root.eq_ignore_ascii_case("ictus")) {
        return Err(CommandError::new("unknown-command", "an address begins with /ictus"));
    }
    let mut words: Vec<String> = address.map(str::to_owned).collect();
    if let ([], [OscType::String(line)]) = (&words[..], &message.args[..]) {
        return line.parse().map(Some);
    }
    for argument in &message.args {
        words.extend(word(argument)?);
    }
    let whole = Command::from_words(&words);
    let Some(level) = message.args.last().and_then(level) else { return whole.map(Some) };

    // A button adds its level to a command that is whole without it.
    let rest = &words[..words.len() - 1];
    if matches!(rest, [verb] if verb.eq_ignore_ascii_case("fill")) {
        return Ok(Some(Verb::Fill(level != 0.0).into()));
    }
    match Command::from_words(rest) {
        Ok(pushed) if level == 0.0 => Ok(on_zero(pushed)),
        Ok(pushed) if level == 1.0 || whole.is_err() => Ok(Some(pushed)),
        _ => whole.map(Some),
    }
}

fn word(argument: &OscType) -> Result<Option<String>, CommandError> {
    Ok(Some(match argument {
        OscType::String(text) => text.clone(),
        OscType::Char(character) => character.to_string(),
        OscType::Int(number) => number.to_string(),
        OscType::Long(number) => number.to_string(),
        OscType::Float(number) => decimal(number.to_string()),
        OscType::Double(number) => decimal(number.to_string()),
        OscType::Bool(boolean) => boolean.to_string(),
        OscType::Nil | OscType::Inf => return Ok(None),
        _ => return Err(CommandError::new("bad-argument", "arguments are numbers or text")),
    }))
}

/// Rounds to six places: a fader's further digits mean nothing, and make unwieldy fractions.
fn decimal(shortest: String) -> String {
    shortest.parse::<f64>().map_or(shortest, |number| ((number * 1e6).round() / 1e6).to_string())
}

/// The argument as a button would mean it, where 0 is up.
fn level(argument: &OscType) -> Option<f64> {
    match *argument {
        OscType::Int(number) => Some(number.into()),
        OscType::Long(number) => Some(number as f64),
        OscType::Float(number) => Some(number.into()),
        OscType::Double(number) => Some(number),
        OscType::Bool(down) => Some(u8::from(down).into()),
        _ => None,
    }
}
