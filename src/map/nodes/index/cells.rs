//! The parts of the quadtree: quads of four cells, and the blocks that hold a cell's entries.

use super::coarse::Coarse;
use crate::rule::ids::Node;
use crate::support::arena::{Linked, NONE};

/// The entries in a block.
pub(crate) const LANES: usize = 8;
/// A block gives positions in so many steps to the side of its cell.
pub(crate) const STEPS: f64 = 32768.0;

/// What the index knows of a node.
#[derive(Clone, Copy)]
pub(crate) struct IndexEntry {
    pub node: Node,
    pub centre: [f64; 2],
    pub born: Coarse,
    pub horizon: Coarse,
    pub size: Coarse,
}

impl IndexEntry {
    /// The side of the smallest cell that may hold it: twice its own at its horizon.
    #[inline]
    pub fn least_side(&self) -> f64 {
        2.0 * f64::from(self.horizon.get()) * f64::from(self.size.get())
    }
}

/// One of the four cells of a quad. Bit 0 of `quadrant` is set for greater `x`, and bit 1 for greater `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell(u32);

impl Cell {
    /// The parent of the top quad.
    pub const NONE: Self = Self(NONE);

    #[inline(always)]
    pub fn new(quad: u32, quadrant: usize) -> Self {
        Self(quad << 2 | quadrant as u32)
    }

    #[inline(always)]
    pub fn quad(self) -> u32 {
        self.0 >> 2
    }

    #[inline(always)]
    pub fn quadrant(self) -> usize {
        self.0 as usize & 3
    }
}

/// Four square cells round a centre. Sides are powers of two and centres their multiples, so every edge is exact.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Quad {
    pub centre: [f64; 2],
    /// Of each cell.
    pub side: f64,
    /// The cell that this quad divides.
    pub parent: Cell,
    /// The quad that divides each cell, if any.
    pub child: [u32; 4],
    /// No entry in or below each cell has a later horizon. Negative if there never was one.
    pub horizon: [f32; 4],
    /// No entry in or below each cell is larger.
    pub size: [f32; 4],
    /// No entry of the cell itself is born earlier.
    pub born: [f32; 4],
    /// Each cell's first block, which is the only one that may not be full.
    pub head: [u32; 4],
    /// The entries of each cell itself.
    pub count: [u32; 4],
}

impl Quad {
    pub fn new(centre: [f64; 2], side: f64, parent: Cell) -> Self {
        Self {
            centre,
            side,
            parent,
            child: [NONE; 4],
            horizon: [-1.0; 4],
            size: [0.0; 4],
            born: [f32::INFINITY; 4],
            head: [NONE; 4],
            count: [0; 4],
        }
    }

    #[inline(always)]
    pub fn contains(&self, [x, y]: [f64; 2]) -> bool {
        let ([cx, cy], side) = (self.centre, self.side);
        (x >= cx - side) & (x < cx + side) & (y >= cy - side) & (y < cy + side)
    }

    #[inline(always)]
    pub fn quadrant_of(&self, [x, y]: [f64; 2]) -> usize {
        usize::from(x >= self.centre[0]) | usize::from(y >= self.centre[1]) << 1
    }

    /// A cell's least `x` and `y`.
    #[inline(always)]
    pub fn corner(&self, quadrant: usize) -> [f64; 2] {
        let back = [self.side, 0.0];
        [self.centre[0] - back[quadrant & 1], self.centre[1] - back[quadrant >> 1 & 1]]
    }

    /// A position in a cell, in whole steps from its corner.
    #[inline(always)]
    pub fn steps(&self, quadrant: usize, position: [f64; 2]) -> [i16; 2] {
        let (corner, scale) = (self.corner(quadrant), self.steps_per_unit());
        [0, 1].map(|axis| ((position[axis] - corner[axis]) * scale) as i16)
    }

    /// The steps in one world unit. The side is a power of two, so negating its exponent inverts it.
    #[inline(always)]
    pub fn steps_per_unit(&self) -> f64 {
        STEPS * f64::from_bits((2046 << 52) - self.side.to_bits())
    }
}

impl Linked for Quad {
    fn link(&mut self) -> &mut u32 {
        &mut self.child[0]
    }
}

/// Entries of one cell, laid out for vector instructions. An unused lane is born after its horizon.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Block {
    /// In whole steps from the cell's corner, rounded down.
    pub x: [i16; LANES],
    pub y: [i16; LANES],
    pub born: [Coarse; LANES],
    pub horizon: [Coarse; LANES],
    pub size: [Coarse; LANES],
    pub node: [Node; LANES],
    pub next: u32,
}

impl Block {
    pub const EMPTY: Self = Self {
        x: [0; LANES],
        y: [0; LANES],
        born: [Coarse::INFINITY; LANES],
        horizon: [Coarse::ZERO; LANES],
        size: [Coarse::ZERO; LANES],
        node: [Node::NONE; LANES],
        next: NONE,
    };

    #[inline]
    pub fn get(&self, lane: usize) -> Lane {
        (self.x[lane], self.y[lane], self.born[lane], self.horizon[lane], self.size[lane], self.node[lane])
    }

    #[inline]
    pub fn set(&mut self, lane: usize, to: Lane) {
        (self.x[lane], self.y[lane], self.born[lane], self.horizon[lane], self.size[lane], self.node[lane]) =
            to;
    }
}

/// One lane of each of a block's arrays, in their order.
pub(crate) type Lane = (i16, i16, Coarse, Coarse, Coarse, Node);

impl Linked for Block {
    fn link(&mut self) -> &mut u32 {
        &mut self.next
    }
}

/// One bit for each lane that passes.
#[inline(always)]
pub(crate) fn lanes_where(passes: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |mask, lane| mask | u32::from(passes(lane)) << lane)
}
