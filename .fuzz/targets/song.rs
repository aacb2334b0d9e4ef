//! Any song file is refused in plain text, or plays and exports with no stuck note.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ictus_fuzz::perform("input.toml", bytes));
