use crate::{RATE, Studio, onsets};

#[test]
fn clicks_and_samples_begin_on_their_nearest_frames_at_any_rate_and_on_their_own_channels() {
    let studio = Studio::new(
        "tempo = 133\nmeter = '7/11'\nbars = 2\n\
         [[track]]\nclick = true\naudio_channels = 3\n\
         [[track]]\nnotes = 'bd*5'\nkit.bd = 'hit.wav'\ndelay = '1.3ms'",
    );
    studio.write_wav("hit.wav", &[8_000; 100]);
    let bar = 7.0 / 11.0 * 240.0 / 133.0;
    for rate in [48_000, 44_100] {
        let grid = |steps: u32, delay: f64| -> Vec<usize> {
            let seconds =
                (0..2 * steps).map(|step| bar * f64::from(step) / f64::from(steps) + delay);
            seconds.map(|seconds| (seconds * f64::from(rate)).round() as usize).collect()
        };
        assert_eq!(onsets(&studio.render(&format!("--rate {rate}"))), grid(5, 0.001_3));
        assert_eq!(onsets(&studio.channel("out.wav", 2)), grid(7, 0.0));
    }
}

#[test]
fn stems_are_equally_long_and_add_up_to_the_mix() {
    let studio = Studio::new(
        "bars = 1\n[[track]]\nname = 'keys'\nnotes = 'c4 e4'\nprogram = 48\n\
         [[track]]\nname = 'bass'\nnotes = 'c2*4'\nprogram = 33\nout = 'elsewhere'\n\
         [[track]]\nname = 'rest'\nnotes = 'c5'\nmute = true",
    );
    let mix = studio.render("");
    studio.try_render("--split").unwrap();
    let [keys, bass] = ["out-keys.wav", "out-bass.wav"].map(|name| studio.channel(name, 0));
    assert!(
        [&keys, &bass]
            .iter()
            .all(|stem| stem.len() == mix.len() && stem.iter().any(|&it| it > 1_000))
    );
    assert!((0..mix.len()).all(|frame| (keys[frame] + bass[frame] - mix[frame]).abs() <= 2));
    assert!(mix.len() > 2 * RATE && mix[mix.len() - 1] == 0);
    assert!(!studio.0.path().join("out-rest.wav").exists());
}

#[test]
fn a_held_section_plays_once_with_no_count_in() {
    let studio = Studio::new(
        "count_in = 1\n[[track]]\nnotes = 'c4'\nsample = 'hit.wav'\n\
         [[section]]\nname = 'a'\nbars = 1\nhold = true\n\
         [[section]]\nname = 'b'\nbars = 1\ntrack.track1.notes = '~ c4'",
    );
    studio.write_wav("hit.wav", &[8_000; 100]);
    let sound = studio.render("");
    assert_eq!((onsets(&sound), sound.len()), (vec![0, 3 * RATE], 4 * RATE));
}

#[test]
fn another_song_inherits_no_program_and_no_volume() {
    let plain = "[[track]]\nnotes = 'c4'\ncc.91 = 0";
    let studio = Studio::new("[[track]]\nnotes = 'c4'\nprogram = 19\ncc.7 = 0");
    studio.write("plain.toml", plain);
    studio.write("gig.take", "0 start\n1 load plain.toml\n3 stop");
    let alone = Studio::new(plain).render("--bars 1");
    assert_eq!(
        studio.render("--take gig.take")[5 * RATE / 2..][..1_000],
        alone[RATE / 2..][..1_000]
    );
}

#[test]
fn a_bad_file_or_too_long_a_song_is_refused_and_nothing_is_written() {
    let cases = [
        ("sample = 'gone.flac'", "--bars 1", "gone.flac: cannot read it"),
        ("soundfont = 'song.toml'", "--bars 1", "song.toml: it is not a SoundFont"),
        ("", "--bars 100000", "a WAV file of this rate and channels holds 373"),
    ];
    for (key, options, fault) in cases {
        let studio = Studio::new(&format!("[[track]]\nnotes = 'c4'\n{key}"));
        let message = studio.try_render(options).unwrap_err();
        assert!(message.contains(fault), "{message}");
        assert_eq!(studio.0.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_section_changes_a_tracks_sound_for_as_long_as_it_lasts() {
    let studio = Studio::new(
        "order = ['a', 'other', 'quiet', 'away', 'a']
         [[track]]\nname = 't'\nnotes = 'c4'\nvelocity = 127\nsample = 'one.wav'
         [[section]]\nname = 'a'\nbars = 1
         [[section]]\nname = 'other'\nbars = 1\ntrack.t.kit.c4 = 'two.wav'
         [[section]]\nname = 'quiet'\nbars = 1\ntrack.t.gain = -20
         [[section]]\nname = 'away'\nbars = 1\ntrack.t.audio_channels = 3",
    );
    studio.write_wav("one.wav", &[1_000; 100]);
    studio.write_wav("two.wav", &[2_000; 100]);
    let downbeats = |sound: Vec<i16>| [0, 1, 2, 3, 4].map(|bar| sound[bar * 2 * RATE + 50]);
    assert_eq!(downbeats(studio.render("")), [1_000, 2_000, 100, 0, 1_000]);
    assert_eq!(downbeats(studio.channel("out.wav", 2)), [0, 0, 0, 1_000, 0]);

    studio.write("gig.take", "0 seek other\n0 start\n2 seek 1\n10 stop");
    assert_eq!(downbeats(studio.render("--take gig.take")), [2_000, 1_000, 2_000, 100, 0]);
}
