//! A hashed grid of points, which a replay fills anew for each round.

use crate::error::Result;
use crate::support::arena::NONE;
use crate::support::buffer::{Buffer, DynAllocator};

/// A point, and the one that was added to its bucket before it.
#[derive(Clone, Copy)]
struct Link {
    position: [f64; 2],
    next: u32,
}

/// Its points are numbered in the order in which they are added.
pub(super) struct Grid {
    /// The last point of each bucket. Their number is a power of two.
    heads: Buffer<u32>,
    links: Buffer<Link>,
    cells_per_unit: f64,
    /// The width of a wrapping world, or else infinity.
    period: f64,
}

impl Grid {
    pub fn new(allocator: DynAllocator, period: f64) -> Self {
        Self {
            heads: Buffer::new_in(allocator),
            links: Buffer::new_in(allocator),
            cells_per_unit: 0.0,
            period,
        }
    }

    /// Empties it, and makes room for so many points in cells of this side.
    pub fn reset(&mut self, points: usize, side: f64) -> Result<()> {
        self.cells_per_unit = 1.0 / side;
        self.heads.clear();
        self.links.clear();
        self.links.reserve(points)?;
        self.heads.fill_to((2 * points).next_power_of_two(), NONE)
    }

    #[inline]
    fn cell(&self, coordinate: f64) -> i64 {
        (coordinate * self.cells_per_unit) as i64
    }

    /// The cells of a row have neighbouring buckets, so a search reads few cache lines.
    #[inline]
    fn bucket(&self, column: i64, row: i64) -> usize {
        let start = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        start.wrapping_add(column as u64) as usize & (self.heads.len() - 1)
    }

    #[inline]
    pub fn add(&mut self, position: [f64; 2]) {
        let bucket = self.bucket(self.cell(position[0]), self.cell(position[1]));
        let next = core::mem::replace(&mut self.heads[bucket], self.links.len() as u32);
        self.links.push(Link { position, next });
    }

    /// Lists the points within `reach` along both axes, some perhaps twice, and returns the cells and points that it
    /// looked at. If those would be more than `budget`, the list may be short.
    #[inline]
    pub fn near(&self, [x, y]: [f64; 2], reach: f64, budget: u64, found: &mut Buffer<u32>) -> Result<u64> {
        found.clear();
        // Rounding must not lose a point on the edge.
        let extent = x.abs() + y.abs() + if self.period.is_finite() { self.period } else { 0.0 };
        let reach = reach * (1.0 + 1e-9) + 4.0 * f64::EPSILON * extent;
        let mut work = self.in_square([x, y], reach, budget, found)?;
        if self.period.is_finite() && (x < reach || x + reach > self.period) {
            let beyond = if x < self.period / 2.0 { x + self.period } else { x - self.period };
            work += self.in_square([beyond, y], reach, budget, found)?;
        }
        Ok(work)
    }

    #[inline]
    fn in_square(&self, [x, y]: [f64; 2], reach: f64, budget: u64, found: &mut Buffer<u32>) -> Result<u64> {
        let [west, east, north, south] =
            [x - reach, x + reach, y - reach, y + reach].map(|edge| self.cell(edge));
        let mut work = 0;
        for row in north..=south {
            for column in west..=east {
                let mut at = self.heads[self.bucket(column, row)];
                while let Some(&Link { position, next }) = self.links.get(at as usize) {
                    if ((position[0] - x).abs() <= reach) & ((position[1] - y).abs() <= reach) {
                        found.make_room(1)?;
                        found.push(at);
                    }
                    (at, work) = (next, work + 1);
                }
                work += 1;
                if work > budget {
                    return Ok(work);
                }
            }
        }
        Ok(work)
    }
}
