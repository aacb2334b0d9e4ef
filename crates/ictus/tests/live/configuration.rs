//! `ictus.toml`.

use crate::sandbox::{Sandbox, assert_has, stderr};

const SHIPPED: &str = include_str!("../../../../config/ictus.toml");
const PADS: &str = "[input.pads]\n[[map]]\n";

fn outcome(config: impl AsRef<[u8]>) -> Result<(), String> {
    let sandbox = Sandbox::new();
    sandbox.write("rig.toml", config);
    sandbox.write("empty.take", "");
    let output = sandbox.run(&["replay", "song.toml", "empty.take", "--config", "rig.toml"]);
    match output.status.code() {
        Some(0) => Ok(()),
        Some(1) => Err(stderr(&output)),
        other => panic!("the exit status is {other:?}"),
    }
}

#[test]
fn the_shipped_file_loads_as_it_is_and_with_every_example_in_use() {
    assert_eq!(outcome(SHIPPED), Ok(()));
    let settings = SHIPPED.lines().skip_while(|line| !line.starts_with("format"));
    let in_use: Vec<&str> = settings.map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
    assert_eq!(outcome(in_use.join("\n")), Ok(()));
}

#[test]
fn it_is_read_however_it_was_saved() {
    let text = "\u{feff}LookAhead = \"50 ms\"\r\n[Output.Synth]\r\nClock = TRUE\r\nmtc = \"25\"";
    assert_eq!(outcome(text), Ok(()));
    assert_eq!(outcome(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), Ok(()));
}

#[test]
fn a_mistake_gets_its_place_and_its_cause() {
    let map = |keys: &str| format!("{PADS}{keys}");
    let cases: [(String, _, _); _] = [
        ("lookahed = \"1ms\"".into(), "1:1", "lookahead"),
        ("lookahead = 100".into(), "1:13", "unit"),
        ("lookahead = \"1000s\"".into(), "1:13", "out of range"),
        ("format = 2\nnovelty = 1".into(), "1:10", "format 2"),
        ("sync = \"drums\"".into(), "1:8", "no input named"),
        ("[output.a]\nlatency = \"-1ms\"".into(), "2:11", "out of range"),
        ("[output.a]\nmtc = 26".into(), "2:7", "24"),
        ("[output.a]\nport = \"x\"\nvirtual = true".into(), "2:1", "virtual"),
        ("[output.a]\n[output.\"A\"]".into(), "2:9", "already"),
        ("[output.audio]".into(), "1:9", "sound card"),
        ("[output]\nport = \"x\"".into(), "2:8", "[output.synth]"),
        ("[input.a]\nthru = \"b\"".into(), "2:8", "no output named"),
        ("[osc]\nlisten = \"everywhere\"".into(), "2:10", "127.0.0.1:9000"),
        (map("note = 128\ncommand = \"tap\""), "3:8", "0 to 127"),
        (map("note = 1\ncc = 1\ncommand = \"tap\""), "4:1", "only one"),
        (map("note = 1"), "2:1", "no `command`"),
        (map("note = 1\ncommand = \"strat\""), "4:11", "start"),
        (map("cc = 1\ncommand = \"tempo {0..200}\""), "4:11", "tempo"),
        (map("cc = 1\ncommand = \"tap\"\ntoggle = true"), "4:11", "no opposite"),
        (map("cc = 1\ncommand = \"tap\"\nlight = true"), "5:1", "nothing to show"),
        (map("input = \"pad\"\ncc = 1\ncommand = \"tap\""), "3:9", "did you mean \"pads\""),
    ];
    for (config, place, cause) in cases {
        let error = outcome(&config).expect_err(&config);
        assert_has(&error, &format!("rig.toml:{place}"));
        assert_has(&error, cause);
    }
}

#[test]
fn a_file_that_was_asked_for_must_be_there() {
    let output = Sandbox::new().run(&["daemon", "--config", "nowhere.toml"]);
    assert_eq!(output.status.code(), Some(1));
    assert_has(stderr(&output), "nowhere.toml");
}
