//! The commands that open no device, such as `check`, `events` and `render`.

mod check;
mod events;
mod input;
mod instrument;
mod meter;
mod new;
mod numbers;
mod render;
mod timebase;

use clap::Subcommand;

use crate::options::Common;

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented song to start from
    New(new::New),
    /// Find the mistakes in a song, or sum it up
    Check(check::Check),
    /// List a song's events in time order
    Events(events::Events),
    /// Write a song or a take as a MIDI, CSV or WAV file
    Render(render::Render),
    /// Show a meter's length, beats and MIDI stand-in, and where it meets others
    Meter(meter::Describe),
    /// Print a song's step tracks as one Bol Processor expression
    Timebase(timebase::Timebase),
    /// List the names of an instrument's parameters, programs and drums
    Instrument(instrument::Instrument),
}

impl Command {
    /// The options that every subcommand takes.
    pub fn common(&self) -> &Common {
        match self {
            Self::New(command) => &command.common,
            Self::Check(command) => &command.common,
            Self::Events(command) => &command.common,
            Self::Render(command) => &command.common,
            Self::Meter(command) => &command.common,
            Self::Timebase(command) => &command.common,
            Self::Instrument(command) => &command.common,
        }
    }

    /// Does what was asked.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::New(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Events(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Meter(command) => command.run(),
            Self::Timebase(command) => command.run(),
            Self::Instrument(command) => command.run(),
        }
    }
}
