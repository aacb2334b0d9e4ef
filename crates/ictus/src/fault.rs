//! Which panics end the program, and which cost only the job in hand.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::{io, thread};

/// The threads of the library crates that the music does not depend on.
const DISPENSABLE_BY_NAME: [&str; 3] = ["osc", "ictus-disk", "ictus-midi-in"];

thread_local! {
    static IS_DISPENSABLE: Cell<bool> = const { Cell::new(false) };
}

/// Starts a thread that the music does not depend on. Nobody waits for it to end.
pub fn spawn_dispensable(
    thread: thread::Builder,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    let marked = || {
        IS_DISPENSABLE.set(true);
        work();
    };
    thread.spawn(marked).map(drop)
}

/// The result of `work`, unless it panics. On a dispensable thread, the panic has been logged.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Has `handle` deal with each panic that ends the program, given a function that reports it. The
/// panic of a dispensable thread is only logged.
pub fn on_fatal_panic(handle: impl Fn(&dyn Fn()) + Send + Sync + 'static) {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let thread = thread::current();
        let name = thread.name().unwrap_or_default();
        if IS_DISPENSABLE.get() || DISPENSABLE_BY_NAME.contains(&name) {
            tracing::warn!("playing on after a fault in ictus: thread '{name}' {panic}");
        } else {
            handle(&|| report(panic));
        }
    }));
}
