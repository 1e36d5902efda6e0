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
use crate::platform::memory::{Buffer, Heap};
use crate::platform::priority::PriorityQueue;
use crate::rule::glyph::Glyph;
use crate::solve::output::Output;

/// How much room there is for pairs. Few inputs need more than the usual: on a grid, all pairs come at once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Room {
    Usual,
    Most,
}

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

    /// The pairs in the pool.
    pub fn queued(self, room: Room) -> usize {
        self.0.saturating_mul(if room == Room::Usual { 2 } else { 5 }).saturating_add(256)
    }

    /// The pairs in one bucket. At most that is the whole pool, and a chunk from each worker.
    pub fn due(self, room: Room) -> usize {
        let most = self.queued(room).saturating_add(CHUNK * MAX_THREADS.min(self.0 / 1024 + 1));
        if room == Room::Usual { most.min(self.0 / 16 + 1024) } else { most }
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
    pub fn new(threads: Threads, heap: Heap) -> Self {
        Self {
            strips: Strips::new_in(heap),
            old_strips: Buffer::new_in(heap),
            edges: Buffer::new_in(heap),
            sample: Sample::new_in(heap),
            stacks: PriorityQueue::new_in(heap),
            workers: Workers::new(threads, heap),
            pool: SharedPool::new(Pool::new_in(heap)),
            gone: Gone(Buffer::new_in(heap)),
            due: Due::new_in(heap),
        }
    }

    /// The sum of all that a first run could ask for, with first the usual room and then the most.
    pub fn bytes_for(&self, count: usize) -> usize {
        let lengths = Lengths(count);
        let block = size_of::<([Glyph; BLOCK], Limits, f64, Links, u32)>() + size_of::<Codes>();
        let pairs = |room| {
            let pool = Pool::bytes_for(lengths.queued(room), Span::buckets_for(count));
            pool.saturating_add(lengths.due(room).saturating_mul(size_of::<Pair>()))
        };
        let parts = [
            lengths.blocks().saturating_mul(block),
            lengths.strips() * size_of::<(Strip, Strip, Limits, f64, Stack)>(),
            Sample::size_for(count) * size_of::<Glyph>(),
            self.workers.bytes_for(count),
            Sorter::<Pair>::bytes_for(lengths.sorted_at_once()) + lengths.late() * size_of::<Late>(),
            pairs(Room::Usual),
            pairs(Room::Most),
        ];
        parts.into_iter().fold(0, usize::saturating_add)
    }

    pub fn reserve(&mut self, room: Room, output: &mut Output) -> Result<()> {
        let count = output.live();
        let (lengths, strips) = (Lengths(count), &mut self.strips);
        self.workers.reserve(count)?;
        // The first write to fresh memory is slow enough to report on.
        let slots = lengths.blocks() * BLOCK;
        strips.glyphs.hold(slots)?;
        while strips.glyphs.len() < slots {
            let more = (slots - strips.glyphs.len()).min((slots / 8).max(1 << 18));
            strips.glyphs.resize_on(self.workers.threads(), strips.glyphs.len() + more, Glyph::default());
            output.tick(more)?;
        }
        strips.codes.fill_to(lengths.blocks(), Codes::default())?;
        strips.x_limits.fill_to(lengths.blocks(), Limits::default())?;
        // A window may take in blocks past its strip, where sizes from an earlier run would change the work.
        strips.largest_in.clear();
        strips.largest_in.fill_to(lengths.blocks(), 0.0)?;
        strips.links.fill_to(lengths.blocks(), Links::default())?;
        self.gone.0.fill_to(lengths.blocks(), 0)?;
        strips.list.hold(lengths.strips())?;
        strips.y_limits.hold(lengths.strips())?;
        self.old_strips.hold(lengths.strips())?;
        self.edges.hold(lengths.strips())?;
        self.stacks.hold(lengths.strips())?;
        self.sample.reserve(count)?;
        self.pool.get_mut().reset(lengths.queued(room), Span::buckets_for(count))?;
        self.due.list.hold(lengths.due(room))?;
        self.due.sorter.reserve(lengths.sorted_at_once())?;
        self.due.late.hold(lengths.late())
    }
}
