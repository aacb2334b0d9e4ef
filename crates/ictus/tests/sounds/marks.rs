//! Marks on notes, as the built-in sound plays them.

use crate::{RATE, Studio, onsets};

/// A kit whose files hold one level each: 100 to 300 for `bd`, 1,000 and 2,000 for `sd`.
fn with_variants(keys: &str) -> Studio {
    let kit = "kit = { bd = ['1', '2', '3'], sd = ['10', '20'] }";
    let studio = Studio::new(&format!("[[track]]\nname = 'a'\nvelocity = 127\n{kit}\n{keys}"));
    [1, 2, 3, 10, 20].iter().for_each(|it| studio.write_wav(&it.to_string(), &[100 * it; 50]));
    studio
}

fn levels(sound: &[i16]) -> Vec<i16> {
    onsets(sound).into_iter().map(|frame| sound[frame]).collect()
}

#[test]
fn a_number_chooses_a_variant_and_past_the_last_they_start_over() {
    let studio = with_variants("notes = 'bd bd:1 bd:2 bd:3 sd:1 sd:2 sd:3 [bd:2, sd]'");
    let heard = [100, 200, 300, 100, 2_000, 1_000, 2_000, 1_300];
    assert_eq!(levels(&studio.render("--bars 1")), heard);
}

#[test]
fn variants_follow_a_section_a_seek_and_a_set() {
    let studio = with_variants(
        "notes = 'bd:1 sd:1'\n[[section]]\nbars = 1\n[[section]]\nbars = 9\ntrack.a.kit.bd = ['1', '3']",
    );
    assert_eq!(levels(&studio.render("--bars 2")), [200, 2_000, 300, 2_000]);
    studio.write("gig.take", "0 start\n0.5 seek 3\n0.75 set a notes \"bd:2 sd\"\n4 stop");
    assert_eq!(levels(&studio.render("--take gig.take")), [200, 300, 2_000, 100, 1_000]);
}

/// The pitch in hertz, from the times at which the wave rises through 0.
fn pitch(sound: &[i16]) -> f64 {
    let rises: Vec<_> =
        (1..sound.len()).filter(|&at| sound[at - 1] < 0 && sound[at] >= 0).collect();
    (RATE * (rises.len() - 1)) as f64 / (rises[rises.len() - 1] - rises[0]) as f64
}

#[test]
fn a_slide_glides_on_the_built_in_synth_and_notes_without_one_do_not() {
    // The middle of the glide, which is half way from 440 to 880 Hz in semitones.
    let after_30_ms = RATE + RATE / 40..RATE + RATE * 7 / 200;
    for (notes, hz) in [("a4:slide a5", 622.0), ("a4:gate=0.5 a5:slide", 880.0)] {
        let studio = Studio::new(&format!("[[track]]\nprogram = 73\ncc.91 = 0\nnotes = '{notes}'"));
        let sound = studio.render("--bars 1");
        let pitches =
            [&sound[after_30_ms.clone()], &sound[RATE * 11 / 10..RATE * 12 / 10]].map(pitch);
        assert!((pitches[0] - hz).abs() < 20.0 && (pitches[1] - 880.0).abs() < 5.0, "{pitches:?}");
    }
}
