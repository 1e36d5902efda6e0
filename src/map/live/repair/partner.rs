//! Finds the node that a given one would merge with first.
//!
//! The search starts at the node's own cell and works outward. Bounds in `f32` pass over cells and entries that cannot
//! beat the best key so far, and the rule's own arithmetic decides among the rest.

use core::array::from_fn;

use crate::map::live::index::cells::{Block, Cell, LANES, Quad, STEPS, lanes_where};
use crate::map::live::index::coarse::{f32_above, f32_below};
use crate::map::live::index::{Index, MAX_DEPTH, TOP};
use crate::map::live::key::{Key, Keys};
use crate::map::live::pool::NONE;
use crate::platform::{greater, lesser};
use crate::rule::glyph::Glyph;
use crate::rule::ids::Node;

/// Turns a distance into twice that, less all that `f32` can have added by rounding.
const TWICE: f32 = 2.0 * (1.0 - 1e-5);
/// The work of reading a candidate's record, where 1 is that of scanning a block.
const CANDIDATE_WORK: u64 = 2;

/// The least key of `node` with another node that is alive at that key, among those whose horizons reach it and
/// `now`. If there is none, `node` is alone at an infinite time. Once the work passes `budget` the result is no use.
pub(crate) fn find(index: &mut Index, keys: Keys, node: Node, now: f64, budget: u64) -> Key {
    let (glyph, record) = (keys.records.glyph(node), &keys.records[node]);
    // The cells below this one hold nothing of this size that lives until now.
    let start = index.locate([glyph.x, glyph.y], 2.0 * now * glyph.size);
    let mut search = Search {
        index,
        keys,
        budget,
        node,
        glyph,
        born: record.time,
        children: record.children,
        position: [glyph.x, glyph.y],
        slack: 0.0,
        size: f32_above(glyph.size),
        now: f32_below(now),
        limit: f32::INFINITY,
        best: Key::alone(node, f64::INFINITY),
    };
    search.outward_from(start);
    if keys.records.space.wraps() {
        search.across_the_edge(keys.records.space.period);
    }
    search.best
}

struct Search<'a> {
    index: &'a Index,
    keys: Keys<'a>,
    budget: u64,
    node: Node,
    glyph: Glyph,
    born: f64,
    children: [Node; 2],
    /// The glyph's centre, or its copy in the next world.
    position: [f64; 2],
    /// How much rounding may have added to a distance from `position`.
    slack: f64,
    size: f32,
    now: f32,
    /// No less than the time of `best`.
    limit: f32,
    best: Key,
}

impl Search<'_> {
    fn outward_from(&mut self, start: Cell) {
        self.scan(start);
        self.descend(self.index.quads[start.quad()].child[start.quadrant()], 0b1111);
        let mut cell = start;
        loop {
            self.descend(cell.quad(), 0b1111 ^ 1 << cell.quadrant());
            cell = self.index.quads[cell.quad()].parent;
            if cell == Cell::NONE {
                return;
            }
            self.scan(cell);
        }
    }

    /// Searches again from the node's copy beyond the nearer edge of a wrapping world, if anything there could win.
    fn across_the_edge(&mut self, period: f64) {
        let x = self.glyph.x;
        self.slack = 4.0 * f64::EPSILON * period;
        let largest = self.index.quads[TOP].size.into_iter().fold(0.0, greater);
        if TWICE * (lesser(x, period - x) - self.slack) as f32 <= self.limit * (self.size + largest) {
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
            self.scan(Cell::new(at, quadrant));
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
        self.keys.work.set(self.keys.work.get() + 1);
        let [across, down] = [0, 1].map(|axis| {
            let (at, middle) = (self.position[axis], quad.centre[axis]);
            let low = greater(at - middle, middle - quad.side - at);
            let high = greater(middle - at, at - (middle + quad.side));
            [(low - self.slack) as f32, (high - self.slack) as f32]
        });
        (0..4).fold(0, |mask, quadrant| {
            let (distance, horizon) =
                (greater(across[quadrant & 1], down[quadrant >> 1]), quad.horizon[quadrant]);
            let reach = lesser(self.limit, horizon) * (self.size + quad.size[quadrant]);
            mask | u32::from((horizon >= self.now) & (TWICE * distance <= reach)) << quadrant
        })
    }

    /// Tries the entries of a cell itself.
    #[inline(always)]
    fn scan(&mut self, cell: Cell) {
        let quad = &self.index.quads[cell.quad()];
        if quad.born[cell.quadrant()] <= self.limit {
            self.scan_blocks(quad, cell.quadrant());
        }
    }

    fn scan_blocks(&mut self, quad: &Quad, quadrant: usize) {
        let (corner, step) = (quad.corner(quadrant), quad.side / STEPS);
        let offset = [0, 1].map(|axis| (self.position[axis] - corner[axis]) as f32);
        let (step, margin) = (step as f32, (2.0 * step + self.slack) as f32);
        let mut at = quad.head[quadrant];
        while at != NONE && self.keys.work.get() <= self.budget {
            let block = &self.index.blocks[at];
            self.keys.work.set(self.keys.work.get() + 1);
            let (earliest, mut lanes) = self.earliest_meetings(block, offset, step, margin);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                lanes &= lanes - 1;
                if earliest[lane] <= self.limit {
                    self.consider(block.node[lane]);
                }
            }
            at = block.next;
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
            let contact = TWICE * (greater(across, down) - margin) / (self.size + block.size[lane].get());
            greater(greater(contact, block.born[lane].get()), self.now)
        });
        (earliest, lanes_where(|lane| earliest[lane] <= lesser(block.horizon[lane].get(), self.limit)))
    }

    #[inline]
    fn consider(&mut self, other: Node) {
        if other == self.node || self.children.contains(&other) {
            return;
        }
        let (records, work) = (self.keys.records, self.keys.work);
        work.set(work.get() + CANDIDATE_WORK);
        let contact = records.space.contact(&self.glyph, &records.glyph(other));
        let time = greater(contact, greater(self.born, records[other].time));
        if time > self.best.time || time > f64::from(records[other].horizon.get()) {
            return;
        }
        let key = self.keys.of_pair([self.node, other], contact);
        if self.keys.is_alive(other, &key) && self.keys.before(&key, &self.best) {
            (self.best, self.limit) = (key, f32_above(time));
        }
    }
}
