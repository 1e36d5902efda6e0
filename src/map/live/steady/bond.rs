//! What the last hierarchy says of two nodes: the merge at which they came together, which is their *bond*.
//!
//! Each node has a *former parent* in the last hierarchy. A row's is the parent of its old leaf, and a merge takes over
//! that of its heavier child. The bond of two nodes is the lowest common ancestor of their former parents.

use core::cell::Cell;
use core::hint::select_unpredictable;

use crate::map::nodes::records::{Record, Records};
use crate::platform::greater;
use crate::rule::ids::{Node, Row};

/// Bonds from before this share of the present time are all overdue, and their order no longer matters.
const LONG_AGO: f64 = 0.5;

/// What bonds need to know of a merge of the last hierarchy.
#[derive(Clone, Copy)]
pub(crate) struct Former {
    pub time: f64,
    pub count: u32,
    pub parent: Node,
}

/// The merges of the last hierarchy.
pub(crate) trait Past {
    fn former(&self, merge: Node) -> Former;
}

/// A repair leaves the records of destroyed nodes in place, so the last hierarchy can still be walked upward.
impl Past for Records {
    #[inline(always)]
    fn former(&self, merge: Node) -> Former {
        let Record { time, count, parent, .. } = self[merge];
        Former { time, count, parent }
    }
}

/// A replay reads them all over the place, so it takes a copy that fits in the cache.
impl Past for [Former] {
    #[inline(always)]
    fn former(&self, merge: Node) -> Former {
        self[merge.index()]
    }
}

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
    /// During a repair, which keeps a new node's former parent in the field `parent` until the node has a real one.
    #[inline]
    pub fn of(records: &Records, node: Node) -> Self {
        let Record { parent, count, point, lead, .. } = records[node];
        Self { former_parent: parent, count, weight: point.weight, lead }
    }

    /// The former parent of the heavier of two, unless that has none.
    #[inline]
    pub fn heavier_parent([p, q]: [Self; 2]) -> Node {
        let rank = |member: Self| (member.former_parent != Node::NONE, member.weight, member.lead);
        if rank(p) > rank(q) { p.former_parent } else { q.former_parent }
    }
}

/// A merge of the last hierarchy, or none if one of the two nodes is new to the map. Each step upward in search of one
/// counts as `work`, since a hierarchy may be as deep as it is large.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bond(Node);

impl Bond {
    pub const NONE: Self = Self(Node::NONE);

    /// Of two nodes with these former parents. The search gives up, with none, once it is past the time `latest`.
    #[inline]
    pub fn between(
        last: &(impl Past + ?Sized),
        [mut p, mut q]: [Node; 2],
        latest: f64,
        work: &Cell<u64>,
    ) -> Self {
        while p != q {
            if p == Node::NONE || q == Node::NONE {
                return Self::NONE;
            }
            let (above_p, above_q) = (last.former(p), last.former(q));
            if greater(above_p.time, above_q.time) > latest {
                return Self::NONE;
            }
            // An ancestor has more rows, so the one with fewer is not the bond.
            (p, q) =
                select_unpredictable(above_p.count < above_q.count, (above_p.parent, q), (p, above_q.parent));
            work.set(work.get() + 1);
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
    pub fn time(self, last: &(impl Past + ?Sized)) -> f64 {
        self.weakness(last).0
    }

    /// Less for a stronger bond: one that is earlier or, at the same time, holds fewer rows.
    #[inline]
    pub fn weakness(self, last: &(impl Past + ?Sized)) -> (f64, u32) {
        self.merge(last).map_or((f64::INFINITY, 0), |merge| (merge.time, merge.count))
    }

    #[inline]
    fn merge(self, last: &(impl Past + ?Sized)) -> Option<Former> {
        (self != Self::NONE).then(|| last.former(self.0))
    }

    /// The former parent of the merge at `time` of two nodes with this bond.
    ///
    /// Any old ancestor of the heavier one would do that holds no other node's rows. Going up as far as that is safe
    /// keeps the later walks short.
    #[inline]
    pub fn former_parent(
        self,
        last: &(impl Past + ?Sized),
        pair: [Member; 2],
        time: f64,
        work: &Cell<u64>,
    ) -> Node {
        if let Some(same) = self.merge(last).filter(|merge| merge.count == pair[0].count + pair[1].count) {
            return same.parent;
        }
        let mut parent = Member::heavier_parent(pair);
        while parent != Node::NONE && last.former(parent).time < time * LONG_AGO {
            parent = last.former(parent).parent;
            work.set(work.get() + 1);
        }
        parent
    }
}
