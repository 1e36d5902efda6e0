//! Visits the nodes that a given one could merge with in a span of time.
//!
//! The search starts at the node's own cell and works outward. Bounds in `f32` pass over cells and entries that cannot
//! be due in time, and the visitor decides among the rest with the rule's own arithmetic.

use core::array::from_fn;
use core::cell::Cell as Counter;

use super::pass::Pass;
use crate::map::live::budget::Step;
use crate::map::nodes::index::cells::{Block, Cell, LANES, Quad, STEPS};
use crate::map::nodes::index::coarse::{f32_above, f32_below};
use crate::map::nodes::index::{Index, MAX_DEPTH, TOP};
use crate::map::nodes::records::Records;
use crate::platform::lanes::narrow::{at_most, equals_any};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::support::arena::NONE;

/// Turns a distance into twice that, less all that `f32` can have added by rounding.
const TWICE: f32 = 2.0 * (1.0 - 1e-5);
/// The work of reading a candidate's record, where 1 is that of scanning a block.
const CANDIDATE_WORK: u64 = 2;

/// Which neighbours are of interest.
pub(super) struct Reach {
    /// Their horizons reach this time.
    pub now: f64,
    /// They are born, and due, by this time.
    pub until: f64,
    /// A pair may be due as early as its contact over this.
    pub leeway: f64,
}

/// Is shown a neighbour, with the counter of work. It may answer with an earlier [`Reach::until`].
pub(super) type Visitor<'a> = dyn FnMut(&Records, &Counter<u64>, Node) -> Option<f64> + 'a;

/// Visits every neighbour of `node` that is within reach, and perhaps some more.
pub(super) fn visit(pass: &mut Pass, node: Node, reach: Reach, visitor: &mut Visitor) -> Step {
    let (records, index) = (&pass.nodes.records, &mut pass.nodes.index);
    let (glyph, [heavy, light]) = (records.glyph(node), records[node].children);
    // The cells below this one hold nothing of this size that lives until now.
    let start = index.locate([glyph.x, glyph.y], 2.0 * reach.now * glyph.size);
    let mut search = NeighbourSearch {
        index,
        records,
        visitor,
        work: &pass.budget.spent,
        budget: pass.budget.limit,
        excluded: [node.0, heavy.0, light.0],
        position: [glyph.x, glyph.y],
        rounding: 0.0,
        twice: TWICE / reach.leeway as f32,
        size: f32_above(glyph.size),
        greatest_sum: f32_above(glyph.size) + index.quads[TOP].size.into_iter().fold(0.0, greater),
        now: f32_below(reach.now),
        limit: f32_above(reach.until),
    };
    search.outward_from(start);
    if records.space.wraps() {
        search.across_the_edge(records.space.period);
    }
    pass.budget.spend(0)
}

struct NeighbourSearch<'a, 'b> {
    index: &'a Index,
    records: &'a Records,
    visitor: &'a mut Visitor<'b>,
    /// Once the work passes the budget, nothing more is visited.
    work: &'a Counter<u64>,
    budget: u64,
    /// The node and its children, which are the nearest of all and never the partner.
    excluded: [u32; 3],
    /// The glyph's centre, or its copy in the next world.
    position: [f64; 2],
    /// How much rounding may have added to a distance from `position`.
    rounding: f64,
    /// A distance times this, over the sum of two sizes, is no later than the pair is due.
    twice: f32,
    size: f32,
    /// No less than `size` and the size of any other node together.
    greatest_sum: f32,
    now: f32,
    /// No less than the time by which a neighbour must be due.
    limit: f32,
}

impl NeighbourSearch<'_, '_> {
    fn outward_from(&mut self, start: Cell) {
        let (mut quad, mut cell) = (&self.index.quads[start.quad()], start);
        self.scan(quad, start.quadrant());
        self.descend(quad.child[start.quadrant()], 0b1111);
        loop {
            // Far above the node's own cell, the other three are seldom close.
            let [x, y] = [0, 1].map(|axis| (self.position[axis] - quad.centre[axis]).abs());
            if self.could_reach(lesser(x, y)) {
                self.descend(cell.quad(), 0b1111 ^ 1 << cell.quadrant());
            }
            cell = quad.parent;
            if cell == Cell::NONE {
                return;
            }
            quad = &self.index.quads[cell.quad()];
            self.scan(quad, cell.quadrant());
        }
    }

    /// Whether a node of any size at this distance could be the partner.
    #[inline(always)]
    fn could_reach(&self, distance: f64) -> bool {
        self.twice * distance as f32 <= self.limit * self.greatest_sum
    }

    /// Searches again from the node's copy beyond the nearer edge of a wrapping world, if anything there could win.
    fn across_the_edge(&mut self, period: f64) {
        let x = self.position[0];
        self.rounding = 4.0 * f64::EPSILON * period;
        if self.could_reach(lesser(x, period - x) - self.rounding) {
            self.position[0] = if x < period / 2.0 { x + period } else { x - period };
            self.descend(TOP, 0b1111);
        }
    }

    /// Scans some cells of a quad, if there is one, and all cells below them, as far as they could hold the partner.
    #[inline(always)]
    fn descend(&mut self, top: u32, quadrants: u32) {
        if top == NONE {
            return;
        }
        let quadrants = quadrants & self.within_reach(&self.index.quads[top]);
        if quadrants != 0 {
            self.descend_within_reach(top, quadrants);
        }
    }

    fn descend_within_reach(&mut self, mut at: u32, mut quadrants: u32) {
        // For each quad above `at`, the cells that are still to be scanned.
        let mut above = heapless::Vec::<u8, MAX_DEPTH>::new();
        loop {
            let quad = &self.index.quads[at];
            if quadrants == 0 {
                let Some(rest) = above.pop() else { return };
                (at, quadrants) = (quad.parent.quad(), rest.into());
                if quadrants != 0 {
                    quadrants &= self.within_reach(&self.index.quads[at]);
                }
                continue;
            }
            let nearest = quad.quadrant_of(self.position);
            let quadrant =
                if quadrants >> nearest & 1 == 1 { nearest } else { quadrants.trailing_zeros() as usize & 3 };
            quadrants ^= 1 << quadrant;
            self.scan(quad, quadrant);
            if quad.child[quadrant] != NONE {
                above.push(quadrants as u8).expect("cells have a least side");
                at = quad.child[quadrant];
                quadrants = self.within_reach(&self.index.quads[at]);
            }
        }
    }

    /// One bit for each cell that could hold the partner, itself or further down.
    #[inline(always)]
    fn within_reach(&self, quad: &Quad) -> u32 {
        self.work.set(self.work.get() + 1);
        let [[west, east], [north, south]] = [0, 1].map(|axis| {
            let (at, middle) = (self.position[axis], quad.centre[axis]);
            let low = greater(at - middle, middle - quad.side - at);
            let high = greater(middle - at, at - (middle + quad.side));
            [(low - self.rounding) as f32, (high - self.rounding) as f32]
        });
        let (across, down) = ([west, east, west, east], [north, north, south, south]);
        let distances = from_fn(|cell| self.twice * greater(across[cell], down[cell]));
        let reaches = from_fn(|cell| lesser(self.limit, quad.horizon[cell]) * (self.size + quad.size[cell]));
        at_most::<4>(distances, reaches) & at_most([self.now; 4], quad.horizon)
    }

    /// Tries the entries of a cell itself.
    #[inline(always)]
    fn scan(&mut self, quad: &Quad, quadrant: usize) {
        if quad.born[quadrant] <= self.limit {
            self.scan_blocks(quad, quadrant);
        }
    }

    fn scan_blocks(&mut self, quad: &Quad, quadrant: usize) {
        let (corner, step) = (quad.corner(quadrant), quad.side / STEPS);
        let offset = [0, 1].map(|axis| (self.position[axis] - corner[axis]) as f32);
        let (step, margin) = (step as f32, (2.0 * step + self.rounding) as f32);
        self.work.set(self.work.get() + 1 + u64::from(quad.count[quadrant]) / LANES as u64);
        let mut at = quad.head[quadrant];
        while let Some(block) = self.index.blocks.places().get(at as usize) {
            at = block.next;
            self.index.prefetch_block(at);
            let (earliest, lanes) = self.earliest_meetings(block, offset, step, margin);
            if lanes != 0 {
                self.consider_lanes(block, &earliest, lanes);
            }
        }
    }

    #[inline(never)]
    fn consider_lanes(&mut self, block: &Block, earliest: &[f32; LANES], mut lanes: u32) {
        lanes &= !equals_any(block.node.map(|node| node.0), self.excluded);
        while lanes != 0 && self.work.get() <= self.budget {
            let lane = lanes.trailing_zeros() as usize % LANES;
            self.work.set(self.work.get() + CANDIDATE_WORK);
            if let Some(until) = (self.visitor)(self.records, self.work, block.node[lane]) {
                self.limit = f32_above(until);
            }
            lanes &= (lanes - 1) & at_most(*earliest, [self.limit; LANES]);
        }
    }

    /// A lower bound on the time of meeting each entry, and the lanes for which that is early enough.
    #[inline(always)]
    fn earliest_meetings(
        &self,
        block: &Block,
        [x, y]: [f32; 2],
        step: f32,
        margin: f32,
    ) -> ([f32; LANES], u32) {
        let earliest: [f32; LANES] = from_fn(|lane| {
            let across = (f32::from(block.x[lane]) * step - x).abs();
            let down = (f32::from(block.y[lane]) * step - y).abs();
            let contact =
                self.twice * (greater(across, down) - margin) / (self.size + block.size[lane].get());
            greater(greater(contact, block.born[lane].get()), self.now)
        });
        (earliest, at_most(earliest, block.horizon.map(|horizon| lesser(horizon.get(), self.limit))))
    }
}
