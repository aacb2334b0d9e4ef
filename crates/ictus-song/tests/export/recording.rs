use ictus_song::TrackKey;
use ictus_song::export::Recording;
use ictus_time::Nanos;

use crate::reader::File;
use crate::song;

/// Records `(milliseconds, track, message)`s on one output, for two seconds.
fn record(messages: &[(i64, Option<&str>, &[u8])]) -> Recording {
    let song =
        song("[[track]]\nname = 'bass'\nnotes = 'c2'\n[[track]]\nname = 'keys'\nnotes = 'c4'");
    let mut recording = Recording::new(&song);
    for &(millis, track, bytes) in messages {
        recording
            .push(Nanos::from_millis(millis), "synth", track.map(TrackKey::of), bytes)
            .unwrap();
    }
    recording.extend_to(Nanos::from_secs(2));
    recording
}

fn read(recording: &Recording, only: Option<usize>) -> File {
    File::read(&recording.to_midi(only, Some(500)).unwrap())
}

#[test]
fn messages_keep_their_time_and_clock_is_left_out() {
    let recording = record(&[
        (0, None, &[0xfa]),
        (100, Some("keys"), &[0xc0, 5]),
        (333, Some("keys"), &[0x90, 60, 99]),
        (400, None, &[0xf8]),
        (777, Some("keys"), &[0x90, 60, 0]),
        (500, Some("keys"), &[0xf0, 1, 2, 0xf7]),
    ]);
    let file = read(&recording, None);
    assert_eq!(
        file.messages(),
        ["100: C0 05", "333: 90 3C 63", "500: F0 01 02 F7", "777: 80 3C 00"]
    );
    assert_eq!(file.end().seconds, 2.0);
}

#[test]
fn a_release_joins_its_note_and_none_is_left_sounding() {
    let recording = record(&[
        (0, Some("bass"), &[0x90, 36, 99]),
        (10, Some("keys"), &[0x90, 60, 99]),
        (20, None, &[0x80, 36, 64]),
        (20, None, &[0xb0, 64, 0]),
    ]);
    assert_eq!(recording.tracks(), ["bass", "keys"]);
    assert_eq!(read(&recording, Some(0)).messages(), ["0: 90 24 63", "20: 80 24 00"]);
    let keys = read(&recording, Some(1));
    assert_eq!(keys.messages(), ["10: 90 3C 63", "20: B0 40 00", "2000: 80 3C 00"]);
}

#[test]
fn a_recording_of_nothing_is_a_file() {
    let file = read(&Recording::new(&song("tempo = 100\nmeter = '3/4'")), None);
    assert_eq!((file.meters(), file.tempos()), (vec!["0: 3/4".into()], vec![(0, 600_000)]));
}
