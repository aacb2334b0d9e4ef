//! The commands that look at devices and play no song.

mod doctor;
mod ports;
mod silence;

use crate::options::Common;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List MIDI ports and audio devices
    Ports(Common),
    /// Check that this machine can keep time, and say how to mend what is amiss
    Doctor(doctor::Doctor),
    /// Silence synths that a crashed player left sounding
    Silence(silence::Silence),
}

impl Command {
    /// The options that every subcommand takes.
    pub fn common(&self) -> &Common {
        match self {
            Self::Ports(common) => common,
            Self::Doctor(doctor) => &doctor.common,
            Self::Silence(silence) => &silence.common,
        }
    }

    /// Does what was asked.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Ports(common) => ports::run(&common),
            Self::Doctor(doctor) => doctor.run(),
            Self::Silence(silence) => silence.run(),
        }
    }
}
