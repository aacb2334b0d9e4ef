//! The view on a pseudo-terminal. It is not the program's controlling terminal, so closing it
//! sends no SIGHUP, as when that signal is ignored.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;

use rustix::fs::{Mode, OFlags, fcntl_setfl};
use rustix::process::Signal;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use crate::sandbox::{Running, Sandbox, song, wait_for};

const LEAVE_ALTERNATE_SCREEN: &str = "\x1b[?1049l";
const SHOW_CURSOR: &str = "\x1b[?25h";

struct Terminal {
    keyboard: File,
    /// The end that the program has.
    device: File,
    output: Vec<u8>,
}

impl Terminal {
    /// Runs ictus on a new terminal, and waits for its view.
    fn run(sandbox: &Sandbox, arguments: &[&str]) -> (Self, Running) {
        let (mut terminal, running) = Self::spawn(&mut sandbox.ictus(arguments));
        terminal.wait_for("help");
        (terminal, running)
    }

    fn spawn(command: &mut Command) -> (Self, Running) {
        let keyboard =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&keyboard).and(unlockpt(&keyboard)).unwrap();
        fcntl_setfl(&keyboard, OFlags::NONBLOCK).unwrap();
        tcsetwinsize(&keyboard, Winsize { ws_col: 80, ws_row: 24, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device =
            rustix::fs::open(ptsname(&keyboard, []).unwrap(), flags, Mode::empty()).unwrap();

        let end = || device.try_clone().unwrap();
        let running = Running(command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap());
        (Self { keyboard: keyboard.into(), device: device.into(), output: Vec::new() }, running)
    }

    fn type_in(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Reads up to the first `text` since the last that was waited for.
    fn wait_for(&mut self, text: &str) {
        let place = wait_for(text, || {
            // This ends in an error as soon as there is nothing more for now.
            let _ = self.keyboard.read_to_end(&mut self.output);
            self.output.windows(text.len()).position(|window| window == text.as_bytes())
        });
        self.output.drain(..place + text.len());
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.device)
            .unwrap()
            .local_modes
            .contains(LocalModes::ICANON | LocalModes::ECHO)
    }

    #[track_caller]
    fn assert_restored(&mut self) {
        self.wait_for(LEAVE_ALTERNATE_SCREEN);
        self.wait_for(SHOW_CURSOR);
        assert!(!self.is_raw());
    }
}

#[test]
fn keys_reach_the_daemon_and_leaving_does_not_stop_it() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    let (mut terminal, mut view) = Terminal::run(&sandbox, &["tui"]);
    terminal.type_in("2:mute nobody\r");
    terminal.wait_for("REFUSED");
    sandbox.wait_until("tracks/1/muted", true);
    terminal.type_in("q");
    terminal.assert_restored();
    assert!(view.wait().success());
    assert_eq!(sandbox.status()["state"], "started");
}

#[test]
fn a_client_ends_with_its_terminal_and_another_can_attach() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    // Once playing, and once with nothing to draw, so that no failed write gives it away.
    for state in ["started", "paused"] {
        let (terminal, mut view) = Terminal::run(&sandbox, &["tui"]);
        drop(terminal);
        assert!(view.wait().success());
        assert_eq!(sandbox.status()["state"], state);
        sandbox.order("pause");
        sandbox.wait_until("state", "paused");
    }
}

#[test]
fn the_terminal_is_restored_however_the_view_ends() {
    for arguments in [&["play", "song.toml"][..], &["tui"]] {
        for signal in [None, Some(Signal::INT), Some(Signal::TERM), Some(Signal::HUP)] {
            let sandbox = Sandbox::new();
            let _daemon = (arguments == ["tui"]).then(|| sandbox.playing());
            let (mut terminal, mut view) = Terminal::run(&sandbox, arguments);
            assert!(terminal.is_raw());
            match signal {
                Some(signal) => view.signal(signal),
                None => terminal.type_in("\x03"),
            }
            terminal.assert_restored();
            assert!(view.wait().success(), "{arguments:?} after {signal:?}");
        }
    }
}

#[test]
fn a_client_says_so_when_the_daemon_goes() {
    let sandbox = Sandbox::new();
    let daemon = sandbox.playing();
    let (mut terminal, _view) = Terminal::run(&sandbox, &["tui"]);
    daemon.end(Signal::KILL);
    terminal.assert_restored();
    terminal.wait_for("the daemon has gone");
}

#[test]
#[cfg(debug_assertions)]
fn the_message_of_a_fatal_panic_lands_on_the_restored_terminal() {
    for thread in ["main", "ictus-scheduler"] {
        let sandbox = Sandbox::new();
        let (mut terminal, mut player) = Terminal::run(&sandbox, &["play", "song.toml"]);
        sandbox.write("fault", format!("panic {thread}"));
        terminal.type_in("2");
        terminal.assert_restored();
        terminal.wait_for("an injected fault");
        assert!(!player.wait().success());
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_of_the_loader_ends_neither_the_view_nor_the_music() {
    let sandbox = Sandbox::new();
    let (mut terminal, _player) = Terminal::run(&sandbox, &["play", "song.toml"]);
    sandbox.write("fault", "panic loader");
    assert_eq!(sandbox.connect().ask("reload")["error"]["code"], "internal");
    terminal.wait_for("fault");
    assert!(terminal.is_raw());

    sandbox.write("fault", "");
    sandbox.write("song.toml", song("second"));
    assert_eq!(sandbox.wait_until("title", "second")["state"], "started");
}

#[test]
#[cfg(debug_assertions)]
fn after_a_panic_in_the_view_the_music_goes_on_with_lines_on_the_restored_terminal() {
    for thread in ["display", "view-feed", "keys"] {
        let sandbox = Sandbox::new();
        let (mut terminal, player) = Terminal::run(&sandbox, &["play", "song.toml"]);
        sandbox.write("fault", format!("panic {thread}"));
        terminal.type_in("2");
        terminal.assert_restored();
        terminal.wait_for(&format!("fault in ictus: thread '{thread}'"));
        // The lines come from the display thread too, which may have met the fault again.
        if thread != "display" {
            terminal.wait_for("bass: c2");
        }
        assert_eq!(sandbox.status()["state"], "started");
        assert!(player.end(Signal::INT).success());
    }
}

#[test]
fn the_c_locale_gets_ascii_signs_and_a_dumb_terminal_gets_lines() {
    for (name, value, shown) in [("LC_ALL", "C", "help"), ("TERM", "dumb", "bass: c2")] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.ictus(&["play", "song.toml"]);
        let (mut terminal, _player) = Terminal::spawn(command.env(name, value));
        let output = wait_for(shown, || {
            let _ = terminal.keyboard.read_to_end(&mut terminal.output);
            Some(String::from_utf8_lossy(&terminal.output).into_owned())
                .filter(|output| output.contains(shown))
        });
        assert!(output.is_ascii(), "{output}");
        assert_eq!(output.contains('\x1b'), name == "LC_ALL");
    }
}
