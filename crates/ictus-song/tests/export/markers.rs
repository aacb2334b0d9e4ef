use ictus_song::export::{Excerpt, MidiOptions, to_midi};
use ictus_time::rhythm::Level;

use crate::reader::File;
use crate::{song, whole};

const MARKER: u8 = 0x06;
const CUE: u8 = 0x07;

fn marked(excerpt: &Excerpt<'_>, levels: &[Level]) -> File {
    let mut options = MidiOptions::default();
    options.markers = levels.into();
    File::read(&to_midi(excerpt, &options, |_| ()).unwrap())
}

/// Each marker's level, index and count.
fn heads(file: &File) -> String {
    let head = |text: &String| text.split(" Length").next().unwrap().to_owned();
    file.texts(MARKER).iter().map(head).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_marker_gives_its_place_its_times_and_from_bars_up_the_meter() {
    let file = marked(&whole(&song("meter = '7/11'\nbars = 48")), &[Level::Beat, Level::Bar]);
    let texts = file.texts(MARKER);
    assert_eq!(texts[8], "Bar 2/4 Length: 0:01.2727 (0:01.2727 - 0:02.5455) 7/11");
    assert_eq!(texts[texts.len() - 1], "Beat 7/7 Length: 0:00.1818 (1:00.9091 - 1:01.0909)");
    assert_eq!(file.with(&[0xff, MARKER]).nth(8).unwrap().tick, 1_680);
}

#[test]
fn parents_come_before_their_children() {
    let song = song("meter = '1/4'\nbars = 1\ndivisions = [2, 1, 2]");
    let one_division = "Subdivision 1/1, Subsubdivision 1/2, Subsubdivision 2/2";
    let expected = format!(
        "Section 1/1, Phrase 1/1, Bar 1/1, Beat 1/1, \
         Division 1/2, {one_division}, Division 2/2, {one_division}"
    );
    assert_eq!(heads(&marked(&whole(&song), &Level::ALL)), expected);
}

#[test]
fn sections_are_counted_as_played_and_named_in_cue_points() {
    let song = song(
        "order = ['a', 'b', 'a']
         [[section]]\nname = 'a'\nbars = 1\n[[section]]\nname = 'b'\nbars = 5",
    );
    let file = marked(&whole(&song), &[Level::Section, Level::Phrase]);
    let expected =
        "Section 1/3, Phrase 1/1, Section 2/3, Phrase 1/2, Phrase 2/2, Section 3/3, Phrase 1/1";
    assert_eq!((heads(&file).as_str(), file.texts(CUE).concat().as_str()), (expected, "aba"));
}

#[test]
fn an_endless_song_is_counted_as_far_as_the_file_goes() {
    let song = song("");
    let file = marked(&Excerpt::new(&song, Some(6)).unwrap(), &[Level::Section, Level::Phrase]);
    let expected = [
        "Section 1/1 Length: 0:12.0000 (0:00.0000 - 0:12.0000) 4/4",
        "Phrase 1/2 Length: 0:08.0000 (0:00.0000 - 0:08.0000) 4/4",
        "Phrase 2/2 Length: 0:04.0000 (0:08.0000 - 0:12.0000) 4/4",
    ];
    assert_eq!(file.texts(MARKER), expected);
}

#[test]
fn a_track_alone_is_marked_in_its_own_divisions_beat_by_beat() {
    let song =
        song("meter = '2/4'\nbars = 1\n[[track]]\nnotes = 'c4'\ndivisions = ['<2 3>', 1, 1]");
    let file = marked(&whole(&song).of_track(0), &[Level::Division]);
    assert_eq!(
        heads(&file),
        "Division 1/2, Division 2/2, Division 1/3, Division 2/3, Division 3/3"
    );
}
