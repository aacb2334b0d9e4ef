//! OSC, on the loopback address only.

use std::net::UdpSocket;

use ictus_io::osc::{IGNORE_ZERO, MAX_DEPTH, MAX_PACKET, decode};
use rosc::OscType::{self, Bool, Double, Float, Int};
use rosc::{OscArray, OscMessage, OscPacket};
use serde_json::json;

use crate::sandbox::{Running, Sandbox, assert_has};

pub fn message(address: &str, arguments: &[OscType]) -> Vec<u8> {
    let message = OscMessage { addr: address.into(), args: arguments.to_vec() };
    rosc::encoder::encode(&OscPacket::Message(message)).unwrap()
}

pub fn bundle(elements: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = b"#bundle\0\0\0\0\0\0\0\0\x01".to_vec();
    for element in elements {
        bytes.extend((element.len() as u32).to_be_bytes());
        bytes.extend(element);
    }
    bytes
}

/// Each command, or the code of its refusal.
fn meaning(packet: &[u8]) -> String {
    let describe = |result: Result<_, _>| match result {
        Ok(command) => ictus_engine::Command::to_string(&command),
        Err(error) => ictus_engine::CommandError::code(&error).to_owned(),
    };
    decode(packet, IGNORE_ZERO).into_iter().map(describe).collect::<Vec<_>>().join("; ")
}

#[test]
fn messages_mean_what_tablets_mean_by_them() {
    let cases: [(&str, &[OscType], &str); _] = [
        ("/ictus/tempo", &[Int(120)], "tempo 120"),
        ("/ictus/tempo", &[Float(120.0)], "tempo 120"),
        ("/ictus/tempo", &[Float(97.3)], "tempo 97.3"),
        ("/ictus/speed", &[Double(1.0 / 3.0)], "speed 0.333333"),
        ("/ictus/speed", &[Float(1.0)], "speed 1"),
        ("/ictus/start", &[], "start"),
        ("/ictus/start", &[Float(1.0)], "start"),
        ("/ictus/start", &[Int(127)], "start"),
        ("/ictus/start", &[Float(0.0)], ""),
        ("/ictus/start", &[Bool(false)], ""),
        ("/ictus/reload", &[Float(1.0)], "reload"),
        ("/ictus/mute/bass", &[Float(1.0)], "mute bass"),
        (
            "/ictus/mute",
            &["lead synth".into(), "at".into(), "bar".into()],
            "mute \"lead synth\" at bar",
        ),
        ("/ictus/fill", &[Float(0.0)], "fill off"),
        ("/ictus/set/bass/transpose", &[Int(0)], "set bass transpose 0"),
        ("/ictus/loop", &[Int(1), Int(5)], "loop 1 5"),
        ("/ictus", &["cue chorus now".into()], "cue chorus now"),
        ("/ictus/tempo", &[Float(f32::NAN)], "bad-argument"),
        ("/ictus/tempo", &[Float(0.0)], "bad-argument"),
        ("/other/start", &[], "unknown-command"),
    ];
    for (address, arguments, expected) in cases {
        assert_eq!(meaning(&message(address, arguments)), expected, "{address} {arguments:?}");
    }
    assert_eq!(meaning(b"/ictus/stop\0"), "stop");
}

#[test]
fn whatever_names_a_file_is_refused() {
    let lines = [
        "load a.toml",
        "reload a.toml",
        "set a file a.mid",
        "set a Sample a.wav",
        "set a kit.bd a.wav",
    ];
    for line in lines {
        assert_eq!(meaning(&message("/ictus", &[line.into()])), "forbidden", "{line}");
        assert_eq!(
            meaning(&message(&format!("/ictus/{}", line.replace(' ', "/")), &[])),
            "forbidden"
        );
    }
}

#[test]
fn bundles_open_in_order_and_within_limits() {
    let (start, stop) = (message("/ictus/start", &[]), message("/ictus/stop", &[]));
    let both = bundle(&[stop, bundle(std::slice::from_ref(&start))]);
    assert_eq!(meaning(&both), "stop; start");
    assert_eq!(meaning(&both[..both.len() - 4]), "bad-packet");

    let nested = |depth| (0..depth).fold(start.clone(), |inner, _| bundle(&[inner]));
    assert_eq!(meaning(&nested(MAX_DEPTH)), "start");
    assert_eq!(meaning(&nested(MAX_DEPTH + 1)), "bad-packet");
    assert_eq!(meaning(&message("/ictus/cue", &["x".repeat(MAX_PACKET).into()])), "bad-packet");
    let array = OscType::Array(OscArray { content: vec![Int(1)] });
    assert_eq!(meaning(&message("/ictus/start", &[array])), "bad-packet");
    assert_eq!(meaning(b""), "bad-packet");
}

/// A daemon with these further keys at the top and under `[osc]`, and what sends it a packet.
pub fn listening(sandbox: &Sandbox, top: &str, keys: &str) -> (Running, impl Fn(&[u8]) + use<>) {
    sandbox.configure(&format!("{top}\n[osc]\nlisten = '127.0.0.1:0'\n{keys}"));
    let daemon = sandbox.start(&["daemon", "song.toml"]);
    let log = sandbox.wait_for_text("log", "listening");
    let address = log.lines().find_map(|line| line.strip_prefix("taking OSC on ")).unwrap();
    let tablet = UdpSocket::bind("127.0.0.1:0").unwrap();
    tablet.connect(address).unwrap();
    (daemon, move |packet: &[u8]| _ = tablet.send(packet).unwrap())
}

#[test]
fn with_toggles_a_zero_gives_the_opposite() {
    let sandbox = Sandbox::new();
    let (_daemon, send) = listening(&sandbox, "", "toggles = true");
    for (address, field, on, off) in [
        ("/ictus/mute/bass", "tracks/0/muted", json!(true), json!(false)),
        ("/ictus/solo/lead", "tracks/1/solo", json!(true), json!(false)),
        ("/ictus/start", "state", json!("started"), json!("paused")),
    ] {
        send(&message(address, &[Float(1.0)]));
        sandbox.wait_until(field, on);
        send(&message(address, &[Float(0.0)]));
        sandbox.wait_until(field, off);
    }
    send(&message("/ictus/stop", &[Int(0)]));
    send(&message("/ictus/tempo", &[Int(99)]));
    assert_eq!(sandbox.wait_until("tempo", 99.0)["state"], "paused", "a stop has no opposite");
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_over_one_packet_is_logged_and_the_music_and_osc_go_on() {
    let sandbox = Sandbox::new();
    let (_daemon, send) = listening(&sandbox, "", "");
    sandbox.order("start");
    sandbox.write("fault", "panic osc");
    send(&message("/ictus/stop", &[]));
    sandbox.wait_for_text("log", "playing on after a fault");
    sandbox.write("fault", "");
    send(&message("/ictus/tempo", &[Int(99)]));
    assert_eq!(sandbox.wait_until("tempo", 99.0)["state"], "started");
}

#[test]
fn the_daemon_obeys_and_reports_what_it_refuses() {
    let sandbox = Sandbox::new();
    let (_daemon, send) = listening(&sandbox, "", "");

    send(&message("/ictus/start", &[Float(0.0)]));
    send(b"not OSC at all");
    send(&message("/ictus/tempo", &[Float(128.0)]));
    assert_eq!(sandbox.wait_until("tempo", 128.0)["state"], "stopped");

    send(&message("/ictus/load", &["song.toml".into()]));
    send(&message("/ictus/start", &[Float(1.0)]));
    assert_has(&sandbox.wait_until("state", "started")["warning"], "names a file");
    send(&message("/ictus/mute/nobody", &[]));
    sandbox.wait_for_text("log", "no track \"nobody\"");
}
