//! The ALSA sequencer: ports, announcements, output through midir, and input.
#![allow(unsafe_code)]

mod receivers;
mod usb;

use std::ffi::CString;
use std::fs::File;
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Weak};

use alsa::PollDescriptors;
use alsa::seq::{
    Addr, ClientInfo, ClientIter, EventType, MidiEvent, PortCap, PortInfo, PortIter, PortSubscribe,
    PortType, Seq,
};
use ictus_time::Nanos;
use midir::os::unix::VirtualOutput;
use midir::{MidiOutput, MidiOutputConnection};

use self::receivers::Receivers;
use self::usb::printable;
use super::cable::Cable;
use super::port::{Address, Direction, Port, PortError};
use super::system::{Peer, Sink, Source, System};

const DEVICE: &str = "/dev/snd/seq";
/// The name of our clients that only serve a connection. They are left out of every list.
const HIDDEN_CLIENT: &str = "ictus";
/// The most events that the kernel will keep for a client.
const INPUT_POOL: u32 = 2000;

/// The real thing. It connects on first use, and keeps trying while there is no sequencer.
#[derive(Default)]
pub struct Sequencer {
    announcements: Option<Seq>,
    /// The client through which outputs ask about their receivers, while any needs it. It is not
    /// the one above, or a real-time thread could wait in the kernel for an ordinary one.
    inquirer: Weak<OwnedFd>,
}

impl Sequencer {
    /// Subscribes to announcements before the first scan, so that no change is missed.
    fn client(&mut self) -> Result<&Seq, PortError> {
        if let Some(client) = self.announcements.take() {
            return Ok(self.announcements.insert(client));
        }
        // libasound would print its own complaint, and say less.
        File::open(DEVICE).map_err(|error| PortError::NoSequencer(explain(&error)))?;
        let client = listen(HIDDEN_CLIENT, "announcements", Some(Addr::system_announce()))
            .map_err(|error| PortError::NoSequencer(error.to_string()))?;
        Ok(self.announcements.insert(client))
    }

    fn inquirer(&mut self) -> alsa::Result<Arc<OwnedFd>> {
        if let Some(inquirer) = self.inquirer.upgrade() {
            return Ok(inquirer);
        }
        let inquirer = Arc::new(descriptor(&new_client(HIDDEN_CLIENT)?)?);
        self.inquirer = Arc::downgrade(&inquirer);
        Ok(inquirer)
    }

    /// Opens a virtual output, and finds its address, which midir does not tell.
    fn offer(&mut self, name: &str) -> Result<(MidiOutputConnection, Option<Address>), PortError> {
        let client = virtual_client(name);
        let mut namesakes = || -> Result<Vec<Address>, PortError> {
            Ok(self.ports()?.iter().filter(|it| it.client == client).map(|it| it.address).collect())
        };
        let before = namesakes()?;
        let output = MidiOutput::new(&client).map_err(|why| PortError::refused(name, why))?;
        let connection =
            output.create_virtual(name).map_err(|why| PortError::refused(name, why))?;
        Ok((connection, namesakes()?.into_iter().find(|address| !before.contains(address))))
    }
}

impl System for Sequencer {
    fn ports(&mut self) -> Result<Vec<Port>, PortError> {
        let seq = self.client()?;
        let clients = ClientIter::new(seq).filter(|client| client.get_name() != Ok(HIDDEN_CLIENT));
        let ports = clients.flat_map(|client| {
            PortIter::new(seq, client.get_client()).flat_map(move |port| describe(&client, &port))
        });
        Ok(ports.collect())
    }

    fn changes(&mut self) -> Option<Vec<Address>> {
        let mut input = self.announcements.as_ref()?.input();
        let mut gone: Option<Vec<Address>> = None;
        loop {
            match input.event_input() {
                Ok(event) if event.get_type() == EventType::PortExit => {
                    gone.get_or_insert_default().extend(event.get_data().map(address));
                }
                Err(error) if error.errno() != libc::ENOSPC => return gone,
                // After an overrun as well, a new scan tells the rest.
                _ => _ = gone.get_or_insert_default(),
            }
        }
    }

    fn announcer(&self) -> Option<OwnedFd> {
        descriptor(self.announcements.as_ref()?).ok()
    }

    fn open_sink(
        &mut self,
        name: &str,
        to: Peer,
        cable: Cable,
    ) -> Result<Box<dyn Sink>, PortError> {
        self.client()?;
        let (mut connection, software_port) = match to {
            Peer::Port(port) => (connect(name, port)?, (!port.is_hardware).then_some(port.address)),
            Peer::Anyone => self.offer(name)?,
        };
        let receivers = software_port.and_then(|port| {
            let inquirer = self.inquirer().ok()?;
            Some(Receivers::new(inquirer, port, matches!(to, Peer::Anyone)))
        });
        // midir sends part of a SysEx whenever its encoder is full, and grows the encoder to the
        // longest slice it has seen. Data bytes with no status set that size and send nothing.
        let _ = connection.send(&vec![0; cable.piece()]);
        Ok(Box::new(AlsaSink { connection, receivers }))
    }

    fn open_source(&mut self, name: &str, from: Peer) -> Result<Box<dyn Source>, PortError> {
        self.client()?;
        let (seq, label) = match from {
            Peer::Port(port) => {
                let sender = Addr { client: port.address.client, port: port.address.port };
                (listen(HIDDEN_CLIENT, &format!("from {name}"), Some(sender)), port.name())
            }
            Peer::Anyone => (listen(&virtual_client(name), name, None), name.to_owned()),
        };
        let source = seq.and_then(AlsaSource::new);
        Ok(Box::new(source.map_err(|error| PortError::refused(&label, error))?))
    }
}

/// The client under which other programs find one of our virtual ports.
pub fn virtual_client(name: &str) -> String {
    format!("ictus {name}")
}

fn explain(error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("there is no {DEVICE} (`sudo modprobe snd-seq` loads it)"),
        ErrorKind::PermissionDenied => format!("{DEVICE} is for members of the audio group"),
        _ => format!("{DEVICE}: {error}"),
    }
}

fn address(addr: Addr) -> Address {
    Address { client: addr.client, port: addr.port }
}

/// A port's directions that anyone may connect to.
fn describe(client: &ClientInfo, info: &PortInfo) -> Vec<Port> {
    let midi = PortType::MIDI_GENERIC | PortType::SYNTH | PortType::APPLICATION;
    let abilities = info.get_capability();
    if !info.get_type().intersects(midi) || abilities.contains(PortCap::NO_EXPORT) {
        return Vec::new();
    }
    let card = client.get_card().ok().filter(|&card| card >= 0);
    let (usb_socket, serial) = card.map(usb::identify).unwrap_or_default();
    let port = |direction| Port {
        address: address(info.addr()),
        direction,
        client: printable(client.get_name().unwrap_or("unnamed")),
        port: printable(info.get_name().unwrap_or("unnamed")),
        is_hardware: card.is_some(),
        usb_socket: usb_socket.clone(),
        serial: serial.clone(),
    };
    let needs = [
        (Direction::Output, PortCap::WRITE | PortCap::SUBS_WRITE),
        (Direction::Input, PortCap::READ | PortCap::SUBS_READ),
    ];
    needs.into_iter().filter(|&(_, need)| abilities.contains(need)).map(|it| port(it.0)).collect()
}

fn connect(name: &str, port: &Port) -> Result<MidiOutputConnection, PortError> {
    let label = port.name();
    let client = MidiOutput::new(HIDDEN_CLIENT).map_err(|why| PortError::refused(&label, why))?;
    let id = format!("{}:{}", port.address.client, port.address.port);
    let found = client.ports().into_iter().find(|candidate| candidate.id() == id);
    let found = found.ok_or_else(|| PortError::refused(&label, "it has just gone"))?;
    client.connect(&found, &format!("to {name}")).map_err(|why| PortError::refused(&label, why))
}

struct AlsaSink {
    connection: MidiOutputConnection,
    /// None for hardware.
    receivers: Option<Receivers>,
}

impl Sink for AlsaSink {
    fn send(&mut self, bytes: &[u8]) -> bool {
        self.connection.send(bytes).is_ok()
    }

    fn room(&mut self, now: Nanos) -> Option<usize> {
        self.receivers.as_mut()?.room(now)
    }
}

fn c_string(name: &str) -> CString {
    CString::new(printable(name)).unwrap_or_default()
}

fn new_client(name: &str) -> alsa::Result<Seq> {
    let seq = Seq::open(None, Some(alsa::Direction::Capture), true)?;
    seq.set_client_name(&c_string(name))?;
    Ok(seq)
}

/// A new client with one port, which hears `sender` or else whoever connects.
fn listen(client: &str, port: &str, sender: Option<Addr>) -> alsa::Result<Seq> {
    let seq = new_client(client)?;
    seq.set_client_pool_input(INPUT_POOL)?;
    let access = if sender.is_some() { PortCap::NO_EXPORT } else { PortCap::SUBS_WRITE };
    let kind = PortType::MIDI_GENERIC | PortType::APPLICATION;
    let port = seq.create_simple_port(&c_string(port), PortCap::WRITE | access, kind)?;
    if let Some(sender) = sender {
        let subscription = PortSubscribe::empty()?;
        subscription.set_sender(sender);
        subscription.set_dest(Addr { client: seq.client_id()?, port });
        seq.subscribe_port(&subscription)?;
    }
    Ok(seq)
}

/// A copy of the descriptor that a client reads from.
fn descriptor(seq: &Seq) -> alsa::Result<OwnedFd> {
    let failure = alsa::Error::new("snd_seq_poll_descriptors", libc::EBADF);
    let raw = (seq, Some(alsa::Direction::Capture)).get()?.first().ok_or(failure)?.fd;
    // SAFETY: the descriptor is `seq`'s own, which stays open while `seq` is borrowed.
    unsafe { BorrowedFd::borrow_raw(raw) }.try_clone_to_owned().map_err(|_| failure)
}

/// An input read straight from ALSA, since midir would swallow the clock that interrupts a SysEx.
struct AlsaSource {
    seq: Seq,
    descriptor: OwnedFd,
    decoder: MidiEvent,
}

// SAFETY: the decoder is a plain heap object that nothing else points to; the rest is `Send`.
unsafe impl Send for AlsaSource {}

impl AlsaSource {
    fn new(seq: Seq) -> alsa::Result<Self> {
        let decoder = MidiEvent::new(0)?;
        decoder.enable_running_status(false);
        Ok(Self { descriptor: descriptor(&seq)?, seq, decoder })
    }
}

impl Source for AlsaSource {
    fn descriptor(&self) -> BorrowedFd<'_> {
        self.descriptor.as_fd()
    }

    fn read(&mut self, receive: &mut dyn FnMut(&[u8])) -> bool {
        let mut input = self.seq.input();
        // The longest event that is no SysEx is an NRPN, which becomes four controllers.
        let mut bytes = [0; 12];
        loop {
            match input.event_input() {
                Ok(event) if event.get_type() == EventType::Sysex => {
                    receive(event.get_ext().unwrap_or_default());
                }
                Ok(mut event) => {
                    let size = self.decoder.decode(&mut bytes, &mut event).unwrap_or(0);
                    receive(&bytes[..size]);
                }
                Err(error) => return error.errno() != libc::ENOSPC,
            }
        }
    }
}
