//! A folder with its own configuration and socket, and the means to run ictus in it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

/// Far longer than anything takes, even on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// An endless song with bars of half a second.
pub fn song(title: &str) -> String {
    format!(
        "title = \"{title}\"\ntempo = 480\n\
         [[track]]\nname = \"bass\"\nnotes = \"c2 e2\"\n\
         [[track]]\nname = \"lead\"\nchannel = 2\nnotes = \"c5 d5 e5\"\n"
    )
}

pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

pub fn json_lines(text: &[u8]) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

pub struct Sandbox(TempDir);

impl Sandbox {
    /// With `song.toml`, and a configuration that opens no sound card.
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.configure("");
        sandbox.write("song.toml", song("first"));
        sandbox
    }

    pub fn configure(&self, toml: &str) {
        self.write("ictus/ictus.toml", format!("{toml}\n[audio]\ndevice = \"none\"\n"));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn socket(&self) -> PathBuf {
        self.path("run/ictus/ictus.sock")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// A command whose usual places for the configuration and the socket are in this sandbox.
    pub fn ictus(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ictus"));
        command.args(arguments).current_dir(self.path("")).stdin(Stdio::null()).env_clear();
        command.env("XDG_CONFIG_HOME", self.path("")).env("XDG_RUNTIME_DIR", self.path("run"));
        command.env("ICTUS_INJECT_FAULT", self.path("fault"));
        // Left to look for itself, a client would go on to this machine's own service.
        if matches!(arguments, ["ctl" | "tui", ..]) {
            command.env("ICTUS_SOCKET", self.socket());
        }
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.ictus(arguments).output().unwrap()
    }

    /// The lines of a replay of `song.toml` that must work.
    pub fn replay_file(&self, take: &str) -> Vec<Value> {
        let output = self.run(&["replay", "song.toml", take, "--json"]);
        assert!(output.status.success(), "{}", stderr(&output));
        json_lines(&output.stdout)
    }

    pub fn replay(&self, take: impl AsRef<[u8]>) -> Vec<Value> {
        self.write("hand.take", take);
        self.replay_file("hand.take")
    }

    /// Starts a command with its output in the files `out` and `log`.
    pub fn spawn(&self, command: &mut Command) -> Running {
        let file = |name| File::options().create(true).append(true).open(self.path(name)).unwrap();
        Running(command.stdout(file("out")).stderr(file("log")).spawn().unwrap())
    }

    /// Starts `play` or `daemon`, and waits until it answers.
    pub fn start(&self, arguments: &[&str]) -> Running {
        let mut running = self.spawn(&mut self.ictus(arguments));
        wait_for("the socket", || {
            assert_eq!(running.0.try_wait().unwrap(), None, "{}", self.read("log"));
            UnixStream::connect(self.socket()).ok()
        });
        self.status();
        running
    }

    /// A daemon that is playing `song.toml`.
    pub fn playing(&self) -> Running {
        let daemon = self.start(&["daemon", "song.toml"]);
        self.order("start");
        self.wait_until("state", "started");
        daemon
    }

    pub fn connect(&self) -> Connection {
        let stream = UnixStream::connect(self.socket()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Connection(BufReader::new(stream))
    }

    /// Sends a command that must be accepted.
    #[track_caller]
    pub fn order(&self, line: &str) {
        assert_eq!(self.connect().ask(line).to_string(), r#"{"ok":true}"#, "{line}");
    }

    pub fn status(&self) -> Value {
        self.connect().ask("status")
    }

    pub fn status_when(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        wait_for(what, || Some(self.status()).filter(&holds))
    }

    /// The first status in which a field, such as `tracks/0/muted`, has this value.
    pub fn wait_until(&self, field: &str, value: impl Into<Value>) -> Value {
        let (pointer, value) = (format!("/{field}"), value.into());
        self.status_when(&format!("{field} = {value}"), |status| {
            status.pointer(&pointer) == Some(&value)
        })
    }

    pub fn wait_for_text(&self, file: &str, part: &str) -> String {
        wait_for(part, || Some(self.read(file)).filter(|text| text.contains(part)))
    }
}

pub struct Connection(pub BufReader<UnixStream>);

impl Connection {
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    pub fn receive(&mut self) -> Value {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn ask(&mut self, line: &str) -> Value {
        self.send(format!("{line}\n"));
        self.receive()
    }
}

/// A process that does not outlive its test.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_for("ictus to end", || self.0.try_wait().unwrap())
    }

    pub fn end(mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
