//! The index by which a round finds neighbours. It may find too many, but misses none.
//!
//! Each block of old glyphs has a *cell* of 32 *lanes*: sixteen for those glyphs, and sixteen for glyphs that are made
//! in its range of `x`. A lane holds a centre cut down to two 16-bit *codes*, so that a few vector instructions compare
//! a whole cell. The order of `x` along a strip is only rough, and no search relies on it. It relies on each block's
//! limits, which always hold.

use core::hint::select_unpredictable as select;
use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Body, Slot};
use super::strips::Strip;
use crate::platform::lanes::{BLOCK, Codes, Lanes};
use crate::platform::{greater, lesser};
use crate::support::scratch::Share;

/// The lanes of a cell. Lanes are numbered through all cells.
pub(super) const LANES: u32 = 2 * BLOCK as u32;

#[derive(FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Cell {
    pub old: Codes,
    pub made: Codes,
    /// The made glyphs' slots.
    pub slots: [Slot; BLOCK],
}

/// What a search must know of a cell before it reads it.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Block {
    /// No glyph of an earlier block in the strip has a greater `x`. It is never below the last block's `after`, so that
    /// a glyph at any `x` has a block to go to. Minus infinity for the first block, and infinity for the pad.
    pub before: f64,
    /// No glyph of a later block has a lesser `x`.
    pub after: f64,
    /// No glyph of this block has a greater size.
    pub largest: f64,
    pub strip: u32,
    /// A bit for each lane in use.
    pub lanes: u32,
}

impl Block {
    /// Whether it has no lane for another made glyph.
    #[inline]
    fn is_full(&self) -> bool {
        self.lanes >= u32::MAX << BLOCK
    }
}

/// The index of some bands.
pub(super) struct Grid<'a> {
    pub strips: Share<'a, Strip>,
    pub blocks: Share<'a, Block>,
    pub cells: Share<'a, Cell>,
}

/// The lane of an old glyph.
#[inline]
pub(super) fn lane_of(slot: Slot) -> u32 {
    slot.0.wrapping_add(slot.0 & !(BLOCK as u32 - 1))
}

impl Grid<'_> {
    /// Gives up the strips and the blocks before these.
    pub fn split_off(&mut self, strip: usize, block: usize) -> Self {
        let (blocks, cells) = (self.blocks.split_off(block), self.cells.split_off(block));
        Self { strips: self.strips.split_off(strip), blocks, cells }
    }

    pub fn lend(&mut self) -> Grid<'_> {
        Grid { strips: self.strips.lend(), blocks: self.blocks.lend(), cells: self.cells.lend() }
    }

    /// The glyph in a lane.
    #[inline(always)]
    pub fn slot(&self, lane: u32) -> Slot {
        let (block, at) = (lane / LANES, lane % BLOCK as u32);
        let made = self.cells[block as usize].slots[at as usize];
        select(lane & BLOCK as u32 == 0, Slot(block * BLOCK as u32 + at), made)
    }

    /// A block and the next.
    #[inline(always)]
    pub fn two_blocks(&self, first: usize) -> [&Block; 2] {
        let [a, b] = &self.blocks[first..first + 2] else { unreachable!() };
        [a, b]
    }

    /// No glyph of a block has an `x` outside this, ends included.
    #[inline(always)]
    pub fn range_of(&self, block: usize) -> Range<f64> {
        let [own, next] = self.two_blocks(block);
        let is_first = own.before == f64::NEG_INFINITY;
        (if is_first { own.before } else { self.blocks[block - 1].after })..next.before
    }

    /// The lanes of a block and the next whose codes are within a radius of a centre's.
    #[inline(always)]
    pub fn near<L: Lanes>(&self, first: usize, centre: [u16; 2], radius: u8) -> u64 {
        let ([a, b], [p, q]) = (self.two_blocks(first), &self.cells[first..first + 2]) else {
            unreachable!()
        };
        let low = L::within([&p.old, &p.made], centre, radius) & a.lanes;
        let high = L::within([&q.old, &q.made], centre, radius) & b.lanes;
        u64::from(high) << LANES | u64::from(low)
    }

    /// For each of some strips' blocks, the first that may hold a glyph at `x` or beyond. The binary searches go in
    /// step, so that the processor overlaps them.
    #[inline(always)]
    pub fn locate<const N: usize>(&self, blocks: &[Range<usize>; N], x: [f64; N]) -> [usize; N] {
        let mut found = blocks.each_ref().map(|blocks| blocks.start);
        let mut step = 1 << blocks.iter().fold(1, |bits, blocks| bits | (blocks.end - blocks.start)).ilog2();
        while step > 0 {
            for at in 0..N {
                let probe = (found[at] + step).min(blocks[at].end);
                found[at] = select(self.blocks[probe].before < x[at], probe, found[at]);
            }
            step /= 2;
        }
        found
    }

    /// The block whose limits allow a glyph at `x`. It is nearly always `guess` or a neighbour.
    #[inline(always)]
    pub fn block_for(&self, x: f64, guess: usize) -> usize {
        let [own, next] = self.two_blocks(guess);
        let block = guess + usize::from(next.before < x) - usize::from(own.before > x);
        let [own, next] = self.two_blocks(block);
        if (own.before <= x) & (x <= next.before) { block } else { self.far_block_for(x, own.strip) }
    }

    #[cold]
    fn far_block_for(&self, x: f64, strip: u32) -> usize {
        self.locate(&[self.strips[strip as usize].blocks()], [x])[0]
    }

    /// Gives a made glyph a lane in the block that [`block_for`](Self::block_for) named, or in the nearest with room.
    #[inline(always)]
    pub fn enter(&mut self, mut block: usize, slot: Slot, body: &Body, [x, y]: [u16; 2]) -> Option<u32> {
        if self.blocks[block].is_full() {
            block = self.widen_neighbour(block, body.x)?;
        }
        let (own, cell) = (&mut self.blocks[block], &mut self.cells[block]);
        let at = (own.lanes >> BLOCK).trailing_ones() as usize % BLOCK;
        (own.lanes, own.largest) = (own.lanes | 1 << (BLOCK + at), greater(own.largest, body.size));
        (cell.made.x[at], cell.made.y[at], cell.slots[at]) = (x, y, slot);
        Some(block as u32 * LANES + (BLOCK + at) as u32)
    }

    pub fn free(&mut self, lane: u32) {
        self.blocks[(lane / LANES) as usize].lanes &= !(1 << (lane % LANES));
    }

    /// Finds a block with a free lane close to a full one, and makes the limits allow it a glyph at `x`.
    #[cold]
    fn widen_neighbour(&mut self, full: usize, x: f64) -> Option<usize> {
        /// Looking no farther keeps the cost of a merge constant.
        const FARTHEST: usize = 8;
        let strip = self.strips[self.blocks[full].strip as usize].blocks();
        let others = (1..=FARTHEST).flat_map(|step| [full + step, full.wrapping_sub(step)]);
        let mut others = others.filter(|other| (strip.start..=strip.end).contains(other));
        let found = others.find(|&other| !self.blocks[other].is_full())?;
        (full..found).for_each(|at| self.blocks[at].after = lesser(self.blocks[at].after, x));
        (found + 1..=full).for_each(|at| self.blocks[at].before = greater(self.blocks[at].before, x));
        Some(found)
    }
}
