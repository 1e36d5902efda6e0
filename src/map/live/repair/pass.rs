//! The three steps of a repair: cut, search and merge.

use core::cell::Cell as Counter;

use super::partner;
use crate::error::Error;
use crate::map::live::edits::{append, reset};
use crate::map::live::index::cells::Cell;
use crate::map::live::index::coarse::Coarse;
use crate::map::live::key::{Key, Keys};
use crate::map::live::nodes::Nodes;
use crate::map::live::records::State;
use crate::rule::glyph::Glyph;
use crate::rule::ids::Node;
use crate::rule::order;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::heap;

/// The work of adding or removing an entry of the index, where 1 is that of scanning a block.
const ENTRY_WORK: u64 = 6;

/// Why a repair ends early.
pub(crate) enum Stop {
    /// A rebuild would be quicker.
    OverBudget,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) type Step<T = ()> = Result<T, Stop>;

/// The lists of a repair, which keep their memory for the next.
pub(crate) struct Scratch {
    /// One key for each open node, whose first node it is, and stale keys of nodes that have closed or died.
    pub(super) queue: Buffer<Key>,
    /// The nodes that were destroyed. Some merges within a stack are then put back.
    pub(super) went: Buffer<Node>,
    /// The leaf that each edit made, if any.
    pub(super) leaves: Buffer<Option<Node>>,
    /// The leaves of the stacks that were taken apart, and the new leaves.
    pub(super) loose: Buffer<Node>,
    /// The merges of the stack that is being put together.
    pub(super) stacked: Buffer<Node>,
    /// The cells of the index to divide or join afterwards.
    pub(super) untidy: Buffer<Cell>,
}

impl Scratch {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            queue: Buffer::new_in(allocator),
            went: Buffer::new_in(allocator),
            leaves: Buffer::new_in(allocator),
            loose: Buffer::new_in(allocator),
            stacked: Buffer::new_in(allocator),
            untidy: Buffer::new_in(allocator),
        }
    }

    pub(super) fn clear(&mut self) {
        reset(&mut self.queue);
        reset(&mut self.went);
        reset(&mut self.leaves);
        reset(&mut self.loose);
        reset(&mut self.stacked);
        reset(&mut self.untidy);
    }
}

/// A repair under way. A node is listed in `went` or `came` before it is changed or used, so the repair can be undone
/// wherever it stops.
pub(super) struct Pass<'a> {
    pub nodes: &'a mut Nodes,
    pub scratch: &'a mut Scratch,
    /// The new nodes of the hierarchy, children before parents.
    pub came: &'a mut Buffer<Node>,
    pub work: Counter<u64>,
    pub budget: u64,
    /// The last node that found no partner. In the end that is the root.
    pub unpaired: Option<Node>,
}

impl Pass<'_> {
    /// Carries out the queue's keys in order, until one open node is left.
    pub fn run(&mut self) -> Step {
        loop {
            let keys = Keys { records: &self.nodes.records, work: &self.work };
            let least = heap::pop(&mut self.scratch.queue, |a, b| keys.before(a, b));
            let Some(key) = least else { return Ok(()) };
            let [node, other] = key.pair;
            if keys.records[node].state != State::Open {
                self.spend(1)?;
            } else if !key.is_alone() && keys.is_alive(other, &key) {
                self.merge(&key)?;
            } else {
                self.search(node, key.time)?;
            }
        }
    }

    /// Destroys the ancestors of `node`. Each sibling on the way opens, and will search at the time of its old merge:
    /// before then it had no partner, and any new one will find it.
    pub fn cut(&mut self, mut node: Node) -> Step {
        let mut state = self.nodes.records[node].state;
        while state == State::Closed {
            let parent = self.nodes.records[node].parent;
            let ([heavy, light], time) =
                (self.nodes.records[parent].children, self.nodes.records[parent].time);
            let sibling = if node == heavy { light } else { heavy };
            state = self.nodes.records[parent].state;
            self.nodes.records.prefetch(sibling);
            if state == State::Closed {
                self.nodes.records.prefetch(self.nodes.records[parent].parent);
            }
            self.destroy(parent)?;
            self.nodes.records[sibling].state = State::Open;
            self.enqueue(Key::alone(sibling, time))?;
            node = parent;
        }
        Ok(())
    }

    /// Queues an open node's least key, and makes the time of that its horizon.
    pub fn search(&mut self, node: Node, now: f64) -> Step {
        let keys = Keys { records: &self.nodes.records, work: &self.work };
        let key = partner::find(&mut self.nodes.index, keys, node, now, self.budget);
        self.spend(0)?;
        self.set_horizon(node, key.time)?;
        if key.is_alone() {
            self.unpaired = Some(node);
            return Ok(());
        }
        self.enqueue(key)
    }

    fn merge(&mut self, key: &Key) -> Step {
        self.cut(key.pair[1])?;
        self.set_horizon(key.pair[1], key.time)?;
        let records = &self.nodes.records;
        let mut pair = key.pair.map(|node| records.glyph(node));
        if (pair[0].x, pair[0].y) == (pair[1].x, pair[1].y) {
            // Equal glyphs go by the rule's ids, which follow the order of birth.
            let later = Keys { records, work: &self.work }.later_born(key.pair);
            pair = [0, 1].map(|side| Glyph { id: (key.pair[side] == later).into(), ..pair[side] });
        }
        let (heavy, light) = order::by_weight(&pair);
        let children = if heavy.id == pair[0].id { key.pair } else { [key.pair[1], key.pair[0]] };
        let point = records.space.merge(heavy, light);
        self.make_room()?;
        let node = self.nodes.records.add_merge(children, point, key.time, key.prefix);
        self.came.push(node);
        self.search(node, key.time)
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

    fn enqueue(&mut self, key: Key) -> Step {
        let keys = Keys { records: &self.nodes.records, work: &self.work };
        self.scratch.queue.make_room(1)?;
        heap::push(&mut self.scratch.queue, key, |a, b| keys.before(a, b));
        self.spend(u64::from(self.scratch.queue.len().ilog2()))
    }

    fn set_horizon(&mut self, node: Node, horizon: f64) -> Step {
        let (Nodes { records, index, .. }, coarse) = (&mut *self.nodes, Coarse::above(horizon));
        if records[node].horizon == coarse {
            return Ok(());
        }
        if records[node].is_indexed()
            && let Some(cell) = index.retime(&records.entry(node), coarse)
        {
            records[node].horizon = coarse;
            return self.spend(ENTRY_WORK + u64::from(self.nodes.index.count(cell) / 8));
        }
        self.leave(node)?;
        self.nodes.index.make_room()?;
        let cell = self.nodes.enter(node, horizon);
        if self.nodes.index.is_crowded(cell) {
            append(&mut self.scratch.untidy, cell)?;
        }
        self.spend(ENTRY_WORK)
    }

    pub fn leave(&mut self, node: Node) -> Step {
        let Some(cell) = self.nodes.leave(node) else { return Ok(()) };
        if self.nodes.index.is_sparse(cell) {
            append(&mut self.scratch.untidy, cell)?;
        }
        self.spend(ENTRY_WORK + u64::from(self.nodes.index.count(cell) / 8))
    }

    pub fn spend(&self, work: u64) -> Step {
        self.work.set(self.work.get() + work);
        if self.work.get() <= self.budget { Ok(()) } else { Err(Stop::OverBudget) }
    }
}
