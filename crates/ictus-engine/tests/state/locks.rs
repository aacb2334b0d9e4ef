//! A lock gives the track's own value back, however play breaks off.

use crate::receiver::{Item, Receiver};
use crate::workbench::{Bench, instant};
use crate::{Folder, bench, sent};

/// A bar-long lock on each kind of target, and then a bar without.
const SONG: &str = "[[track]]\nname = 'x'
    notes = '<60:cc74=110:pressure=90:nrpn3=500:cc1=9:cc33=8 62>'
    cc = { 74 = '<40 ~>', 1 = '<2 ~>', 33 = '<3 ~>' }\npressure = '<7 ~>'\nnrpn.3 = '<200 ~>'";
const ITEMS: [Item; 5] = [
    Item::Controller(74),
    Item::Pressure,
    Item::Nrpn(3),
    Item::Controller(1),
    Item::Controller(33),
];

fn song(text: &str) -> Bench {
    bench(&Folder::of(&[("a.toml", text.as_bytes())]), "a.toml")
}

fn values(bench: &Bench, at: f64) -> [u32; 5] {
    let mut synth = Receiver::fresh();
    bench
        .sent
        .iter()
        .filter(|sent| sent.due <= instant(at))
        .for_each(|sent| synth.receive(&sent.bytes));
    ITEMS.map(|item| synth.channels[0].state[&item])
}

#[test]
fn the_own_value_comes_back_on_a_stop_a_mute_a_jump_or_an_edit() {
    for command in [
        "stop",
        "pause",
        "panic",
        "mute x",
        "seek 1:4",
        "seek 2:2",
        "set x notes 64",
        "set x mute true",
    ] {
        let bench = song(SONG).play(&format!("0 start; 1 {command} now; 1.2 fill on now"));
        assert_eq!(values(&bench, 0.9), [110, 90, 500, 9, 8], "{command}");
        assert_eq!(values(&bench, 1.0), [40, 7, 200, 2, 3], "{command}");
    }
}

#[test]
fn it_comes_back_when_a_loop_wraps_and_when_the_song_ends() {
    let looped = song(SONG).play("0 start; 0.5 loop 1:2 1:4; 1.6 fill on now");
    assert_eq!(
        [values(&looped, 1.4), values(&looped, 1.5)],
        [[110, 90, 500, 9, 8], [40, 7, 200, 2, 3]]
    );
    let ended = song(&format!("bars = 1\n{SONG}")).play("0 start; 2.5 fill on now");
    assert_eq!(values(&ended, 2.0), [40, 7, 200, 2, 3]);
}

#[test]
fn it_comes_back_when_the_output_closes() {
    let mut bench =
        song("[[track]]\nnotes = '60:cc74=110'\ncc.74 = 40").play("0 start; 1 fill on now");
    let mut last = Vec::new();
    bench.world.outputs[0].1.release_all(|signal| {
        if let ictus_engine::Signal::Midi { bytes, .. } = signal {
            last = bytes.to_vec();
        }
    });
    assert_eq!(last, [0xB0, 74, 40]);
}

#[test]
fn an_instruments_pair_goes_back_whole_and_in_order() {
    let instrument = "parameter_name,cc_msb,cc_lsb,cc_min_value,cc_max_value\nDepth,102,58,0,16383";
    let text = "[[track]]\ninstrument = 'a.csv'\nnotes = '60:depth=641'\nparam.depth = 129";
    let folder = Folder::of(&[("a.toml", text.as_bytes()), ("a.csv", instrument.as_bytes())]);
    let bench = bench(&folder, "a.toml").play("0 start; 1 stop");
    assert_eq!(sent(&bench, 0.5, 2.0), "1 80 3C 40; 1 B0 66 01; 1 B0 3A 01");
}

#[test]
fn a_lock_that_has_ended_or_is_another_tracks_is_not_given_back() {
    assert_eq!(sent(&song(SONG).play("0 start; 3 stop"), 2.5, 4.0), "3 80 3E 40");
    let both = format!("{SONG}\n[[track]]\nname = 'y'\nnotes = '~'");
    assert_eq!(sent(&song(&both).play("0 start; 1 mute y"), 0.5, 1.5), "");
}
