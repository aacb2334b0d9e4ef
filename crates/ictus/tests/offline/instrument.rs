use std::fs;

use crate::Desk;

/// With an instrument in the configuration's folder, in a folder of its maker's.
fn desk(song: &str) -> Desk {
    let desk = Desk::with_song(song);
    fs::create_dir_all(desk.path("instruments/Example")).unwrap();
    let copy = |name: &str, text: &str| desk.write(&format!("instruments/Example/{name}"), text);
    copy("Wren.csv", include_str!("../../../ictus-song/tests/instruments/wren.csv"));
    copy(
        "Wren.triggers.csv",
        include_str!("../../../ictus-song/tests/instruments/wren.triggers.csv"),
    );
    copy("Heron.midnam", include_str!("../../../ictus-song/tests/instruments/heron.midnam"));
    desk
}

#[test]
fn every_row_is_listed_by_path_or_by_name() {
    let desk = desk("");
    let listed = desk.run("instrument instruments/Example/Wren.csv --json");
    assert_eq!(listed, desk.run("instrument wren --json"));
    let lines: Vec<&str> = listed.lines().collect();
    assert_eq!(lines.len(), 12);
    assert_eq!(lines[0], r#"{"name":"cutoff","cc":43,"nrpn":148,"min":0,"max":127}"#);
    assert_eq!(lines[4], r#"{"name":"rate","cc":16,"cc_lsb":48,"min":0,"max":16383}"#);
    assert_eq!(lines[11], r#"{"name":"laser_zap","note":33}"#);

    assert!(
        desk.run("instrument heron").contains("warm_pad     program 7, bank MSB 80, bank LSB 1")
    );
    assert!(desk.run("instrument").contains("controller 74, from 0 to 127"));
    assert!(desk.fail("instrument wern", 1).contains("did you mean `Wren`?"));
}
