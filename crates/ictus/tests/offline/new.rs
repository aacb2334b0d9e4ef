use serde_json::json;

use crate::Sandbox;

#[test]
fn the_starter_plays_as_it_is_and_with_its_suggestions() {
    let sandbox = Sandbox::with_song("");
    assert_eq!(sandbox.json("new tune"), [json!({ "ok": true, "file": "tune.toml" })]);
    assert_eq!(sandbox.json("check tune.toml")[0]["bars"], json!(null));

    let starter = String::from_utf8(sandbox.read("tune.toml")).unwrap();
    let is_setting = |line: &&str| line.starts_with('[') || line.contains(" = ");
    let in_use =
        starter.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    sandbox.write("tune.toml", in_use.collect::<Vec<_>>().join("\n"));
    let summary = &sandbox.json("check tune.toml")[0];
    assert_eq!(json!([summary["bars"], summary["warnings"]]), json!([10, []]));
}

#[test]
fn no_file_is_replaced() {
    let sandbox = Sandbox::with_song("title = 'mine'");
    assert!(sandbox.fail("new", 1).contains("song.toml: it exists already"));
    assert_eq!(sandbox.read("song.toml"), b"title = 'mine'");
}
