use ictus_song::export::{Excerpt, ExportError, MidiOptions, to_midi};

use crate::{export, file, song, whole};

#[test]
fn seven_eleven_is_seven_sixteen_at_a_scaled_tempo() {
    let file = file("meter = '7/11'\nbars = 4");
    assert_eq!((file.meters(), file.tempos()), (vec!["0: 7/16".into()], vec![(0, 727_273)]));
    assert_eq!(file.end().tick, 4 * 840);
}

#[test]
fn other_meters_get_a_plain_one() {
    #[rustfmt::skip]
    let plain = [
        ("420/69", "105/16"), ("2+2+3/8", "7/8"), ("2/4.", "6/8"), ("2½/4", "5/8"), ("C", "4/4"),
        ("2/3+1/5", "13/16"), ("2/B", "4/1"), ("512/4", "128/1"), ("6/8 (3/4)", "6/8"),
    ];
    for (meter, written) in plain {
        assert_eq!(
            file(&format!("meter = '{meter}'\nbars = 2")).meters(),
            [format!("0: {written}")]
        );
    }
}

#[test]
fn a_count_that_cannot_be_reduced_splits_the_bar() {
    let uneven = file("meter = '257/4'\nbars = 2").meters();
    assert_eq!(uneven, ["0: 129/4", "61920: 128/4", "123360: 129/4", "185280: 128/4"]);
    assert_eq!(file("meter = '765/8'\nbars = 2").meters(), ["0: 255/8"]);
}

#[test]
fn eighth_note_meters_keep_their_tempo_in_quarters() {
    let file = file(
        "meter = '6/8'\ntempo = 90\nbars = 4\n[[change]]\nbar = 3\nmeter = '7/8'\ntempo = 120",
    );
    assert_eq!(file.tempos(), [(0, 666_667), (2_880, 500_000)]);
    let signatures: Vec<_> = file.with(&[0xff, 0x58]).map(|it| (it.tick, &it.bytes[2..])).collect();
    assert_eq!(signatures, [(0, &[6, 3, 0x24, 8][..]), (2_880, &[7, 3, 12, 8][..])]);
}

#[test]
fn tuplets_are_rounded_from_the_top() {
    let file = file("bars = 100\n[[track]]\nnotes = 'c4*7'\ncycle = 'beat'");
    let ticks: Vec<_> = file.with(&[0x90]).take(8).map(|note| note.tick).collect();
    assert_eq!(ticks, [0, 69, 137, 206, 274, 343, 411, 480]);
    assert_eq!(file.end().tick, 192_000);
}

#[test]
fn closing_rests_are_kept_however_long() {
    let song = song("bars = 150000\n[[track]]\nnotes = 'c4'\ncycle = 'section'\ngate = '10ms'");
    assert_eq!(export(&whole(&song), None).end().tick, 150_000 * 3_840);
}

#[test]
fn a_track_alone_is_in_its_own_meter_with_its_cut_bars() {
    let song = song("bars = 4\nphrase = 2\n[[track]]\nnotes = 'c4'\nmeter = '5/8'");
    let file = export(&whole(&song).of_track(0), Some(480));
    assert_eq!(file.meters(), ["0: 5/8", "3600: 1/8", "3840: 5/8"]);
    assert_eq!(file.tempos(), [(0, 500_000)]);
}

#[test]
fn a_bar_cut_to_a_length_that_midi_cannot_name_has_a_stand_in_too() {
    let song = song("meter = '4/3'\nbars = 2\nphrase = 1\n[[track]]\nnotes = 'c4'\nmeter = '4/4'");
    let file = export(&whole(&song).of_track(0), Some(480));
    assert_eq!(file.meters(), ["0: 4/4", "1920: 21/64", "2550: 4/4"]);
    assert!((file.bar_lines()[2] - 8.0 / 3.0).abs() < 1e-5);
}

#[test]
fn a_wrap_cuts_the_last_bar_of_a_layer() {
    let song = song("bars = 2\nloop = true\n[[track]]\nnotes = 'c4'\nmeter = '3/4'");
    let file = export(&Excerpt::new(&song, Some(4)).unwrap().of_track(0), Some(480));
    assert_eq!(file.meters(), ["0: 3/4", "2880: 2/4", "3840: 3/4"]);
}

#[test]
fn a_tempo_too_slow_for_a_file_gets_longer_units() {
    let file = file("tempo = 2\nbars = 1");
    assert_eq!((file.meters(), file.tempos()), (vec!["0: 4/2".into()], vec![(0, 15_000_000)]));
}

#[test]
fn the_default_resolution_rises_only_where_it_must() {
    let ppq = |text| export(&Excerpt::new(&song(text), Some(1)).unwrap(), None).ppq;
    assert_eq!(["tempo = 60", "tempo = 20", "meter = '3/1024'"].map(ppq), [960, 3_840, 3_840]);
}

#[test]
fn what_a_file_cannot_hold_is_refused() {
    let song = song("");
    let refusal = |bars, ppq| {
        let mut options = MidiOptions::default();
        options.ppq = Some(ppq);
        to_midi(&Excerpt::new(&song, Some(bars)).unwrap(), &options, |_| ()).unwrap_err()
    };
    assert_eq!(refusal(10_000_000, 960), ExportError::TooManyTicks);
    assert_eq!([0, 0x8000].map(|ppq| refusal(1, ppq)), [ExportError::Ppq; 2]);
}
