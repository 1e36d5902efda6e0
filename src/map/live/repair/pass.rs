//! The changes that a repair makes to the hierarchy, each listed so that it can be undone.

use super::Goal;
use crate::map::live::budget::{Budget, Step};
use crate::map::live::lists::{append, reset};
use crate::map::nodes::Nodes;
use crate::map::nodes::index::cells::Cell;
use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::records::State;
use crate::rule::glyph::{Glyph, Point};
use crate::rule::ids::Node;
use crate::support::buffer::{Buffer, DynAllocator};

/// The work of adding or removing an entry of the index, where 1 is that of scanning a block.
const ENTRY_WORK: u64 = 6;

/// The lists of a repair, which keep their memory for the next.
pub(super) struct Scratch {
    /// The nodes that were destroyed. Some merges within a stack are then put back.
    pub went: Buffer<Node>,
    /// The siblings that cuts have opened, until they are queued.
    pub opened: Buffer<Node>,
    /// The leaf that each edit made, if any.
    pub leaves: Buffer<Option<Node>>,
    /// The pieces of the stacks that were taken apart, and the new leaves.
    pub loose: Buffer<Node>,
    /// The pieces of the stack that is being put together, and then its merges.
    pub stacked: Buffer<Node>,
    /// The tops of the stacks that were put together, which are open and have yet to search.
    pub tops: Buffer<Node>,
    /// The cells of the index to join afterwards.
    pub sparse: Buffer<Cell>,
}

impl Scratch {
    pub fn new_in(allocator: DynAllocator) -> Self {
        let [went, opened, loose, stacked, tops] = [(); _].map(|()| Buffer::new_in(allocator));
        let (leaves, sparse) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { went, opened, leaves, loose, stacked, tops, sparse }
    }

    pub fn clear(&mut self) {
        let Self { went, opened, leaves, loose, stacked, tops, sparse } = self;
        [went, opened, loose, stacked, tops].into_iter().for_each(reset);
        reset(leaves);
        reset(sparse);
    }
}

/// A repair under way. A node is listed in `went` or `came` before it is changed or used, so the repair can be undone
/// wherever it stops.
pub(super) struct Pass<'a> {
    pub nodes: &'a mut Nodes,
    pub scratch: &'a mut Scratch,
    /// The new nodes of the hierarchy, children before parents.
    pub came: &'a mut Buffer<Node>,
    pub goal: Goal,
    pub budget: Budget,
    /// The last node that found no partner. In the end that is the root.
    pub unpaired: Option<Node>,
    /// The most blocks of the index that the old hierarchy needs, in the cells that there are now.
    blocks_to_undo: usize,
}

impl<'a> Pass<'a> {
    pub fn new(
        nodes: &'a mut Nodes,
        scratch: &'a mut Scratch,
        came: &'a mut Buffer<Node>,
        goal: Goal,
        budget: u64,
    ) -> Self {
        let blocks_to_undo = nodes.index.blocks.in_use();
        Self { nodes, scratch, came, goal, budget: Budget::new(budget), unpaired: None, blocks_to_undo }
    }

    /// Destroys the ancestors of `node`, and opens each sibling on the way.
    pub fn cut(&mut self, mut node: Node) -> Step {
        let mut state = self.nodes.records[node].state;
        while state == State::Closed {
            let parent = self.nodes.records[node].parent;
            let sibling = self.nodes.records.sibling(node);
            state = self.nodes.records[parent].state;
            self.nodes.records.prefetch(sibling);
            if state == State::Closed {
                self.nodes.records.prefetch(self.nodes.records[parent].parent);
            }
            self.destroy(parent)?;
            self.nodes.records[sibling].state = State::Open;
            append(&mut self.scratch.opened, sibling)?;
            node = parent;
        }
        Ok(())
    }

    /// A node that a cut has opened and that is still open, with the time of its old merge. It need not search until
    /// then: it had no earlier partner, and any new one will find it.
    pub fn next_opened(&mut self) -> Option<(Node, f64)> {
        let records = &self.nodes.records;
        let mut opened = core::iter::from_fn(|| self.scratch.opened.pop());
        opened.find(|&node| records[node].state == State::Open).map(|node| (node, records.end(node)))
    }

    /// Merges two nodes that are alive at `time`, and returns the new one, which is open. Of two equal glyphs, the one
    /// of lesser `precedence` counts as the heavier.
    pub fn merge(&mut self, pair: [Node; 2], precedence: [u32; 2], time: f64) -> Step<Node> {
        for node in pair {
            self.cut(node)?;
            self.set_horizon(node, time)?;
        }
        self.make_room()?;
        let (children, point) = self.merged(pair, precedence);
        let node = self.nodes.records.add_merge(children, point, time);
        self.came.push(node);
        Ok(node)
    }

    /// Two nodes with their leader first, and what they become.
    pub fn merged(&self, pair: [Node; 2], precedence: [u32; 2]) -> ([Node; 2], Point) {
        let (records, placement) = (&self.nodes.records, self.nodes.records.settings.placement);
        let glyphs = [0, 1].map(|side| Glyph { id: precedence[side].into(), ..records.glyph(pair[side]) });
        let first = placement.leader(glyphs.each_ref(), |side| self.lead_weight(pair[side]));
        ([pair[first], pair[1 - first]], placement.merge(records.space, &glyphs[first], &glyphs[1 - first]))
    }

    /// The weight of a node's leading row. The leaf of a row that is being edited is only found from above.
    fn lead_weight(&self, node: Node) -> f64 {
        let Nodes { records, leaves, .. } = &*self.nodes;
        let is_current = |&leaf: &Node| !matches!(records[leaf].state, State::Dead | State::Hidden);
        let mut node = leaves.get(records[node].lead).filter(is_current).unwrap_or(node);
        while !records[node].is_leaf() {
            self.budget.spent.update(|work| work + 1);
            node = records[node].children[0];
        }
        records[node].point.weight
    }

    /// Makes room for one new node.
    pub fn make_room(&mut self) -> Step {
        self.came.make_room(1)?;
        Ok(self.nodes.records.arena.make_room(1)?)
    }

    pub fn destroy(&mut self, node: Node) -> Step {
        append(&mut self.scratch.went, node)?;
        self.nodes.records[node].state = State::Dead;
        self.leave(node)
    }

    pub fn set_horizon(&mut self, node: Node, horizon: f64) -> Step {
        let (Nodes { records, index, .. }, coarse) = (&mut *self.nodes, Coarse::above(horizon));
        if records[node].horizon == coarse {
            return Ok(());
        }
        if records[node].is_indexed()
            && let Some(cell) = index.retime(&records.entry(node), coarse)
        {
            records[node].horizon = coarse;
            return self.budget.spend(ENTRY_WORK + u64::from(self.nodes.index.count(cell) / 8));
        }
        self.leave(node)?;
        self.nodes.add_to_index(node, horizon, &mut self.blocks_to_undo)?;
        self.budget.spend(ENTRY_WORK)
    }

    /// Takes a node out of the index, if it is there.
    pub fn leave(&mut self, node: Node) -> Step {
        let Some(cell) = self.nodes.leave(node) else { return Ok(()) };
        if self.nodes.index.is_sparse(cell) {
            append(&mut self.scratch.sparse, cell)?;
        }
        self.budget.spend(ENTRY_WORK + u64::from(self.nodes.index.count(cell) / 8))
    }
}
