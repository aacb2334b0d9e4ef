use serde_json::json;

use crate::Sandbox;

#[test]
fn a_meter_is_described_for_scripts() {
    let expected = json!({
        "meter": "7/11", "length": "7/11", "beats": vec!["1/11"; 7], "alternate": null,
        "unit": "default", "seconds": 1.272727273, "beats_per_minute": 330.0,
        "midi": {"meter": "7/16", "factor": "11/16", "tempo": 82.5}, "align": [55, 56],
    });
    assert_eq!(Sandbox::with_song("").json("meter 7/11 --against 5/8"), [expected]);
}

#[test]
fn the_tempo_the_alternate_and_the_unit_form_are_reported() {
    let report = &Sandbox::with_song("").json("meter 2/4.(3/4) --tempo 90")[0];
    let fields = ["meter", "alternate", "unit", "beats_per_minute"].map(|name| &report[name]);
    assert_eq!(json!(fields), json!(["2/4.", "3/4", "note", 60.0]));
}

#[test]
fn alignment_is_printed_in_full_however_large() {
    let against = "--against 1000003/4 --against 1000033/4 --against 1000037/4 --against 1000039/4";
    let sandbox = Sandbox::with_song("");
    for format in ["", " --json"] {
        let printed = sandbox.run(&format!("meter 1/4 {against}{format}"));
        assert!(printed.contains("1000112004278059472142857"), "{printed}");
    }
}

#[test]
fn a_refusal_names_the_meter_and_the_reason() {
    let message = Sandbox::with_song("").fail("meter 4/4 --against 2¼/4", 1);
    assert!(message.contains("`2¼/4`: a count is whole or ends in a half"), "{message}");
}

#[test]
fn step_tracks_are_printed_as_one_expression() {
    let sandbox = Sandbox::with_song(
        "[[track]]\nnotes = 'c5 ~'\nstep = '1/4'\n[[track]]\nnotes = 'c3 d3 e3'\nstep = '1/4'",
    );
    let printed = sandbox.run("timebase song.toml");
    assert!(printed.contains("C5 - C5 - C5 -") && printed.contains("C3 D3 E3 C3 D3 E3"));
    assert_eq!(sandbox.json("timebase song.toml"), [json!({"expression": printed.trim_end()})]);
}
