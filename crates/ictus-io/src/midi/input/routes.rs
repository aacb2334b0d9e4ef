//! Where an input's messages go.

use ictus_engine::{ClockInput, Wake};
use ictus_midi::mmc;
use ictus_midi::status::{self, CONTROL, KEY_PRESSURE, NOTE_OFF, NOTE_ON, PROGRAM};

/// Where an input's messages go besides [`Event::Message`](crate::midi::Event::Message).
#[derive(Default)]
#[non_exhaustive]
pub struct InputRoutes {
    /// The output that gets all but clock, time code, active sensing and System Reset. If that
    /// output leads back to this input, nothing is passed on until the loop is gone.
    pub thru: Option<String>,
    /// The follower that gets its clock, and what wakes the scheduler.
    pub clock: Option<(ClockInput, Wake)>,
    /// The messages that are only reported, and not passed to `thru`.
    pub mapped: Mapped,
}

/// The pads, knobs and buttons of an input that give commands, and so must not play a synth.
///
/// Channels count from 0, and None means all of them.
#[derive(Clone, Debug, Default)]
pub struct Mapped {
    /// For each channel, a bit for each number.
    keys: [u128; 16],
    controllers: [u128; 16],
    programs: [u128; 16],
    has_machine_control: bool,
}

impl Mapped {
    /// Adds a key's note-on, note-off and aftertouch.
    pub fn add_key(&mut self, channel: Option<u8>, key: u8) {
        add(&mut self.keys, channel, key);
    }

    /// Adds a controller.
    pub fn add_controller(&mut self, channel: Option<u8>, number: u8) {
        add(&mut self.controllers, channel, number);
    }

    /// Adds the program change to one program.
    pub fn add_program(&mut self, channel: Option<u8>, program: u8) {
        add(&mut self.programs, channel, program);
    }

    /// Adds the commands of MIDI Machine Control.
    pub fn add_machine_control(&mut self) {
        self.has_machine_control = true;
    }

    /// Whether a whole message is one of them. Real-time safe.
    pub fn contains(&self, message: &[u8]) -> bool {
        let &[status, number, ..] = message else { return false };
        let (kind, channel) = status::split(status);
        let numbers = match kind {
            NOTE_OFF | NOTE_ON | KEY_PRESSURE => &self.keys,
            CONTROL => &self.controllers,
            PROGRAM => &self.programs,
            _ => return self.has_machine_control && mmc::command(message).is_some(),
        };
        numbers[usize::from(channel)] & bit(number) != 0
    }
}

fn add(numbers: &mut [u128; 16], channel: Option<u8>, number: u8) {
    let chosen = (0..).zip(numbers).filter(|(it, _)| channel.is_none_or(|channel| channel == *it));
    chosen.for_each(|(_, bits)| *bits |= bit(number));
}

fn bit(number: u8) -> u128 {
    1_u128.checked_shl(number.into()).unwrap_or(0)
}
