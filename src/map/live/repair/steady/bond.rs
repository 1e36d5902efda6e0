//! What the last hierarchy says of two nodes: the merge at which they came together, which is their *bond*.
//!
//! A repair leaves the records of destroyed nodes in place until it ends, so the last hierarchy can still be walked
//! upward. The `parent` of an opened node is its old one. A new node has none, and until it gets one that field holds
//! its *former parent*: for a row that of its old leaf, and for a merge that of its heavier child. The bond of two nodes
//! is then the lowest common ancestor of their `parent` fields.

use crate::map::live::records::Records;
use crate::rule::ids::Node;

/// A merge of the last hierarchy, or none if one of the two nodes is new to the map.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bond(Node);

impl Bond {
    pub const NONE: Self = Self(Node::NONE);

    #[inline]
    pub fn between(records: &Records, pair: [Node; 2]) -> Self {
        let [mut p, mut q] = pair.map(|node| records[node].parent);
        while p != q {
            if p == Node::NONE || q == Node::NONE {
                return Self::NONE;
            }
            // An ancestor has more rows, so the one with fewer is not the bond.
            let lower = if records[p].count < records[q].count { &mut p } else { &mut q };
            *lower = records[*lower].parent;
        }
        Self(p)
    }

    /// No bond of `node` is stronger than this one.
    #[inline]
    pub fn strongest_of(records: &Records, node: Node) -> Self {
        Self(records[node].parent)
    }

    /// When the two came together. Infinite if they never did.
    #[inline]
    pub fn time(self, records: &Records) -> f64 {
        self.weakness(records).0
    }

    /// Less for a stronger bond: one that is earlier or, at the same time, holds fewer rows.
    #[inline]
    pub fn weakness(self, records: &Records) -> (f64, u32) {
        if self == Self::NONE { (f64::INFINITY, 0) } else { (records[self.0].time, records[self.0].count) }
    }

    /// The former parent of the merge at `time` of two nodes with this bond.
    ///
    /// Any old ancestor of the heavier one would do that holds no other node's rows. Going up as far as that is safe
    /// keeps the later walks short.
    pub fn former_parent(self, records: &Records, [p, q]: [Node; 2], time: f64) -> Node {
        if self != Self::NONE && records[self.0].count == records[p].count + records[q].count {
            return records[self.0].parent;
        }
        let mut parent = records.former_parent_of([p, q]);
        while parent != Node::NONE && records[parent].time < time * LONG_AGO {
            parent = records[parent].parent;
        }
        parent
    }
}

/// Bonds from before this share of the present time are all overdue, and their order no longer matters.
const LONG_AGO: f64 = 0.5;
