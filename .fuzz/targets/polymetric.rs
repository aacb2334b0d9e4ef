//! Any expression is refused at a real place, or has its notes in order and inside its length.
#![no_main]

use ictus_song::notation::Polymetric;

libfuzzer_sys::fuzz_target!(|text: &str| match Polymetric::parse(text) {
    Err(error) => ictus_fuzz::assert_is_place(error.range, text),
    Ok(expression) => {
        assert!(expression.notes().is_sorted_by_key(|note| note.at));
        for note in expression.notes() {
            assert!(note.length.is_positive() && note.at + note.length <= expression.length());
            assert!(note.key < 128 && note.channel < Some(16) && note.velocity < Some(128));
        }
    }
});
