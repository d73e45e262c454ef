//! Shares jobs among threads.

use handhold::Error;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Does the jobs on this many threads, and returns their results in order. The first error stops the rest.
pub fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    work: impl Fn(&J) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let next = AtomicUsize::new(0);
    let take = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let result = work(jobs.get(index)?).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed));
        Some((index, result))
    };
    let mut done: Vec<_> = std::thread::scope(|scope| {
        let spawn = |_| scope.spawn(|| std::iter::from_fn(&take).collect::<Vec<_>>());
        let workers: Vec<_> = (0..threads.clamp(1, jobs.len().max(1))).map(spawn).collect();
        let join = |worker: std::thread::ScopedJoinHandle<'_, _>| worker.join();
        workers
            .into_iter()
            .flat_map(|worker| join(worker).unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
