//! What users have stored plays the same in every later release.
//!
//! The files in `format-1/` never change. A new format gets a folder of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn a_song_a_configuration_and_takes_of_format_1_replay_to_the_same_messages() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1");
    for take in ["by-hand", "gig"] {
        let replay = Command::new(env!("CARGO_BIN_EXE_ictus"))
            .args(["replay", "song.toml", &format!("{take}.take"), "--config=ictus.toml", "--json"])
            .current_dir(&folder)
            .output()
            .unwrap();
        let expected = fs::read_to_string(folder.join(format!("{take}.jsonl"))).unwrap();
        assert_eq!(String::from_utf8_lossy(&replay.stderr), "", "{take}");
        assert_eq!(String::from_utf8_lossy(&replay.stdout), expected, "{take}");
    }
}
