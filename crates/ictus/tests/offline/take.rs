use crate::{Sandbox, assert_close, note_times};

const SONG: &str = "meter = '7/11'
[[track]]\nname = 'bass'\nnotes = 'c2*3'\nout = 'synth'\ncc.64 = '127'
[[track]]\nname = 'keys'\nnotes = 'e4*5'\nchannel = 2";

const TAKE: &str = "1 start\n2.1 ramp 170 3\n4 mute keys\n6 pause\n7.5 start\n8 seek 9
9 load other.toml now\n9.5 mute nobody\n12 stop\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_song(SONG);
    sandbox.write("other.toml", "[[track]]\nname = 'encore'\nnotes = 'g4*2'");
    sandbox.write("gig.take", TAKE);
    sandbox
}

#[test]
fn a_rendered_take_has_the_notes_of_its_replay() {
    let sandbox = sandbox();
    sandbox.run("render song.toml --take gig.take -o gig.mid");
    let mut sent = sandbox.json("replay song.toml gig.take");
    sent.retain(|line| line["bytes"][0].as_u64().is_some_and(|status| status & 0xf0 == 0x90));
    let expected: Vec<f64> = sent.iter().map(|line| line["seconds"].as_f64().unwrap()).collect();
    assert!(expected.len() > 30);
    assert_close(&note_times(&sandbox.json("events gig.mid")), &expected, 1e-3);
    assert_close(&[sandbox.json("check gig.mid")[0]["seconds"].as_f64().unwrap()], &[12.0], 1e-3);
}

#[test]
fn a_take_splits_into_the_tracks_of_all_its_songs() {
    let sandbox = sandbox();
    sandbox.run("render song.toml --take gig.take -o gig.csv --split");
    assert_eq!(sandbox.new_files(), ["gig-bass.csv", "gig-encore.csv", "gig-keys.csv", "gig.take"]);
}

#[test]
fn notes_are_written_when_they_were_heard_and_without_clock() {
    let sandbox = Sandbox::with_song("[[track]]\nnotes = 'c2*2'\nout = 'synth'");
    sandbox.write("ictus.toml", "[output.synth]\nport = 'xd'\nlatency = '30ms'\nclock = true");
    sandbox.write("gig.take", "0 start\n3 stop\n");
    sandbox.run("render song.toml --take gig.take -o gig.mid");
    let events = sandbox.json("events gig.mid");
    assert_eq!((note_times(&events), events.len()), (vec![0.0, 1.0, 2.0], 3));
}

#[test]
fn a_take_has_no_bars() {
    for option in ["--bars 4", "--markers bar"] {
        let arguments = format!("render song.toml --take gig.take -o gig.mid {option}");
        assert!(sandbox().fail(&arguments, 2).contains(&option[..6]));
    }
}

#[test]
fn events_are_the_notes_that_the_engine_plays() {
    for again in [false, true] {
        let sandbox = Sandbox::with_song(&format!(
            "meter = '7/11'\ntempo = 133\nbars = 3\nloop = {again}
             [[change]]\nbar = 3\ntempo = 90\nramp = 'linear'
             [[track]]\nnotes = 'c4*9?'\nmeter = '5/8'
             [[track]]\nnotes = 'e4*8'\ndelay = '260ms'\nwhen = '!1:2'"
        ));
        sandbox.write("gig.take", "0 start\n20 stop\n");
        let mut sent = sandbox.json("replay song.toml gig.take");
        sent.retain(|line| line["bytes"][0] == 0x90);
        let played: Vec<f64> = sent.iter().map(|line| line["seconds"].as_f64().unwrap()).collect();
        let mut listed = note_times(&sandbox.json("events song.toml --bars 30"));
        listed.retain(|&time| time < 20.0);
        assert_close(&listed, &played, 1.5e-9);
    }
}

#[test]
fn a_jump_puts_defaults_back_except_in_a_recorded_take_of_format_1() {
    let sandbox = Sandbox::with_song("[[track]]\ncc.7 = '~ 20'");
    let volumes = |heading: &str| {
        sandbox.write(
            "a.take",
            format!("{heading}0 load song.toml now\n0 start\n1.5 seek 1 now\n2 stop\n"),
        );
        sandbox
            .json("replay song.toml a.take")
            .iter()
            .map(|it| it["bytes"][2].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(volumes("# ictus take\n#: format 1\n"), [20]);
    assert_eq!(volumes("# ictus take\n#: format 2\n"), [20, 100]);
    assert_eq!(volumes(""), [20, 100]);
}
