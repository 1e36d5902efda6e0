//! Brings the hierarchy up to date with some edits, and touches only the merges that change.
//!
//! A hierarchy obeys the rule exactly when no pair of nodes is still alive after its own [key](super::key). A node
//! with a parent is *closed*. One without is *open*, and has one key in a queue. A node's *horizon* is the time of its
//! parent, or of that key.
//!
//! 1. **Cut.** Destroy all ancestors of an edited row. Each sibling on the way opens.
//! 2. **Search.** A new node, or an opened one when its old merge is due, queues its least key with any node whose
//!    horizon reaches that far.
//! 3. **Merge.** Take the least key. If the partner has gone, search again. Otherwise cut the partner's ancestors,
//!    merge the two, and search for the new node.
//!
//! Two closed nodes never offend, since they did not before. Every other offending pair has an open member that is
//! queued no later than the pair's key. So the least valid key is the rule's next merge, and is never undone.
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

mod partner;
mod pass;
mod stacks;

pub(crate) use pass::{Scratch, Stop};

use super::edits::Edit;
use super::log::Log;
use super::nodes::Nodes;
use super::records::{FIRST_MERGE, State};
use crate::rule::ids::Node;
use pass::{Pass, Step};

/// Applies the edits within a budget of work, fills the empty `log`, and returns the work done. If it stops early,
/// `nodes` is as it was.
pub(crate) fn repair(
    nodes: &mut Nodes,
    edits: &[Edit],
    budget: u64,
    scratch: &mut Scratch,
    log: &mut Log,
) -> Result<u64, Stop> {
    let outcome = attempt(nodes, edits, budget, scratch, log);
    match outcome {
        Ok((root, _)) => publish(nodes, root, edits, scratch, log),
        Err(_) => {
            undo(nodes, scratch, log);
            log.clear();
        }
    }
    scratch.clear();
    outcome.map(|(_, work)| work)
}

/// All of a repair that can fail. It returns the new root and the work done.
fn attempt(
    nodes: &mut Nodes,
    edits: &[Edit],
    budget: u64,
    scratch: &mut Scratch,
    log: &mut Log,
) -> Step<(Option<Node>, u64)> {
    let mut pass = Pass { nodes, scratch, came: &mut log.came, work: 0.into(), budget, unpaired: None };
    pass.apply(edits)?;
    pass.run()?;
    let (unpaired, work) = (pass.unpaired, pass.work.get());
    let root = unpaired.or(nodes.root).filter(|&root| nodes.records[root].state == State::Open);
    if let Some(root) = root {
        nodes.records[root].parent = Node::NONE;
    }
    let records = &nodes.records;
    log.compare(records, nodes.root, records, |node| (records[node].state != State::Dead).then_some(node))?;
    nodes.merges.make_room(log.came.len())?;
    nodes.leaves.make_room(edits.iter().map(|edit| edit.0))?;
    Ok((root, work))
}

/// Names the new nodes, and frees those that went. Ids are freed last, so that none is both taken and given.
fn publish(nodes: &mut Nodes, root: Option<Node>, edits: &[Edit], scratch: &Scratch, log: &Log) {
    nodes.root = root;
    for &node in log.came.iter() {
        if !nodes.records[node].is_leaf() {
            nodes.name(node);
        }
    }
    for (&(row, _), &leaf) in edits.iter().zip(scratch.leaves.iter()) {
        if let Some(old) = nodes.leaves.get(row).filter(|&old| nodes.records[old].state == State::Hidden) {
            nodes.records.free(old);
        }
        nodes.leaves.put(row, leaf);
    }
    for &node in scratch.went.iter() {
        if nodes.records[node].state == State::Dead {
            if let Some(merge) = nodes.records[node].id.checked_sub(FIRST_MERGE) {
                nodes.merges.free(merge);
            }
            nodes.records.free(node);
        }
    }
    // Without the memory for this the index is only slower, and the next entry in such a cell asks again.
    let _ = scratch.untidy.iter().try_for_each(|&cell| nodes.tidy(cell));
}

/// Puts back the hierarchy from before a repair, without allocating.
///
/// The only old nodes that a repair changes are those that went, their children and the root. All their entries leave
/// the index before any comes back, so it never needs more blocks than it had.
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
fn for_each_changed(nodes: &mut Nodes, went: &[Node], visit: impl Fn(&mut Nodes, Node)) {
    for &node in went {
        let family = [node].into_iter().chain(nodes.records[node].children);
        family.filter(|&node| node != Node::NONE).for_each(|node| visit(nodes, node));
    }
    nodes.root.into_iter().for_each(|root| visit(nodes, root));
}
