//! Whether ALSA and its Rust bindings agree on the size of a `timespec`.
//!
//! On a 32-bit system the bindings give it 8 bytes. Debian 13, and Raspberry Pi OS with it, build
//! ALSA with 16, so asking a sound card for its time would overwrite the stack.

/// What a 32-bit library calls in place of `clock_gettime` if it was built with 64-bit time.
const TIME_64_SYMBOL: &[u8] = b"__clock_gettime64\0";

/// `library` gives the bytes of libasound.
pub fn check(
    pointer_bits: &str,
    library: impl FnOnce() -> Option<Vec<u8>>,
) -> Result<(), &'static str> {
    let has_symbol =
        |bytes: Vec<u8>| bytes.windows(TIME_64_SYMBOL.len()).any(|it| it == TIME_64_SYMBOL);
    if pointer_bits == "32" && library().is_some_and(has_symbol) {
        return Err(
            "this 32-bit system's ALSA uses 64-bit time, but the Rust bindings to ALSA use \
                    32-bit time, so ictus would crash on opening a sound card; install the 64-bit \
                    edition of the system, such as Raspberry Pi OS (64-bit)",
        );
    }
    Ok(())
}

#[test]
fn only_a_32_bit_alsa_with_64_bit_time_is_refused() {
    let importing = |symbol: &'static str| move || Some(format!("\0poll\0{symbol}\0").into_bytes());
    assert!(check("32", importing("__clock_gettime64")).unwrap_err().contains("64-bit time"));
    assert_eq!(check("32", importing("clock_gettime")), Ok(()));
    assert_eq!(check("64", importing("__clock_gettime64")), Ok(()));
}
