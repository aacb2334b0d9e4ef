use crate::{RATE, Studio};

/// The frames over which a jump is smoothed.
const SEAM: usize = 200;

/// A song with a 12-second file, whose every stretch is different.
fn with_long_file(keys: &str) -> (Studio, Vec<i16>) {
    let studio = Studio::new(&format!("[[track]]\nname = 'band'\nsample = 'band.wav'\n{keys}"));
    let file: Vec<_> =
        (0..12 * RATE).map(|frame| (frame % 4_999 + frame / 4_999 + 1) as i16).collect();
    studio.write_wav("band.wav", &file);
    (studio, file)
}

/// Checks what each second of `sound` holds: a second of the file, or silence.
#[track_caller]
fn assert_seconds(sound: &[i16], file: &[i16], seconds: &[Option<usize>]) {
    for (at, second) in seconds.iter().enumerate() {
        let wanted = second.map_or(&[0; RATE][..], |second| &file[second * RATE..][..RATE]);
        assert!(sound[at * RATE..][SEAM..RATE] == wanted[SEAM..], "second {at}");
    }
}

#[test]
fn with_or_without_notes_it_follows_seek_pause_loop_and_mute() {
    for keys in ["", "notes = 'c4'\ncycle = '8'"] {
        let (studio, file) = with_long_file(keys);
        let take =
            "0 start\n1 seek 3\n2 pause\n3 start\n3 loop 3 4\n5 mute band\n6 unmute band\n7 stop";
        studio.write("gig.take", take);
        let heard = [Some(0), Some(4), None, Some(5), Some(4), None, Some(4)];
        assert_seconds(&studio.render("--take gig.take"), &file, &heard);
    }
}

#[test]
fn it_starts_at_its_note_and_is_silent_where_a_section_leaves_it_out() {
    let (studio, file) = with_long_file("notes = '~ c4 ~@14'\ncycle = '8'");
    assert_seconds(&studio.render("--bars 2"), &file, &[None, Some(0), Some(1), Some(2)]);
    let (studio, file) = with_long_file(
        "[[track]]\nname = 'other'\nnotes = '~'\n[[section]]\nname = 'a'\nbars = 1\nonly = ['other']\n\
         [[section]]\nname = 'b'\nbars = 1",
    );
    assert_seconds(&studio.render(""), &file, &[None, None, Some(2), Some(3)]);
}

#[test]
fn a_long_file_that_is_transposed_is_a_sample() {
    let (studio, file) = with_long_file("notes = 'c5'\nvelocity = 127");
    assert_eq!(studio.render("--bars 1")[1_000..1_002], [file[2_000], file[2_002]]);
}

#[test]
fn a_change_of_tempo_under_it_is_a_warning() {
    let (studio, file) = with_long_file("");
    studio.write("gig.take", "0 start\n1 tempo 90\n2 stop");
    assert!(studio.try_render("--take gig.take").unwrap().contains("keeps the written tempo"));
    assert_seconds(&studio.channel("out.wav", 0), &file, &[Some(0), Some(1)]);
}

#[test]
fn a_section_can_turn_it_down_or_put_a_file_of_its_own_in_its_place() {
    let (studio, file) = with_long_file(
        "[[section]]\nname = 'a'\nbars = 1\n\
         [[section]]\nname = 'quiet'\nbars = 1\ntrack.band.gain = -6.0206\n\
         [[section]]\nname = 'break'\nbars = 1\ntrack.band.sample = 'break.wav'\n\
         [[section]]\nname = 'b'\nbars = 1",
    );
    studio.write_wav("break.wav", &file[9 * RATE..]);
    let sound = studio.render("");
    assert_seconds(&sound, &file, &[Some(0), Some(1)]);
    assert_seconds(&sound[4 * RATE..], &file, &[Some(9), Some(10), Some(6), Some(7)]);
    let mut quiet = (2 * RATE + SEAM..4 * RATE).map(|frame| sound[frame] - file[frame] / 2);
    assert!(quiet.all(|error| error.abs() <= 1));
}

#[test]
fn a_file_that_is_cut_short_plays_what_is_there_with_one_warning() {
    let (studio, file) = with_long_file("");
    let whole = std::fs::File::options().write(true).open(studio.0.path().join("band.wav"));
    whole.unwrap().set_len(44 + 2 * RATE as u64).unwrap();
    let messages = studio.try_render("--bars 1").unwrap();
    assert_eq!(messages.matches("band.wav: it is damaged: it ends after").count(), 1, "{messages}");
    assert_seconds(&studio.channel("out.wav", 0), &file, &[Some(0), None]);
}
