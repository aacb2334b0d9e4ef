//! An output's picture of its device: what sounds, what is set, and whether its clock runs.

use ictus_midi::CENTRE;
use ictus_midi::cc::{ALL_NOTES_OFF, ALL_SOUND_OFF, HOLD_2, SUSTAIN};
use ictus_midi::status::{self, CLOCK, CONTINUE, START, STOP};
use ictus_song::Message;
use ictus_time::Nanos;

use super::channel::Channel;
use super::item::{Action, Item, Repeat, Setting, SysExUse};
use super::notes::{Note, Notes};
use super::origin::Origin;
use super::set_up::SetUp;
use super::signal::{Signal, Wire};
use crate::memory::Room;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Clock {
    Stopped,
    Running,
    /// Running, but it has missed pulses and must be told where the song is.
    Adrift,
}

#[derive(Debug)]
pub struct Device {
    notes: Notes,
    channels: Vec<Channel>,
    /// The channels on which a keyboard has pressed Hold 2.
    held_by_hand: [bool; 16],
    set_up: SetUp,
    clock: Clock,
    is_audio: bool,
}

impl Device {
    pub fn new(is_audio: bool, room: Room) -> Self {
        let channels = (0..16).map(Channel::new).collect();
        Self {
            notes: Notes::new(room),
            channels,
            held_by_hand: [false; 16],
            set_up: SetUp::new(room),
            clock: Clock::Stopped,
            is_audio,
        }
    }

    /// Returns whether there was room for it.
    pub fn perform(&mut self, item: &Item, wire: &mut Wire<'_>) -> bool {
        let origin = item.origin;
        let is_owners = |other: Origin| other.track == origin.track;
        match item.action {
            Action::NoteOn { channel, key, velocity, own_voice, sound } => {
                if let Some((track, index)) = origin.track.zip(sound) {
                    self.cue(Signal::Sound { track, index }, wire);
                }
                let own_voice = own_voice && self.is_audio;
                return self.notes.strike(Note { channel, key, origin, own_voice }, velocity, wire);
            }
            Action::NoteOff { note: serial, .. } => {
                self.notes.release(|note| note.origin.serial == serial, wire);
            }
            Action::Setting(setting) => {
                self.channel(setting.channel).set(setting, origin, item.due, wire)
            }
            Action::SysEx { used: SysExUse::Restored, .. } if self.set_up.is_in_place => {}
            Action::SysEx { ref song, id, used } => {
                let bytes = song.compiled.sysex(id);
                wire.send(bytes, origin.track);
                if id.is_reset() {
                    self.channels.iter_mut().for_each(Channel::follow_reset);
                    self.set_up.clear();
                } else {
                    // It may change anything, and there is no telling.
                    self.channels.iter_mut().for_each(Channel::doubt);
                }
                if used != SysExUse::Once {
                    self.set_up.add(bytes, origin);
                }
            }
            Action::Keep { channel, slots } => self.channel(channel).keep(slots, origin),
            Action::ResetStale { channels } => {
                let chosen =
                    self.channels.iter_mut().zip(0..).filter(|(_, it)| channels >> it & 1 == 1);
                chosen.for_each(|(channel, _)| channel.reset_stale(origin, wire));
            }
            Action::ExpectSysEx { wanted, resets } => {
                self.set_up.arrive(wanted, resets, origin, wire)
            }
            // With a delay it comes after what the next song has set on a track of the same name.
            Action::Lift => self.lift(|other, _| origin.hushes(other), wire),
            Action::LiftUnrestored => {
                self.lift(|other, at| is_owners(other) && at < item.due, wire)
            }
            Action::Hush => {
                self.release(|other| origin.hushes(other), wire);
                if origin.track.is_none() {
                    self.lift_hold_by_hand(wire);
                }
                self.cue(Signal::Hush(origin.track), wire);
            }
            Action::Panic => {
                self.release(|_| true, wire);
                self.cut_all_sound(wire);
            }
            Action::Forget => {
                self.channels.iter_mut().for_each(Channel::doubt);
                self.set_up.doubt();
                self.cue(Signal::Reset, wire);
            }
            Action::Cue(signal) => self.cue(signal, wire),
            Action::System(ref bytes) => self.system(bytes, wire),
            Action::TimeCode(piece) => wire.send(&[status::QUARTER_FRAME, piece], None),
            Action::IdlePulse => wire.send(&[CLOCK], None),
            Action::Pulse { sixteenth } => self.pulse(sixteenth, wire),
            Action::Revoke => {}
        }
        true
    }

    pub fn miss_pulse(&mut self) {
        if self.clock == Clock::Running {
            self.clock = Clock::Adrift;
        }
    }

    pub fn release_all(&mut self, wire: &mut Wire<'_>) {
        self.release(|_| true, wire);
        self.cue(Signal::Hush(None), wire);
        if self.clock != Clock::Stopped {
            self.system(&[STOP], wire);
        }
    }

    pub fn rejoin(&mut self, wire: &mut Wire<'_>) {
        self.notes.release(|_| true, wire);
        self.cut_all_sound(wire);
        self.set_up.resend(wire);
        self.channels.iter().for_each(|channel| channel.resend(wire));
        self.miss_pulse();
    }

    pub fn pass_through(&mut self, bytes: &[u8], wire: &mut Wire<'_>) {
        let origin = Origin::BY_HAND;
        if let Some(ictus_midi::Note { channel, key, velocity, is_on, .. }) =
            ictus_midi::Note::of(bytes)
        {
            if is_on {
                self.notes.strike(Note { channel, key, origin, own_voice: false }, velocity, wire);
            } else {
                let is_it = |it: &Note| (it.channel, it.key, it.origin) == (channel, key, origin);
                self.notes.release_with(velocity, is_it, wire);
            }
            return;
        }
        let Some((&first, data)) = bytes.split_first() else { return };
        let (kind, channel) = status::split(first);
        if let (status::CONTROL, &[HOLD_2, value]) = (kind, data) {
            self.held_by_hand[usize::from(channel)] = value > 0;
        }
        let message = match (kind, data) {
            (status::CONTROL, &[number, value]) => Message::Control { number, value },
            (status::PROGRAM, &[program]) => Message::Program(program),
            (status::BEND, &[low, high]) => {
                Message::Bend(ictus_midi::join(low, high).wrapping_sub(CENTRE).cast_signed())
            }
            _ => return wire.send(bytes, None),
        };
        self.channel(channel).set(
            Setting::new(channel, message, Repeat::Always),
            origin,
            Nanos::MIN,
            wire,
        );
    }

    /// A stop spares what is played by hand, but Hold 2 would freeze the song's last sound.
    fn lift_hold_by_hand(&mut self, wire: &mut Wire<'_>) {
        for (channel, _) in (0..).zip(self.held_by_hand).filter(|(_, is_held)| *is_held) {
            self.pass_through(&[status::CONTROL | channel, HOLD_2, 0], wire);
        }
    }

    fn channel(&mut self, number: u8) -> &mut Channel {
        &mut self.channels[usize::from(number & 0x0F)]
    }

    fn release(&mut self, chosen: impl Fn(Origin) -> bool, wire: &mut Wire<'_>) {
        self.notes.release(|note| chosen(note.origin), wire);
        self.lift(|origin, _| chosen(origin), wire);
    }

    fn lift(&mut self, chosen: impl Fn(Origin, Nanos) -> bool, wire: &mut Wire<'_>) {
        self.channels.iter_mut().for_each(|channel| channel.let_go(&chosen, wire));
    }

    /// For sound that the table does not know of. The pedal goes first, or its notes would stay.
    fn cut_all_sound(&mut self, wire: &mut Wire<'_>) {
        for channel in 0..16 {
            for number in [SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF] {
                wire.send(&[status::CONTROL | channel, number, 0], None);
            }
        }
        self.cue(Signal::Hush(None), wire);
    }

    fn cue(&self, signal: Signal<'_>, wire: &mut Wire<'_>) {
        if self.is_audio {
            wire.signal(signal);
        }
    }

    fn system(&mut self, bytes: &[u8], wire: &mut Wire<'_>) {
        match bytes {
            [START | CONTINUE] => self.clock = Clock::Running,
            [STOP] => self.clock = Clock::Stopped,
            _ => {}
        }
        wire.send(bytes, None);
    }

    /// A device that is not in step waits for a sixteenth, the only place where it can join.
    fn pulse(&mut self, sixteenth: Option<u32>, wire: &mut Wire<'_>) {
        if self.clock != Clock::Running {
            let Some(sixteenth) = sixteenth else { return };
            self.system(&[STOP], wire);
            if let Some(position) = ictus_midi::song_position(sixteenth) {
                wire.send(&position, None);
            }
            self.system(&[CONTINUE], wire);
        }
        wire.send(&[CLOCK], None);
    }
}
