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

/// A node from before the commit that has gone, or that now merges again at another time.
pub(crate) struct Former {
    pub was: Snapshot,
    /// Its place now if it `stays`, and otherwise its place then.
    pub node: Node,
    pub stays: bool,
}

pub(crate) struct Log {
    /// Parents before children.
    pub former: Buffer<Former>,
    /// The new nodes, children before parents.
    pub came: Buffer<Node>,
}

impl Log {
    pub fn new_in(heap: Heap) -> Self {
        Self { former: Buffer::new_in(heap), came: Buffer::new_in(heap) }
    }

    pub fn clear(&mut self) {
        reset(&mut self.former);
        reset(&mut self.came);
    }

    /// Fills `former`. `place` tells where a node of the `old` hierarchy is in the `new`, unless it has gone.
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
        let note = |former: &mut Buffer<Former>, node: Node, end: f64| match place(node) {
            Some(now) if new.end(now) == end => Ok(()),
            now => {
                let was = Snapshot::of(old, node, end);
                append(former, Former { was, node: now.unwrap_or(node), stays: now.is_some() })
            }
        };
        old_root.map_or(Ok(()), |root| note(&mut self.former, root, f64::INFINITY))?;
        let mut next = 0;
        while let Some(&Former { was, node, stays }) = self.former.get(next) {
            if !stays && was.marker.count > 1 {
                old[node]
                    .children
                    .into_iter()
                    .try_for_each(|child| note(&mut self.former, child, was.time))?;
            }
            next += 1;
        }
        Ok(())
    }
}
