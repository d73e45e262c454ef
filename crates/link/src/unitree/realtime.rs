//! Real-time priority and locked memory, where the operating system grants them. Each returns whether it did.

/// Below the kernel's interrupt threads, which are at 50 and bring the packets. The link's threads all have this one
/// priority, so none is ever preempted by another while it holds a lock.
#[cfg(target_os = "linux")]
const PRIORITY: libc::c_int = 40;

/// How the calling thread is scheduled.
#[derive(Clone, Copy, Debug)]
pub enum Urgency {
    Normal,
    /// Real time, for this thread alone.
    Own,
    /// Real time, also for the threads that it starts.
    Inherited,
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the standard library has no scheduling")]
pub fn schedule(urgency: Urgency) -> bool {
    // An unprivileged thread may not clear SCHED_RESET_ON_FORK, so it is kept on the way back.
    let (policy, priority) = match urgency {
        Urgency::Normal => (libc::SCHED_OTHER | libc::SCHED_RESET_ON_FORK, 0),
        Urgency::Own => (libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, PRIORITY),
        Urgency::Inherited => (libc::SCHED_FIFO, PRIORITY),
    };
    // SAFETY: all zeros is a valid `sched_param`, which the call only reads. Thread 0 is the caller.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = priority;
        libc::sched_setscheduler(0, policy, &raw const parameters) == 0
    }
}

/// Locks what is mapped by now, which is all that the cycle uses. Locking what comes later too would make allocations
/// fail at the user's limit.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the standard library cannot lock memory")]
pub fn lock_memory() -> bool {
    // SAFETY: the call takes no pointer, and changes no memory's content.
    unsafe { libc::mlockall(libc::MCL_CURRENT) == 0 }
}

#[cfg(not(target_os = "linux"))]
pub fn schedule(_: Urgency) -> bool {
    false
}

#[cfg(not(target_os = "linux"))]
pub fn lock_memory() -> bool {
    false
}
