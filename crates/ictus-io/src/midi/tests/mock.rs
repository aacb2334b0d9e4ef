//! A system whose devices the test plugs in and pulls out.

use std::io::{Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use ictus_time::Nanos;
use parking_lot::Mutex;

use crate::midi::cable::Cable;
use crate::midi::port::Address;
use crate::midi::system::{Peer, Sink, Source, System};
use crate::midi::{Direction, Parser, Port, PortError};

/// A program's port that ictus can send to.
pub fn port(client: i32, name: &str) -> Port {
    Port {
        address: Address { client, port: 0 },
        direction: Direction::Output,
        client: name.into(),
        port: format!("{name} MIDI"),
        is_hardware: false,
        usb_socket: None,
        serial: None,
    }
}

pub fn usb_port(client: i32, name: &str, socket: &str, serial: &str) -> Port {
    let (usb_socket, serial) = (Some(socket.into()), Some(serial.into()));
    Port { is_hardware: true, usb_socket, serial, ..port(client, name) }
}

#[derive(Default)]
pub struct DeviceState {
    received: Vec<u8>,
    keys: Option<UnixStream>,
    pub is_busy: bool,
    /// Its connection panics when it is sent this.
    pub poison: Vec<u8>,
    pub attempts: usize,
    /// How many more messages it holds until it reads, if that is limited.
    pub room: Option<usize>,
    /// The input to which it sends back all that it receives.
    pub echoes_to: Option<Device>,
}

/// The far end of a port. Each open connection holds a clone.
#[derive(Clone)]
pub struct Device(pub Arc<Mutex<DeviceState>>);

impl Device {
    pub fn new() -> Self {
        let received = Vec::with_capacity(1 << 16);
        Self(Arc::new(Mutex::new(DeviceState { received, ..DeviceState::default() })))
    }

    pub fn received(&self) -> Vec<Vec<u8>> {
        let mut messages = Vec::new();
        Parser::new().push(&self.0.lock().received, |message| messages.push(message.to_vec()));
        messages
    }

    /// The messages since the last call.
    pub fn take_received(&self) -> Vec<Vec<u8>> {
        let messages = self.received();
        self.0.lock().received.clear();
        messages
    }

    pub fn play(&self, bytes: &[u8]) {
        // Like a cable, it does not care whether the other end still listens.
        let _ = self.0.lock().keys.as_ref().expect("an input is connected").write_all(bytes);
    }

    pub fn source(&self) -> Box<dyn Source> {
        let (keys, cable) = socket_pair();
        self.0.lock().keys = Some(keys);
        Box::new(Keys { cable, _device: self.clone() })
    }

    /// How many connections and systems know of it.
    pub fn users(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }
}

impl Sink for Device {
    fn send(&mut self, bytes: &[u8]) -> bool {
        let mut device = self.0.lock();
        assert_ne!(bytes, device.poison, "a panic on purpose");
        assert_ne!(device.room, Some(0), "ALSA would lose all that waits");
        device.room = device.room.map(|room| room - 1);
        device.received.extend(bytes);
        device.echoes_to.iter().for_each(|input| input.play(bytes));
        true
    }

    fn room(&mut self, _: Nanos) -> Option<usize> {
        self.0.lock().room
    }
}

struct Keys {
    cable: UnixStream,
    _device: Device,
}

impl Source for Keys {
    fn descriptor(&self) -> BorrowedFd<'_> {
        self.cable.as_fd()
    }

    fn read(&mut self, receive: &mut dyn FnMut(&[u8])) -> bool {
        let mut bytes = [0; 5];
        while let Ok(size @ 1..) = self.cable.read(&mut bytes) {
            receive(&bytes[..size]);
        }
        true
    }
}

#[derive(Clone)]
pub struct MockSystem(Arc<Mutex<SystemState>>);

struct SystemState {
    is_loaded: bool,
    devices: Vec<(Port, Device)>,
    announced: Option<Vec<Address>>,
    announcer: (UnixStream, UnixStream),
}

impl MockSystem {
    pub fn new() -> Self {
        let (devices, announcer) = (Vec::new(), socket_pair());
        Self(Arc::new(Mutex::new(SystemState {
            is_loaded: true,
            devices,
            announced: None,
            announcer,
        })))
    }

    pub fn set_loaded(&self, is_loaded: bool) {
        self.0.lock().is_loaded = is_loaded;
    }

    pub fn plug(&self, port: Port) -> Device {
        let (mut system, device) = (self.0.lock(), Device::new());
        system.devices.push((port, device.clone()));
        system.announce(None);
        device
    }

    pub fn unplug(&self, client: i32) {
        let mut system = self.0.lock();
        system.devices.retain(|(port, _)| port.address.client != client);
        system.announce(Some(Address { client, port: 0 }));
    }

    fn open(&self, peer: Peer) -> Result<Device, PortError> {
        let Peer::Port(wanted) = peer else { return Ok(Device::new()) };
        let mut system = self.0.lock();
        // As in ALSA, the new client of even a failed attempt is announced.
        system.announce(None);
        let found = system.devices.iter().find(|(port, _)| port == wanted);
        let (_, device) = found.ok_or(PortError::refused(&wanted.name(), "gone"))?;
        let mut state = device.0.lock();
        state.attempts += 1;
        if state.is_busy {
            Err(PortError::refused(&wanted.name(), "busy"))
        } else {
            Ok(device.clone())
        }
    }
}

impl SystemState {
    fn announce(&mut self, gone: Option<Address>) {
        if self.announced.is_none() && self.is_loaded {
            self.announcer.0.write_all(&[0]).unwrap();
        }
        if self.is_loaded {
            self.announced.get_or_insert_default().extend(gone);
        }
    }
}

impl System for MockSystem {
    fn ports(&mut self) -> Result<Vec<Port>, PortError> {
        let system = self.0.lock();
        let ports = system.devices.iter().map(|(port, _)| port.clone()).collect();
        if system.is_loaded { Ok(ports) } else { Err(PortError::NoSequencer("not loaded".into())) }
    }

    fn changes(&mut self) -> Option<Vec<Address>> {
        let mut system = self.0.lock();
        system.announced.take().inspect(|_| system.announcer.1.read_exact(&mut [0]).unwrap())
    }

    fn announcer(&self) -> Option<OwnedFd> {
        let system = self.0.lock();
        system.is_loaded.then(|| system.announcer.1.try_clone().unwrap().into())
    }

    fn open_sink(&mut self, _: &str, to: Peer, _: Cable) -> Result<Box<dyn Sink>, PortError> {
        Ok(Box::new(self.open(to)?))
    }

    fn open_source(&mut self, _: &str, from: Peer) -> Result<Box<dyn Source>, PortError> {
        Ok(self.open(from)?.source())
    }
}

/// An end to write to, and one that never blocks to read from.
fn socket_pair() -> (UnixStream, UnixStream) {
    let (writer, reader) = UnixStream::pair().unwrap();
    reader.set_nonblocking(true).unwrap();
    (writer, reader)
}
