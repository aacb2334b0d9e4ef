//! The daemon with nobody watching.

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::Signal;

use crate::sandbox::{PATIENCE, Running, Sandbox, assert_has, song, wait_for};

/// Where the daemon tells systemd how things stand.
struct Manager(UnixDatagram);

impl Manager {
    fn start(sandbox: &Sandbox) -> (Self, Running) {
        let socket = UnixDatagram::bind(sandbox.path("notify")).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut command = sandbox.ictus(&["daemon", "song.toml"]);
        command.env("NOTIFY_SOCKET", sandbox.path("notify")).env("WATCHDOG_USEC", "300000");
        (Self(socket), sandbox.spawn(&mut command))
    }

    fn hear(&self, expected: &str) {
        let mut message = [0; 64];
        wait_for(expected, || {
            let length = self.0.recv(&mut message).unwrap();
            (message[..length].trim_ascii() == expected.as_bytes()).then_some(())
        });
    }
}

#[test]
fn it_is_ready_only_when_it_takes_commands_and_then_feeds_the_watchdog() {
    let sandbox = Sandbox::new();
    let (manager, mut daemon) = Manager::start(&sandbox);
    manager.hear("READY=1");
    assert_eq!(sandbox.status()["title"], "first");
    (0..3).for_each(|_| manager.hear("WATCHDOG=1"));
    daemon.signal(Signal::TERM);
    manager.hear("STOPPING=1");
    assert_eq!(daemon.wait().code(), Some(0));
}

#[test]
#[cfg(debug_assertions)]
fn it_stops_feeding_the_watchdog_when_the_scheduler_hangs() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "bars = 2\n[[track]]\nnotes = 'c4'");
    let (manager, _daemon) = Manager::start(&sandbox);
    manager.hear("WATCHDOG=1");
    // The scheduler next looks when it reports the song's end, which nobody waits for.
    sandbox.order("start");
    sandbox.write("fault", "hang ictus-scheduler");
    manager.0.set_read_timeout(Some(Duration::from_secs(1))).unwrap();
    wait_for("a second with no sign of life", || manager.0.recv(&mut [0; 64]).err());
}

#[test]
fn it_starts_with_no_song_and_no_device_and_names_what_is_missing() {
    let sandbox = Sandbox::new();
    sandbox
        .configure("[output.synth]\nport = 'no such synth'\n[input.pads]\nport = 'no such pads'");
    let _daemon = sandbox.start(&["daemon"]);
    sandbox.write("song.toml", "[[track]]\nout = 'nor this'\nnotes = 'c4'");
    sandbox.order("load song.toml");
    let status = sandbox.status();
    for (device, name) in
        [("/outputs/0", "synth"), ("/outputs/1", "nor this"), ("/inputs/0", "pads")]
    {
        let device = status.pointer(device).unwrap();
        assert_eq!((&device["name"], &device["connected"]), (&name.into(), &false.into()));
    }
}

#[test]
fn it_plays_its_set_list_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("second.toml", song("second"));
    sandbox.configure("autoplay = true\nsetlist = ['../song.toml', '../second.toml']");
    let _daemon = sandbox.start(&["daemon"]);
    assert_eq!(sandbox.wait_until("state", "started")["title"], "first");
    sandbox.order("next");
    assert_eq!(sandbox.wait_until("title", "second")["state"], "started");
    sandbox.order("previous");
    sandbox.wait_until("title", "first");
}

#[test]
fn it_waits_for_a_broken_song_to_be_mended() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "tempo = ");
    sandbox.configure("autoplay = true\nsong = '../song.toml'");
    let _daemon = sandbox.start(&["daemon"]);
    assert_has(&sandbox.status()["error"], "song.toml:1:");
    sandbox.write("song.toml", song("mended"));
    assert_eq!(sandbox.wait_until("state", "started")["title"], "mended");
}

#[test]
fn it_outlasts_the_song_and_a_freeze() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", format!("bars = 4\n{}", song("short")));
    let daemon = sandbox.playing();
    daemon.signal(Signal::STOP);
    sleep(Duration::from_millis(500));
    daemon.signal(Signal::CONT);
    assert_eq!(sandbox.wait_until("state", "stopped")["quarters"], 0.0);
    sandbox.order("start");
    sandbox.wait_until("state", "started");
}

/// How often the threads have gone to sleep, all told.
fn sleeps(daemon: &Running) -> u64 {
    let threads = fs::read_dir(format!("/proc/{}/task", daemon.0.id())).unwrap();
    let count = |thread: fs::DirEntry| {
        let status = fs::read_to_string(thread.path().join("status")).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"))?;
        line.trim().parse::<u64>().ok()
    };
    threads.flatten().filter_map(count).sum()
}

#[test]
fn stopped_it_sleeps_and_logs_nothing() {
    let sandbox = Sandbox::new();
    let daemon = sandbox.playing();
    sandbox.order("stop");
    wait_for("a second with at most two wake-ups", || {
        let before = (sleeps(&daemon), sandbox.read("log"));
        sleep(Duration::from_secs(1));
        (sleeps(&daemon).abs_diff(before.0) <= 2 && sandbox.read("log") == before.1).then_some(())
    });
}

#[test]
fn a_service_that_cannot_start_gives_the_cause_and_the_status_that_stops_restarts() {
    let sandbox = Sandbox::new();
    sandbox.configure("lookahed = '1ms'");
    let (_manager, mut daemon) = Manager::start(&sandbox);
    assert_eq!(daemon.wait().code(), Some(78));
    assert_has(sandbox.read("log"), "ictus.toml:1:1");
}

#[test]
fn silence_sends_nothing_after_a_service_that_could_not_start() {
    let sandbox = Sandbox::new();
    let succeeds = |status| {
        let mut silence = sandbox.ictus(&["silence", "--after", "exit-code", "no such port"]);
        silence.env("EXIT_STATUS", status).output().unwrap().status.success()
    };
    assert_eq!([succeeds("78"), succeeds("1")], [true, false]);
}

#[test]
fn a_take_is_never_recorded_over_a_file_that_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.toml", "");
    std::os::unix::fs::symlink("empty.toml", sandbox.path("gig.take")).unwrap();
    for arguments in [["empty.toml", "--json"], ["song.toml", "--config=empty.toml"]] {
        let output = sandbox.run(&[&["daemon", "--take", "gig.take"], &arguments[..]].concat());
        assert_has(crate::sandbox::stderr(&output), "ictus reads that file");
    }
    assert_eq!(sandbox.read("empty.toml"), "");
}

#[test]
fn messages_are_ascii_in_the_c_locale() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "meter = '2.25/4'");
    let is_ascii = |locale| {
        let output = sandbox.ictus(&["check", "song.toml"]).env("LC_ALL", locale).output();
        output.unwrap().stderr.is_ascii()
    };
    assert_eq!([is_ascii("C"), is_ascii("C.UTF-8")], [true, false]);
}

#[test]
fn doctor_and_the_start_name_each_song_of_the_set_list_that_will_not_play() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "tempo = ");
    sandbox.write("third.toml", "[[track]]\nsample = 'gone.wav'");
    sandbox.configure("setlist = ['../song.toml', '../typo.toml', '../third.toml']");
    let doctor = sandbox.run(&["doctor", "--json"]);
    let findings = crate::sandbox::json_lines(&doctor.stdout);
    let [.., first, second, third, _failure] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!([first, second, third].map(|it| &it["level"]), ["ok", "problem", "problem"]);
    assert_has(&third["check"], "song 3 of the set list");
    assert_has(&third["detail"], "gone.wav");
    assert!(!doctor.status.success());

    let _daemon = sandbox.start(&["daemon"]);
    let log = sandbox.wait_for_text("log", "song 3 of the set list");
    for part in ["gone.wav", "song 2 of the set list", "typo.toml:1:"] {
        assert_has(&log, part);
    }
    assert!(!log.contains("song 1 of"), "{log}");
}
