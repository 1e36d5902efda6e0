//! What the last commit changed, kept until the next.

use super::edits::{append, reset};
use super::records::Records;
use crate::error::Result;
use crate::map::hierarchy::Marker;
use crate::platform::memory::{Buffer, Heap};
use crate::rule::ids::Node;

/// A node as it was or is, with nothing that points into the storage.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    pub marker: Marker,
    pub id: u32,
    /// Their ids. Unused for a leaf.
    pub children: [u32; 2],
    /// It is alive from this time on.
    pub time: f64,
    /// It merges again at this time.
    pub end: f64,
}

impl Snapshot {
    pub fn of(records: &Records, node: Node, end: f64) -> Self {
        let record = &records[node];
        let children = if record.is_leaf() { [0; 2] } else { record.children.map(|child| records[child].id) };
        Self { marker: records.marker(node), id: record.id, children, time: record.time, end }
    }
}

/// A node from before the commit that has gone.
pub(crate) struct Gone {
    pub was: Snapshot,
    /// Its place then.
    node: Node,
}

/// A node that stays, but merges again at another time.
#[derive(Clone, Copy)]
pub(crate) struct Retimed {
    pub node: Node,
    pub old_end: f64,
}

pub(crate) struct Log {
    /// Parents before children.
    pub gone: Buffer<Gone>,
    /// None is below another, since the parent of each has gone.
    pub retimed: Buffer<Retimed>,
    /// The new nodes, children before parents.
    pub came: Buffer<Node>,
}

impl Log {
    pub fn new_in(heap: Heap) -> Self {
        Self { gone: Buffer::new_in(heap), retimed: Buffer::new_in(heap), came: Buffer::new_in(heap) }
    }

    pub fn clear(&mut self) {
        reset(&mut self.gone);
        reset(&mut self.retimed);
        reset(&mut self.came);
    }

    /// Fills `gone` and `retimed`. `place` tells where a node of the `old` hierarchy is in the `new`, unless it has gone.
    ///
    /// A merge goes whenever a child does, so all that went is found by going down from the old root. Only a node
    /// whose parent went, or the old root, can have a new end.
    pub fn compare(
        &mut self,
        old: &Records,
        old_root: Option<Node>,
        new: &Records,
        place: impl Fn(Node) -> Option<Node>,
    ) -> Result<()> {
        let note = |log: &mut Self, node: Node, end: f64| match place(node) {
            Some(node) if new.end(node) == end => Ok(()),
            Some(node) => append(&mut log.retimed, Retimed { node, old_end: end }),
            None => append(&mut log.gone, Gone { was: Snapshot::of(old, node, end), node }),
        };
        old_root.map_or(Ok(()), |root| note(self, root, f64::INFINITY))?;
        let mut next = 0;
        while let Some(gone) = self.gone.get(next) {
            let record = &old[gone.node];
            if !record.is_leaf() {
                record.children.into_iter().try_for_each(|child| note(self, child, record.time))?;
            }
            next += 1;
        }
        Ok(())
    }
}
