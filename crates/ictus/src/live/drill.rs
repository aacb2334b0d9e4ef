//! A panic on demand, so that tests can see what follows one. Release builds have none.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs, thread};

use ictus_engine::Wake;

static ORDER: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| env::var_os("ICTUS_DRILL").map(PathBuf::from));

/// Panics if the file that `ICTUS_DRILL` names holds the name of this thread.
pub fn check() {
    if cfg!(debug_assertions)
        && let Some(Ok(name)) = ORDER.as_ref().map(fs::read_to_string)
    {
        assert!(thread::current().name() != Some(name.trim()), "this is a drill");
    }
}

/// The same, on whichever thread calls `wake`.
pub fn before(wake: Wake) -> Wake {
    Box::new(move || {
        check();
        wake();
    })
}
