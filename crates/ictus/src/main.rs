//! The `ictus` command.

mod devices;
mod offline;
mod sounds;
mod view;

fn main() {}
