//! The live view in a terminal.
//!
//! It knows only what a [`Client`] tells it and acts only by sending commands, so it is the same
//! inside `play` and attached to a daemon. `state` holds what is shown, `keys` and `prompt` change
//! that, `draw` paints it, and `screen` owns the terminal.

mod draw;
mod keys;
mod prompt;
mod screen;
mod state;
#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal};

use anyhow::{Context, bail};
use crossbeam_channel::select_biased;

use crate::client::{Client, Update};
use crate::{fault_injection, terminal};
use keys::Action;
use screen::{Input, Screen};
pub use state::Mode;
use state::View;

/// Whether this process has a terminal that can move its cursor.
pub fn is_possible() -> bool {
    io::stdout().is_terminal() && io::stdin().is_terminal() && !terminal::is_dumb()
}

/// Shows the view until the user leaves, the client closes or the terminal goes away.
pub fn run(client: &Client, mode: Mode) -> anyhow::Result<()> {
    let mut screen = Screen::open().context("cannot take over the terminal")?;
    let mut view = View::new(mode);
    let (inputs, updates) = (screen.inputs(), client.updates());
    loop {
        fault_injection::check();
        // Over a slow link, catch up first and draw only the present, once that is known.
        let is_current = view.status.ok && inputs.is_empty() && updates.is_empty();
        if is_current && screen.draw(&view).is_err() {
            return Ok(());
        }
        select_biased! {
            recv(inputs) -> input => match input {
                Ok(Input::Event(event)) => match view.handle(event) {
                    Some(Action::Send(line)) => client.send(&line),
                    Some(Action::Repaint) => screen.forget(),
                    Some(Action::Leave) => return Ok(()),
                    None => {}
                },
                Ok(Input::HungUp) | Err(_) => return Ok(()),
                Ok(Input::Failed) => bail!("its keys have stopped"),
            },
            recv(updates) -> update => match update {
                Ok(Update::Status(status)) => view.update(*status),
                Ok(Update::Refused(failure)) => view.refusal = Some(failure.message),
                Ok(Update::Closed) | Err(_) => return Ok(()),
                Ok(Update::Failed) => bail!("it is no longer kept up to date"),
            },
        }
    }
}
