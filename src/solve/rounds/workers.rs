//! Each thread's scratch memory, and passes whose jobs are shared among the threads.

use spin::mutex::SpinMutex;

use super::candidates::Candidates;
use super::queue::{Chunk, Span};
use super::sort::Sorter;
use crate::error::Result;
use crate::platform::jobs::Threads;
use crate::rule::glyph::Glyph;
use crate::solve::output::Output;
use crate::support::buffer::{Buffer, DynAllocator};

/// Passes over fewer glyphs are not worth another thread.
const GLYPHS_A_WORKER: usize = 1 << 13;

/// One thread's scratch memory. Its alignment keeps two threads from writing to one cache line.
#[repr(align(64))]
pub(super) struct Worker {
    pub sorter: Sorter<Glyph>,
    pub candidates: Candidates,
}

pub(super) struct Workers {
    threads: Threads,
    all: Buffer<Worker>,
    /// How many take part in the present round.
    active: usize,
    /// The most glyphs that fit a worker's sorter.
    pub room: usize,
}

impl Workers {
    pub fn new(threads: Threads, allocator: DynAllocator) -> Self {
        Self { threads, all: Buffer::new_in(allocator), active: 0, room: 0 }
    }

    /// Several times the length of a strip of evenly spread glyphs.
    fn room_for(count: usize) -> usize {
        count.min(32 * count.isqrt())
    }

    fn count_for(&self, live: usize) -> usize {
        self.threads.count().min(live / GLYPHS_A_WORKER).max(1)
    }

    pub fn bytes_for(&self, count: usize) -> usize {
        let chunks = Span::buckets_for(count) * size_of::<Chunk>();
        self.count_for(count)
            * (4 * align_of::<Worker>()
                + size_of::<Worker>()
                + Sorter::<Glyph>::bytes_for(Self::room_for(count))
                + chunks)
    }

    pub fn reserve(&mut self, count: usize) -> Result<()> {
        (self.active, self.room) = (self.count_for(count), Self::room_for(count));
        let allocator = self.all.allocator();
        self.all.reserve(self.active)?;
        while self.all.len() < self.active {
            self.all.push(Worker {
                sorter: Sorter::new_in(allocator),
                candidates: Candidates::new_in(allocator),
            });
        }
        self.all[..self.active].iter_mut().try_for_each(|worker| {
            worker.sorter.reserve(self.room)?;
            worker.candidates.reset(Span::buckets_for(count))
        })
    }

    /// Leaves out the workers that so few glyphs cannot keep busy.
    pub fn fit_to(&mut self, live: usize) {
        self.active = self.count_for(live);
    }

    pub fn threads(&self) -> Threads {
        self.threads.at_most(self.active)
    }

    /// There is at least one.
    pub fn active(&mut self) -> &mut [Worker] {
        &mut self.all[..self.active]
    }

    /// Does every job, each given with the number of its items. Only the caller's thread may report progress, so
    /// the threads stop for that a few times.
    pub fn share<J: Send>(
        &mut self,
        jobs: impl Iterator<Item = (usize, J)> + Send,
        output: &mut Output,
        work: impl Fn(&mut Worker, J) + Sync,
    ) -> Result<()> {
        let items_between_reports = (output.live() / 16).max(1 << 18);
        let mut left = SpinMutex::<_>::new((jobs.peekable(), 0));
        while left.get_mut().0.peek().is_some() {
            let take = || {
                let (jobs, taken) = &mut *left.lock();
                let (items, job) = jobs.next_if(|_| *taken < items_between_reports)?;
                *taken += items;
                Some(job)
            };
            self.threads().for_each(self.active().iter_mut(), |worker| {
                core::iter::from_fn(take).for_each(|job| work(worker, job));
            });
            output.tick(core::mem::take(&mut left.get_mut().1))?;
        }
        Ok(())
    }
}
