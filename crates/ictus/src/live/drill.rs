//! A panic or a hang on demand, so that tests can see what follows one. Release builds have none.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs, thread};

use ictus_engine::Wake;

static ORDER: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| env::var_os("ICTUS_DRILL").map(PathBuf::from));

/// Obeys the file that `ICTUS_DRILL` names, if it holds `panic` or `hang` and this thread's name.
pub fn check() {
    if cfg!(debug_assertions)
        && let Some(Ok(order)) = ORDER.as_ref().map(fs::read_to_string)
        && let Some((trouble, name)) = order.trim().split_once(' ')
        && thread::current().name() == Some(name)
    {
        assert!(trouble == "hang", "this is a drill");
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
