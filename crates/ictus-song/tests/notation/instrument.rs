use std::path::{Path, PathBuf};

use ictus_song::instrument::Address::{Control, Nrpn, Pair};
use ictus_song::instrument::{Definition, Names, find, general_midi};

const WREN: &str = include_str!("../instruments/wren.csv");
const HERON: &str = include_str!("../instruments/heron.midnam");

fn read(text: &str) -> Definition {
    Definition::read("synth", text.as_bytes(), None).unwrap()
}

fn refusal(text: &str) -> String {
    Definition::read("synth", text.as_bytes(), None).unwrap_err().summary()
}

fn names<T>(names: &Names<T>) -> String {
    names.iter().map(|(name, _)| name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_row_gives_its_address_and_range_and_a_controller_wins_over_an_nrpn() {
    let (wren, heron) = (read(WREN), read(HERON));
    for (synth, name, expected) in [
        (&wren, "cutoff", (Some(Control(43)), 0, 127, 0)),
        (&wren, "KEY TRACK", (Some(Control(44)), 1, 3, 0)),
        (&wren, "filter_attack", (Some(Control(45)), 0, 127, 0)),
        (&wren, "lfo_rate", (Some(Pair(16, 48)), 0, 16_383, 0)),
        (&wren, "depth", (Some(Pair(102, 58)), 0, 255, 6)),
        (&wren, "wave", (Some(Control(18)), 0, 127, 0)),
        (&wren, "wave_2", (Some(Nrpn(261)), 0, 1_023, 0)),
        (&wren, "secret", (None, 0, 0, 0)),
        (&heron, "tone", (Some(Control(74)), 0, 99, 0)),
        (&heron, "glide", (Some(Pair(5, 37)), 0, 16_383, 0)),
        (&heron, "shape", (Some(Nrpn(130)), 0, 3, 0)),
        (&read(&HERON.replace("Example", "KORG Inc.")), "shape", (Some(Nrpn(130)), 0, 3, 7)),
        (general_midi(), "volume", (Some(Control(7)), 0, 127, 0)),
    ] {
        let found = synth.parameters.get(name).expect(name);
        assert_eq!((found.address(), found.min, found.max, found.shift), expected, "{name}");
    }
}

#[test]
fn every_row_gets_a_name_of_its_own() {
    assert_eq!(
        names(&read(WREN).parameters),
        "cutoff key_track filter_attack amp_attack rate depth lfo_wave lfo_wave_2 delay secret"
    );
    let awkward = read("parameter_name,cc_msb\nOsc,1\nOsc,2\nOsc 2,3\n+,4\n-,5");
    assert_eq!(names(&awkward.parameters), "osc osc_3 osc_2 unnamed unnamed_2");
}

#[test]
fn a_wrong_or_ambiguous_name_gets_the_nearest() {
    let wren = read(WREN);
    let hint = |name| wren.parameters.find(name).unwrap_err().hint("none");
    assert_eq!(hint("cutof"), "did you mean `cutoff`?");
    assert_eq!(hint("attack"), "did you mean `filter_attack` or `amp_attack`?");
    assert_eq!(hint("attak"), "did you mean `amp_attack` or `filter_attack`?");
    assert_eq!(hint("xylophone"), "none");
}

#[test]
fn a_patch_has_its_bank_and_its_drums() {
    let heron = read(HERON);
    assert_eq!(names(&heron.programs), "warm_pad preset_init tin_kit user_init far_bell reed");
    let sent = |name| {
        let program = heron.programs.get(name).unwrap();
        (program.bank_msb, program.bank_lsb, program.number, program.needs_more)
    };
    assert_eq!(sent("Warm Pad"), (Some(80), Some(1), 7, false));
    assert_eq!(sent("tin kit"), (Some(80), Some(9), 3, false));
    assert_eq!(sent("User: Init"), (Some(81), None, 0, false));
    assert_eq!([sent("far bell"), sent("reed")], [(None, None, 0, true), (None, None, 5, false)]);

    assert_eq!(names(&heron.drums), "tin_thump pot_lid wood_thump");
    let thump = |program| heron.drum("thump", heron.programs.get(program));
    assert_eq!([thump("tin kit"), thump("warm pad")], [Some(40), None]);
}

#[test]
fn general_midi_names_every_program() {
    let programs = &general_midi().programs;
    let mut numbers: Vec<u8> = programs.iter().map(|(_, program)| program.number).collect();
    numbers.dedup();
    assert_eq!(numbers, (0..128).collect::<Vec<u8>>());
    let number = |name| programs.get(name).unwrap().number;
    assert_eq!(["Violin", "Pad 2 (warm)", "warm pad", "gunshot"].map(number), [40, 89, 89, 127]);
}

#[test]
fn files_are_read_as_spreadsheets_and_editors_save_them() {
    let saved =
        read("\u{feff}Parameter_Name;CC_MSB;cc_min_value;cc_max_value\r\n\r\n Pan ; 10;-64;63\r\n");
    let pan = saved.parameters.get("pan").unwrap();
    assert_eq!((pan.address(), pan.min, pan.max), (Some(Control(10)), 0, 127));
    assert!(read(&format!("\n\n{HERON}")).parameters.get("tone").is_some());
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    let deep = format!("<MIDINameDocument>{}", "<a b='/>'><!-- </a> -->".repeat(100_000));
    for (text, expected) in [
        ("name,cc\ncutoff,43", "synth:1:1: there is no column `parameter_name`"),
        (
            "parameter_name,cc_msb\na,1\n\nb,128",
            "synth:4:1: a controller is a number from 0 to 127",
        ),
        ("<html/>", "synth:1:1: a MIDNAM file begins with"),
        ("<MIDINameDocument>\n<a></b>", "synth:2:1: the XML is damaged"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "may not define entities"),
        (&deep, "nested too deeply"),
        ("\0\0\0", "not a text file"),
    ] {
        assert!(refusal(text).contains(expected), "{}", refusal(text));
    }
}

#[test]
fn a_file_is_found_by_its_name_with_or_without_its_maker() {
    let files = [
        "A/Wren XD.csv",
        "A/Wren XD.triggers.csv",
        "A/One.csv",
        "B/One.midnam",
        "B/Tap.triggers.csv",
    ];
    let files = files.map(PathBuf::from);
    for (name, file) in [
        ("wren_xd", "A/Wren XD.csv"),
        ("Wren XD.csv", "A/Wren XD.csv"),
        ("b one", "B/One.midnam"),
        ("tap", "B/Tap.triggers.csv"),
    ] {
        assert_eq!(find(name, &files), Ok(Path::new(file)));
    }
    assert_eq!(find("one", &files).unwrap_err().nearest, ["A/One.csv", "B/One.midnam"]);
    assert_eq!(find("wren", &files).unwrap_err().nearest, ["Wren XD"]);
}
