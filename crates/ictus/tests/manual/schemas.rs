//! The JSON Schemas agree with the loader and with the manual.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::{CONFIGURATION, in_project, manual, mistake_in};

/// The schema that applies to this text, as `ictus schema` prints it.
fn schema_for(text: &str) -> Value {
    let kind = if text.starts_with(CONFIGURATION) { "config" } else { "song" };
    let printed = Command::new(env!("CARGO_BIN_EXE_ictus")).args(["schema", kind]).output();
    serde_json::from_slice(&printed.unwrap().stdout).unwrap()
}

fn objection_to(text: &str) -> Option<String> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:ictus", schema_for(text)).unwrap();
    let schema = compiler.compile("urn:ictus", &mut schemas).unwrap();
    let file: Value = toml::from_str(text).unwrap();
    schemas.validate(&file, schema).err().map(|error| format!("{error:#}"))
}

#[test]
fn they_accept_every_example_and_shipped_song() {
    let songs = fs::read_dir(in_project("config/songs")).unwrap();
    let songs = songs.map(|song| fs::read_to_string(song.unwrap().path()).unwrap());
    for text in manual().into_iter().flat_map(|page| page.examples).chain(songs) {
        assert_eq!(objection_to(&text), None, "{text}");
    }
}

#[test]
fn they_object_to_what_the_loader_refuses() {
    for text in [
        "tempo = 0",
        "[[track]]\nchannel = 17",
        "[[track]]\ncc.7 = 128",
        "[[section]]\nname = 'no bars'",
        "[[track]]\nname = 'a'\n[[section]]\nbars = 1\ntrack.a.name = 'b'",
        "# ictus.toml\noutput.a.mtc = 26",
        "# ictus.toml\naudio.buffer = 1",
    ] {
        assert!(objection_to(text).is_some() && mistake_in(text).is_some(), "{text}");
    }
}

#[test]
fn each_table_has_exactly_the_keys_of_the_loader() {
    for (table, heading) in [
        ("", ""),
        ("/definitions/track", "[[track]]"),
        ("/definitions/section", "[[section]]"),
        ("/definitions/change", "[[change]]"),
        ("", "# ictus.toml"),
        ("/definitions/output", "# ictus.toml\n[output.a]"),
        ("/definitions/input", "# ictus.toml\n[input.a]"),
        ("/definitions/map", "# ictus.toml\n[[map]]"),
        ("/definitions/audio", "# ictus.toml\n[audio]"),
        ("/definitions/osc", "# ictus.toml\n[osc]"),
    ] {
        let mistake = mistake_in(&format!("{heading}\nqqqqqqqq = 1")).unwrap();
        let (_, choices) = mistake.split_once("choose from").expect(&mistake);
        let known: BTreeSet<&str> = choices.split('`').skip(1).step_by(2).collect();
        let schema = schema_for(heading);
        let described = schema.pointer(table).unwrap()["properties"].as_object().unwrap();
        assert_eq!(known, described.keys().map(String::as_str).collect(), "{heading}");
    }
}
