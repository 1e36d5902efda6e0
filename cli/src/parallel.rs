//! Work on several threads, with the results in the order that one thread would give.

use std::sync::{Condvar, Mutex, PoisonError};

/// Does `work` on each job and hands the results to `join` in the jobs' order, until that fails. Each thread has
/// one job at a time and its own state, made by `start`, so memory does not grow with the number of jobs.
pub fn in_order<Job, State, Done, Error: Send>(
    threads: usize,
    jobs: impl Iterator<Item = Job> + Send,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Job) -> Done + Sync,
    join: impl FnMut(&mut State, Done) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let jobs = Mutex::new(jobs.enumerate());
    // The number of the job whose turn it is, the outcome so far, and `join`.
    let (joined, turn) = (Mutex::new((0, Ok(()), join)), Condvar::new());
    let run = || -> Option<()> {
        let mut state = start();
        loop {
            let (number, job) = jobs.lock().ok()?.next()?;
            let done = work(&mut state, job);
            let mut joined = turn.wait_while(joined.lock().ok()?, |joined| joined.0 != number).ok()?;
            let (next, outcome, join) = &mut *joined;
            if outcome.is_ok() {
                *outcome = join(&mut state, done);
            }
            *next += 1;
            turn.notify_all();
            outcome.as_ref().ok()?;
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // A thread that cannot start leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, run);
        }
        run();
    });
    joined.into_inner().unwrap_or_else(PoisonError::into_inner).1
}
