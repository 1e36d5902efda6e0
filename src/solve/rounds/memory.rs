//! All that the rounds keep in memory, and how much of it a run needs.

use super::due::{Due, Late, Pair};
use super::queue::{CHUNK, Gone, Pool, SharedPool, Span};
use super::sample::Sample;
use super::sort::Sorter;
use super::stacks::Stack;
use super::strips::{Limits, Links, Strip, Strips};
use super::workers::Workers;
use crate::error::Result;
use crate::platform::jobs::{MAX_THREADS, Threads};
use crate::platform::lanes::{BLOCK, Codes};
use crate::rule::glyph::Glyph;
use crate::solve::output::Output;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::heap::PriorityQueue;

/// More than the arrays of a run, without the workers' own.
const ARRAYS: usize = 32;

/// The lengths of the arrays for a run on some number of points.
#[derive(Clone, Copy)]
pub(super) struct Lengths(pub usize);

impl Lengths {
    fn strips(self) -> usize {
        Sample::most_strips(self.0)
    }

    /// Each strip may leave its last block nearly empty, and a search reads three blocks past the end.
    fn blocks(self) -> usize {
        self.0 / BLOCK + self.strips() + 3
    }

    /// The pairs in the pool. A round begins with about one for each glyph.
    pub fn queued(self) -> usize {
        2 * self.0 + 256
    }

    /// The pairs in one bucket, unless many contacts are equal.
    fn usually_due(self) -> usize {
        self.0 / 16 + 256
    }

    /// At most a bucket has the whole pool, and a chunk from each worker.
    pub fn most_due(self) -> usize {
        self.queued() + CHUNK * MAX_THREADS.min(self.0 / 1024 + 1)
    }

    fn sorted_at_once(self) -> usize {
        self.0.min(16 * self.0.isqrt())
    }

    fn late(self) -> usize {
        8 * self.0.isqrt() + 64
    }
}

pub(super) struct Memory {
    pub strips: Strips,
    pub old_strips: Buffer<Strip>,
    pub edges: Buffer<f64>,
    pub sample: Sample,
    pub stacks: PriorityQueue<Stack>,
    pub workers: Workers,
    pub pool: SharedPool,
    pub gone: Gone,
    pub due: Due,
}

impl Memory {
    pub fn new(threads: Threads, allocator: DynAllocator) -> Self {
        Self {
            strips: Strips::new_in(allocator),
            old_strips: Buffer::new_in(allocator),
            edges: Buffer::new_in(allocator),
            sample: Sample::new_in(allocator),
            stacks: PriorityQueue::new_in(allocator),
            workers: Workers::new(threads, allocator),
            pool: SharedPool::new(Pool::new_in(allocator)),
            gone: Gone(Buffer::new_in(allocator)),
            due: Due::new_in(allocator),
        }
    }

    /// The sum of all that a first run could ask for, with room to align each array.
    pub fn bytes_for(&self, count: usize) -> usize {
        let lengths = Lengths(count);
        let block = size_of::<([Glyph; BLOCK], Limits, f64, Links, u32)>() + size_of::<Codes>();
        let parts = [
            lengths.blocks().saturating_mul(block),
            lengths.strips() * size_of::<(Strip, Strip, Limits, f64, Stack)>(),
            Sample::size_for(count) * size_of::<Glyph>(),
            self.workers.bytes_for(count),
            Sorter::<Pair>::bytes_for(lengths.sorted_at_once()) + lengths.late() * size_of::<Late>(),
            Pool::bytes_for(lengths.queued(), Span::buckets_for(count)),
            (lengths.usually_due() + lengths.most_due()).saturating_mul(size_of::<Pair>()),
            ARRAYS * align_of::<Codes>(),
        ];
        parts.into_iter().fold(0, usize::saturating_add)
    }

    /// If `reused`, it takes all that any run of this size could need.
    pub fn reserve(&mut self, reused: bool, output: &mut Output) -> Result<()> {
        let count = output.live();
        let (lengths, strips) = (Lengths(count), &mut self.strips);
        self.workers.reserve(count)?;
        // The first write to fresh memory is slow enough to report on.
        let slots = lengths.blocks() * BLOCK;
        strips.glyphs.reserve(slots)?;
        while strips.glyphs.len() < slots {
            let more = (slots - strips.glyphs.len()).min((slots / 8).max(1 << 18));
            strips.glyphs.resize_on(self.workers.threads(), strips.glyphs.len() + more, Glyph::default());
            output.tick(more)?;
        }
        strips.codes.fill_to(lengths.blocks(), Codes::default())?;
        strips.x_limits.fill_to(lengths.blocks(), Limits::default())?;
        // A group may take in blocks past its strip, where sizes from an earlier run would change the work.
        strips.largest_in.clear();
        strips.largest_in.fill_to(lengths.blocks(), 0.0)?;
        strips.links.fill_to(lengths.blocks(), Links::default())?;
        self.gone.0.fill_to(lengths.blocks(), 0)?;
        strips.list.reserve(lengths.strips())?;
        strips.y_limits.reserve(lengths.strips())?;
        self.old_strips.reserve(lengths.strips())?;
        self.edges.reserve(lengths.strips())?;
        self.stacks.reserve(lengths.strips())?;
        self.sample.reserve(count)?;
        self.pool.get_mut().reset(lengths.queued(), Span::buckets_for(count))?;
        self.due.list.reserve(if reused { lengths.most_due() } else { lengths.usually_due() })?;
        self.due.sorter.reserve(lengths.sorted_at_once())?;
        self.due.late.reserve(lengths.late())
    }
}
