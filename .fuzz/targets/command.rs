//! Any command that is accepted reads back as it prints, and the engine takes or refuses it.
#![no_main]

use std::sync::{Arc, LazyLock};

use ictus_engine::{Command, Step, Verb};
use ictus_song::Song;

static SONG: LazyLock<Arc<Song>> = LazyLock::new(|| Song::parse(ictus_fuzz::SONG).unwrap().into());

fn read(line: &str) -> Option<Command> {
    let read = line.parse::<Command>();
    let command = read.inspect_err(|error| ictus_fuzz::assert_is_text(&error.to_string())).ok()?;
    assert_eq!(command.to_string().parse().as_ref(), Ok(&command));
    Some(command)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let commands: Vec<Command> = text.lines().take(8).filter_map(read).collect();
    if !commands.is_empty() {
        let all = [Verb::Start.into()].into_iter().chain(commands).chain([Verb::Status.into()]);
        ictus_fuzz::play(Arc::clone(&SONG), (0..).step_by(700).zip(all.map(Step::Command)));
    }
});
