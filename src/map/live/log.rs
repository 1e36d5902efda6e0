//! What the last commit changed, kept until the next.

use super::lists::{append, reset};
use crate::error::Result;
use crate::map::hierarchy::Marker;
use crate::map::nodes::Nodes;
use crate::map::nodes::ids::FIRST_MERGE;
use crate::map::nodes::records::{Record, Records};
use crate::rule::ids::Node;
use crate::support::buffer::{Buffer, DynAllocator};

/// How many nodes ahead their records are asked for.
const AHEAD: usize = 8;

/// A node from its birth to its end, as it was or is, with nothing that points into the storage.
#[derive(Clone, Copy)]
pub(crate) struct Life {
    pub marker: Marker,
    pub id: u32,
    /// Their ids. Unused for a leaf.
    pub children: [u32; 2],
    /// It is alive from this time on.
    pub time: f64,
    /// It merges again at this time.
    pub end: f64,
}

impl Life {
    pub fn of(records: &Records, node: Node, end: f64) -> Self {
        Self { children: ids_of_children(records, node), ..Self::childless(records, node, end) }
    }

    /// It reads no record but the node's own.
    fn childless(records: &Records, node: Node, end: f64) -> Self {
        let Record { id, time, .. } = records[node];
        Self { marker: records.marker(node), id, children: [0; 2], time, end }
    }
}

fn ids_of_children(records: &Records, node: Node) -> [u32; 2] {
    if records[node].is_leaf() { [0; 2] } else { records[node].children.map(|child| records[child].id) }
}

/// A node from before the commit that has gone.
pub(crate) struct Gone {
    pub was: Life,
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
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            gone: Buffer::new_in(allocator),
            retimed: Buffer::new_in(allocator),
            came: Buffer::new_in(allocator),
        }
    }

    pub fn clear(&mut self) {
        reset(&mut self.gone);
        reset(&mut self.retimed);
        reset(&mut self.came);
    }

    /// Ends the ids of the merges that went, and names those that came, for which there is room.
    pub fn rename(&self, nodes: &mut Nodes) {
        let gone = self.gone.iter().map(|gone| gone.was.id);
        gone.filter(|&id| id >= FIRST_MERGE).for_each(|id| nodes.ids.release(id));
        self.came.iter().for_each(|&node| nodes.name(node));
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
            None => append(&mut log.gone, Gone { was: Life::childless(old, node, end), node }),
        };
        old_root.map_or(Ok(()), |root| note(self, root, f64::INFINITY))?;
        let mut next = 0;
        while next < self.gone.len() {
            if let Some(later) = self.gone.get(next + AHEAD).filter(|later| later.was.marker.count > 1) {
                old[later.node].children.into_iter().for_each(|child| old.prefetch(child));
            }
            if let Some(later) = self.gone.get(next + 2 * AHEAD) {
                old.prefetch(later.node);
            }
            let gone = &mut self.gone[next];
            gone.was.children = ids_of_children(old, gone.node);
            let record = &old[gone.node];
            if !record.is_leaf() {
                record.children.into_iter().try_for_each(|child| note(self, child, record.time))?;
            }
            next += 1;
        }
        Ok(())
    }
}
