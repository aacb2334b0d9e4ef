//! No command writes over a file that it reads.

use std::fs;
use std::os::unix::fs::symlink;

use crate::Desk;

/// `song.toml` is plain, `other.toml` has a MIDI file and a stem, and the take goes on to it.
fn desk() -> Desk {
    let desk = Desk::with_song("bars = 1\n[[track]]\nname = 'bass'\nnotes = 'c2'");
    for file in ["first.mid", "riff.mid", "stem.wav", "out-bass.wav"] {
        desk.run(&format!("render song.toml -o {file}"));
    }
    let tracks = "[[track]]\nfile = 'riff.mid'\n[[track]]\nsample = 'stem.wav'
                  [[track]]\nname = 'bass'\nnotes = 'c2'\nsample = 'out-bass.wav'";
    desk.write("other.toml", format!("bars = 1\n{tracks}"));
    desk.write("gig.take", "0 start\n0.1 load other.toml now\n0.3 stop\n");
    desk
}

#[track_caller]
fn assert_kept(desk: &Desk, file: &str, arguments: &str) {
    let before = desk.read(file);
    let message = desk.fail(&format!("render {arguments}"), 1);
    assert!(message.contains("made from that file"), "{arguments}: {message}");
    assert!(desk.read(file) == before, "{arguments}");
}

#[test]
fn render_refuses_the_song_and_all_that_it_or_the_take_loads() {
    let desk = desk();
    assert_kept(&desk, "first.mid", "first.mid --take gig.take -o first.mid");
    for song in ["other.toml", "song.toml --take gig.take"] {
        assert_kept(&desk, "riff.mid", &format!("{song} -o riff.mid"));
        assert_kept(&desk, "stem.wav", &format!("{song} -o stem.wav"));
        assert_kept(&desk, "out-bass.wav", &format!("{song} -o out.wav --split"));
    }
    desk.run("render song.toml --take gig.take -o first.mid");
}

#[test]
fn render_refuses_a_file_that_the_take_fails_to_load() {
    let desk = desk();
    desk.write("torn.mid", "MThd");
    desk.write("gig.take", "0 start\n0.1 load torn.mid\n0.3 stop\n");
    assert_kept(&desk, "torn.mid", "song.toml --take gig.take -o torn.mid");
}

#[test]
fn render_refuses_what_a_recorded_take_has_copies_of() {
    let desk = desk();
    fs::create_dir_all(desk.path("gig.take.files/1")).unwrap();
    for file in ["other.toml", "riff.mid", "first.mid"] {
        desk.write(&format!("gig.take.files/1/{file}"), desk.read(file));
    }
    let copy = serde_json::json!(["gig.take.files/1", desk.path("")]);
    for (song, file) in [("other.toml", "riff.mid"), ("first.mid", "first.mid")] {
        let lines = format!("0 load gig.take.files/1/{song} now\n0 start now\n1 end\n");
        desk.write("gig.take", format!("# ictus take\n#: format 1\n#: copy {copy}\n{lines}"));
        assert_kept(&desk, file, &format!("{song} --take gig.take -o {file}"));
    }
}

#[test]
fn render_refuses_a_link_to_anything_that_it_reads() {
    let desk = desk();
    desk.write("font.sf2", "RIFF");
    desk.write("ictus.toml", "[audio]\nsoundfont = 'font.sf2'");
    for file in ["song.toml", "other.toml", "gig.take", "ictus.toml", "font.sf2", "stem.wav"] {
        symlink(file, desk.path(&format!("soft-{file}.mid"))).unwrap();
        fs::hard_link(desk.path(file), desk.path(&format!("hard-{file}.csv"))).unwrap();
        for link in [format!("soft-{file}.mid"), format!("hard-{file}.csv")] {
            assert_kept(&desk, file, &format!("song.toml --take gig.take -o {link}"));
        }
    }
}
