//! The work of the real-time threads, stepped by hand under a counting allocator.

use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Producer};

use super::mock::Device;
use super::virtual_host::VirtualHost;
use super::{hex, settings_for, sysex};
use crate::ThreadWaker;
use crate::midi::Parser;
use crate::midi::cable::Cable;
use crate::midi::input::{Mapped, Router, Thru};
use crate::midi::output::worker::{Change, Worker};
use crate::midi::poll_waker::PollWaker;
use crate::midi::queue::message_queue;

const BUSY_SONG: &str = r#"
    [[track]]
    out = "synth"
    program = 5
    notes = "[c3, e3, g3]*8"
    cc.64 = "127 0"
    cc.74 = "[0 32 64 96]*64"
    bend = "[0 4000]*32"
    cc.71 = { shape = "sine", cycle = "1/4" }
"#;

fn after(commands: &[&str]) -> VirtualHost {
    let (mut controller, scheduler) =
        ictus_engine::engine(settings_for(BUSY_SONG), Box::new(|| ()));
    let mut host = VirtualHost { now: Nanos::ZERO, scheduler, output: None };
    for command in commands {
        controller.execute(&command.parse().unwrap(), &mut host).unwrap();
    }
    host
}

#[track_caller]
fn without_allocating<T>(work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let counted = allocation_counter::measure(|| result = Some(work()));
    assert_eq!((counted.count_total, counted.count_current), (0, 0), "allocations, and unfreed");
    result.unwrap()
}

#[test]
fn outputs_and_inputs_neither_allocate_nor_free() {
    for cable in [Cable::Din, Cable::Fast] {
        let VirtualHost { mut scheduler, output, .. } = after(&["load song.toml", "start"]);
        let (mut worker, mut handle) = Worker::new(output.unwrap(), PollWaker::new().unwrap());
        let (synth, keys, (thru, passed)) = (Device::new(), Device::new(), message_queue());
        let thru = Thru::new(thru, ThreadWaker::new());
        let (mut router, _received) =
            Router::new(None, Some(thru), Mapped::default(), PollWaker::new().unwrap());
        let (mut source, mut parser) = (keys.source(), Parser::new());

        let connect = || Change::Connect(Box::new(synth.clone()), cable);
        let changes = [Change::PassThrough(passed), connect(), Change::Disconnect, connect()];
        for (turn, change) in (0..).zip(changes) {
            assert!(handle.changes.try_push(change).is_ok());
            handle.direct.push(Nanos::ZERO, &sysex(300));
            keys.play(
                &[hex("91 3C F8 64 3C 00 FE 3E 64 FF"), sysex(40), hex("D0 01").repeat(9)].concat(),
            );
            without_allocating(|| {
                router.read(&mut *source, &mut parser);
                for at in (turn * 2000..(turn + 1) * 2000).map(Nanos::from_millis) {
                    scheduler.run(at);
                    worker.step(at);
                }
            });
            assert!(handle.replies.try_pop().is_some());
        }

        let received = synth.received();
        for wanted in [hex("90 30 64"), hex("F8"), hex("91 3C 64"), sysex(40), sysex(300)] {
            assert!(received.contains(&wanted), "{wanted:02X?}");
        }
    }
}

#[test]
fn a_stopped_output_sleeps_until_it_is_woken() {
    let VirtualHost { mut scheduler, output, .. } = after(&["load song.toml"]);
    let (mut worker, _handle) = Worker::new(output.unwrap(), PollWaker::new().unwrap());
    scheduler.run(Nanos::ZERO);
    let mut wakes = std::iter::successors(Some(Nanos::ZERO), |&at| worker.step(at));
    assert_eq!(wakes.nth(100), None);
}
