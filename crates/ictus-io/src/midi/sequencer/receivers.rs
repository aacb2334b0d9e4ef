//! How many more events the programs behind a port can hold.
//!
//! ALSA keeps 200 events for a program unless that asks for more. If one too many arrives before
//! it reads, the kernel throws all of them away, so trying again is no cure: a sender must look
//! first. libasound tells a client only of its own room, which is why the kernel is asked directly.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use ictus_time::Nanos;
use rustix::ioctl::{Opcode, Updater, ioctl, opcode};

use crate::midi::port::Address;

/// A full program holds up the others that share its port for no longer than this.
const SHARED_WAIT: Nanos = Nanos::from_millis(50);
/// How many ports such as Midi Through are followed, one behind the other.
const MAX_RELAYS: u8 = 2;
/// The clients of sound cards and USB devices, which queue nothing and relay nothing.
const HARDWARE_CLIENTS: std::ops::Range<i32> = 16..128;

/// `snd_seq_client_pool` of `<sound/asequencer.h>`.
#[repr(C)]
#[derive(Default)]
struct ClientPool {
    client: i32,
    output_pool: i32,
    input_pool: i32,
    output_room: i32,
    output_free: i32,
    input_free: i32,
    reserved: [u32; 16],
}

/// `snd_seq_query_subs` of the same header. A `kind` of 0 asks who listens to `root`.
#[repr(C)]
#[derive(Default)]
struct Subscription {
    root: [u8; 2],
    kind: i32,
    index: i32,
    count: i32,
    subscriber: [u8; 2],
    queue: u8,
    flags: u32,
    reserved: [u32; 16],
}

const GET_CLIENT_POOL: Opcode = opcode::read_write::<ClientPool>(b'S', 0x4B);
const QUERY_SUBS: Opcode = opcode::read_write::<Subscription>(b'S', 0x4F);

/// The programs that get what is sent to one port. Real-time safe.
pub struct Receivers {
    sequencer: Arc<OwnedFd>,
    port: Address,
    /// Whether `port` is a virtual one of ours, which others subscribe to.
    is_ours: bool,
    full_since: Option<Nanos>,
}

impl Receivers {
    pub fn new(sequencer: Arc<OwnedFd>, port: Address, is_ours: bool) -> Self {
        Self { sequencer, port, is_ours, full_since: None }
    }

    /// The room of the one that has least, or None if there is no such program.
    pub fn room(&mut self, now: Nanos) -> Option<usize> {
        let (mut is_any_full, mut least) = (false, None::<usize>);
        let mut count = |room: usize| match room {
            0 => is_any_full = true,
            _ => least = Some(least.map_or(room, |least| least.min(room))),
        };
        if self.is_ours {
            self.visit_subscribers(self.port, MAX_RELAYS, &mut count);
        } else {
            self.visit(self.port, MAX_RELAYS, &mut count);
        }
        self.full_since = self.full_since.or(Some(now)).filter(|_| is_any_full);
        match self.full_since {
            Some(since) if least.is_none() || now - since < SHARED_WAIT => Some(0),
            _ => least,
        }
    }

    fn visit(&self, port: Address, relays: u8, count: &mut dyn FnMut(usize)) {
        let mut pool = ClientPool { client: port.client, ..ClientPool::default() };
        // SAFETY: the type has the layout that the kernel reads and writes for this request.
        let asked =
            unsafe { ioctl(&self.sequencer, Updater::<GET_CLIENT_POOL, _>::new(&mut pool)) };
        if asked.is_ok() && pool.input_pool > 0 {
            // A third is left for other senders, and for our other ports to the same program.
            count(usize::try_from(pool.input_free - pool.input_pool / 3).unwrap_or(0));
        } else if asked.is_ok() && relays > 0 && !HARDWARE_CLIENTS.contains(&port.client) {
            self.visit_subscribers(port, relays - 1, count);
        }
    }

    fn visit_subscribers(&self, port: Address, relays: u8, count: &mut dyn FnMut(usize)) {
        for index in 0.. {
            let root = [port.client as u8, port.port as u8];
            let mut query = Subscription { root, index, ..Subscription::default() };
            // SAFETY: the type has the layout that the kernel reads and writes for this request.
            if unsafe { ioctl(&self.sequencer, Updater::<QUERY_SUBS, _>::new(&mut query)) }.is_err()
            {
                return;
            }
            let [client, port] = query.subscriber.map(i32::from);
            self.visit(Address { client, port }, relays, count);
        }
    }
}
