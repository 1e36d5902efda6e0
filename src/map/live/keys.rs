//! The [keys](crate::rule::key) that order the merges of an exact live map.

use core::cell::Cell;

use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::records::{Records, State};
use crate::rule::ids::Node;
use crate::rule::key::{Ancestry, Key};

#[derive(Clone, Copy)]
pub(super) struct Keys<'a> {
    pub records: &'a Records,
    /// A step along a key counts as much as scanning a block of the index.
    pub work: &'a Cell<u64>,
}

impl Keys<'_> {
    /// Whether a node that is born before `key` has not merged or been destroyed by then.
    #[inline]
    pub fn is_alive(&self, node: Node, key: &Key<Node>) -> bool {
        let record = &self.records[node];
        match record.state {
            State::Open => true,
            State::Closed if Coarse::above(key.time) < record.horizon => true,
            State::Closed => {
                let end = self.records[record.parent].time;
                key.time < end || (key.time == end && self.is_before(key, &self.key_of_merge(record.parent)))
            }
            _ => false,
        }
    }
}

impl Ancestry for Keys<'_> {
    type Name = Node;
    const NO_PREFIX: Node = Node::NONE;

    #[inline]
    fn born(&self, node: Node) -> f64 {
        self.records[node].time
    }

    #[inline]
    fn prefix(&self, merge: Node) -> Node {
        self.records[merge].prefix
    }

    #[inline]
    fn children(&self, merge: Node) -> [Node; 2] {
        self.records[merge].children
    }

    #[inline]
    fn contact(&self, pair: [Node; 2]) -> f64 {
        self.records.contact(pair)
    }

    #[inline]
    fn spot(&self, node: Node) -> [f64; 2] {
        self.records.centre(node)
    }

    #[inline]
    fn weight(&self, node: Node) -> f64 {
        self.records[node].point.weight
    }

    #[inline]
    fn count_steps(&self, steps: u64) {
        self.work.update(|work| work + steps);
    }
}
