//! Taking over the terminal, and giving it back however the view ends.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crossbeam_channel::{Receiver, Sender, unbounded};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use super::draw;
use super::state::View;
use crate::terminal::{ABILITIES, Abilities};
use crate::{fault, fault_injection};

/// Large enough that a frame reaches the terminal in one piece, without flicker.
const FRAME_BYTES: usize = 64 << 10;

static IS_TAKEN_OVER: AtomicBool = AtomicBool::new(false);

/// What comes from the terminal.
pub enum Input {
    Event(Event),
    HungUp,
    /// A fault in ictus has ended the reading of keys.
    Failed,
}

/// The terminal in raw mode, on its alternate screen, until this is dropped.
pub struct Screen {
    /// Never dropped: on a dead terminal ratatui would complain to standard error, and panic.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    abilities: Abilities,
    inputs: Receiver<Input>,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        let out = BufWriter::with_capacity(FRAME_BYTES, io::stdout());
        let terminal = ManuallyDrop::new(Terminal::new(CrosstermBackend::new(out))?);
        let (sender, inputs) = unbounded();
        let abilities = *ABILITIES;
        let screen = Self { terminal, abilities, inputs };

        // The message has to land on a screen that stays.
        fault::on_fatal_panic(|report| {
            restore();
            report();
        });
        terminal::enable_raw_mode()?;
        IS_TAKEN_OVER.store(true, Ordering::SeqCst);
        // Pasted text must not be taken for a run of single keys.
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)?;

        let keys = sender.clone();
        let thread = |name: &str| thread::Builder::new().name(name.into());
        fault::spawn_dispensable(thread("keys"), move || {
            if fault::catch(|| read_events(&keys)).is_none() {
                let _ = keys.send(Input::Failed);
            }
        })?;
        fault::spawn_dispensable(thread("hang-up"), move || await_hang_up(&sender))?;
        Ok(screen)
    }

    pub fn inputs(&self) -> Receiver<Input> {
        self.inputs.clone()
    }

    /// Fails once the terminal has gone, or a panic has given it back.
    pub fn draw(&mut self, view: &View) -> io::Result<()> {
        if !IS_TAKEN_OVER.load(Ordering::SeqCst) {
            return Err(io::ErrorKind::NotConnected.into());
        }
        self.terminal.draw(|frame| draw::draw(frame, view, self.abilities)).map(drop)
    }

    /// Makes the next frame start from a blank screen.
    pub fn forget(&mut self) {
        // `clear` would ask where the cursor is, and the thread of the keys would take the answer.
        let area = self.terminal.get_frame().area();
        let _ = self.terminal.resize(area);
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Errors mean that there is no terminal left to restore.
fn restore() {
    if IS_TAKEN_OVER.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(io::stdout(), DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
    }
}

fn read_events(inputs: &Sender<Input>) {
    while let Ok(event) = event::read() {
        fault_injection::check();
        if inputs.send(Input::Event(event)).is_err() {
            return;
        }
    }
    let _ = inputs.send(Input::HungUp);
}

/// crossterm never reports the end of input: it reads again, for ever. So that is watched apart.
fn await_hang_up(inputs: &Sender<Input>) {
    let out = io::stdout();
    while poll(&mut [PollFd::new(&out, PollFlags::empty())], None) == Err(Errno::INTR) {}
    let _ = inputs.send(Input::HungUp);
}
