//! Scales, chords and voicings.

use ictus_song::notation::harmony::Scale;
use ictus_song::notation::timebase;
use ictus_song::{Edit, Pass, Query, Song};

use crate::support::*;

/// The keys of a track up to `end`.
fn keys_of(song: &Song, track: usize, end: &str) -> String {
    listed(&events_on(song, track, span("0", end), Pass::default()), shown)
}

#[track_caller]
fn keys(track_keys: &str, end: &str) -> String {
    keys_of(&track(track_keys), 0, end)
}

#[test]
fn degrees_give_strudels_notes_in_every_scale() {
    let vectors = include_str!("../../../../vectors/scales.jsonl");
    for line in vectors.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let notes: Vec<_> =
            case["notes"].as_array().unwrap().iter().map(|n| n.to_string()).collect();
        let scale = case["scale"].to_string();
        for scale in [scale.replace(':', " ").to_lowercase(), scale] {
            let text = format!("scale = {scale}\ndegrees = {}", case["degrees"]);
            assert_eq!(keys(&text, "1"), notes.join(" "), "{scale}");
        }
    }
    assert_eq!(vectors.lines().count(), 42);
}

#[test]
fn a_scale_is_named_spelled_out_or_c_major() {
    assert_eq!(keys("degrees = '0 2 7 -1 3# 6b'", "1"), "48 52 60 47 54 58");
    assert_eq!(keys("degrees = '0 3 5 -1'\nscale = 'c 0 2 3 7 8'", "1"), "48 55 60 44");
    assert_eq!(keys("degrees = '0 1'\nscale = 'F#4 Minor-Pentatonic'", "1"), "66 69");
    assert_eq!(keys("degrees = '0 1'\nscale = 'f#4 minor'\noctave = '2 ~'", "1"), "42 68");
}

#[test]
fn a_pattern_of_scales_takes_a_bar_whatever_the_cycle_of_the_notes() {
    let text = "degrees = '2'\ncycle = '1/2'\nscale = '<C:minor ~ [F:dorian D:major]>'";
    assert_eq!(keys(text, "3"), "51 51 51 51 56 54");
    assert_eq!(keys("degrees = '2 2'\nscale = 'C:minor F:dorian'", "1"), "51 56");
}

#[test]
fn the_root_or_the_name_of_a_scale_may_be_a_pattern_by_itself() {
    for (scale, expected) in [
        ("C:<major minor>", "52 51"),
        ("<C D4>:minor:pentatonic", "53 67"),
        ("C:<harmonic melodic>*2:minor", "51 51"),
        ("C:major <D:minor E:minor>", "52 52"),
        ("<D:minor E:minor> C:major", "53 55"),
        ("c wholetone", "52 52"),
    ] {
        assert_eq!(keys(&format!("degrees = '2'\nscale = '{scale}'"), "2"), expected, "{scale}");
    }
}

#[test]
fn tones_follow_the_chord_in_force_at_each_onset() {
    let text = "chords = '<Cm7 [Ab Bb] G7/B>'\ntones = 'bass 1 -1 4'";
    assert_eq!(keys(text, "3"), "36 51 46 60 44 60 53 74 47 59 53 67");
    assert_eq!(keys("chords = 'C F'\ntones = '[bass,x]'\noctave = 4", "1"), "48 60 64 67");
}

#[test]
fn a_rest_keeps_the_chord_and_no_chord_is_silent() {
    let song = track("chords = '<~ C ~ ~ N.C. ~ [~ F]>'\ntones = '0 0'");
    assert_eq!(played(&song, "8"), "1:48 3/2:48 2:48 5/2:48 3:48 7/2:48 13/2:53 7:53 15/2:53");
}

#[test]
fn signs_that_touch_a_symbol_are_part_of_it() {
    let text = "chords = '<C6/9 C7(b9, #11)/E [D7](3,8) [E F]/2>'\ntones = 'bass 4'";
    assert_eq!(keys(text, "4"), "36 62 40 61 38 62 40 68");
}

#[test]
fn top_and_drop_2_move_everything_but_the_bass() {
    let chords = "chords = '<Cm7 Fm7>'\ntones = '[bass,x]'\ntop = 'c5'";
    assert_eq!(keys(chords, "2"), "36 63 67 70 72 41 63 65 68 72");
    assert_eq!(keys(&format!("{chords}\nvoicing = 'drop2'"), "1"), "36 58 63 67 72");
    assert_eq!(keys("chords = 'C'\ntones = '0 1 2 [0,3]'\ntop = 'e4 c5'", "1"), "60 64 67 72");
    assert_eq!(keys("notes = '[c4,e4,g4,bd] d4'\nvoicing = 'drop2'", "1"), "36 52 60 67 62");
    assert_eq!(keys("notes = 'c3,c4,e4'\nvoicing = 'drop2'", "1"), "48 64");
    assert_eq!(keys(&format!("{chords}\ntranspose = 2"), "1"), "38 65 69 72 74");
}

#[test]
fn a_transform_adds_steps_of_the_scale_or_of_the_chord() {
    let degrees = "scale = 'c minor'\ndegrees = '0 6b'\ntransform = 'superimpose(add(2))'";
    assert_eq!(keys(degrees, "1"), "48 51 57 61");
    let tones = "chords = '<C G7/B>'\ntones = 'x bass'\ntransform = 'add(1)'";
    assert_eq!(keys(tones, "2"), "52 55 60 40 59 62 65 67 50");
    assert_eq!(keys("chords = 'C F'\ntones = '0 ~'\ntransform = 'late(1/2)'", "1"), "53");
}

#[test]
fn the_key_nearest_to_the_track_wins() {
    let song = song(
        "chords = 'C'\nscale = 'c major'
         track = [{ tones = '0' }, { tones = '0', chords = 'E' }, { degrees = '0' }]
         section = [
             { bars = 1 },
             { bars = 2, chords = '<D F>', scale = 'g major' },
             { bars = 1, track.track2.chords = 'A', track.track3.tones = '1' },
         ]",
    );
    let tracks = [0, 1, 2].map(|track| keys_of(&song, track, "4"));
    assert_eq!(tracks, ["48 50 53 48", "52 52 52 57", "48 55 55 52"]);
    let pass = Pass::default();
    assert_eq!(song.harmony_at(frac("5/2"), pass), (Some("g major"), Some("F")));
    assert_eq!(song.harmony_at(frac("4"), pass), (None, None));
}

#[test]
fn tracks_agree_on_the_chord_under_chance_and_in_meters_of_their_own() {
    let song = song(
        "chords = '[C|D|E|F]'
         track = [{ tones = '0*4' }, { tones = '0*3', meter = '3/4' }]",
    );
    let roots = keys_of(&song, 0, "30");
    assert_eq!(roots, keys_of(&song, 1, "30"));
    assert!(["48", "50", "52", "53"].iter().all(|root| roots.contains(root)));
}

#[test]
fn a_query_may_bring_a_scale_and_its_origin_leaves_the_chords_alone() {
    let song = song("chords = '<C D E>'\ntrack = [{ degrees = '2' }, { tones = '<0 1>' }]");
    let mut query = Query::default();
    (query.scale, query.origin) = (Scale::parse("d minor").ok(), Some(frac("1")));
    let mut events = Vec::new();
    (0..2).for_each(|it| song.query_with(it, span("1", "3"), query, |event| events.push(event)));
    assert_eq!(listed(&events, shown), "53 53 50 56");
}

#[test]
fn named_patterns_serve_as_scales_chords_and_tones() {
    let song = song(
        "pattern = { key = 'd minor', turn = 'G7/B C6/9', low = 'bass' }
         scale = '$key'\nchords = '<F $turn>'
         track = [{ tones = '$low*2' }, { degrees = '2' }]",
    );
    assert_eq!([0, 1].map(|track| keys_of(&song, track, "2")), ["41 41 47 36", "53 53"]);
    let error = refusal("scale = '$key'\npattern.key = 'd minr'");
    assert_eq!((error.line(), error.column()), (Some(2), Some(18)));
}

#[test]
fn every_key_can_be_set() {
    let mut song = song("chords = 'C'\n[[track]]\nname = 'a'\nnotes = 'c4'");
    for (key, value, expected) in [
        ("degrees", "0 2", "48 52"),
        ("scale", "d minor", "50 53"),
        ("octave", "4", "62 65"),
        ("tones", "x", "60 64 67"),
        ("chords", "[Dm7 G7]", "62 65 69 72"),
        ("top", "a4", "60 62 65 69"),
        ("voicing", "drop2", "53 60 62 69"),
        ("arp_step", "1/2", "53 60 62 69"),
        ("arp", "down", "69 62"),
        ("arp_octaves", "2", "81 74"),
        ("arp", "off", "53 60 62 69"),
    ] {
        song = song.edited(&Edit::new("a", key, value)).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(keys_of(&song, 0, "1"), expected, "{key}");
    }
}

#[test]
fn an_expression_goes_on_until_the_harmony_repeats() {
    let text = "chords = '<C Dm>'\n[[track]]\ntones = 'x'\narp = 'up'\narp_step = '1/2'\ngate = 1";
    let expression = timebase(&song(text)).unwrap();
    assert!(expression.ends_with("{1/2, C3} {1/2, E3} {1/2, D3} {1/2, F3}}"), "{expression}");
    for irregular in [text.replace("<C Dm>", "[C|Dm]"), text.replace("'up'", "'random'")] {
        assert!(timebase(&song(&irregular)).unwrap_err().to_string().contains("chance"));
    }
}

#[test]
fn what_is_likely_a_slip_gets_a_warning() {
    for (keys, said) in [
        ("notes = '<C7 F7 G7>'", "`chords`"),
        ("tones = 'x'", "no `chords`"),
        ("[[section]]\nbars = 1\ntrack.track1.tones = 'x'", "no `chords`"),
        ("chords = 'C'", "tones = \"x\""),
        ("notes = '0 2'\nscale = 'c minor'", "`degrees`"),
        ("notes = 'c'\noctave = 4", "`transpose`"),
        ("polymetric = 'C4'\narp = 'up'", "`arp` has no effect"),
        ("tones = 'x'\nchords = 'C | F | G'", "no bar line"),
        ("degrees = '0 7'\noctave = '<4 9>'", "can come to note 132"),
        ("notes = 'c9'\narp = 'up'\narp_octaves = 2", "can come to note 132"),
    ] {
        let song = track(keys);
        assert!(matches!(song.warnings(), [only] if only.contains(said)), "{:?}", song.warnings());
    }
    assert_eq!(keys("notes = '<C7 F7 G7>'", "3"), "96 101 103");
    assert_eq!(keys("degrees = '0 7'\noctave = '<4 9>'", "2"), "60 72 120");
    for keys in ["notes = 'C6 C7'", "notes = 'C E G'", "notes = 'c7'", "degrees = '99'\ntop = 'c5'"]
    {
        assert_eq!(track(keys).warnings(), [""; 0]);
    }
}
