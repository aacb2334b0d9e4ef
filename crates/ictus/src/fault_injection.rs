//! A panic or a hang on demand, so that tests can see what follows one. Release builds have none.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs, thread};

use ictus_engine::Wake;

static FILE: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| env::var_os("ICTUS_INJECT_FAULT").map(PathBuf::from));

/// Obeys the file that `ICTUS_INJECT_FAULT` names, if it holds `panic` or `hang` and this thread's name.
pub fn check() {
    if cfg!(debug_assertions)
        && let Some(Ok(text)) = FILE.as_ref().map(fs::read_to_string)
        && let Some((fault, name)) = text.trim().split_once(' ')
        && thread::current().name() == Some(name)
    {
        assert!(fault == "hang", "an injected fault");
        loop {
            thread::park();
        }
    }
}

/// The same, on whichever thread calls `wake`.
pub fn before(wake: Wake) -> Wake {
    Box::new(move || {
        check();
        wake();
    })
}
