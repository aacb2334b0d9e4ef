//! How fast a million notes are put in order and written as a MIDI file.

use divan::Bencher;
use divan::counter::ItemsCount;
use ictus_song::Song;
use ictus_song::export::{Excerpt, MidiOptions, to_midi};

const BARS: usize = 3_907;
const TRACKS: usize = 16;
const STEPS: usize = 16;

fn main() {
    divan::main();
}

fn million_notes(meter: &str) -> Song {
    let notes: Vec<String> = (48..48 + STEPS).map(|key| key.to_string()).collect();
    let track =
        |channel| format!("[[track]]\nchannel = {channel}\nnotes = '{}'\n", notes.join(" "));
    let tracks: String = (1..=TRACKS).map(track).collect();
    Song::parse(&format!("meter = '{meter}'\nbars = {BARS}\n{tracks}")).unwrap()
}

#[divan::bench(args = ["4/4", "7/11"], sample_count = 5)]
fn events_in_order(bencher: Bencher, meter: &str) {
    let song = million_notes(meter);
    let excerpt = Excerpt::new(&song, None).unwrap();
    bencher.counter(ItemsCount::new(BARS * TRACKS * STEPS)).bench(|| excerpt.events().count());
}

#[divan::bench(args = ["4/4", "7/11"], sample_count = 5)]
fn midi_file(bencher: Bencher, meter: &str) {
    let song = million_notes(meter);
    let excerpt = Excerpt::new(&song, None).unwrap();
    bencher
        .counter(ItemsCount::new(BARS * TRACKS * STEPS))
        .bench(|| to_midi(&excerpt, &MidiOptions::default(), |_| ()).unwrap());
}
