//! Refuses to build against an ALSA whose times the bindings would misread.

mod time_width;

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build");
    let pointer_bits = env::var("CARGO_CFG_TARGET_POINTER_WIDTH").unwrap_or_default();
    // If ALSA is missing, its bindings' own build says so.
    let library = || {
        let folder = pkg_config::get_variable("alsa", "libdir").ok()?;
        fs::read(Path::new(&folder).join("libasound.so")).ok()
    };
    if let Err(cause) = time_width::check(&pointer_bits, library) {
        println!("cargo::error={cause}");
    }
}
