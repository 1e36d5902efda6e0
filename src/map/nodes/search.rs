//! Lists the nodes of a live map that are alive at a time and meet a window.

use super::Nodes;
use super::index::cells::{Block, LANES, Quad, STEPS};
use super::index::coarse::Coarse;
use super::index::{MAX_DEPTH, TOP};
use crate::map::hierarchy::Marker;
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::platform::lanes::narrow::{at_most, below};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;
use crate::support::arena::NONE;

/// Records are asked for about so many at a time, so that their cache misses overlap.
const BATCH: usize = 32;

/// Walks the index depth first.
#[derive(Clone)]
pub(crate) struct WindowSearch {
    window: Window,
    /// The window as the index sees it, and perhaps a little larger.
    stretched: Window,
    /// Merges up to this time have happened. If it is negative, stacks are listed as their rows.
    merged: f64,
    /// How far a marker of size 1 reaches across and down.
    reach: [f64; 2],
    /// An entry that is alive is born no later than this.
    born: Coarse,
    /// An entry that is alive has no earlier horizon.
    horizon: Coarse,
    /// The quad being walked, and one bit for each of its cells that is still to be entered.
    quad: u32,
    quadrants: u32,
    /// The same bits for each quad above it.
    above: heapless::Vec<u8, MAX_DEPTH>,
    /// The window in the steps of the cell whose blocks are being read.
    steps: Window<i16>,
    next_block: u32,
    /// Entries that may be results, and how many of them are still to be tried.
    candidates: [Node; BATCH + LANES],
    untried: usize,
    /// The next leaf of a stack that is being listed.
    leaf: Option<Node>,
}

impl WindowSearch {
    /// For the nodes that are alive after all merges up to `merged`, drawn as at `time`.
    pub fn new(settings: &Settings, window: Window, merged: f64, time: f64) -> Self {
        let stretch = |y: f64, outward: f64| match y / settings.aspect {
            y if y.is_finite() => y + outward * (4.0 * f64::EPSILON * y.abs() + 1e-97),
            y => y,
        };
        Self {
            window,
            stretched: Window {
                min_y: stretch(window.min_y, -1.0),
                max_y: stretch(window.max_y, 1.0),
                ..window
            },
            merged,
            reach: [time / 2.0, time / 2.0 * settings.aspect],
            born: Coarse::below(merged),
            horizon: Coarse::above(merged),
            quad: TOP,
            quadrants: 0b1111,
            above: heapless::Vec::new(),
            steps: Window { min_x: 0, min_y: 0, max_x: 0, max_y: 0, west_of: 0, east_of: 0 },
            next_block: NONE,
            candidates: [Node::NONE; _],
            untried: 0,
            leaf: None,
        }
    }

    /// The next result, and its size.
    #[inline]
    pub fn next(&mut self, nodes: &Nodes, law: &SizeLaw) -> Option<(Node, Marker, f64)> {
        loop {
            let node = self.next_alive(nodes)?;
            let marker = nodes.records.marker(node);
            let (centre, size) = ([marker.point.x, marker.point.y], law.size(marker.point.weight));
            if !self.window.misses(centre, centre, self.reach.map(|reach| reach * size)) {
                return Some((node, marker, size));
            }
        }
    }

    #[inline]
    fn next_alive(&mut self, nodes: &Nodes) -> Option<Node> {
        loop {
            if let Some(leaf) = self.leaf {
                self.leaf = next_in_stack(nodes, leaf);
                return Some(leaf);
            }
            if self.untried == 0 {
                self.find_candidates(nodes);
            }
            self.untried = self.untried.checked_sub(1)?;
            let node = self.candidates[self.untried];
            let record = &nodes.records[node];
            if self.merged < 0.0 {
                self.leaf = (record.time == 0.0).then(|| first_leaf(nodes, node));
            } else if record.time <= self.merged
                && (self.horizon < record.horizon
                    || record.parent == Node::NONE
                    || self.merged < nodes.records.end(node))
            {
                return Some(node);
            }
        }
    }

    /// Reads blocks until there is a batch of candidates, or the index ends.
    #[inline(never)]
    fn find_candidates(&mut self, nodes: &Nodes) {
        let mut count = 0;
        while count < BATCH {
            let Some(block) = nodes.index.blocks.places().get(self.next_block as usize) else {
                match self.enter_next_cell(nodes) {
                    Some(()) => continue,
                    None => break,
                }
            };
            self.next_block = block.next;
            nodes.index.prefetch_block(block.next);
            // The lanes follow no pattern, so each is written, and the next overwrites those that fail.
            let (lanes, free, mut taken) =
                (self.lanes_to_try(block), &mut self.candidates[count..][..LANES], 0);
            for (lane, &node) in block.node.iter().enumerate() {
                free[taken % LANES] = node;
                taken += lanes as usize >> lane & 1;
            }
            count += taken;
        }
        self.candidates[..count].iter().for_each(|&node| nodes.records.prefetch(node));
        self.untried = count;
    }

    /// One bit for each entry that may be alive and meet the window.
    #[inline(always)]
    fn lanes_to_try(&self, block: &Block) -> u32 {
        let under = |lanes: [i16; LANES], limit: i16| below(lanes, [limit; LANES]);
        let over = |lanes: [i16; LANES], limit: i16| below([limit; LANES], lanes);
        let Window { min_x, min_y, max_x, max_y, west_of, east_of } = self.steps;
        let beside =
            (under(block.x, min_x) | over(block.x, max_x)) & over(block.x, west_of) & under(block.x, east_of);
        let unborn = over(block.born.map(Coarse::bits), self.born.bits());
        let merged = under(block.horizon.map(Coarse::bits), self.horizon.bits());
        0xff & !(beside | under(block.y, min_y) | over(block.y, max_y) | unborn | merged)
    }

    /// Starts on the entries of the next cell, if there is one, and goes down to the quad that divides it.
    #[inline(always)]
    fn enter_next_cell(&mut self, nodes: &Nodes) -> Option<()> {
        let quads = &nodes.index.quads;
        while self.quadrants == 0 {
            self.quadrants = self.above.pop()?.into();
            self.quad = quads[self.quad].parent.quad();
        }
        let (quad, quadrant) = (&quads[self.quad], self.quadrants.trailing_zeros() as usize & 3);
        self.quadrants &= self.quadrants - 1;
        let reach = self.reach[0] * f64::from(quad.size[quadrant]);
        if quad.born[quadrant] <= self.born.get() {
            (self.steps, self.next_block) =
                (self.in_steps(quad, quad.corner(quadrant), reach), quad.head[quadrant]);
        }
        if let Some(child) = quads.places().get(quad.child[quadrant] as usize) {
            let meets = |cell: usize| {
                let corner = child.corner(cell);
                u32::from(!self.stretched.misses(corner, corner.map(|edge| edge + child.side), [reach; 2]))
                    << cell
            };
            let quadrants =
                at_most([self.horizon.get(); 4], child.horizon) & (meets(0) | meets(1) | meets(2) | meets(3));
            if quadrants != 0 {
                nodes.index.prefetch_below(child);
                self.above.push(self.quadrants as u8).expect("cells have a least side");
                (self.quad, self.quadrants) = (quad.child[quadrant], quadrants);
            }
        }
        Some(())
    }

    /// The window, grown by `reach` and rounded outward, in the steps of a cell.
    #[inline(always)]
    fn in_steps(&self, quad: &Quad, [x, y]: [f64; 2], reach: f64) -> Window<i16> {
        let scale = quad.steps_per_unit();
        // Adding this leaves the nearest integer in the low bits, which is cheaper than a saturating cast.
        let nearest = |steps: f64| (steps + (3_u64 << 51) as f64).to_bits() as i16;
        // Infinity less infinity is NaN, which the inner comparison turns into the side that lets all pass.
        let low = |edge: f64, corner: f64| {
            nearest(lesser(greater((edge - reach - corner) * scale, -1.0), STEPS - 1.0)) - 1
        };
        let high = |edge: f64, corner: f64| {
            nearest(greater(lesser((edge + reach - corner) * scale, STEPS - 1.0), -1.0))
        };
        let Window { min_x, min_y, max_x, max_y, west_of, east_of } = self.stretched;
        Window {
            min_x: low(min_x, x),
            min_y: low(min_y, y),
            east_of: low(east_of, x),
            max_x: high(max_x, x),
            max_y: high(max_y, y),
            west_of: high(west_of, x),
        }
    }
}

fn first_leaf(nodes: &Nodes, mut node: Node) -> Node {
    while !nodes.records[node].is_leaf() {
        node = nodes.records[node].children[0];
    }
    node
}

fn next_in_stack(nodes: &Nodes, mut node: Node) -> Option<Node> {
    while !nodes.records[node].is_indexed() {
        let parent = nodes.records[node].parent;
        let [heavy, light] = nodes.records[parent].children;
        if node == heavy {
            return Some(first_leaf(nodes, light));
        }
        node = parent;
    }
    None
}
