//! What the last hierarchy says of two nodes: the merge at which they came together, which is their *bond*.
//!
//! Each node has a *former parent* in the last hierarchy. A row's is the parent of its old leaf, and a merge takes over
//! that of its heavier child. The bond of two nodes is the lowest common ancestor of their former parents.

use crate::map::nodes::records::Records;
use crate::rule::ids::{Node, Row};

/// Bonds from before this share of the present time are all overdue, and their order no longer matters.
const LONG_AGO: f64 = 0.5;

/// What bonds need to know of a node.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// `Node::NONE` if all its rows are new to the map.
    pub former_parent: Node,
    pub count: u32,
    pub weight: f64,
    pub lead: Row,
}

impl Member {
    /// During a repair. It leaves the records of destroyed nodes in place, so the last hierarchy can still be walked
    /// upward, and keeps a new node's former parent in the field `parent` until the node has a real one.
    #[inline]
    pub fn of(records: &Records, node: Node) -> Self {
        let record = &records[node];
        Self {
            former_parent: record.parent,
            count: record.count,
            weight: record.point.weight,
            lead: record.lead,
        }
    }

    /// The former parent of the heavier of two, unless that has none.
    #[inline]
    pub fn heavier_parent([p, q]: [Self; 2]) -> Node {
        let rank = |member: Self| (member.former_parent != Node::NONE, member.weight, member.lead);
        if rank(p) > rank(q) { p.former_parent } else { q.former_parent }
    }
}

/// A merge of the last hierarchy, or none if one of the two nodes is new to the map.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bond(Node);

impl Bond {
    pub const NONE: Self = Self(Node::NONE);

    /// Of two nodes with these former parents.
    #[inline]
    pub fn between(last: &Records, mut p: Node, mut q: Node) -> Self {
        while p != q {
            if p == Node::NONE || q == Node::NONE {
                return Self::NONE;
            }
            // An ancestor has more rows, so the one with fewer is not the bond.
            let (above_p, above_q) = (&last[p], &last[q]);
            (p, q) = if above_p.count < above_q.count { (above_p.parent, q) } else { (p, above_q.parent) };
        }
        Self(p)
    }

    /// No node with this former parent has a stronger bond.
    #[inline]
    pub fn strongest(former_parent: Node) -> Self {
        Self(former_parent)
    }

    /// When the two came together. Infinite if they never did.
    #[inline]
    pub fn time(self, last: &Records) -> f64 {
        self.weakness(last).0
    }

    /// Less for a stronger bond: one that is earlier or, at the same time, holds fewer rows.
    #[inline]
    pub fn weakness(self, last: &Records) -> (f64, u32) {
        if self == Self::NONE { (f64::INFINITY, 0) } else { (last[self.0].time, last[self.0].count) }
    }

    /// The former parent of the merge at `time` of two nodes with this bond.
    ///
    /// Any old ancestor of the heavier one would do that holds no other node's rows. Going up as far as that is safe
    /// keeps the later walks short.
    pub fn former_parent(self, last: &Records, pair: [Member; 2], time: f64) -> Node {
        if self != Self::NONE && last[self.0].count == pair[0].count + pair[1].count {
            return last[self.0].parent;
        }
        let mut parent = Member::heavier_parent(pair);
        while parent != Node::NONE && last[parent].time < time * LONG_AGO {
            parent = last[parent].parent;
        }
        parent
    }
}
