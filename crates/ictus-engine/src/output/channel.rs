//! What one MIDI channel of a device has been told.

use arrayvec::ArrayVec;
use ictus_midi::status::{BEND, CONTROL, KEY_PRESSURE, PRESSURE, PROGRAM};
use ictus_midi::{CENTRE, cc, split};
use ictus_song::Message;
use ictus_time::Nanos;

use super::item::{Repeat, Setting};
use super::origin::Origin;
use super::parameters::Parameters;
use super::signal::Wire;
use super::slot::{Slot, Slots};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Trust {
    /// The device can be taken to have it still.
    Sure,
    Doubtful,
    /// A reset or a coarse byte has cleared it, on a device that follows General MIDI.
    Cleared,
}

/// The last message for one slot.
#[derive(Clone, Copy, Debug)]
struct Told {
    message: Message,
    origin: Origin,
    /// When it was last sent, or found to need no sending.
    confirmed: Nanos,
    /// Its place in the order in which the slots were sent.
    sent: u64,
    trust: Trust,
    /// For a lock, the value that it has replaced.
    returns_to: Option<i16>,
}

#[derive(Debug)]
pub struct Channel {
    number: u8,
    told: [Option<Told>; Slot::COUNT],
    /// The slots that have ever been set. Most channels have none, and every jump asks them all.
    used: Slots,
    sent_count: u64,
    /// The bank that the last program change found.
    latched: [Option<Message>; 2],
    /// When a bank's coarse byte was last left out, because the device had it.
    bank_skipped: Option<Nanos>,
    parameters: Parameters,
    /// The slots that the song sets itself where play last arrived, and the origin of that arrival.
    kept: Option<(Slots, Origin)>,
}

impl Channel {
    pub fn new(number: u8) -> Self {
        Self {
            number,
            told: [None; Slot::COUNT],
            used: Slots::default(),
            sent_count: 0,
            latched: [None; 2],
            bank_skipped: None,
            parameters: Parameters::default(),
            kept: None,
        }
    }

    /// Sends a setting, unless the device has it already and it need not be repeated.
    pub fn set(&mut self, setting: Setting, origin: Origin, due: Nanos, wire: &mut Wire<'_>) {
        let Setting { message, repeat, returns_to, .. } = setting;
        let Some(slot) = Slot::of(message) else {
            if let Message::Control { number, value } = message {
                self.parameters.follow(number, value, returns_to.map(|it| it as u8), origin, due);
                if number == cc::RESET_CONTROLLERS {
                    self.follow_controller_reset();
                }
            }
            return send(self.number, message, origin, wire);
        };
        let last = self.told[slot.index()];
        // A delayed track of the song before must not undo what has been set since.
        if let Some(((_, arrival), last)) = self.kept.zip(last)
            && origin.anchor < arrival.anchor
            && (arrival.anchor..Nanos::MAX).contains(&last.origin.anchor)
        {
            return;
        }
        let is_known = last.is_some_and(|last| {
            (last.trust, last.message, last.origin.track) == (Trust::Sure, message, origin.track)
        });
        let is_skipped = is_known
            && (repeat == Repeat::Never || repeat == Repeat::UnlessPatch && slot.is_patch());
        self.used.add(slot);
        self.told[slot.index()] = Some(Told {
            message,
            origin,
            confirmed: due,
            sent: last.map_or(0, |last| last.sent),
            trust: Trust::Sure,
            returns_to,
        });
        let [coarse_bank, fine_bank] = Slot::BANKS;
        if slot == coarse_bank {
            self.bank_skipped = is_skipped.then_some(due);
        }
        if is_skipped {
            return;
        }
        // Some synths take a bank only whole.
        if slot == fine_bank
            && self.bank_skipped.take() == Some(due)
            && let Some(coarse) = self.told[coarse_bank.index()]
        {
            send(self.number, coarse.message, origin, wire);
        }
        self.send(slot, message, origin, wire);
    }

    /// Lifts the pedals, centres the bend and ends the locks that `chosen` picks by their origin and
    /// by when they were set.
    pub fn let_go(&mut self, chosen: impl Fn(Origin, Nanos) -> bool, wire: &mut Wire<'_>) {
        if self.used == Slots::default() && self.parameters.is_empty() {
            return;
        }
        let is_chosen = |told: &Told| chosen(told.origin, told.confirmed);
        for slot in self.used.iter().filter(|slot| slot.is_lifted()) {
            if let Some((told, message)) =
                self.told[slot.index()].filter(is_chosen).zip(slot.default())
            {
                self.told[slot.index()] = Some(Told { message, returns_to: None, ..told });
                if message != told.message {
                    self.send(slot, message, told.origin, wire);
                }
            }
        }
        let is_locked = |told: &Told| told.returns_to.is_some() && is_chosen(told);
        // A jump asks every channel for every track, and the list is too large to make each time.
        if self.used.iter().any(|slot| self.told[slot.index()].as_ref().is_some_and(is_locked)) {
            // The two bytes of a pair go back in the order in which they were locked.
            for (slot, told) in self.as_sent(|_, told| is_locked(told)) {
                let message = with_value(told.message, told.returns_to.unwrap_or_default());
                self.told[slot.index()] = Some(Told { message, returns_to: None, ..told });
                self.send(slot, message, told.origin, wire);
            }
        }
        self.parameters.unlock(&chosen, &mut controllers(self.number, wire));
    }

    /// Takes note of the slots that the song is about to set, where play arrives.
    pub fn keep(&mut self, kept: Slots, arrival: Origin) {
        self.kept = Some((kept, arrival));
    }

    /// Gives its default to whatever a song has set before `arrival` and does not have in force
    /// there. What has no default is only forgotten.
    pub fn reset_stale(&mut self, arrival: Origin, wire: &mut Wire<'_>) {
        let kept = self.kept.filter(|(_, since)| since.anchor >= arrival.anchor);
        let kept = kept.map(|(kept, _)| kept).unwrap_or_default();
        let stale = |channel: &Self, slot: Slot| {
            channel.told[slot.index()].filter(|told| !kept.has(slot) && arrival.hushes(told.origin))
        };
        // The program goes first, since on most synths it resets the sound.
        if let Some(program) = stale(self, Slot::PROGRAM) {
            let has_bank = self
                .latched
                .into_iter()
                .zip(Slot::BANKS)
                .any(|(it, slot)| it.is_some_and(|it| Some(it) != slot.default()));
            if has_bank || Some(program.message) != Slot::PROGRAM.default() {
                let used = self.used;
                let banks = Slot::BANKS.into_iter().filter(|&slot| used.has(slot));
                for slot in banks.chain([Slot::PROGRAM]) {
                    self.put_back(slot, slot.default(), program.origin, wire);
                }
                self.doubt();
            }
        }
        for slot in self.used.iter() {
            let Some(told) = stale(self, slot) else { continue };
            // Synths give these numbers jobs of their own, so one is a fine byte only beside its
            // coarse byte.
            let is_fine =
                slot.coarse().is_some_and(|it| self.used.has(it) && it.default().is_some());
            let default = slot.default().or(is_fine.then(|| with_value(told.message, 0)));
            let is_needed = told.trust != Trust::Cleared && default != Some(told.message);
            self.put_back(slot, default.filter(|_| is_needed), told.origin, wire);
        }
        let number = self.number;
        self.parameters.reset(
            |origin| arrival.hushes(origin),
            kept,
            &mut controllers(number, wire),
        );
    }

    pub fn doubt(&mut self) {
        self.used.iter().for_each(|slot| self.lower_trust(slot, Trust::Doubtful));
    }

    /// After a reset of the whole device. Pedals are remembered, as not every synth obeys one.
    pub fn follow_reset(&mut self) {
        for slot in self.used.iter() {
            self.told[slot.index()].take_if(|_| !slot.is_lifted());
            self.lower_trust(slot, Trust::Cleared);
        }
        (self.latched, self.parameters) = Default::default();
    }

    /// Sends everything again, to a device that has lost it.
    pub fn resend(&self, wire: &mut Wire<'_>) {
        let told = |slot: Slot| self.told[slot.index()];
        let mut resend = |told: Told| send(self.number, told.message, told.origin, wire);
        let program = told(Slot::PROGRAM);
        if let Some(program) = program {
            self.latched
                .into_iter()
                .flatten()
                .for_each(|message| resend(Told { message, ..program }));
            resend(program);
        }
        for (slot, latched) in Slot::BANKS.into_iter().zip(self.latched) {
            told(slot)
                .filter(|it| program.is_none() || Some(it.message) != latched)
                .into_iter()
                .for_each(&mut resend);
        }
        // In their order, a coarse byte clears just the fine bytes that it has cleared before.
        let is_in_force = |slot: Slot, told: &Told| {
            !(slot.is_patch() || slot.is_lifted() && told.trust == Trust::Cleared)
        };
        self.as_sent(is_in_force).into_iter().for_each(|(_, told)| resend(told));
        self.parameters.resend(&mut controllers(self.number, wire));
    }

    /// The `wanted` slots, in the order in which they were sent.
    fn as_sent(
        &self,
        wanted: impl Fn(Slot, &Told) -> bool,
    ) -> ArrayVec<(Slot, Told), { Slot::COUNT }> {
        let told = self.used.iter().filter_map(|slot| Some((slot, self.told[slot.index()]?)));
        let mut slots: ArrayVec<_, _> = told.filter(|(slot, told)| wanted(*slot, told)).collect();
        slots.sort_unstable_by_key(|(_, told)| told.sent);
        slots
    }

    fn follow_controller_reset(&mut self) {
        for slot in self.used.iter().filter(|&slot| slot != Slot::PROGRAM) {
            self.told[slot.index()].take_if(|_| slot.is_put_back_by_reset());
            self.lower_trust(slot, Trust::Doubtful);
        }
    }

    fn lower_trust(&mut self, slot: Slot, trust: Trust) {
        if let Some(told) = self.told[slot.index()].as_mut().filter(|it| it.trust != Trust::Cleared)
        {
            told.trust = trust;
        }
    }

    /// Forgets a slot, so that it is left alone from here on, after sending its `default`.
    fn put_back(
        &mut self,
        slot: Slot,
        default: Option<Message>,
        origin: Origin,
        wire: &mut Wire<'_>,
    ) {
        self.told[slot.index()] = None;
        if let Some(message) = default {
            self.send(slot, message, origin, wire);
        }
    }

    /// Sends the message for `slot`, and follows what that does to the other slots.
    fn send(&mut self, slot: Slot, message: Message, origin: Origin, wire: &mut Wire<'_>) {
        send(self.number, message, origin, wire);
        self.sent_count += 1;
        if let Some(told) = &mut self.told[slot.index()] {
            told.sent = self.sent_count;
            if told.trust == Trust::Cleared {
                told.trust = Trust::Doubtful;
            }
        }
        let [coarse_bank, fine_bank] = Slot::BANKS;
        if slot == Slot::PROGRAM {
            self.latched = Slot::BANKS.map(|bank| self.told[bank.index()].map(|told| told.message));
        } else if Slot::BANKS.contains(&slot) {
            // A bank takes effect only with the next program change.
            self.lower_trust(Slot::PROGRAM, Trust::Doubtful);
        }
        if slot == coarse_bank {
            self.lower_trust(fine_bank, Trust::Doubtful);
        } else if let Some(fine) = slot.fine() {
            self.lower_trust(fine, Trust::Cleared);
        }
    }
}

/// The same kind of message with another value.
fn with_value(message: Message, value: i16) -> Message {
    match message {
        Message::Control { number, .. } => Message::Control { number, value: value as u8 },
        Message::Pressure(_) => Message::Pressure(value as u8),
        Message::Bend(_) => Message::Bend(value),
        other => other,
    }
}

fn controllers(channel: u8, wire: &mut Wire<'_>) -> impl FnMut(u8, u8, Origin) {
    move |number, value, origin| wire.send(&[CONTROL | channel, number, value], origin.track)
}

fn send(channel: u8, message: Message, origin: Origin, wire: &mut Wire<'_>) {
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
