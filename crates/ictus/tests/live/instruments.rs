//! An instrument's file is watched, and copied into takes.

use std::fs;

use rustix::process::Signal;

use crate::sandbox::{Sandbox, wait_for};

#[test]
fn a_saved_instrument_is_heard_and_the_take_replays_without_the_folder() {
    const FILE: &str = ".config/instruments/Example/Wren.csv";
    let sandbox = Sandbox::new();
    let save = |number| sandbox.write(FILE, format!("parameter_name,cc_msb\nCutoff,{number}"));
    save(43);
    sandbox.write(".config/ictus.toml", "[audio]\ndevice = 'none'");
    sandbox.write("song.toml", "tempo = 960\n[[track]]\ninstrument = 'wren'\nparam.cutoff = '1 2'");
    let daemon =
        sandbox.start(&["daemon", "song.toml", "--take=gig.take", "--config=.config/ictus.toml"]);
    sandbox.order("start");
    sandbox.wait_for_text("gig.take", "start now");
    let has_sent = |number: u8| {
        sandbox.write("so-far.take", sandbox.read("gig.take"));
        sandbox.replay_file("so-far.take").iter().any(|line| {
            line["bytes"][0] == 0xb0 && line["bytes"][1] == number && line["bytes"][2] == 2
        })
    };
    wait_for("the first controller", || has_sent(43).then_some(()));
    save(44);
    wait_for("the saved controller", || has_sent(44).then_some(()));
    assert!(daemon.end(Signal::TERM).success());

    fs::remove_dir_all(sandbox.path(".config")).unwrap();
    assert!(has_sent(43) && has_sent(44));
}
