//! What one MIDI channel of a device has been told.

use arrayvec::ArrayVec;
use ictus_midi::cc::{
    BANK, BANK_FINE, DATA, DATA_FINE, DATA_UP, NRPN, NRPN_FINE, PEDALS, RESET_CONTROLLERS, RPN,
    RPN_FINE,
};
use ictus_midi::status::{BEND, CONTROL, KEY_PRESSURE, PRESSURE, PROGRAM};
use ictus_midi::{CENTRE, split};
use ictus_song::Message;
use ictus_time::Nanos;

use super::origin::Origin;
use super::signal::Wire;

/// The controllers below the channel mode messages have a slot each; these come after them.
const PROGRAM_SLOT: usize = 120;
const BEND_SLOT: usize = 121;
const PRESSURE_SLOT: usize = 122;
const SLOTS: usize = 123;
const MOST_PARAMETERS: usize = 64;

#[derive(Clone, Copy, Debug)]
struct Setting {
    message: Message,
    origin: Origin,
    /// When it was last sent, or found to need no sending.
    confirmed: Nanos,
    /// Whether the device can be taken to have it still.
    trusted: bool,
}

/// A registered or non-registered parameter, which is set through several controllers.
#[derive(Clone, Copy, Debug)]
struct Parameter {
    selector: Selector,
    coarse: Option<u8>,
    fine: Option<u8>,
}

/// The two controllers that choose a parameter, each with its value.
type Selector = [(u8, u8); 2];

#[derive(Debug)]
pub struct Channel {
    number: u8,
    settings: [Option<Setting>; SLOTS],
    /// Whether it has ever had a pedal or a bend. Few have, and every jump asks them all.
    may_be_engaged: bool,
    selector: Option<Selector>,
    parameters: ArrayVec<Parameter, MOST_PARAMETERS>,
}

impl Channel {
    pub fn new(number: u8) -> Self {
        let (settings, parameters) = ([None; SLOTS], ArrayVec::new());
        Self { number, settings, may_be_engaged: false, selector: None, parameters }
    }

    /// Sends `message`, unless it is a patch or `restores`, and the device has it already.
    pub fn set(
        &mut self,
        message: Message,
        origin: Origin,
        restores: bool,
        due: Nanos,
        wire: &mut Wire<'_>,
    ) {
        let Some(slot) = slot_of(message) else {
            self.note_unslotted(message);
            return self.send(message, origin, wire);
        };
        self.may_be_engaged |= is_lifted(message);
        let is_bank = slot == BANK.into() || slot == BANK_FINE.into();
        let is_known = self.settings[slot].is_some_and(|last| {
            last.trusted && last.message == message && last.origin.track == origin.track
        });
        self.settings[slot] = Some(Setting { message, origin, confirmed: due, trusted: true });
        let is_played_by_hand = origin.track.is_none();
        if is_known && !is_played_by_hand && (restores || is_bank || slot == PROGRAM_SLOT) {
            return;
        }
        // A bank takes effect only with the next program change.
        if is_bank && let Some(program) = &mut self.settings[PROGRAM_SLOT] {
            program.trusted = false;
        }
        self.send(message, origin, wire);
    }

    /// Lifts the pedals and centres the bend that `chosen` picks by origin and time of setting.
    pub fn lift(&mut self, chosen: impl Fn(Origin, Nanos) -> bool, wire: &mut Wire<'_>) {
        if !self.may_be_engaged {
            return;
        }
        for (slot, at_rest) in resting_positions() {
            let Some(setting) = self.settings[slot] else { continue };
            if setting.message != at_rest && chosen(setting.origin, setting.confirmed) {
                self.settings[slot] = Some(Setting { message: at_rest, ..setting });
                self.send(at_rest, setting.origin, wire);
            }
        }
    }

    pub fn forget(&mut self) {
        self.settings.iter_mut().flatten().for_each(|setting| setting.trusted = false);
    }

    /// Sends everything again, to a device that has lost it.
    pub fn resend(&self, wire: &mut Wire<'_>) {
        let patch = [BANK.into(), BANK_FINE.into(), PROGRAM_SLOT];
        let slots = patch.into_iter().chain((0..SLOTS).filter(|slot| !patch.contains(slot)));
        for setting in slots.filter_map(|slot| self.settings[slot]) {
            self.send(setting.message, setting.origin, wire);
        }
        let mut control =
            |(number, value)| wire.send(&[CONTROL | self.number, number, value], None);
        for Parameter { selector, coarse, fine } in &self.parameters {
            selector.iter().copied().for_each(&mut control);
            coarse.map(|value| (DATA, value)).into_iter().for_each(&mut control);
            fine.map(|value| (DATA_FINE, value)).into_iter().for_each(&mut control);
        }
        if self.selector != self.parameters.last().map(|last| last.selector) {
            self.selector.into_iter().flatten().for_each(control);
        }
    }

    fn note_unslotted(&mut self, message: Message) {
        let Message::Control { number, value } = message else { return };
        match number {
            NRPN | NRPN_FINE | RPN | RPN_FINE => {
                let pair = if number >= RPN_FINE { [RPN, RPN_FINE] } else { [NRPN, NRPN_FINE] };
                let same_kind = self.selector.filter(|selector| selector[0].0 == pair[0]);
                let mut selector = same_kind.unwrap_or(pair.map(|number| (number, 0)));
                selector[usize::from(number == pair[1])].1 = value;
                self.selector = Some(selector);
            }
            DATA | DATA_FINE => self.note_data(number, value),
            RESET_CONTROLLERS => {
                resting_positions().for_each(|(slot, _)| self.settings[slot] = None);
                let patch = self.settings[PROGRAM_SLOT];
                self.forget();
                self.settings[PROGRAM_SLOT] = patch;
            }
            _ => {}
        }
    }

    /// Keeps the parameters in order of last use, so that the oldest makes room.
    fn note_data(&mut self, number: u8, value: u8) {
        let Some(selector) = self.selector else { return };
        let known = self.parameters.iter().position(|known| known.selector == selector);
        let last =
            known.or(self.parameters.is_full().then_some(0)).map(|i| self.parameters.remove(i));
        let fresh = Parameter { selector, coarse: None, fine: None };
        let mut parameter = last.filter(|_| known.is_some()).unwrap_or(fresh);
        *(if number == DATA { &mut parameter.coarse } else { &mut parameter.fine }) = Some(value);
        self.parameters.push(parameter);
    }

    fn send(&self, message: Message, origin: Origin, wire: &mut Wire<'_>) {
        let channel = self.number;
        let bytes: &[u8] = match message {
            Message::Control { number, value } => &[CONTROL | channel, number, value],
            Message::Program(program) => &[PROGRAM | channel, program],
            Message::Pressure(value) => &[PRESSURE | channel, value],
            Message::KeyPressure { key, value } => &[KEY_PRESSURE | channel, key, value],
            Message::Bend(bend) => {
                let [low, high] = split(CENTRE.saturating_add_signed(bend));
                &[BEND | channel, low, high]
            }
            _ => return,
        };
        wire.send(bytes, origin.track);
    }
}

fn slot_of(message: Message) -> Option<usize> {
    match message {
        Message::Control { number: DATA | DATA_FINE | DATA_UP..=RPN | 120.., .. } => None,
        Message::Control { number, .. } => Some(number.into()),
        Message::Program(_) => Some(PROGRAM_SLOT),
        Message::Bend(_) => Some(BEND_SLOT),
        Message::Pressure(_) => Some(PRESSURE_SLOT),
        _ => None,
    }
}

/// Whether `message` moves a pedal or the bend, which are let go when their track falls silent.
pub fn is_lifted(message: Message) -> bool {
    slot_of(message).is_some_and(|slot| resting_positions().any(|(resting, _)| resting == slot))
}

/// The slots that must not be left engaged, each with the message that lets it go.
fn resting_positions() -> impl Iterator<Item = (usize, Message)> {
    let pedals = PEDALS.map(|number| (number.into(), Message::Control { number, value: 0 }));
    pedals.into_iter().chain([(BEND_SLOT, Message::Bend(0))])
}
