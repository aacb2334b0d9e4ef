//! Any notes with any transform and named pattern are refused in plain text, or give the same events
//! however a bar is cut. The three are the first three lines of the input.
#![no_main]

use ictus_song::{Edit, Pass, Song};
use ictus_time::{Frac, Span};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.lines();
    let [notes, transform, named] = [(); 3].map(|()| lines.next().unwrap_or("1"));
    let file = format!(
        "pattern.a = '''{named} '''\n[[track]]\nname = 'x'\nswing = 0.6\ncc.74 = '1 2 3'\nbend.shape = 'sine'"
    );
    let edited = Song::parse(&file)
        .and_then(|song| song.edited(&Edit::new("x", "notes", notes)))
        .and_then(|song| song.edited(&Edit::new("x", "transform", transform)));
    let song = match edited {
        Ok(song) => song,
        Err(error) => return ictus_fuzz::assert_is_text(&error.to_string()),
    };
    let events_between = |borders: &[Frac]| {
        let mut events = Vec::new();
        for pair in borders.windows(2) {
            song.query(0, Span::new(pair[0], pair[1]), Pass::default(), |event| events.push(event));
        }
        events.sort_by_key(|event| event.at);
        events
    };
    let [start, cut, end] = [Frac::int(5), Frac::new(38, 7), Frac::int(6)];
    let whole = events_between(&[start, end]);
    assert_eq!(whole, events_between(&[start, cut, end]));
    assert!(whole.iter().all(|event| start <= event.at && event.at < end));
});
