//! Starting in the middle of a song.

use crate::support::*;

#[test]
fn a_seek_restores_program_volume_and_bend_range_in_order() {
    let song = song(
        "[[track]]\nname = 'x'\nprogram = 5\nnotes = 'c4'
         [[section]]\nbars = 1\ntrack.x.cc = { 7 = 100, 6 = 12, 100 = 0, 101 = 0 }
         [[section]]\nbars = 7
         [[section]]\nbars = 2\ntrack.x.cc.7 = 20",
    );
    assert_eq!(restored(&song, "2"), "program=5 cc101=0 cc100=0 cc6=12 cc7=100");
    assert_eq!(restored(&song, "17/2"), "program=5 cc101=0 cc100=0 cc6=12 cc7=20");
}

#[test]
fn what_is_about_to_be_sent_is_left_out() {
    let song = track("bank = 1\nprogram = 5\ncc.74 = '20 60'\nbend = '~ ~ ~ 100'");
    assert_eq!(restored(&song, "0"), "");
    assert_eq!(restored(&song, "1/2"), "cc0=1 program=5");
    assert_eq!(restored(&song, "1000001/1000000"), "cc0=1 program=5 cc74=20 bend=100");
}

#[test]
fn each_parameter_gets_its_own_data_and_the_last_choice_stands() {
    let song = track("cc.101 = '0 0 127 ~'\ncc.100 = '0 1 127 ~'\ncc.6 = '12 70 ~ ~'");
    let expected = "cc101=0 cc100=0 cc6=12 cc101=0 cc100=1 cc6=70 cc101=127 cc100=127";
    assert_eq!(restored(&song, "7/8"), expected);
    assert_eq!(restored(&track("nrpn.1 = '129 ~'"), "1/2"), "cc99=0 cc98=1 cc6=1 cc38=1");
}

#[test]
fn a_value_that_swing_has_not_yet_sent_is_not_in_force() {
    let song = track("cc.1 = '1 2 3 4'\nswing = 0.75\nswing_step = '1/4'");
    assert_eq!([restored(&song, "5/16"), restored(&song, "7/16")], ["cc1=1", "cc1=2"]);
}

#[test]
fn a_value_that_swing_has_sent_early_is_in_force() {
    let song = track("cc.1 = '1 2 ~ ~'\nswing = 0.25\nswing_step = '1/4'");
    assert_eq!([restored(&song, "3/16"), restored(&song, "7/16")], ["cc1=2", "cc1=2"]);
    let song = track("cc.1 = '1 ~ ~ ~ ~ 2 ~ ~'\nswing = 0.25\nswing_step = '1/8'");
    assert_eq!(restored(&song, "23/32"), "cc1=2");
}

#[test]
fn a_value_in_the_part_of_a_bar_that_is_cut_off_was_never_sent() {
    let song = song("phrase = 1\n[[track]]\nmeter = '3/4'\ncc.1 = '~ <1 2> <3 4>'");
    assert_eq!(played(&song, "9/8"), "1/4:cc1=1 1/2:cc1=3");
    assert_eq!(restored(&song, "9/8"), "cc1=3");
}

#[test]
fn a_resting_track_leaves_a_shared_channel_alone() {
    let song = track("program = 5\n[[section]]\nbars = 1\n[[section]]\nbars = 1\nonly = []");
    assert_eq!([restored(&song, "1/2"), restored(&song, "3/2")], ["program=5", ""]);
}

#[test]
fn lanes_that_are_nearly_all_rests_are_restored_from_any_distance() {
    let numbers =
        || (0..120).filter(|number| ![6, 38].contains(number) && !(96..=101).contains(number));
    let lane = |number| format!("cc.{number} = '<[~ {number}] ~!{} 127 ~!20>'\n", 9_000 + number);
    let sparse = track(&numbers().map(lane).collect::<String>());
    let values: Vec<String> = numbers().map(|number| format!("cc{number}={number}")).collect();
    assert_eq!(restored(&sparse, "1/2"), "");
    assert_eq!(restored(&sparse, "9000"), values.join(" "));
    assert!(restored(&sparse, "9003").starts_with("cc0=127 cc1=127 cc3=3 "));
    assert!(restored(&sparse, "9023").starts_with("cc0=0 cc1=127 "));
    assert_eq!(restored(&track("cc.1 = '[5]/1000000'"), "2999999"), "cc1=5");
}

#[test]
fn a_lane_that_chance_thins_is_restored_to_what_it_last_sent() {
    let song = track("cc.1 = '[1 2 3 4 5 6 7]?0.99'");
    let last = shown(events(&song, "200").last().unwrap());
    assert_eq!(restored(&song, "200"), last);
}

#[test]
fn the_coarse_byte_of_a_pair_goes_first() {
    let song = track("cc.33 = 9\ncc.74 = 3\ncc.1 = 5\ncc.71 = 4");
    assert_eq!(played(&song, "1"), "0:cc74=3 0:cc1=5 0:cc33=9 0:cc71=4");
    assert_eq!(restored(&song, "1/2"), "cc1=5 cc33=9 cc71=4 cc74=3");
}

#[test]
fn a_value_from_thousands_of_sections_ago_is_found() {
    let order = format!("order = ['intro'{}]", ", 'a', 'b'".repeat(5_000));
    let song = song(&format!(
        "{order}\n[[track]]\nname = 'x'
         [[section]]\nname = 'intro'\nbars = 1\ntrack.x.cc.7 = '90 80'
         [[section]]\nname = 'a'\nbars = 1
         [[section]]\nname = 'b'\nbars = 1\ntrack.x.program = 3"
    ));
    assert_eq!(restored(&song, "9999"), "program=3 cc7=80");
}
