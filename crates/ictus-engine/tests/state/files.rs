//! MIDI files on the wire.

use crate::receiver::Receiver;
use crate::workbench::Bench;
use crate::{Folder, GM_ON, GS_RESET, bench, midi_file_of, sent};

const DRUMS_ON_11: &str = "F0 41 10 42 12 40 1A 15 02 0F F7";

fn alone(tracks: &[&str]) -> Bench {
    bench(&Folder::of(&[("a.mid", &midi_file_of(tracks, 64))]), "a.mid")
}

fn as_track(tracks: &[&str], keys: &str) -> Bench {
    let song = format!("[[track]]\nname = 'x'\nfile = 'a.mid'\n{keys}");
    bench(
        &Folder::of(&[("a.toml", song.as_bytes()), ("a.mid", &midi_file_of(tracks, 64))]),
        "a.toml",
    )
}

#[test]
fn the_order_within_a_tick_is_kept() {
    let track = "0 90 3E 64; 0 90 3C 64; 0 B0 07 01; 0 C0 05; 0 F0 7D F7; 0 B0 00 01; \
                 4 80 3E 40; 4 B0 40 7F; 4 90 40 64; 4 80 3C 40; 8 B0 40 00; 8 80 40 40";
    let expected = track.replace("; 4 ", "; 0.5 ").replace("; 8 ", "; 1 ");
    for bench in [alone(&[track]), as_track(&[track], "")] {
        let bench = bench.play("0 start; 2 stop");
        assert_eq!(sent(&bench, 0.0, 3.0), expected);
        bench.assert_at_rest();
    }
}

#[test]
fn what_ends_one_pass_goes_before_what_begins_the_next() {
    let bench =
        as_track(&["0 B0 40 7F; 0 90 3C 64; 64 B0 40 00; 64 80 3C 40"], "").play("0 start; 9 stop");
    assert_eq!(sent(&bench, 1.0, 9.0), "8 B0 40 00; 8 80 3C 40; 8 B0 40 7F; 8 90 3C 64");
}

#[test]
fn a_repeated_program_change_is_sent_as_it_stands() {
    let bench = alone(&["0 B0 00 01; 0 C0 05; 4 B0 00 01; 4 C0 05"]).play("0 start; 1 stop");
    assert_eq!(sent(&bench, 0.0, 2.0), "0 B0 00 01; 0 C0 05; 0.5 B0 00 01; 0.5 C0 05");
}

#[test]
fn a_reset_leaves_the_synth_time_and_the_first_note_is_not_late() {
    let track = format!("0 {GM_ON}; 0 C0 05; 0 90 3C 64; 4 80 3C 40");
    let bench = alone(&[&track]).play("0 start; 1 stop");
    assert_eq!(sent(&bench, -1.0, 0.1), format!("-0.055 {GM_ON}; 0 C0 05; 0 90 3C 64"));
}

#[test]
fn two_ports_on_one_channel_share_no_state_and_cut_no_notes() {
    let tracks = [
        "0 FF 21 01 00; 0 C0 01; 0 90 3C 64; 8 80 3C 40",
        "0 FF 21 01 01; 0 C0 02; 2 90 3C 64; 4 80 3C 40",
    ];
    let bench = alone(&tracks).play("0 start; 2 stop");
    assert_eq!(
        sent(&bench, 0.0, 3.0),
        "0 C0 01; 0 C1 02; 0 90 3C 64; 0.25 91 3C 64; 0.5 81 3C 40; 1 80 3C 40"
    );
    let bench = as_track(&tracks, "port.1 = 'other'").play("0 seek 1:2; 0 start; 2 stop");
    let outs: Vec<_> = bench.sent.iter().map(|it| (it.out.as_str(), it.bytes.as_slice())).collect();
    assert!(
        outs.len() == 2
            && outs.contains(&("synth", &[0xC0, 1]))
            && outs.contains(&("other", &[0xC0, 2]))
    );
}

#[test]
fn a_seek_sends_the_set_up_first_if_the_file_is_alone_or_chased() {
    let tracks = [
        &*format!("0 F0 7D F7; 1 {GS_RESET}; 2 {DRUMS_ON_11}"),
        "4 CA 05; 16 9A 24 64; 17 8A 24 40",
    ];
    let after_seek = |bench: Bench| sent(&bench.play("0 seek 2; 1 start; 1.1 stop"), 0.0, 1.1);
    let chased = format!("0.945 {GS_RESET}; 1 {DRUMS_ON_11}; 1 CA 05; 1 9A 24 64");
    assert_eq!(after_seek(alone(&tracks)), chased);
    assert_eq!(after_seek(as_track(&tracks, "chase = true")), chased);
    assert_eq!(after_seek(as_track(&tracks, "")), "1 CA 05; 1 9A 24 64");
}

#[test]
fn a_loop_sends_the_set_up_again_only_if_it_has_changed() {
    let set_up = format!("0 {GS_RESET}; 4 C0 05; 40 {DRUMS_ON_11}");
    let bench = alone(&[&set_up]).play("0 start; 1 loop 2 3; 8.5 stop");
    assert_eq!(sent(&bench, 1.0, 9.0), "");
    let bench = alone(&[&set_up]).play("0 start; 1 loop 2 4; 6.5 stop");
    assert_eq!(sent(&bench, 1.0, 9.0), format!("5 {DRUMS_ON_11}; 5.945 {GS_RESET}; 6 C0 05"));
}

#[test]
fn the_next_file_finds_no_drum_part_volume_or_bend_range_of_the_last() {
    let first =
        format!("0 {DRUMS_ON_11}; 0 F0 7F 7F 04 01 00 20 F7; 0 B0 65 00; 0 B0 64 00; 0 B0 06 0C");
    let files = [first.as_str(), "0 90 3C 64; 1 80 3C 40"].map(|track| midi_file_of(&[track], 64));
    let bench = bench(&Folder::of(&[("a.mid", &files[0]), ("b.mid", &files[1])]), "a.mid");
    let (bench, mut synth) = (bench.play("0 start; 1 load b.mid now; 2 stop"), Receiver::fresh());
    bench.sent.iter().for_each(|sent| synth.receive(&sent.bytes));
    for (got, fresh) in synth.channels.iter().zip(&Receiver::fresh().channels) {
        assert_eq!(got.differences(fresh), []);
    }
}

#[test]
fn a_track_that_has_ended_plays_again_after_a_seek_back() {
    let mut file = midi_file_of(&["0 90 3C 64; 1 80 3C 40"], 1);
    file.extend(&midi_file_of(&["60 91 40 64; 61 81 40 40"], 64)[14..]);
    file[11] = 2;
    let bench =
        bench(&Folder::of(&[("a.mid", &file)]), "a.mid").play("0 start; 4 seek 1 now; 5 stop");
    assert_eq!(bench.notes(), [(0.0, 60), (4.0, 60)]);
}

#[test]
fn a_pedal_that_is_changed_on_one_tick_ends_the_notes_that_it_held() {
    let track =
        "0 B0 40 7F; 0 90 3C 64; 4 80 3C 40; 8 B0 40 00; 8 B0 40 7F; 8 90 3E 64; 9 80 3E 40";
    let (bench, mut synth) = (alone(&[track]).play("0 start; 1.5 fill on now"), Receiver::fresh());
    bench.sent.iter().for_each(|sent| synth.receive(&sent.bytes));
    assert_eq!(synth.channels[0].sounding(), [62].into());
}
