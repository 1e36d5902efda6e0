//! A hashed grid of points, which a replay fills anew for each round.
//!
//! A bucket is one cache line, and its points are tested together. Positions are kept in whole *steps*, and only their
//! low bits: those tell the points of a cell from nearly all others that share its bucket.

use crate::error::Result;
use crate::map::live::budget::{Budget, Step};
use crate::map::live::lists::append;
use crate::platform::lanes::narrow::below;
use crate::platform::lanes::prefetch;
use crate::support::buffer::{Buffer, DynAllocator};

/// The work of testing four blocks, where 1 is that of a step towards a bond.
const SCAN_WORK: u64 = 4;
const LANES: usize = 8;
/// A cell is two to this power steps wide.
const STEP_BITS: u32 = 8;
/// The block that ends every bucket. It is empty.
const END: u32 = 0;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Block {
    x: [i16; LANES],
    y: [i16; LANES],
    point: [u32; LANES],
}

/// How many lanes of a block are in use, and the full block that its bucket had before.
#[derive(Clone, Copy)]
struct Link {
    len: u32,
    next: u32,
}

pub(super) struct Grid {
    /// After `END`, one for each bucket, and then those that overflowed.
    blocks: Buffer<Block>,
    links: Buffer<Link>,
    /// A power of two.
    buckets: usize,
    steps_per_unit: f64,
    /// The width of a wrapping world, or else infinity.
    period: f64,
}

impl Grid {
    pub fn new(allocator: DynAllocator, period: f64) -> Self {
        let (blocks, links) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { blocks, links, buckets: 0, steps_per_unit: 0.0, period }
    }

    /// Empties it, for about so many points in cells of this side.
    pub fn reset(&mut self, points: usize, side: f64) -> Result<()> {
        self.steps_per_unit = f64::from(1 << STEP_BITS) / side;
        self.buckets = (points / 2).max(64).next_power_of_two();
        self.links.clear();
        self.blocks.truncate(1 + self.buckets);
        self.blocks.reserve(1 + self.buckets + points / LANES)?;
        self.blocks.resize(1 + self.buckets, Block::default());
        self.links.fill_to(1 + self.buckets, Link { len: 0, next: END })
    }

    #[inline(always)]
    fn steps(&self, coordinate: f64) -> i64 {
        (coordinate * self.steps_per_unit) as i64
    }

    /// The cells of a row have neighbouring buckets.
    #[inline(always)]
    fn bucket(&self, column: i64, row: i64) -> usize {
        let start = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        1 + (start.wrapping_add(column as u64) as usize & (self.buckets - 1))
    }

    /// The buckets of two cells each way, from this one on.
    #[inline(always)]
    fn four_buckets(&self, column: i64, row: i64) -> [usize; 4] {
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[right, down]| self.bucket(column + right, row + down))
    }

    #[inline]
    pub fn add(&mut self, point: u32, position: [f64; 2]) -> Result<()> {
        let [x, y] = position.map(|coordinate| self.steps(coordinate));
        let at = self.bucket(x >> STEP_BITS, y >> STEP_BITS);
        if self.links[at].len == LANES as u32 {
            let (block, link, next) = (self.blocks[at], self.links[at], self.blocks.len() as u32);
            append(&mut self.blocks, block)?;
            append(&mut self.links, link)?;
            self.links[at] = Link { len: 0, next };
        }
        let (block, lane) = (&mut self.blocks[at], self.links[at].len as usize % LANES);
        (block.x[lane], block.y[lane], block.point[lane]) = (x as i16, y as i16, point);
        self.links[at].len += 1;
        Ok(())
    }

    /// Asks for the four buckets nearest to a position.
    #[inline]
    pub fn prefetch(&self, position: [f64; 2]) {
        let [column, row] = position.map(|at| ((self.steps(at) >> (STEP_BITS - 1)) - 1) >> 1);
        self.four_buckets(column, row).into_iter().for_each(|at| {
            prefetch(&self.blocks[at]);
            prefetch(&self.links[at]);
        });
    }

    /// Visits the points within `reach` along both axes, perhaps with a few more and some twice.
    #[inline(always)]
    pub fn near(
        &self,
        [x, y]: [f64; 2],
        reach: f64,
        budget: &Budget,
        mut visit: impl FnMut(u32) -> Step,
    ) -> Step {
        // Rounding must not lose a point on the edge.
        let extent = x.abs() + y.abs() + if self.period.is_finite() { self.period } else { 0.0 };
        let reach = reach * (1.0 + 1e-9) + 4.0 * f64::EPSILON * extent;
        let wraps = self.period.is_finite() && (x < reach || x + reach > self.period);
        let beyond = if x < self.period / 2.0 { x + self.period } else { x - self.period };
        for &x in &[x, beyond][..1 + usize::from(wraps)] {
            let [across, down] = [x, y].map(|at| [self.steps(at - reach), self.steps(at + reach)]);
            let mut row = down[0] >> STEP_BITS;
            while row <= down[1] >> STEP_BITS {
                let mut column = across[0] >> STEP_BITS;
                while column <= across[1] >> STEP_BITS {
                    self.scan(self.four_buckets(column, row), [across, down], budget, &mut visit)?;
                    column += 2;
                }
                row += 2;
            }
        }
        Ok(())
    }

    /// Most buckets have no point to visit, and which do is hard to predict. So four share one loop.
    #[inline(always)]
    fn scan(
        &self,
        mut at: [usize; 4],
        [across, down]: [[i64; 2]; 2],
        budget: &Budget,
        visit: &mut impl FnMut(u32) -> Step,
    ) -> Step {
        loop {
            let (mut lanes, mut next) = (0u32, [0; 4]);
            for nth in 0..4 {
                let (block, link) = (&self.blocks[at[nth]], self.links[at[nth]]);
                lanes |= (!(outside(block.x, across) | outside(block.y, down)) & ((1 << link.len) - 1))
                    << (nth * LANES);
                next[nth] = link.next as usize;
            }
            budget.spend(SCAN_WORK)?;
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                visit(self.blocks[at[lane / LANES]].point[lane % LANES])?;
                lanes &= lanes - 1;
            }
            if next[0] | next[1] | next[2] | next[3] == END as usize {
                return Ok(());
            }
            at = next;
        }
    }
}

/// The lanes that lie outside a range of steps, as far as their low bits tell.
#[inline(always)]
fn outside(lanes: [i16; LANES], [low, high]: [i64; 2]) -> u32 {
    // Counted from the least `i16`, one signed comparison tests both ends.
    let width = high.abs_diff(low).min(u16::MAX.into()) as i16 ^ i16::MIN;
    below([width; LANES], lanes.map(|lane| lane.wrapping_sub(low as i16 ^ i16::MIN)))
}
