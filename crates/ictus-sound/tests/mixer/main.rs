//! The mixer, heard from outside.

mod backing;
mod files;
mod fixtures;
mod laws;
mod listen;
mod samples;
mod soundfont;
mod synth;
