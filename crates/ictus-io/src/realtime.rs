//! Real-time priority and locked memory.
#![allow(unsafe_code)]

use std::io;
use std::num::NonZeroU64;
use std::thread::{self, JoinHandle};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

const STACK_BYTES: usize = 2 << 20;
const STACK_BYTES_TOUCHED: usize = 64 << 10;

/// A real-time thread's role. The nearer it is to the wire, the higher it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Priority {
    /// Sends MIDI, at priority 80.
    Output = 80,
    /// Stamps and forwards incoming MIDI, at 78.
    Input = 78,
    /// Fills the sound card's buffers, at 75.
    Audio = 75,
    /// Works a lookahead ahead of the others, at 70.
    Scheduler = 70,
}

impl Priority {
    /// Its priority where none above `limit` is allowed. The roles keep their order if they can.
    fn within(self, limit: u64) -> i32 {
        let roles_above = match self {
            Self::Output => 0,
            Self::Input => 1,
            Self::Audio => 2,
            Self::Scheduler => 3,
        };
        limit.saturating_sub(roles_above).clamp(1, self as u64) as i32
    }
}

/// What the system refuses. It displays as one line that says how to allow it.
#[derive(Debug, thiserror::Error)]
#[error("{}; to allow it, {}", self.consequence(), self.remedy())]
#[non_exhaustive]
pub enum RealtimeError {
    /// `SCHED_FIFO` is not allowed.
    Priority,
    /// Memory may not be locked without limit.
    Memory,
}

impl RealtimeError {
    /// What was refused, and what may come of that.
    pub fn consequence(&self) -> &'static str {
        match self {
            Self::Priority => "real-time priority was refused, so timing may suffer under load",
            Self::Memory => "memory cannot be locked, so paging may delay notes",
        }
    }

    /// What the user can do about it.
    #[deprecated(note = "renamed to `remedy`")]
    pub fn mend(&self) -> &'static str {
        self.remedy()
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Priority => {
                "join the audio group, put `@audio - rtprio 95` in \
                 /etc/security/limits.d/audio.conf and log in again"
            }
            Self::Memory => {
                "join the audio group, put `@audio - memlock unlimited` in \
                 /etc/security/limits.d/audio.conf and log in again"
            }
        }
    }
}

/// Gives the calling thread real-time priority, as far as the user's limit goes, and tells whether
/// any was allowed. If not, the thread's timers are made as exact as an ordinary thread's can be.
/// Real-time safe.
pub fn promote(priority: Priority) -> bool {
    // The limit does not bind a privileged process, which only trying the highest can show.
    let limit = if set_priority(Priority::Output as i32) { u64::MAX } else { raise_limit() };
    let allowed = set_priority(priority.within(limit));
    if !allowed {
        let _ = rustix::thread::set_current_timer_slack(Some(NonZeroU64::MIN));
    }
    allowed
}

fn set_priority(priority: i32) -> bool {
    // SAFETY: `sched_param` holds only integers, for which zero is valid.
    let mut parameters: libc::sched_param = unsafe { std::mem::zeroed() };
    parameters.sched_priority = priority;
    // Whatever this thread starts is an ordinary thread again.
    let policy = libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK;
    // SAFETY: the pointer is to a live value, which the call only reads.
    unsafe { libc::sched_setscheduler(0, policy, &parameters) == 0 }
}

/// Raises the soft limit on real-time priority to the hard one, and returns it.
fn raise_limit() -> u64 {
    let maximum = getrlimit(Resource::Rtprio).maximum;
    let _ = setrlimit(Resource::Rtprio, Rlimit { current: maximum, maximum });
    getrlimit(Resource::Rtprio).current.unwrap_or(u64::MAX)
}

/// Finds out whether real-time priority is allowed, by trying it on a thread of its own.
pub fn realtime_permission() -> Result<(), RealtimeError> {
    let trial = thread::Builder::new().spawn(|| promote(Priority::Output));
    let allowed = trial.is_ok_and(|trial| trial.join().unwrap_or(false));
    allowed.then_some(()).ok_or(RealtimeError::Priority)
}

/// Keeps this process out of swap from now on. Call it early, before there are many threads.
///
/// Under a finite limit it locks nothing, since allocations would later fail on reaching it.
pub fn lock_memory() -> Result<(), RealtimeError> {
    let unlimited = Rlimit { current: None, maximum: None };
    setrlimit(Resource::Memlock, unlimited).map_err(|_| RealtimeError::Memory)?;
    // The program itself is read in whole. Later mappings, mostly stacks and arenas that are never
    // filled, are locked page by page as they are used.
    for flags in [libc::MCL_CURRENT, libc::MCL_CURRENT | libc::MCL_FUTURE | libc::MCL_ONFAULT] {
        // SAFETY: the call takes no pointer and changes no memory's contents.
        if unsafe { libc::mlockall(flags) } != 0 {
            return Err(RealtimeError::Memory);
        }
    }
    Ok(())
}

/// Starts a real-time thread. `work` is told whether the priority was granted.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    priority: Priority,
    work: impl FnOnce(bool) -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES).spawn(move || {
        touch_stack();
        work(promote(priority))
    })
}

/// Takes the stack's page faults now, not in the middle of a song.
#[inline(never)]
fn touch_stack() {
    std::hint::black_box(&mut [0_u8; STACK_BYTES_TOUCHED]);
}

#[cfg(test)]
mod tests {
    use super::Priority::{Audio, Input, Output, Scheduler};

    #[test]
    fn the_roles_keep_their_order_under_a_low_limit() {
        let within = |limit| [Output, Input, Audio, Scheduler].map(|role| role.within(limit));
        assert_eq!(within(95), [80, 78, 75, 70]);
        assert_eq!(within(75), [75, 74, 73, 70]);
        assert_eq!(within(70), [70, 69, 68, 67]);
        assert_eq!(within(2), [2, 1, 1, 1]);
    }
}
