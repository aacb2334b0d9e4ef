//! The engine on its real threads, playing to mock devices. Nothing here depends on how fast.

use std::thread;
use std::time::Duration;

use ictus_time::Nanos;

use super::mock::{MockSystem, port, usb_port};
use super::setup::{Setup, is_silent, keyboard, note_ons, thru_to_synth, wait_until};
use super::{hex, messages, settings_for, sysex};
use crate::midi::InputRoutes;
use crate::now;

const DUET: &str = r#"
    [[track]]
    out = "synth"
    program = 38
    cc.7 = 90
    notes = "c3*32"
    [[track]]
    out = "drums"
    notes = "bd*32"
"#;
/// Some note is always down, and so is the pedal.
const PEDALLED: &str = r#"
    [[track]]
    out = "synth"
    cc.64 = 127
    notes = "[c4, e4, g4]*4"
    gate = 1
"#;

#[test]
fn a_replugged_synth_is_silenced_restored_and_played_while_the_rest_go_on() {
    let system = MockSystem::new();
    let (before, drums) =
        (system.plug(usb_port(24, "Synth", "1-1", "A")), system.plug(port(128, "Drums")));
    let setup = Setup::playing(&system, DUET);
    wait_until(|| note_ons(&before) > 0);

    system.unplug(24);
    let newcomer = system.plug(usb_port(24, "Sampler", "1-1", "B"));
    wait_until(|| setup.problem("synth").is_some());
    let hits = note_ons(&drums);
    wait_until(|| note_ons(&drums) > hits + 16);

    let plugged = now();
    let after = system.plug(usb_port(28, "Synth", "1-2", "A"));
    wait_until(|| note_ons(&after) > 0);
    let (notes, steps_since) =
        (note_ons(&after), (now() - plugged).0 / Nanos::from_micros(62_500).0);
    assert!(notes as i64 <= steps_since + 5, "{notes} notes are a backlog");
    let landmarks = messages("B0 7B 00, C0 26, B0 07 5A, 90 30 64");
    let order: Vec<_> = after.received().into_iter().filter(|it| landmarks.contains(it)).collect();
    assert_eq!(order[..4], landmarks);
    assert!(newcomer.received().is_empty());
}

#[test]
fn a_device_that_is_back_at_its_old_address_is_connected_afresh() {
    let system = MockSystem::new();
    system.plug(port(24, "Synth"));
    let _stage = Setup::idle(&system);
    system.unplug(24);
    let returned = system.plug(port(24, "Synth"));
    wait_until(|| returned.received().contains(&hex("BF 7B 00")));
}

#[test]
fn missing_midi_and_missing_devices_are_named_and_later_attached() {
    let system = MockSystem::new();
    system.set_loaded(false);
    let drums = system.plug(port(128, "Drums"));
    let setup = Setup::playing(&system, DUET);
    assert_eq!(setup.problem("synth").unwrap(), "MIDI is not available: not loaded");

    system.set_loaded(true);
    wait_until(|| note_ons(&drums) > 0);
    assert!(setup.problem("synth").unwrap().ends_with(r#"try "Drums:Drums MIDI""#));
    let synth = system.plug(port(24, "Synth"));
    wait_until(|| note_ons(&synth) > 0);
}

#[test]
fn a_busy_port_is_tried_at_intervals_until_it_is_free() {
    let system = MockSystem::new();
    let synth = system.plug(port(24, "Synth"));
    synth.0.lock().is_busy = true;
    let began = now();
    let setup = Setup::idle(&system);
    wait_until(|| synth.0.lock().attempts >= 2);
    assert!(now() - began > Nanos::from_millis(500), "it must not spin");
    assert!(setup.problem("synth").unwrap().ends_with("busy"));
    synth.0.lock().is_busy = false;
    wait_until(|| setup.problem("synth").is_none());
}

#[test]
fn replugs_leave_no_connection_open() {
    let system = MockSystem::new();
    let setup = Setup::idle(&system);
    setup.listen(thru_to_synth());
    for round in 0..200 {
        let client = 20 + round % 3 * 8;
        let devices = [system.plug(port(client, "Synth")), system.plug(keyboard(client + 4))];
        wait_until(|| setup.problem("synth").or(setup.problem("keys")).is_none());
        system.unplug(client);
        system.unplug(client + 4);
        wait_until(|| setup.problem("synth").and(setup.problem("keys")).is_some());
        assert_eq!(devices.map(|device| device.users()), [0, 0]);
    }
}

#[test]
fn ending_releases_what_sounds_before_the_port_closes() {
    let system = MockSystem::new();
    let synth = system.plug(usb_port(24, "Synth", "1-1", "A"));
    let setup = Setup::playing(&system, PEDALLED);
    wait_until(|| note_ons(&synth) >= 3);
    drop(setup);
    assert!(is_silent(&synth));
    assert_eq!(synth.users(), 1, "only the system still has it");
}

#[test]
fn an_output_thread_that_panics_releases_its_notes() {
    let system = MockSystem::new();
    let synth = system.plug(port(24, "Synth"));
    synth.0.lock().poison = hex("F6");
    let setup = Setup::playing(&system, PEDALLED);
    wait_until(|| note_ons(&synth) >= 3);
    assert!(setup.threads.midi.send("synth", &hex("F6")));
    wait_until(|| synth.users() == 1);
    assert!(is_silent(&synth));
}

#[test]
fn long_sysex_on_one_port_does_not_hold_up_another() {
    let system = MockSystem::new();
    let (synth, drums) =
        (system.plug(usb_port(24, "Synth", "1-1", "A")), system.plug(port(128, "Drums")));
    let setup = Setup::playing(&system, DUET);
    assert!(setup.threads.midi.send("synth", &sysex(6000)));
    let hits = note_ons(&drums);
    wait_until(|| synth.received().contains(&sysex(6000)));
    assert!(note_ons(&drums) > hits + 2);
}

#[test]
fn only_whole_messages_go_to_known_outputs() {
    let setup = Setup::idle(&MockSystem::new());
    for broken in ["", "90 3C", "90 3C 64 90 3E 64", "90 80 64", "F0 01", "3C"] {
        assert!(!setup.threads.midi.send("synth", &hex(broken)), "{broken}");
    }
    assert!(!setup.threads.midi.send("pads", &hex("90 3C 64")));
    assert!(setup.threads.midi.send("synth", &hex("90 3C 64")));
}

#[test]
fn an_input_is_reported_and_passed_through_until_an_unplug_releases_it() {
    let system = MockSystem::new();
    let (synth, keys) = (system.plug(port(24, "Synth")), system.plug(keyboard(28)));
    let setup = Setup::idle(&system);
    setup.listen(thru_to_synth());
    let silencing = synth.received().len();

    keys.play(&hex("90 3C F8 64 FE 3E 64 F0 7D F8 01 F7 B0 40 7F E0 00 7F"));
    let played = messages("90 3C 64, 90 3E 64, F0 7D 01 F7, B0 40 7F, E0 00 7F");
    assert_eq!([(); 5].map(|()| setup.next_message()), played[..]);
    wait_until(|| synth.received()[silencing..] == played);

    system.unplug(28);
    wait_until(|| synth.received().last() == Some(&hex("E0 00 40")));
    assert!(is_silent(&synth));
}

#[test]
fn a_followed_inputs_clock_reaches_the_engine() {
    let system = MockSystem::new();
    let (drums, keys) = (system.plug(port(24, "Drums")), system.plug(keyboard(28)));
    let mut settings = settings_for(DUET);
    settings.follow = Some("keys".into());
    let mut setup = Setup::new(&system, settings);
    setup.command("load song.toml");
    let clock = setup.controller.clock_input().map(|it| (it, setup.threads.scheduler.waker()));
    setup.listen(InputRoutes { clock, ..InputRoutes::default() });
    assert_eq!(note_ons(&drums), 0);

    keys.play(&hex("FA F0 7D"));
    wait_until(|| {
        keys.play(&hex("F8 01"));
        thread::sleep(Duration::from_millis(20));
        note_ons(&drums) > 0
    });
}

#[test]
fn a_program_that_comes_back_with_another_process_id_gets_its_state_again() {
    let system = MockSystem::new();
    let before = system.plug(port(128, "FLUID Synth (812)"));
    let _setup = Setup::playing(&system, DUET);
    wait_until(|| note_ons(&before) > 0);
    system.unplug(128);
    let after = system.plug(port(129, "FLUID Synth (1044)"));
    wait_until(|| note_ons(&after) > 0);
    assert!(messages("C0 26, B0 07 5A").iter().all(|it| after.received().contains(it)));
}

#[test]
fn a_thru_that_leads_back_is_broken_off_and_leaves_nothing_sounding() {
    let system = MockSystem::new();
    let (synth, keys) = (system.plug(port(24, "Synth")), system.plug(keyboard(28)));
    let setup = Setup::idle(&system);
    setup.listen(thru_to_synth());
    synth.0.lock().echoes_to = Some(keys.clone());
    keys.play(&hex("90 3C 64"));
    wait_until(|| {
        note_ons(&synth) > 2 && is_silent(&synth) && {
            let before = synth.received().len();
            thread::sleep(Duration::from_millis(100));
            synth.received().len() == before
        }
    });
    assert!(note_ons(&synth) < 100, "{} notes went round", note_ons(&synth));
}

#[test]
fn an_input_whose_active_sensing_ceases_is_released_by_its_thread() {
    let system = MockSystem::new();
    let (synth, keys) = (system.plug(port(24, "Synth")), system.plug(keyboard(28)));
    let setup = Setup::idle(&system);
    setup.listen(thru_to_synth());
    keys.play(&hex("FE 90 3C 64 B0 45 7F"));
    wait_until(|| synth.received().ends_with(&messages("90 3C 64, B0 45 7F, 80 3C 40, B0 45 00")));
}
