//! What exactly is sent where play arrives.

use crate::workbench::{Bench, instant};
use crate::{Folder, bench, bench_with, sent};

const TWO_SECTIONS: &str = "[[section]]\nbars = 1\n[[section]]\nbars = 4";

fn song(text: &str) -> Bench {
    bench(&Folder::of(&[("a.toml", text.as_bytes())]), "a.toml")
}

fn track(keys: &str) -> Bench {
    song(&format!("[[track]]\nname = 'x'\n{keys}"))
}

#[test]
fn a_bank_goes_out_whole_and_then_its_program() {
    for (bank, expected) in
        [("[3, 2]", "2 B0 00 03; 2 B0 20 02"), ("[1, 4]", "2 B0 00 01; 2 B0 20 04")]
    {
        let bench =
            track(&format!("bank = [1, 2]\nprogram = 5\n{TWO_SECTIONS}\ntrack.x.bank = {bank}"));
        assert_eq!(sent(&bench.play("0 start; 3 stop"), 1.0, 4.0), format!("{expected}; 2 C0 05"));
    }
}

#[test]
fn going_back_resets_what_came_later_and_nothing_else() {
    let text = format!(
        "[[track]]\nname = 'x'\ncc.10 = 1\n{TWO_SECTIONS}\ntrack.x = {{ program = 5, cc = {{ 7 = 20, 43 = 9 }} }}"
    );
    let take = "0 start; 3 seek 1 now; 4 stop";
    assert_eq!(sent(&song(&text).play(take), 3.0, 5.0), "3 C0 00; 3 B0 07 64; 3 B0 0A 01");
    let folder = Folder::of(&[("a.toml", text.as_bytes())]);
    let as_recorded = bench_with(&folder, "a.toml", |settings| settings.format_1 = true);
    assert_eq!(sent(&as_recorded.play(take), 3.0, 5.0), "3 B0 0A 01");
}

#[test]
fn what_is_set_by_hand_is_left_alone() {
    let mut bench =
        track(&format!("{TWO_SECTIONS}\ntrack.x.cc.7 = 20")).play("0 start; 2.5 fill on now");
    for message in [&[0xB0, 7, 30][..], &[0xB0, 74, 5], &[0xC0, 9]] {
        bench.world.outputs[0].1.pass_through(message, |_| {});
    }
    assert_eq!(sent(&bench.play("3.5 seek 1 now; 4 stop"), 3.0, 5.0), "");
}

#[test]
fn on_a_shared_channel_the_later_setting_stands() {
    let bench = song("[[track]]\ncc.7 = '~ 10 ~ ~'\n[[track]]\ncc.7 = '20 ~ ~ ~'");
    assert_eq!(sent(&bench.play("0 seek 1:3; 0 start; 0.5 stop"), 0.0, 1.0), "0 B0 07 0A");
}

#[test]
fn a_muted_track_is_neither_restored_nor_reset() {
    let bench =
        track("program = 5").play("0 start; 1 mute x; 2 seek 3 now; 3 unmute x now; 4 stop");
    assert_eq!(sent(&bench, 1.0, 5.0), "3 C0 05");
}

#[test]
fn a_delayed_track_of_the_last_song_does_not_undo_the_next() {
    let first = b"[[track]]\nname = 'x'\ndelay = '200ms'\ncc.7 = '~!15 10'\ncc.10 = '~!15 1'";
    let folder =
        Folder::of(&[("a.toml", first), ("b.toml", b"[[track]]\nname = 'x'\ncc.7 = '90 ~'")]);
    let bench = bench(&folder, "a.toml").play("0 start; 2 load b.toml now; 3 stop");
    assert_eq!(sent(&bench, 0.0, 4.0), "2 B0 07 5A; 2.075 B0 0A 01; 2.2 B0 0A 40");
}

#[test]
fn a_seek_does_not_undo_a_patch_that_is_due_early() {
    let bench =
        track(&format!("program = 1\nprogram_early = '1s'\n{TWO_SECTIONS}\ntrack.x.program = 2"));
    let bench = bench.play("0 start; 0.5 seek 1:4 now; 2 stop");
    assert_eq!(bench.sent.last().unwrap().bytes, [0xC0, 2]);
}

#[test]
fn a_chased_note_is_struck_on_seek_resume_and_unmute_and_ends_in_time() {
    let take =
        "0 seek 2; 0 start; 1 pause; 2 start; 3 mute x; 4 unmute x now; 7.1 mute x; 7.2 stop";
    let pad = "notes = '<60@4 ~>'\ngate = 1";
    assert_eq!(track(pad).play(take).notes(), []);
    let bench = track(&format!("{pad}\nchase = true")).play(take);
    assert_eq!(bench.notes(), [(0.0, 60), (2.0, 60), (4.0, 60)]);
    assert_eq!(bench.sent.last().unwrap().due, instant(7.0));
    bench.assert_at_rest();
}

#[test]
fn a_chased_track_sends_its_earlier_sysex_in_order() {
    let keys = format!("sysex = 'F0 01 F7'\n{TWO_SECTIONS}\ntrack.x.sysex = 'F0 02 F7'");
    let after_seek = |keys: &str| sent(&track(keys).play("0 seek 3; 0 start; 1 stop"), 0.0, 2.0);
    assert_eq!(after_seek(&keys), "");
    assert_eq!(after_seek(&format!("chase = true\n{keys}")), "0 F0 01 F7; 0 F0 02 F7");
}
