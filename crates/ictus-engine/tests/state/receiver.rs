//! A strict General MIDI synth, which keeps its state and makes no sound.
//!
//! It is written from the MIDI 1.0 and General MIDI 2 rules in plain numbers, and shares no code
//! with the engine, so that a mistake there cannot hide behind the same mistake here.

use std::collections::{BTreeMap, BTreeSet};

/// Something that a channel remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    /// The bank that the last program change found, and its program, as three digits of base 128.
    Patch,
    Controller(u8),
    Rpn(u32),
    Nrpn(u32),
    /// The parameter that data entry would change. 16,384 is added to an NRPN.
    Selected,
    Bend,
    Pressure,
    IsMono,
    IsDrumPart,
    MasterVolume,
}

const NULL: u32 = 16_383;
const IS_NRPN: u32 = 16_384;

#[derive(Clone, Debug)]
pub struct Channel {
    /// What General MIDI leaves open is missing here until it has been set.
    pub state: BTreeMap<Item, u32>,
    rpn: [u32; 2],
    nrpn: [u32; 2],
    down: BTreeSet<u8>,
    /// Keys that are up, whose notes the damper pedal holds.
    sustained: BTreeSet<u8>,
    /// The keys that were down when the sostenuto pedal was pressed.
    caught: BTreeSet<u8>,
}

#[derive(Clone, Debug)]
pub struct Receiver {
    pub channels: Vec<Channel>,
}

impl Receiver {
    pub fn fresh() -> Self {
        Self { channels: (0..16).map(Channel::fresh).collect() }
    }

    pub fn receive(&mut self, message: &[u8]) {
        match *message {
            [0xF0, 0x7E, _, 0x09, 0x01 | 0x03, 0xF7]
            | [0xF0, 0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, 0x41, 0xF7]
            | [0xF0, 0x43, 0x10..=0x1F, 0x4C, 0x00, 0x00, 0x7E, 0x00, 0xF7] => {
                *self = Self::fresh()
            }
            [0xF0, 0x7F, _, 0x04, 0x01, _, level, 0xF7] => {
                self.channels.iter_mut().for_each(|it| it.set(Item::MasterVolume, level.into()));
            }
            [0xF0, 0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, 0x15, map, sum, 0xF7] => {
                const PARTS: [usize; 16] = [9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];
                assert_eq!(
                    [0x40, block, 0x15, map, sum].map(u32::from).iter().sum::<u32>() % 128,
                    0
                );
                let channel = &mut self.channels[PARTS[usize::from(block & 15)]];
                channel.set(Item::IsDrumPart, (map > 0).into());
            }
            [status @ 0x80..0xF0, ref data @ ..] => {
                self.channels[usize::from(status & 15)].receive(status & 0xF0, data);
            }
            _ => {}
        }
    }
}

impl Channel {
    fn fresh(number: usize) -> Self {
        let at_zero =
            [0, 1, 2, 4, 5, 32, 33, 39, 42, 43, 64, 65, 66, 67, 68, 69, 93].map(|it| (it, 0));
        let centred = [10, 71, 72, 73, 74, 75, 76, 77, 78].map(|number| (number, 64));
        let controllers = at_zero.into_iter().chain(centred).chain([(7, 100), (11, 127), (91, 40)]);
        let others = [
            (Item::Patch, 0),
            (Item::Rpn(0), 2 << 7),
            (Item::Rpn(1), 8_192),
            (Item::Rpn(2), 8_192),
            (Item::Rpn(5), 64),
            (Item::Selected, NULL),
            (Item::Bend, 8_192),
            (Item::Pressure, 0),
            (Item::IsMono, 0),
            (Item::IsDrumPart, (number == 9).into()),
            (Item::MasterVolume, 127),
        ];
        Self {
            state: controllers
                .map(|(it, value)| (Item::Controller(it), value))
                .chain(others)
                .collect(),
            rpn: [127; 2],
            nrpn: [127; 2],
            down: BTreeSet::new(),
            sustained: BTreeSet::new(),
            caught: BTreeSet::new(),
        }
    }

    pub fn sounding(&self) -> BTreeSet<u8> {
        self.down.iter().chain(&self.sustained).chain(&self.caught).copied().collect()
    }

    /// Each item that `wanted` has a value for and this channel another, with the two values.
    pub fn differences(&self, wanted: &Self) -> Vec<(Item, Option<u32>, u32)> {
        let pairs =
            wanted.state.iter().map(|(&item, &it)| (item, self.state.get(&item).copied(), it));
        pairs.filter(|&(_, own, wanted)| own != Some(wanted)).collect()
    }

    fn set(&mut self, item: Item, value: u32) {
        self.state.insert(item, value);
    }

    fn controller(&self, number: u8) -> u32 {
        self.state[&Item::Controller(number)]
    }

    fn receive(&mut self, kind: u8, data: &[u8]) {
        match (kind, data) {
            (0x80, &[key, _]) | (0x90, &[key, 0]) => self.let_go(key),
            (0x90, &[key, _]) => drop(self.down.insert(key)),
            (0xA0, [_, _]) => {}
            (0xB0, &[number, value]) => self.control(number, value.into()),
            (0xC0, &[program]) => {
                let bank = self.controller(0) << 7 | self.controller(32);
                self.set(Item::Patch, bank << 7 | u32::from(program));
            }
            (0xD0, &[value]) => self.set(Item::Pressure, value.into()),
            (0xE0, &[low, high]) => self.set(Item::Bend, u32::from(high) << 7 | u32::from(low)),
            _ => panic!("not a whole message: {kind:02X} {data:02X?}"),
        }
    }

    fn let_go(&mut self, key: u8) {
        if self.down.remove(&key) && self.controller(64) >= 64 {
            self.sustained.insert(key);
        }
    }

    fn control(&mut self, number: u8, value: u32) {
        match number {
            6 | 38 => return self.enter_data(number == 6, value),
            98..=101 => return self.select(number, value),
            120 => [&mut self.down, &mut self.sustained, &mut self.caught]
                .into_iter()
                .for_each(BTreeSet::clear),
            121 => {
                let rest = [(1, 0), (11, 127), (64, 0), (65, 0), (66, 0), (67, 0)];
                let null = [99, 98, 101, 100].map(|number| (number, 127));
                rest.into_iter()
                    .chain(null)
                    .for_each(|(number, value)| self.control(number, value));
                self.state.extend([(Item::Bend, 8_192), (Item::Pressure, 0)]);
            }
            123.. => self.down.clone().into_iter().for_each(|key| self.let_go(key)),
            // A coarse byte clears its fine one. The two of a bank only wait for a program change.
            1..32 => self.set(Item::Controller(number + 32), 0),
            64 if value < 64 => self.sustained.clear(),
            66 if value < 64 => self.caught.clear(),
            66 if self.controller(66) < 64 => self.caught = self.down.clone(),
            _ => {}
        }
        match number {
            126 | 127 => self.set(Item::IsMono, (number == 126).into()),
            // These act once, and leave nothing behind.
            84 | 88 | 96 | 97 | 120.. => {}
            _ => self.set(Item::Controller(number), value),
        }
    }

    fn select(&mut self, number: u8, value: u32) {
        let (bytes, kind) =
            if number < 100 { (&mut self.nrpn, IS_NRPN) } else { (&mut self.rpn, 0) };
        bytes[usize::from(number.is_multiple_of(2))] = value;
        let chosen = bytes[0] << 7 | bytes[1];
        self.set(Item::Selected, if chosen == NULL { NULL } else { kind + chosen });
    }

    fn enter_data(&mut self, is_coarse: bool, value: u32) {
        let item = match self.state[&Item::Selected] {
            NULL => return,
            number @ IS_NRPN.. => Item::Nrpn(number - IS_NRPN),
            number => Item::Rpn(number),
        };
        match self.state.get(&item) {
            _ if is_coarse => self.set(item, value << 7),
            Some(old) => self.set(item, old & !127 | value),
            None => {}
        }
    }
}

#[test]
fn the_receiver_is_as_strict_as_the_rules() {
    let after = |messages: &[&[u8]]| {
        let mut receiver = Receiver::fresh();
        messages.iter().for_each(|message| receiver.receive(message));
        receiver.channels.swap_remove(0)
    };
    let latched = after(&[&[0xB0, 0, 1], &[0xC0, 5], &[0xB0, 0, 2]]);
    assert_eq!(latched.state[&Item::Patch], 1 << 14 | 5);
    assert_eq!(after(&[&[0xB0, 33, 9], &[0xB0, 1, 5]]).controller(33), 0);
    let range =
        after(&[&[0xB0, 101, 0], &[0xB0, 100, 0], &[0xB0, 6, 12], &[0xB0, 121, 0], &[0xB0, 6, 1]]);
    assert_eq!(range.differences(&after(&[])), [(Item::Rpn(0), Some(12 << 7), 2 << 7)]);
    let (on, off, pedal): (&[u8], &[u8], &[u8]) =
        (&[0x90, 60, 1], &[0x80, 60, 0], &[0xB0, 64, 127]);
    assert_eq!(
        [after(&[on, pedal, off]), after(&[on, off, pedal])].map(|it| it.sounding().len()),
        [1, 0]
    );
    let caught = after(&[on, &[0xB0, 66, 127], &[0x90, 62, 1], &[0xB0, 123, 0]]);
    assert_eq!(caught.sounding(), [60].into());
}
