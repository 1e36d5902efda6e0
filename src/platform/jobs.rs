//! Spreads independent jobs over threads: the host's own, or in builds with `std` some that are started for them.

/// Items in one job of a pass over an array.
pub(crate) const JOB: usize = 1 << 14;
/// The most threads that one build uses.
pub(crate) const MAX_THREADS: usize = 64;

/// Threads that a host lends to builds, through [`MapOptions::thread_pool`](crate::MapOptions::thread_pool).
///
/// ```
/// use gsq::{MapOptions, ThreadPool};
///
/// struct Scoped;
///
/// impl ThreadPool for Scoped {
///     fn run(&self, count: usize, task: &(dyn Fn() + Sync)) {
///         std::thread::scope(|scope| (0..count).for_each(|_| drop(scope.spawn(task))));
///     }
/// }
///
/// let options = MapOptions::new().threads(4).thread_pool(&Scoped);
/// ```
pub trait ThreadPool: Sync {
    /// Calls `task` up to `count` times, on any threads, and returns once all those calls have returned.
    ///
    /// Each call takes jobs until none is left, and never waits for another call to start. So the calls may run one
    /// after the other, and a busy pool may make fewer or none: the thread that builds does what is left.
    fn run(&self, count: usize, task: &(dyn Fn() + Sync));
}

/// The threads that a build may use.
#[derive(Clone, Copy)]
pub(crate) struct Threads {
    wanted: usize,
    pool: Option<&'static dyn ThreadPool>,
}

impl Threads {
    /// The caller's thread alone.
    pub const ONE: Self = Self { wanted: 1, pool: OWN_THREADS };

    pub fn at_most(self, wanted: usize) -> Self {
        Self { wanted, ..self }
    }

    pub fn lent_by(self, pool: &'static dyn ThreadPool) -> Self {
        Self { pool: Some(pool), ..self }
    }

    /// How many can run at once. A processor without atomic instructions cannot share jobs.
    pub fn count(self) -> usize {
        let shares = self.pool.is_some() && cfg!(target_has_atomic = "8");
        if shares { self.wanted.clamp(1, MAX_THREADS) } else { 1 }
    }

    /// Runs `work` on every job. Jobs start in their order. They must not allocate, since a handle's allocator is
    /// only ever called from the caller's thread.
    pub fn for_each<J: Send>(self, mut jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
        #[cfg(target_has_atomic = "8")]
        if let (Some(pool), count @ 2..) =
            (self.pool, self.count().min(jobs.size_hint().1.unwrap_or(usize::MAX)))
        {
            // The lock is held only to take the next job, which is too short to sleep for.
            let jobs = spin::mutex::SpinMutex::<_>::new(jobs.by_ref().fuse());
            let take_jobs = || core::iter::from_fn(|| jobs.lock().next()).for_each(&work);
            pool.run(count, &take_jobs);
            return take_jobs();
        }
        jobs.by_ref().for_each(work);
    }
}

#[cfg(not(feature = "threads"))]
const OWN_THREADS: Option<&dyn ThreadPool> = None;
#[cfg(feature = "threads")]
const OWN_THREADS: Option<&dyn ThreadPool> = Some(&StartedThreads);

/// Starts threads for one pass.
#[cfg(feature = "threads")]
struct StartedThreads;

#[cfg(feature = "threads")]
impl ThreadPool for StartedThreads {
    fn run(&self, count: usize, task: &(dyn Fn() + Sync)) {
        std::thread::scope(|scope| {
            for _ in 1..count {
                // A thread that cannot start leaves its share to the others.
                let _ = std::thread::Builder::new().spawn_scoped(scope, task);
            }
            task();
        });
    }
}
