//! Any pattern is refused at a real place, or gives the same events however a cycle is cut.
#![no_main]

use ictus_song::notation::{Pattern, pitches};
use ictus_time::{Frac, Span};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let pattern = match Pattern::parse(text, pitches) {
        Ok(pattern) => pattern,
        Err(error) => return ictus_fuzz::assert_is_place(error.range, text),
    };
    let events_between = |borders: &[Frac]| {
        let mut events = Vec::new();
        for pair in borders.windows(2) {
            let span = Span::new(pair[0], pair[1]);
            pattern.query(span, 7, |step, pitch| events.push((step.start, step.end, pitch.key)));
        }
        events.sort();
        events
    };
    let [start, cut, end] = [Frac::int(5), Frac::new(38, 7), Frac::int(6)];
    let whole = events_between(&[start, end]);
    assert_eq!(whole, events_between(&[start, cut, end]));
    assert!(whole.iter().all(|&(onset, stop, key)| start <= onset && onset < stop && key < 128));
});
