//! Any bytes give whole messages however they are cut, and the clock follower survives them.
#![no_main]

use std::sync::{Arc, LazyLock};

use ictus_engine::{Settings, Step, simulate};
use ictus_fuzz::Listener;
use ictus_io::midi::Parser;
use ictus_song::Song;
use ictus_time::Nanos;

static SONG: LazyLock<Arc<Song>> = LazyLock::new(|| Song::parse(ictus_fuzz::SONG).unwrap().into());

/// The messages in `bytes`, each with the index of the piece that completed it.
fn messages(bytes: &[u8], piece: usize) -> (Vec<usize>, Vec<Vec<u8>>) {
    let (mut parser, mut found) = (Parser::new(), Vec::new());
    for (index, piece) in bytes.chunks(piece).enumerate() {
        parser.push(piece, |message| found.push((index, message.to_vec())));
    }
    found.into_iter().unzip()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (offsets, found) = messages(bytes, 1);
    assert_eq!(found, messages(bytes, 7).1);
    found.iter().for_each(|message| ictus_fuzz::assert_is_message(message));

    // A byte every 10 ms, so that other bytes make gaps between the pulses.
    let steps = offsets.into_iter().zip(found).map(|(offset, bytes)| {
        (Nanos::from_millis(10 * offset as i64), Step::Heard { bytes, arrived: None })
    });
    let (mut settings, mut listener) = (Settings::default(), Listener::default());
    settings.follow = Some("clock".into());
    simulate(settings, &[], Arc::clone(&SONG), steps, |_, record| listener.hear(record)).unwrap();
    listener.assert_silence();
});
