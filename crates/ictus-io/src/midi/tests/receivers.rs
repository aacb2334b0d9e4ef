//! Bursts to a program that holds only so many events, on a virtual clock.

use ictus_midi::Thinning;
use ictus_time::Nanos;

use super::mock::Device;
use crate::midi::cable::Cable;
use crate::midi::output::PacedPort;

const POOL: usize = 200;

/// A port that has been given `burst` all at once, and the program behind it.
fn after(burst: &[Vec<u8>]) -> (PacedPort, Device) {
    let (mut port, synth) = (PacedPort::new(), Device::new());
    synth.0.lock().room = Some(POOL);
    port.connect(Some(Box::new(synth.clone())), Cable::Fast);
    for message in burst {
        port.push(Nanos::ZERO, message, Thinning::Auto);
    }
    (port, synth)
}

/// Lets the program read every 10 ms from `at` on, until nothing waits.
fn read_all(port: &mut PacedPort, synth: &Device, mut at: Nanos) {
    while port.flush(at).is_some() {
        at += Nanos::from_millis(10);
        synth.0.lock().room = Some(POOL);
    }
}

#[test]
fn a_burst_arrives_whole_and_in_order() {
    let step = |index: u16| {
        let (channel, number) = ((index % 16) as u8, (index / 16) as u8);
        [vec![0xB0 | channel, 74, number], vec![0x90 | channel, number, 100]]
    };
    let burst: Vec<_> = (0..1_000).flat_map(step).collect();
    let (mut port, synth) = after(&burst);
    assert_eq!(synth.received().len(), POOL, "what fits goes at once");
    read_all(&mut port, &synth, Nanos::ZERO);
    assert_eq!((synth.received(), port.take_dropped()), (burst, 0));
}

#[test]
fn a_frozen_program_is_not_waited_for_but_gets_its_note_offs_when_it_thaws() {
    let mut burst = vec![vec![0x90, 60, 100]; POOL];
    burst.extend([vec![0x90, 62, 100], vec![0x80, 62, 0], vec![0x80, 60, 0]]);
    let (mut port, synth) = after(&burst);
    let later = Nanos::from_secs(2);
    assert!(port.flush(Nanos::ZERO).is_some() && !port.is_stalled(Nanos::from_millis(100)));
    assert!(port.flush(later) >= Some(later + Nanos::from_millis(10)) && port.is_stalled(later));
    read_all(&mut port, &synth, later);
    assert_eq!(synth.received()[POOL..], [[0x80, 60, 0]]);
    assert!(!port.is_stalled(later + later));
}
