//! What the server takes on, and past which it refuses. `docs/tiles.md` states the same numbers.

use std::time::Duration;

use tokio::sync::Semaphore;

use super::refusal::Refusal;

pub const MEGABYTE: usize = 1_000_000;

pub const CONNECTIONS: usize = 1000;
/// A connection that starts no request for so long is closed, also if it has not read its last answer.
pub const IDLE: Duration = Duration::from_secs(60);
/// The bytes of a request's address and headers.
pub const REQUEST_HEAD: usize = 64 << 10;
pub const PARAMETER: usize = 2000;
pub const CONDITIONS: usize = 32;
/// The requests whose answers are being worked out, with those whose client has left.
pub const OPEN_REQUESTS: usize = 1000;
/// A request that has waited so long is refused. Its work goes on, so that a second try finds it done.
pub const PATIENCE: Duration = Duration::from_secs(30);

pub const RUNNING_BUILDS: usize = 2;
pub const WAITING_BUILDS: usize = 32;

pub const PAGE_ROWS: usize = 1000;
pub const MARKERS: usize = 100_000;
/// The bytes of one answer before compression, of all that are kept, and of all that clients have yet to read.
pub const ANSWER: usize = 32 * MEGABYTE;
pub const KEPT_ANSWERS: usize = 64 * MEGABYTE;
pub const UNREAD_ANSWERS: usize = 256 * MEGABYTE;

/// Runs long jobs away from the threads that talk to clients: a few at once, in order of arrival.
pub struct Queue {
    running: Semaphore,
    /// Those that run, and those that wait.
    admitted: Semaphore,
    jobs: &'static str,
}

impl Queue {
    /// `jobs` is what a refusal calls them.
    pub fn new(jobs: &'static str, running: usize, waiting: usize) -> Self {
        Self { running: Semaphore::new(running), admitted: Semaphore::new(running + waiting), jobs }
    }

    /// A job cannot be stopped, so this must be awaited to its end for the counts to hold.
    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let _place = self.admitted.try_acquire().map_err(|_| Refusal::Busy(self.jobs))?;
        let _turn = self.running.acquire().await.map_err(Refusal::internal)?;
        tokio::task::spawn_blocking(job).await.map_err(Refusal::internal)?
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[tokio::test]
    async fn a_full_queue_refuses_at_once_and_then_recovers() {
        let queue = Queue::new("jobs", 1, 1);
        let (release, released) = mpsc::channel();
        let third = async {
            let outcome = queue.run(|| Ok(3)).await;
            release.send(1).unwrap();
            outcome
        };
        let first = queue.run(move || Ok(released.recv().unwrap()));
        let outcomes = tokio::join!(biased; first, queue.run(|| Ok(2)), third);
        assert_eq!(outcomes, (Ok(1), Ok(2), Err(Refusal::Busy("jobs"))));
        assert_eq!(queue.run(|| Ok(4)).await, Ok(4));
    }
}
