//! The order of merges, decided from the nodes involved and nothing else.
//!
//! The rule takes the live pair of least *rank*: by contact, and then by the order of pairs. Sorting by rank does not
//! give the order of merges, though. A new glyph may already overlap others, and its pairs then come at once, but
//! only after the merge that made it.
//!
//! So the moment at which a pair would merge is a list of pairs, its *key*. Take the key of the merge that made the
//! later-born of the two, drop from its end the pairs of lower rank than this one, and append this one. Keys compare
//! as words in a dictionary do, and the first pair's contact is the time. With pairs written as their contacts:
//!
//! ```text
//! a + b = p    contact 5     [5]
//! p + c = q    contact 2     [5, 2]     p overlaps c as soon as it is born
//! q + d = r    contact 3     [5, 3]     2 is dropped
//! e + f        contact 5     [5']       a tie that ranks after a + b, so it waits for q and r
//! ```
//!
//! A key without its last pair is the key of an earlier merge, its *prefix*, so one link stores it. It depends only
//! on the nodes below, so no edit elsewhere changes it.

use core::cell::Cell;
use core::cmp::Ordering;

use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::records::{Records, State};
use crate::rule::ids::Node;
use crate::rule::order;

/// The moment at which a pair merges, if both are still alive.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub time: f64,
    contact: f64,
    pub pair: [Node; 2],
    pub prefix: Node,
}

/// Makes and compares keys, and counts the steps that ties take.
#[derive(Clone, Copy)]
pub(crate) struct Keys<'a> {
    pub records: &'a Records,
    pub work: &'a Cell<u64>,
}

/// The work of one step along a key, where 1 is that of scanning a block of the index.
const STEP_WORK: u64 = 1;

impl Keys<'_> {
    /// The key of a pair with this contact.
    #[inline]
    pub fn of_pair(&self, pair: [Node; 2], contact: f64) -> Key {
        let born = pair.map(|node| self.records[node].time);
        if (contact > born[0]) & (contact > born[1]) {
            return Key { time: contact, contact, pair, prefix: Node::NONE };
        }
        self.after(self.later_born(pair), pair, contact)
    }

    /// The key of a pair that already touches when `later`, its later-born node, is made.
    pub fn after(&self, later: Node, pair: [Node; 2], contact: f64) -> Key {
        let mut key = Key { time: self.records[later].time, contact, pair, prefix: later };
        while key.prefix != Node::NONE && self.rank(&self.of_merge(key.prefix), &key).is_lt() {
            key.prefix = self.records[key.prefix].prefix;
        }
        key
    }

    /// Of two nodes, at least one of which is born after time 0.
    pub fn later_born(&self, [p, q]: [Node; 2]) -> Node {
        let born = [p, q].map(|node| self.records[node].time);
        let tied = || self.compare_tied(self.of_merge(p), self.of_merge(q));
        if born[0] > born[1] || (born[0] == born[1] && tied().is_gt()) { p } else { q }
    }

    fn of_merge(&self, merge: Node) -> Key {
        self.work.set(self.work.get() + STEP_WORK);
        let record = &self.records[merge];
        let contact = match record.prefix {
            Node::NONE => record.time,
            _ => self.records.contact(record.children),
        };
        Key { time: record.time, contact, pair: record.children, prefix: record.prefix }
    }

    /// Whether a node that is born before `key` has not merged or been destroyed by then.
    #[inline]
    pub fn is_alive(&self, node: Node, key: &Key) -> bool {
        let record = &self.records[node];
        match record.state {
            State::Open => true,
            State::Closed if Coarse::above(key.time) < record.horizon => true,
            State::Closed => {
                let end = self.records[record.parent].time;
                key.time < end || (key.time == end && self.before(key, &self.of_merge(record.parent)))
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub fn before(&self, p: &Key, q: &Key) -> bool {
        if p.time == q.time { self.compare_tied(*p, *q).is_lt() } else { p.time < q.time }
    }

    /// Compares two keys of one time by the first pairs in which they differ.
    #[inline(never)]
    fn compare_tied(&self, mut p: Key, mut q: Key) -> Ordering {
        if p.prefix == q.prefix {
            return self.rank(&p, &q);
        }
        let (p_length, q_length) = (self.length(&p), self.length(&q));
        (q_length..p_length).for_each(|_| p = self.of_merge(p.prefix));
        (p_length..q_length).for_each(|_| q = self.of_merge(q.prefix));
        while p.prefix != q.prefix {
            (p, q) = (self.of_merge(p.prefix), self.of_merge(q.prefix));
        }
        self.rank(&p, &q).then(p_length.cmp(&q_length))
    }

    fn length(&self, key: &Key) -> u64 {
        let (mut length, mut prefix) = (1, key.prefix);
        while prefix != Node::NONE {
            (length, prefix) = (length + 1, self.records[prefix].prefix);
        }
        self.work.set(self.work.get() + length * STEP_WORK);
        length
    }

    /// Compares the last pairs of two keys.
    ///
    /// The glyphs' ids are their places in the arena, not the rule's. That changes no merge: outside a stack, two equal
    /// glyphs are alive together only when one has just been born on the other, and then their pair alone is next.
    fn rank(&self, p: &Key, q: &Key) -> Ordering {
        if p.contact != q.contact {
            return if p.contact < q.contact { Ordering::Less } else { Ordering::Greater };
        }
        self.work.set(self.work.get() + STEP_WORK);
        let [p, q] = [p, q].map(|key| key.pair.map(|node| self.records.glyph(node)));
        order::tied_pairs(p.each_ref(), q.each_ref())
    }
}
