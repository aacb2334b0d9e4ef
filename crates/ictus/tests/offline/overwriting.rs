//! No command writes over a file that it reads.

use std::fs;
use std::os::unix::fs::symlink;

use crate::Sandbox;

/// `song.toml` is plain, `other.toml` has a MIDI file and a stem, and the take goes on to it.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_song("bars = 1\n[[track]]\nname = 'bass'\nnotes = 'c2'");
    for file in ["first.mid", "riff.mid", "stem.wav", "out-bass.wav"] {
        sandbox.run(&format!("render song.toml -o {file}"));
    }
    let tracks = "[[track]]\nfile = 'riff.mid'\n[[track]]\nsample = 'stem.wav'
                  [[track]]\nname = 'bass'\nnotes = 'c2'\nsample = 'out-bass.wav'";
    sandbox.write("other.toml", format!("bars = 1\n{tracks}"));
    sandbox.write("gig.take", "0 start\n0.1 load other.toml now\n0.3 stop\n");
    sandbox
}

#[track_caller]
fn assert_kept(sandbox: &Sandbox, file: &str, arguments: &str) {
    let before = sandbox.read(file);
    let message = sandbox.fail(&format!("render {arguments}"), 1);
    assert!(message.contains("made from that file"), "{arguments}: {message}");
    assert!(sandbox.read(file) == before, "{arguments}");
}

#[test]
fn render_refuses_the_song_and_all_that_it_or_the_take_loads() {
    let sandbox = sandbox();
    assert_kept(&sandbox, "first.mid", "first.mid --take gig.take -o first.mid");
    for song in ["other.toml", "song.toml --take gig.take"] {
        assert_kept(&sandbox, "riff.mid", &format!("{song} -o riff.mid"));
        assert_kept(&sandbox, "stem.wav", &format!("{song} -o stem.wav"));
        assert_kept(&sandbox, "out-bass.wav", &format!("{song} -o out.wav --split"));
    }
    sandbox.run("render song.toml --take gig.take -o first.mid");
}

#[test]
fn render_refuses_a_file_that_the_take_fails_to_load() {
    let sandbox = sandbox();
    sandbox.write("torn.mid", "MThd");
    sandbox.write("gig.take", "0 start\n0.1 load torn.mid\n0.3 stop\n");
    assert_kept(&sandbox, "torn.mid", "song.toml --take gig.take -o torn.mid");
}

#[test]
fn render_refuses_what_a_recorded_take_has_copies_of() {
    let sandbox = sandbox();
    fs::create_dir_all(sandbox.path("gig.take.files/1")).unwrap();
    for file in ["other.toml", "riff.mid", "first.mid"] {
        sandbox.write(&format!("gig.take.files/1/{file}"), sandbox.read(file));
    }
    let copy = serde_json::json!(["gig.take.files/1", sandbox.path("")]);
    for (song, file) in [("other.toml", "riff.mid"), ("first.mid", "first.mid")] {
        let lines = format!("0 load gig.take.files/1/{song} now\n0 start now\n1 end\n");
        sandbox.write("gig.take", format!("# ictus take\n#: format 1\n#: copy {copy}\n{lines}"));
        assert_kept(&sandbox, file, &format!("{song} --take gig.take -o {file}"));
    }
}

#[test]
fn render_refuses_a_link_to_anything_that_it_reads() {
    let sandbox = sandbox();
    sandbox.write("font.sf2", "RIFF");
    sandbox.write("ictus.toml", "[audio]\nsoundfont = 'font.sf2'");
    for file in ["song.toml", "other.toml", "gig.take", "ictus.toml", "font.sf2", "stem.wav"] {
        symlink(file, sandbox.path(&format!("soft-{file}.mid"))).unwrap();
        fs::hard_link(sandbox.path(file), sandbox.path(&format!("hard-{file}.csv"))).unwrap();
        for link in [format!("soft-{file}.mid"), format!("hard-{file}.csv")] {
            assert_kept(&sandbox, file, &format!("song.toml --take gig.take -o {link}"));
        }
    }
}
