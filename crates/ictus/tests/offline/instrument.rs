use std::fs;

use crate::Sandbox;

/// With an instrument in the configuration's folder, in a folder of its maker's.
fn sandbox(song: &str) -> Sandbox {
    let sandbox = Sandbox::with_song(song);
    fs::create_dir_all(sandbox.path("instruments/Example")).unwrap();
    let copy = |name: &str, text: &str| sandbox.write(&format!("instruments/Example/{name}"), text);
    copy("Wren.csv", include_str!("../../../ictus-song/tests/instruments/wren.csv"));
    copy(
        "Wren.triggers.csv",
        include_str!("../../../ictus-song/tests/instruments/wren.triggers.csv"),
    );
    copy("Heron.midnam", include_str!("../../../ictus-song/tests/instruments/heron.midnam"));
    sandbox
}

#[test]
fn every_row_is_listed_by_path_or_by_name() {
    let sandbox = sandbox("");
    let listed = sandbox.run("instrument instruments/Example/Wren.csv --json");
    assert_eq!(listed, sandbox.run("instrument wren --json"));
    let lines: Vec<&str> = listed.lines().collect();
    assert_eq!(lines.len(), 12);
    assert_eq!(lines[0], r#"{"name":"cutoff","cc":43,"nrpn":148,"min":0,"max":127}"#);
    assert_eq!(lines[4], r#"{"name":"rate","cc":16,"cc_lsb":48,"min":0,"max":16383}"#);
    assert_eq!(lines[11], r#"{"name":"laser_zap","note":33}"#);

    assert!(
        sandbox.run("instrument heron").contains("warm_pad     program 7, bank MSB 80, bank LSB 1")
    );
    assert!(sandbox.run("instrument").contains("controller 74, from 0 to 127"));
    assert!(sandbox.fail("instrument wern", 1).contains("did you mean `Wren`?"));
}
