//! Which panics end the program, and which cost only the job in hand.

use std::cell::Cell;
use std::{io, panic, thread};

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

/// Has `handle` deal with each panic that ends the program, given a function that reports it. The
/// panic of a dispensable thread is only logged.
pub fn on_fatal_panic(handle: impl Fn(&dyn Fn()) + Send + Sync + 'static) {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if IS_DISPENSABLE.get() {
            let thread = thread::current();
            let name = thread.name().unwrap_or_default();
            tracing::warn!("playing on after a fault in ictus: thread '{name}' {panic}");
        } else {
            handle(&|| report(panic));
        }
    }));
}
