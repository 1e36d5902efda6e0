//! The threads of a build, each with scratch memory of its own, and the passes that they share.

use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::buffer::DynAllocator;
use super::bytes::{Bytes, LINE};
use super::progress::Progress;
use super::scratch::{Plain, Scratch};
use crate::error::Result;
use crate::platform::jobs::Threads;
use crate::platform::lanes::Unit;

/// Fewer items are not worth another thread.
const ITEMS_A_THREAD: usize = 1 << 12;

/// The bytes of scratch that some work needs: for each thread, and for all together.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub own: usize,
    pub common: usize,
}

impl Needs {
    /// Enough for each of two kinds of work in turn.
    pub fn or(self, other: Self) -> Self {
        Self { own: self.own.max(other.own), common: self.common.max(other.common) }
    }
}

/// What a crew is made of. It lasts from one build to the next.
pub(crate) struct Workspace {
    threads: Threads,
    unit: Unit,
    memory: Bytes,
}

impl Workspace {
    pub fn new(threads: Threads, unit: Unit, allocator: DynAllocator) -> Self {
        Self { threads, unit, memory: Bytes::new_in(allocator) }
    }

    /// What [`crew`](Self::crew) asks of the allocator.
    pub fn bytes_for(&self, items: usize, needs: Needs) -> usize {
        let own = threads_for(self.threads, items) * needs.own.next_multiple_of(LINE);
        Bytes::bytes_for(needs.common.saturating_add(own))
    }

    /// A crew for work on `items`, and its common scratch.
    pub fn crew<'a, 'p>(
        &'a mut self,
        items: usize,
        needs: Needs,
        progress: Progress<'p>,
    ) -> Result<(Crew<'a, 'p>, Scratch<'a>)> {
        let (count, own_bytes) = (threads_for(self.threads, items), needs.own.max(1).next_multiple_of(LINE));
        self.memory.fit(needs.common.saturating_add(count * own_bytes))?;
        let (own, common) = self.memory.split_at_mut(count * own_bytes);
        let crew = Crew {
            threads: self.threads.at_most(count),
            active: count,
            own,
            own_bytes,
            unit: self.unit,
            progress,
        };
        Ok((crew, Scratch(common)))
    }
}

fn threads_for(threads: Threads, items: usize) -> usize {
    threads.count().min(items / ITEMS_A_THREAD).max(1)
}

pub(crate) struct Crew<'a, 'p> {
    threads: Threads,
    /// How many of the threads take part in the present stage.
    active: usize,
    own: &'a mut [u8],
    own_bytes: usize,
    pub unit: Unit,
    pub progress: Progress<'p>,
}

impl Crew<'_, '_> {
    /// Leaves out the threads that so few items cannot keep busy.
    pub fn fit_to(&mut self, items: usize) {
        self.active = threads_for(self.threads, items);
    }

    /// How many take part.
    pub fn threads(&self) -> usize {
        self.active
    }

    /// For work that the caller does between passes.
    pub fn scratch(&mut self) -> Scratch<'_> {
        Scratch(&mut self.own[..self.own_bytes])
    }

    /// How many of `items` to put in a job, where few and long jobs are the cheapest. No result may depend on it.
    pub fn job_len(&self, items: usize) -> usize {
        let jobs = if self.active == 1 { 1 } else { 4 * self.active };
        items.div_ceil(jobs).min(self.progress.patience() / self.active).max(ITEMS_A_THREAD / 2)
    }

    /// Does every job. Each comes with the number of its items, by which the progress advances.
    #[cfg(target_has_atomic = "ptr")]
    pub fn share<J>(
        &mut self,
        jobs: impl Iterator<Item = (usize, J)> + Send,
        work: impl Fn(Scratch, J) + Sync,
    ) -> Result<()> {
        // The lock is held only to take the next job, which is too short to sleep for.
        let most = jobs.size_hint().1.unwrap_or(usize::MAX);
        let jobs = spin::mutex::SpinMutex::<_>::new(jobs.fuse());
        self.run(most, &|scratch| {
            let (items, job) = jobs.lock().next()?;
            work(scratch, job);
            Some(items)
        })
    }

    /// Only the caller's thread may report progress, so the threads stop whenever a report is due.
    #[cfg(target_has_atomic = "ptr")]
    fn run(&mut self, most_jobs: usize, next_job: &(dyn Fn(Scratch) -> Option<usize> + Sync)) -> Result<()> {
        use core::sync::atomic::Ordering::Relaxed;
        use core::sync::atomic::{AtomicBool, AtomicUsize};

        let (is_finished, count) = (AtomicBool::new(false), self.active.min(most_jobs).max(1));
        while !is_finished.load(Relaxed) {
            let (handled, patience) = (AtomicUsize::new(0), self.progress.patience());
            self.threads.for_each(self.own.chunks_mut(self.own_bytes).take(count), |own| {
                while let Some(items) = next_job(Scratch(own)) {
                    if handled.fetch_add(items, Relaxed) + items >= patience {
                        return;
                    }
                }
                is_finished.store(true, Relaxed);
            });
            self.progress.advance(handled.into_inner())?;
        }
        Ok(())
    }

    #[cfg(not(target_has_atomic = "ptr"))]
    pub fn share<J>(
        &mut self,
        mut jobs: impl Iterator<Item = (usize, J)>,
        work: impl Fn(Scratch, J),
    ) -> Result<()> {
        jobs.try_for_each(|(items, job)| {
            work(self.scratch(), job);
            self.progress.advance(items)
        })
    }

    /// `0..items` as jobs for [`share`](Self::share).
    pub fn ranges(&self, items: usize) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let len = self.job_len(items);
        (0..items)
            .step_by(len)
            .map(move |start| start..items.min(start + len))
            .map(|range| (range.len(), range))
    }
}

/// A little-endian word of an array that several jobs write, each at places that no other does.
#[derive(FromBytes, IntoBytes)]
#[repr(transparent)]
pub(crate) struct SharedWord(
    #[cfg(target_has_atomic = "ptr")] core::sync::atomic::AtomicU32,
    #[cfg(not(target_has_atomic = "ptr"))] core::cell::Cell<u32>,
);

impl SharedWord {
    /// An array of words that starts on a multiple of four bytes.
    pub fn cast<T: Plain>(words: &mut [T]) -> &[Self] {
        <[Self]>::mut_from_bytes(words.as_mut_bytes()).unwrap_or_default()
    }

    #[inline]
    pub fn get(&self) -> u32 {
        #[cfg(target_has_atomic = "ptr")]
        return u32::from_le(self.0.load(core::sync::atomic::Ordering::Relaxed));
        #[cfg(not(target_has_atomic = "ptr"))]
        u32::from_le(self.0.get())
    }

    #[inline]
    pub fn set(&self, value: u32) {
        #[cfg(target_has_atomic = "ptr")]
        self.0.store(value.to_le(), core::sync::atomic::Ordering::Relaxed);
        #[cfg(not(target_has_atomic = "ptr"))]
        self.0.set(value.to_le());
    }
}
