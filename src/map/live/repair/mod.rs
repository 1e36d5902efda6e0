//! Brings the hierarchy up to date with some edits, and touches only the merges that change.
//!
//! A node with a parent is *closed*. One without is *open*, and has one event in a queue that runs in order of time.
//! A node's *horizon* is the time of its parent, or of that event.
//!
//! 1. **Cut.** Destroy all ancestors of an edited row. Each sibling on the way opens.
//! 2. **Search.** A new node, or an opened one when its old merge is due, queues its earliest merge with any node whose
//!    horizon reaches that far.
//! 3. **Merge.** Take the earliest event. If the partner has gone, search again. Otherwise cut the partner's ancestors,
//!    merge the two, and search for the new node.
//!
//! Two closed nodes never overlap, since they did not before. Every other pair has an open member that is queued no
//! later than the pair is due. So the earliest valid event is the next merge, and is never undone.
//!
//! ```text
//!        R                                  R'         Row b moves next to c. The cut destroys P and R, and
//!      /   \                              /   \        opens a and Q. The new leaf b' finds c, which is closed,
//!     P     Q          a    Q            a     T       so that cut destroys Q and opens d. Then S finds d,
//!    / \   / \            / \                 / \      and T finds a.
//!   a   b c   d      b'  c   d               S   d
//!                                           / \
//!                                          b'  c
//! ```
//!
//! [`exact`] and [`steady`] differ in when a pair is due. Both change the hierarchy through a [`Pass`], after [`stacks`]
//! has put the edited rows in, and both look for partners with [`neighbours`].

mod exact;
mod neighbours;
mod pass;
mod stacks;
mod steady;

use super::budget::Step;
use super::edits::Edit;
use super::lists::reset;
use super::log::Log;
use super::steady::Leeway;
use crate::map::nodes::Nodes;
use crate::map::nodes::records::State;
use crate::rule::ids::Node;
use crate::support::buffer::{Buffer, DynAllocator};
use pass::{Pass, Scratch};

/// What a repair leads to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// The hierarchy of a fresh build. It needs to start from one.
    Exact,
    /// A hierarchy close to the last, with no merge earlier than this allows.
    Steady(Leeway),
}

/// The working memory of repairs, which is kept from one to the next.
pub(crate) struct Repairer {
    scratch: Scratch,
    exact_queue: Buffer<exact::Event>,
    steady_queue: Buffer<steady::Event>,
}

impl Repairer {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            scratch: Scratch::new_in(allocator),
            exact_queue: Buffer::new_in(allocator),
            steady_queue: Buffer::new_in(allocator),
        }
    }

    /// Applies the edits within a budget of work, fills the empty `log`, and returns the work done. If it stops early,
    /// `nodes` is as it was.
    pub fn repair(
        &mut self,
        nodes: &mut Nodes,
        edits: &[Edit],
        goal: Goal,
        budget: u64,
        log: &mut Log,
    ) -> Step<u64> {
        let outcome = self.attempt(nodes, edits, goal, budget, log);
        match outcome {
            Ok((root, _)) => publish(nodes, root, edits, &self.scratch, log),
            Err(_) => {
                undo(nodes, &self.scratch, log);
                log.clear();
            }
        }
        self.scratch.clear();
        reset(&mut self.exact_queue);
        reset(&mut self.steady_queue);
        outcome.map(|(_, work)| work)
    }

    /// All of a repair that can fail. It returns the new root and the work done.
    fn attempt(
        &mut self,
        nodes: &mut Nodes,
        edits: &[Edit],
        goal: Goal,
        budget: u64,
        log: &mut Log,
    ) -> Step<(Option<Node>, u64)> {
        let mut pass = Pass::new(nodes, &mut self.scratch, &mut log.came, goal, budget);
        pass.apply(edits)?;
        match goal {
            Goal::Exact => exact::run(&mut pass, &mut self.exact_queue)?,
            Goal::Steady(leeway) => steady::run(&mut pass, &mut self.steady_queue, leeway)?,
        }
        let (unpaired, work) = (pass.unpaired, pass.budget.spent.get());
        let root = unpaired.or(nodes.root).filter(|&root| nodes.records[root].state == State::Open);
        if let Some(root) = root {
            nodes.records[root].parent = Node::NONE;
        }
        let records = &nodes.records;
        let place = |node: Node| (records[node].state != State::Dead).then_some(node);
        log.compare(records, nodes.root, records, place)?;
        nodes.ids.reserve(root.map_or(0, |root| records[root].count as usize - 1))?;
        nodes.leaves.make_room(edits.iter().map(|edit| edit.0))?;
        Ok((root, work))
    }
}

/// Frees the nodes that went, and names the new ones.
fn publish(nodes: &mut Nodes, root: Option<Node>, edits: &[Edit], scratch: &Scratch, log: &Log) {
    nodes.root = root;
    nodes.version.replaced += log.came.len() as u64 + log.gone.len() as u64;
    log.rename(nodes);
    for (&(row, _), &leaf) in edits.iter().zip(scratch.leaves.iter()) {
        if let Some(old) = nodes.leaves.get(row).filter(|&old| nodes.records[old].state == State::Hidden) {
            nodes.records.free(old);
        }
        nodes.leaves.put(row, leaf);
    }
    for &node in scratch.went.iter() {
        if nodes.records[node].state == State::Dead {
            nodes.records.free(node);
        }
    }
    // Without the memory for this the index is only slower, and the next removal from such a cell asks again.
    let _ = scratch.sparse.iter().try_for_each(|&cell| nodes.join_if_sparse(cell));
}

/// Puts back the hierarchy from before a repair, without allocating.
///
/// The only old nodes that a repair changes are those that went, their children and the root. All their entries leave
/// the index before any comes back, so it needs no more blocks than the pass has kept room for.
fn undo(nodes: &mut Nodes, scratch: &Scratch, log: &Log) {
    for &node in log.came.iter() {
        nodes.leave(node);
        nodes.records.free(node);
    }
    for &leaf in scratch.leaves.iter().flatten() {
        if nodes.records[leaf].state == State::Hidden {
            nodes.records.free(leaf);
        }
    }
    for_each_changed(nodes, &scratch.went, |nodes, node| {
        nodes.leave(node);
        nodes.records[node].state = State::Closed;
    });
    for &node in scratch.went.iter() {
        if !nodes.records[node].is_leaf() {
            nodes.records.adopt(node);
        }
    }
    if let Some(root) = nodes.root {
        (nodes.records[root].parent, nodes.records[root].state) = (Node::NONE, State::Open);
    }
    for_each_changed(nodes, &scratch.went, |nodes, node| {
        let end = nodes.records.end(node);
        if end > 0.0 && !nodes.records[node].is_indexed() {
            nodes.enter(node, end);
        }
    });
}

/// Visits the nodes that went, their children and the root, some of them twice.
fn for_each_changed(nodes: &mut Nodes, went: &[Node], visit: fn(&mut Nodes, Node)) {
    for &node in went {
        let family = [node].into_iter().chain(nodes.records[node].children);
        family.filter(|&node| node != Node::NONE).for_each(|node| visit(nodes, node));
    }
    nodes.root.into_iter().for_each(|root| visit(nodes, root));
}
