//! The mixer, heard from outside.

mod backing;
mod files;
mod fixtures;
mod glides;
mod laws;
mod listen;
mod samples;
mod setup;
mod soundfont;
mod synth;
