//! A quadtree of the nodes of all times at once, which finds partners for the repair and markers for viewports.
//!
//! A node is *born* at the time of its merge, and may be alive up to its *horizon*. It has one entry, in the smallest
//! cell that holds its centre and is at least twice as wide as the node is at its horizon. Long-lived nodes therefore
//! lie near the top, and a search at a late time stops before it reaches the many small cells.
//!
//! Adding and removing entries never changes the cells. Splitting and joining them are calls of their own, so that a
//! repair can keep the memory that it would need to be undone.

pub(crate) mod cells;
pub(crate) mod coarse;

use core::hint::select_unpredictable;

use super::records::Records;
use crate::error::Result;
use crate::platform::lanes::narrow::equals_any;
use crate::platform::lanes::prefetch_at;
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::support::arena::{Arena, NONE};
use crate::support::buffer::DynAllocator;
use cells::{Block, Cell, IndexEntry, LANES, Quad};
use coarse::Coarse;

/// A cell with more entries is divided.
const SPLIT_ABOVE: u32 = 32;
/// A divided cell with no more entries, its quad's included, is made whole again.
const JOIN_AT: u32 = 22;
/// No cell is smaller, so that a step is a normal `f32`.
const LEAST_SIDE: f64 = 1e-30;
/// The most quads from the top to any cell. The top's cells are narrower than 1e33.
pub(crate) const MAX_DEPTH: usize = 212;
/// The quad round the origin that covers everything.
pub(crate) const TOP: u32 = 0;

pub(crate) struct Index {
    pub quads: Arena<Quad>,
    pub blocks: Arena<Block>,
    /// The quad that was used last. The next one is usually close by, so looking for it starts here.
    finger: u32,
}

impl Index {
    /// An empty index for coordinates of up to twice this magnitude, with room for about so many entries.
    pub fn new(allocator: DynAllocator, magnitude: f64, entries: usize) -> Result<Self> {
        let mut index =
            Self { quads: Arena::new_in(allocator), blocks: Arena::new_in(allocator), finger: TOP };
        index.quads.make_room(1 + entries / 48)?;
        index.blocks.make_room(entries / 7)?;
        let side = f64::from_bits((8.0 * greater(magnitude, LEAST_SIDE)).to_bits() & 0x7ff << 52);
        index.quads.add(Quad::new([0.0; 2], side, Cell::NONE));
        Ok(index)
    }

    pub fn copy_from(&mut self, source: &Self) -> Result<()> {
        self.finger = TOP;
        self.quads.copy_from(&source.quads)?;
        self.blocks.copy_from(&source.blocks)
    }

    /// Whether there are cells for a row here, and for any merge that it takes part in.
    pub fn covers(&self, [x, y]: [f64; 2]) -> bool {
        2.0 * greater(x.abs(), y.abs()) <= self.quads[TOP].side
    }

    /// The smallest cell that holds a position and has at least this side, or else a cell of the top quad.
    #[inline]
    pub fn locate(&mut self, position: [f64; 2], least_side: f64) -> Cell {
        let mut at = self.finger;
        let mut quad = &self.quads[at];
        while at != TOP && !(quad.contains(position) & (quad.side >= least_side)) {
            at = quad.parent.quad();
            quad = &self.quads[at];
        }
        loop {
            let quadrant = quad.quadrant_of(position);
            if (quad.child[quadrant] == NONE) | (quad.side < 2.0 * least_side) {
                self.finger = at;
                return Cell::new(at, quadrant);
            }
            at = quad.child[quadrant];
            quad = &self.quads[at];
        }
    }

    /// The entries of a cell itself.
    #[inline]
    pub fn count(&self, cell: Cell) -> u32 {
        self.quads[cell.quad()].count[cell.quadrant()]
    }

    /// Makes room for one more entry.
    #[inline]
    pub fn make_room(&mut self) -> Result<()> {
        self.blocks.make_room(1)
    }

    /// Adds an entry, and keeps its cell from crowding as [`split_all`](Self::split_all) does.
    #[inline]
    pub fn add(&mut self, entry: &IndexEntry, records: &Records, kept_blocks: &mut usize) -> Result<()> {
        self.make_room()?;
        let cell = self.insert(entry);
        if self.is_crowded(cell) { self.split_all(cell, records, kept_blocks) } else { Ok(()) }
    }

    /// Adds an entry, for which there is room, and returns its cell.
    #[inline(always)]
    pub fn insert(&mut self, entry: &IndexEntry) -> Cell {
        let cell = self.locate(entry.centre, entry.least_side());
        self.append(cell, entry);
        cell
    }

    #[inline(always)]
    fn append(&mut self, cell: Cell, entry: &IndexEntry) {
        let (quad, quadrant) = (&mut self.quads[cell.quad()], cell.quadrant());
        let lane = quad.count[quadrant] as usize % LANES;
        if lane == 0 {
            quad.head[quadrant] = self.blocks.add(Block { next: quad.head[quadrant], ..Block::EMPTY });
        }
        quad.count[quadrant] += 1;
        quad.born[quadrant] = lesser(quad.born[quadrant], entry.born.get());
        let [x, y] = quad.steps(quadrant, entry.centre);
        self.blocks[quad.head[quadrant]].set(lane, (x, y, entry.born, entry.horizon, entry.size, entry.node));
        self.raise_bounds(cell, entry.horizon.get(), entry.size.get());
    }

    #[inline]
    fn raise_bounds(&mut self, mut cell: Cell, horizon: f32, size: f32) {
        while cell != Cell::NONE {
            let (quad, quadrant) = (&mut self.quads[cell.quad()], cell.quadrant());
            if (quad.horizon[quadrant] >= horizon) & (quad.size[quadrant] >= size) {
                return;
            }
            quad.horizon[quadrant] = greater(quad.horizon[quadrant], horizon);
            quad.size[quadrant] = greater(quad.size[quadrant], size);
            cell = quad.parent;
        }
    }

    /// The block and lane of a node that has an entry in this cell.
    #[inline]
    fn find(&self, cell: Cell, node: Node) -> (u32, usize) {
        let mut at = self.quads[cell.quad()].head[cell.quadrant()];
        loop {
            let block = &self.blocks[at];
            match equals_any(block.node.map(|node| node.0), [node.0]) {
                0 => at = block.next,
                found => return (at, found.trailing_zeros() as usize % LANES),
            }
        }
    }

    /// Gives an entry another horizon and returns its cell, unless it would have to move to another.
    #[inline]
    pub fn retime(&mut self, entry: &IndexEntry, horizon: Coarse) -> Option<Cell> {
        let cell = self.locate(entry.centre, entry.least_side());
        let (quad, least_side) = (&self.quads[cell.quad()], IndexEntry { horizon, ..*entry }.least_side());
        if quad.side < least_side || (quad.side >= 2.0 * least_side && quad.child[cell.quadrant()] != NONE) {
            return None;
        }
        let (at, lane) = self.find(cell, entry.node);
        self.blocks[at].horizon[lane] = horizon;
        self.raise_bounds(cell, horizon.get(), entry.size.get());
        Some(cell)
    }

    /// Removes an entry, given as it was inserted, and returns its cell.
    pub fn remove(&mut self, entry: &IndexEntry) -> Cell {
        let cell = self.locate(entry.centre, entry.least_side());
        let (at, lane) = self.find(cell, entry.node);
        let (quad, quadrant) = (&mut self.quads[cell.quad()], cell.quadrant());
        let head = quad.head[quadrant];
        quad.count[quadrant] -= 1;
        let last = quad.count[quadrant] as usize % LANES;
        let moved = self.blocks[head].get(last);
        self.blocks[at].set(lane, moved);
        self.blocks[head].set(last, Block::EMPTY.get(0));
        if last == 0 {
            quad.head[quadrant] = self.blocks[head].next;
            self.blocks.free(head);
        }
        // Every search from below passes a divided cell, and skips its entries if they are born too late.
        if quad.child[quadrant] != NONE && quad.born[quadrant] == entry.born.get() {
            let earliest = |born: [Coarse; LANES]| born.into_iter().fold(Coarse::INFINITY, Coarse::min);
            let born =
                self.blocks_of(cell).map(|block| earliest(block.born)).fold(Coarse::INFINITY, Coarse::min);
            self.quads[cell.quad()].born[quadrant] = born.get();
        }
        cell
    }

    #[inline]
    pub fn blocks_of(&self, cell: Cell) -> impl Iterator<Item = &Block> {
        let block = |at: u32| self.blocks.places().get(at as usize);
        core::iter::successors(block(self.quads[cell.quad()].head[cell.quadrant()]), move |b| block(b.next))
    }

    /// Asks for a block, if there is one, which will be read soon.
    #[inline(always)]
    pub fn prefetch_block(&self, at: u32) {
        prefetch_both_lines(self.blocks.places(), at);
    }

    /// Asks for the first blocks and the children of a quad's cells.
    #[inline(always)]
    pub fn prefetch_below(&self, quad: &Quad) {
        quad.head.into_iter().for_each(|head| self.prefetch_block(head));
        quad.child.into_iter().for_each(|child| prefetch_both_lines(self.quads.places(), child));
    }

    /// Asks for the cells round a position, at every size. A repair there will read most of them, one after another.
    pub fn prefetch_round(&self, position: [f64; 2]) {
        let mut at = TOP;
        while let Some(quad) = self.quads.places().get(at as usize) {
            self.prefetch_below(quad);
            at = quad.child[quad.quadrant_of(position)];
        }
    }

    /// Whether the cell should be divided.
    #[inline]
    fn is_crowded(&self, cell: Cell) -> bool {
        let (quad, quadrant) = (&self.quads[cell.quad()], cell.quadrant());
        quad.count[quadrant] > SPLIT_ABOVE && quad.child[quadrant] == NONE && {
            // The edges of the new cells must be exact.
            let magnitude = greater(quad.centre[0].abs(), quad.centre[1].abs());
            quad.side > greater(2.0 * LEAST_SIDE, 8.0 * f64::EPSILON * magnitude)
        }
    }

    /// Whether the cells round this one should be joined.
    #[inline]
    pub fn is_sparse(&self, cell: Cell) -> bool {
        self.quad_to_join(cell).is_some()
    }

    /// Joins the cells round this one if they are nearly empty, and so on upward. The cell may have gone since it was
    /// found sparse. If memory runs out the index is whole, only slower.
    pub fn join_if_sparse(&mut self, mut cell: Cell, records: &Records) -> Result<()> {
        while let Some(quad) = self.quad_to_join(cell) {
            cell = self.join(quad, records)?;
        }
        Ok(())
    }

    /// The quad below or round a cell, if it has too few entries to be worth keeping.
    #[inline]
    fn quad_to_join(&self, cell: Cell) -> Option<u32> {
        let child = self.quads[cell.quad()].child[cell.quadrant()];
        if self.quads[cell.quad()].parent == Cell::NONE && (cell.quad() != TOP || child == NONE) {
            return None;
        }
        if self.count(cell) > JOIN_AT {
            return None;
        }
        let at = if child == NONE { cell.quad() } else { child };
        let quad = &self.quads[at];
        let count = quad.count.iter().sum::<u32>();
        (quad.child == [NONE; 4] && count <= JOIN_AT && count + self.count(quad.parent) <= JOIN_AT)
            .then_some(at)
    }

    /// Moves a quad's entries to the cell that it divides, and returns that cell.
    fn join(&mut self, at: u32, records: &Records) -> Result<Cell> {
        self.make_room()?;
        let parent = core::mem::replace(&mut self.quads[at].parent, Cell::NONE);
        self.quads[parent.quad()].child[parent.quadrant()] = NONE;
        self.finger = parent.quad();
        for quadrant in 0..4 {
            self.move_entries(Cell::new(at, quadrant), records, |_| parent);
        }
        self.quads.free(at);
        Ok(parent)
    }

    /// Divides a crowded cell, and each new cell that is crowded in turn. If memory runs out the index is whole.
    ///
    /// `kept_blocks` is the room that the caller needs for some other set of entries. It is raised to what they may
    /// need in the new cells, and that much is reserved.
    fn split_all(&mut self, top: Cell, records: &Records, kept_blocks: &mut usize) -> Result<()> {
        let mut cell = top;
        loop {
            if self.is_crowded(cell) {
                *kept_blocks += 4;
                self.blocks.make_room(kept_blocks.saturating_sub(self.blocks.in_use()))?;
                cell = Cell::new(self.split(cell, records)?, 0);
                continue;
            }
            while cell != top && cell.quadrant() == 3 {
                cell = self.quads[cell.quad()].parent;
            }
            if cell == top {
                return Ok(());
            }
            cell = Cell::new(cell.quad(), cell.quadrant() + 1);
        }
    }

    fn split(&mut self, cell: Cell, records: &Records) -> Result<u32> {
        // The entries go to five cells, and each may end in a block that is not full.
        self.blocks.make_room(5)?;
        self.quads.make_room(1)?;
        let quad = &self.quads[cell.quad()];
        let side = quad.side / 2.0;
        let quad = Quad::new(quad.corner(cell.quadrant()).map(|edge| edge + side), side, cell);
        let child = self.quads.add(quad);
        self.quads[cell.quad()].child[cell.quadrant()] = child;
        self.move_entries(cell, records, |entry| {
            select_unpredictable(
                side < entry.least_side(),
                cell,
                Cell::new(child, quad.quadrant_of(entry.centre)),
            )
        });
        Ok(child)
    }

    /// Empties a cell, and adds each of its entries to the one where it now belongs.
    #[inline(always)]
    fn move_entries(&mut self, cell: Cell, records: &Records, to: impl Fn(&IndexEntry) -> Cell) {
        let (quad, quadrant) = (&mut self.quads[cell.quad()], cell.quadrant());
        let mut at = core::mem::replace(&mut quad.head[quadrant], NONE);
        (quad.count[quadrant], quad.born[quadrant]) = (0, f32::INFINITY);
        while at != NONE {
            let Block { node: nodes, next, .. } = self.blocks[at];
            self.blocks.free(at);
            for node in nodes.into_iter().take_while(|&node| node != Node::NONE) {
                let entry = records.entry(node);
                self.append(to(&entry), &entry);
            }
            at = next;
        }
    }
}

/// It asks for the end of the array in place of one that does not exist: a branch would often be mispredicted, and a wild
/// address costs a walk of the page tables.
#[inline(always)]
fn prefetch_both_lines<T>(items: &[T], at: u32) {
    let start = items.as_ptr().wrapping_add(items.len().min(at as usize)).cast::<u8>();
    prefetch_at(start);
    prefetch_at(start.wrapping_add(64));
}
