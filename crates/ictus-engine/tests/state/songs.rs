//! Random songs and MIDI files that leave as much state in a synth as they can.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::{GM_ON, GS_RESET, midi_file_of};

pub const TRACKS: [&str; 3] = ["a", "b", "c"];
/// Of two bars each. A longer one follows them.
pub const SECTIONS: [&str; 3] = ["x", "y", "z"];

/// As `synth.csv`. Its parameters are an NRPN of one byte and a 14-bit pair.
pub const INSTRUMENT: &str = "manufacturer,device,section,parameter_name,cc_msb,cc_lsb,\
    cc_min_value,cc_max_value,nrpn_msb,nrpn_lsb,nrpn_min_value,nrpn_max_value
Example,Wren,LFO,Wave,,,,,2,5,0,127
Example,Wren,LFO,Rate,16,48,0,16383,,,,
";

/// Each entry is for other keys than the rest, and lists ways to write them.
const SETTINGS: &[&[&str]] = &[
    &["program = 5", "program = 9"],
    &["bank = [1, 2]", "bank = [3, 2]", "bank = [1, 4]", "bank = 5"],
    &["cc.0 = '~ <6 ~ 7>'"],
    &["cc.7 = '~ <80 ~ 20>'", "cc.7 = 90", "cc.7 = '~'"],
    &["cc.11 = '~ ~ <~ 40> ~'"],
    &["cc.74 = '<~ [10 120]>'", "cc.74 = '30 ~ ~ 31'"],
    &["cc.20 = '~ <1 2>'"],
    &["cc.33 = '9 ~'\ncc.1 = '5 ~'", "cc.33 = '~ 8 ~ ~'\ncc.1 = '5 ~ <~ 6> ~'"],
    &["cc.64 = '~ 127 ~ <~ 0>'", "cc.64 = '<127 ~>'"],
    &["bend = '~ <4000 ~> ~ <~ -100>'"],
    &["pressure = '~ 30'"],
    &[
        "cc.101 = '~ 0'\ncc.100 = '~ <0 2>'\ncc.6 = '~ <12 60>'",
        "cc.101 = '0 ~ 127 ~'\ncc.100 = '0 ~ 127 ~'\ncc.6 = '7 ~ ~ ~'",
    ],
    &["nrpn.130 = '~ ~ <300 ~> ~'", "nrpn.130 = 4096"],
    &["nrpn.2 = '~ 7 ~ ~'"],
    &["param.wave = '~ <100 ~ 3>'"],
    &["param.rate = '<5000 ~> ~ 5001 ~'"],
    &["cc.121 = '~ ~ ~ <~ 0>'"],
    &["cc.126 = '~ <~ 1>'"],
];

fn settings(most: usize) -> impl Strategy<Value = Vec<&'static str>> {
    let chosen = subsequence(SETTINGS, 0..=most).prop_shuffle();
    chosen.prop_flat_map(|kinds| kinds.into_iter().map(select).collect::<Vec<_>>())
}

fn track(index: usize) -> impl Strategy<Value = (String, u8)> {
    let key = 60 + 3 * index;
    let music = select(vec![
        format!("notes = '{key}*4'"),
        format!("notes = '~ {key}'\ngate = 2\nchase = true"),
        "file = 'a.mid'\nchase = true".into(),
        format!("file = 'a.mid'\npart = {}\nchase = true", index + 1),
    ]);
    (music, settings(4), 1..=2_u8).prop_map(move |(music, settings, channel)| {
        (
            format!(
                "name = '{}'\ninstrument = 'synth.csv'\n{music}\n{}",
                TRACKS[index],
                settings.join("\n")
            ),
            channel,
        )
    })
}

fn section(name: &'static str) -> impl Strategy<Value = String> {
    let changes = prop::collection::vec((select(&TRACKS[..]), settings(2)), 0..3);
    let who = select(&["", "", "", "only = ['a']", "only = ['b', 'c']", "track.c.mute = true"][..]);
    (changes, who).prop_map(move |(mut changes, who)| {
        changes.dedup_by_key(|change| change.0);
        let mut text = format!("[[section]]\nname = '{name}'\nbars = 2\n{who}\n");
        for (track, settings) in changes {
            let lines = settings.iter().flat_map(|setting| setting.lines());
            text.extend(lines.map(|line| format!("track.{track}.{line}\n")));
        }
        text
    })
}

/// A track with locks, on a channel of its own. Every note has a value to find there.
const LOCKED: &str = "[[track]]\nname = 'locked'\nchannel = 3
    notes = '70:cc74=110 <71 71:cc74=5:nrpn3=500> ~ [72:bend=100 73:nrpn3=9]'
    cc.74 = { shape = 'triangle', from = 20, to = 30, cycle = '2 bars' }\nnrpn.3 = '<1 2 3> 4'\nbend = 0\n";
/// A track with curves, likewise.
const CURVES: &str = "[[track]]\nname = 'curves'\nchannel = 4
    cc.71 = { shape = 'sine', from = 20, to = 40, cycle = '3 bars' }
    pressure = { pattern = '0 9 ~ 3', glide = true }
    nrpn.5 = { shape = 'ramp', from = 120, to = 140, cycle = 'section' }\n";
/// That of [`LOCKED`], as it goes on the wire.
pub const LOCKED_CHANNEL: usize = 2;

/// Three tracks on two channels, which may play `a.mid`, and else two with locks and curves beside them.
pub fn song() -> impl Strategy<Value = String> {
    let delay = select(&["0ms", "0ms", "-15ms", "40ms"][..]);
    ([0, 1, 2].map(track), SECTIONS.map(section), delay).prop_map(|(tracks, sections, delay)| {
        // A file may reset every channel, so beside one all tracks keep the same time.
        let has_file = tracks.iter().any(|(keys, _)| keys.contains("file"));
        let mut text = String::new();
        for (keys, channel) in tracks {
            let delay = if has_file || channel == 2 { delay } else { "0ms" };
            let channel =
                if keys.contains("file") { String::new() } else { format!("channel = {channel}") };
            text += &format!("[[track]]\n{keys}\n{channel}\ndelay = '{delay}'\n");
        }
        // A reset in the file would clear a curve, which is sent again only when it moves.
        let moving = if has_file { String::new() } else { [LOCKED, CURVES].concat() };
        text + &moving + &sections.concat() + "[[section]]\nbars = 4\n"
    })
}

/// Three tracks, each a list of sixteenths with the messages there.
#[derive(Clone, Debug)]
pub struct MidiFile([Vec<(u32, Vec<String>)>; 3]);

impl MidiFile {
    /// It lasts a bar and a half, so that a section cuts its second pass short.
    pub fn bytes(&self) -> Vec<u8> {
        let tracks = self.0.iter().map(|groups| {
            let mut events = Vec::new();
            for (at, messages) in groups {
                for message in messages {
                    events.push((*at, message.clone()));
                    if let Some(note) = message.strip_prefix('9') {
                        events.push(((at + 3).min(24), format!("8{note}")));
                    }
                }
            }
            events.sort_by_key(|event| event.0);
            let lines: Vec<_> =
                events.iter().map(|(at, message)| format!("{at} {message}")).collect();
            lines.join(";")
        });
        midi_file_of(&tracks.collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>(), 24)
    }
}

pub fn midi_file() -> impl Strategy<Value = MidiFile> {
    // `n` stands for the channel, and `v` for a digit.
    let messages = select(vec![
        "9n 2v 64",
        "9n 2v 64; Bn 07 3v",
        "Cn 0v",
        "Bn 00 0v; Bn 20 0v; Cn 03",
        "Cn 0v; Bn 00 0v",
        "Bn 20 0v",
        "Bn 07 5v",
        "Bn 01 1v; Bn 21 0v",
        "Bn 01 2v",
        "Bn 40 7F",
        "Bn 40 00",
        "Bn 0B 2v",
        "En 00 2v",
        "Dn 0v",
        "Bn 65 00; Bn 64 0v; Bn 06 1v; Bn 26 0v",
        "Bn 64 00; Bn 65 00; Bn 06 0v; Bn 65 7F; Bn 64 7F",
        "Bn 63 01; Bn 62 0v; Bn 06 2v",
        "Bn 79 00",
        "Bn 79 00; Bn 0B 3v",
        "Bn 7E 01",
        "F0 7F 7F 04 01 00 4v F7",
        "F0 41 10 42 12 40 12 15 01 18 F7",
        GM_ON,
        GS_RESET,
    ]);
    let group =
        (0..12_u32, messages, 0..2_u8, 0..3_u8).prop_map(|(eighth, messages, channel, digit)| {
            let text = messages.replace('n', &channel.to_string()).replace('v', &digit.to_string());
            (2 * eighth, text.split("; ").map(String::from).collect())
        });
    [(); 3].map(|()| prop::collection::vec(group.clone(), 1..6)).prop_map(MidiFile)
}
