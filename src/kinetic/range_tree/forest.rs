//! What the two layers share: nodes, and their balance as BB[¼] trees whose leaves are buckets.

use super::arena::{Arena, MAX_PLACES};
use super::bucket::{Bucket, CAPACITY};
use super::order::{Key, Layer};
use super::table::{Slot, Table};
use super::tournament::Summary;
use crate::error::Result;
use crate::support::buffer::DynAllocator;

/// A node or a bucket, with all that hangs below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tree(u32);

/// What a [`Tree`] starts with, and its place in that arena.
pub(super) enum Top {
    Node(u32),
    Bucket(u32),
}

impl Tree {
    #[inline]
    pub fn node(place: u32) -> Self {
        Self(place)
    }

    #[inline]
    pub fn top(self) -> Top {
        if self.0 < MAX_PLACES { Top::Node(self.0) } else { Top::Bucket(self.0 - MAX_PLACES) }
    }

    /// The place of a tree that is one bucket.
    #[inline]
    pub fn bucket(self) -> u32 {
        self.0 - MAX_PLACES
    }
}

/// An inner node of either layer, in 64 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Node {
    /// The divider's two fields lie apart, as a whole `Key` would be padded.
    along: f64,
    slot: Slot,
    pub children: [Tree; 2],
    /// The buckets below it, in its own layer.
    pub weight: u32,
    /// A primary node's glyphs again, ordered on `x - y`. A secondary node has none.
    pub secondary: Option<Tree>,
    pub summary: Summary,
}

impl Node {
    /// Keys before this one lie in the first child, and the rest in the second.
    #[inline]
    pub fn divider(&self) -> Key {
        Key { along: self.along, slot: self.slot, colour: 0 }
    }
}

/// Work done, for the benchmark to hold against the bounds.
#[cfg(feature = "_internals")]
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub overtakes: u64,
    pub updates: u64,
    pub rotations: [u64; 2],
}

/// The glyphs and every tree over them.
pub(super) struct Forest {
    pub table: Table,
    pub nodes: Arena<Node>,
    pub buckets: Arena<Bucket>,
    /// The time at which the winners hold: the engine's clock, or a rounding error after it.
    pub time: f64,
    /// A bucket with so many glyphs is full. Only tests lower it, to get tall trees from few glyphs.
    pub capacity: usize,
    #[cfg(feature = "_internals")]
    pub work: Work,
}

/// Whether a node with children of these weights needs a rotation.
#[inline]
pub(super) fn outweighs(heavy: u32, light: u32) -> bool {
    heavy > 3 * light
}

/// Whether the heavy child's children call for a double rotation. The usual threshold of 2 would restore the
/// balance too, but with no margin, and the amortised bound needs one.
fn leans_inward(inner: u32, outer: u32) -> bool {
    2 * inner >= 3 * outer
}

impl Forest {
    pub fn new(allocator: DynAllocator) -> Self {
        Self {
            table: Table::new(allocator),
            nodes: Arena::new(allocator),
            buckets: Arena::new(allocator),
            time: 0.0,
            capacity: CAPACITY,
            #[cfg(feature = "_internals")]
            work: Work::default(),
        }
    }

    /// Makes room for so many nodes and as many buckets, beyond those in use.
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        self.nodes.reserve(self.nodes.len().saturating_add(more))?;
        self.buckets.reserve(self.buckets.len().saturating_add(more))
    }

    /// Counts one node or bucket that is made or freed, or that an update or an event passes.
    #[inline]
    pub fn count_update(&mut self) {
        #[cfg(feature = "_internals")]
        {
            self.work.updates += 1;
        }
    }

    #[inline]
    pub fn summary(&self, tree: Tree) -> &Summary {
        match tree.top() {
            Top::Node(node) => &self.nodes[node].summary,
            Top::Bucket(bucket) => &self.buckets[bucket].summary,
        }
    }

    #[inline]
    pub fn weight(&self, tree: Tree) -> u32 {
        match tree.top() {
            Top::Node(node) => self.nodes[node].weight,
            Top::Bucket(_) => 1,
        }
    }

    #[inline]
    pub fn is_full(&self, bucket: Tree) -> bool {
        self.buckets[bucket.bucket()].len() == self.capacity
    }

    /// How many buckets a build spreads so many glyphs over. It leaves each a tenth empty.
    pub fn buckets_for(&self, glyphs: usize) -> usize {
        glyphs.div_ceil(self.capacity - self.capacity / 10).max(1)
    }

    pub fn add_bucket(&mut self, layer: Layer, keys: &[Key]) -> Tree {
        self.count_update();
        Tree(MAX_PLACES + self.buckets.add(Bucket::new(layer, &self.table, keys, self.time)))
    }

    pub fn add_node(&mut self, divider: Key, children: [Tree; 2], secondary: Option<Tree>) -> Tree {
        self.count_update();
        let (Key { along, slot, .. }, summary) = (divider, Summary::EMPTY);
        let weight = self.weight(children[0]) + self.weight(children[1]);
        let node = self.nodes.add(Node { along, slot, children, weight, secondary, summary });
        self.refit(node);
        Tree(node)
    }

    /// Works out a node's summary from those below it, and says whether that changed it.
    pub fn refit(&mut self, node: u32) -> bool {
        let Node { children, secondary, .. } = self.nodes[node];
        let children = [self.summary(children[0]), self.summary(children[1])];
        let summary = match secondary {
            None => Summary::join(&self.table, children, self.time),
            Some(secondary) => {
                let mut queue = Summary::EMPTY;
                [children[0], children[1], self.summary(secondary)].into_iter().for_each(|s| queue.queue(s));
                queue
            }
        };
        core::mem::replace(&mut self.nodes[node].summary, summary) != summary
    }

    /// Takes in a child that has grown by a bucket, and rotates if that upsets the balance. `node` stays on
    /// top. Returns those of its children whose glyphs changed; their summaries and its own are then stale.
    pub fn adopt(&mut self, node: u32, side: usize, grown: Tree) -> [Option<u32>; 2] {
        self.nodes[node].children[side] = grown;
        self.nodes[node].weight += 1;
        let (mut changed, heavy) = ([None; 2], self.weight(grown));
        if let (Top::Node(child), true) = (grown.top(), outweighs(heavy, self.nodes[node].weight - heavy)) {
            let inner = self.weight(self.nodes[child].children[1 - side]);
            if leans_inward(inner, heavy - inner) {
                changed[side] = self.rotate(child, 1 - side);
            }
            changed[1 - side] = self.rotate(node, side);
        }
        changed
    }

    /// Lifts the divider of the child on `side` into `node`. That child's place goes to the node that sinks
    /// to the other side, and is returned.
    fn rotate(&mut self, node: u32, side: usize) -> Option<u32> {
        let mut top = self.nodes[node];
        let Top::Node(child) = top.children[side].top() else { return None };
        let mut sunk = self.nodes[child];
        let (outer, inner, light) = (sunk.children[side], sunk.children[1 - side], top.children[1 - side]);
        core::mem::swap(&mut top.along, &mut sunk.along);
        core::mem::swap(&mut top.slot, &mut sunk.slot);
        (sunk.children[side], sunk.children[1 - side]) = (inner, light);
        (top.children[side], top.children[1 - side]) = (outer, Tree(child));
        sunk.weight = self.weight(inner) + self.weight(light);
        (self.nodes[node], self.nodes[child]) = (top, sunk);
        #[cfg(feature = "_internals")]
        {
            self.work.rotations[usize::from(top.secondary.is_none())] += 1;
        }
        Some(child)
    }
}

#[cfg(test)]
mod tests {
    use super::{leans_inward, outweighs};

    fn balanced(a: u32, b: u32) -> bool {
        !outweighs(a, b) && !outweighs(b, a)
    }

    /// Balanced with room to spare: a share of the node's weight must arrive before it rotates again.
    fn has_margin(a: u32, b: u32) -> bool {
        balanced(a, b) && (a + b < 40 || 10 * a.max(b) <= 28 * a.min(b))
    }

    #[test]
    fn every_rotation_leaves_a_margin() {
        let splits = |total: u32| (1..total).map(move |a| (a, total - a)).filter(|&(a, b)| balanced(a, b));
        for light in 1..150 {
            for (inner, outer) in splits(3 * light + 1) {
                if !leans_inward(inner, outer) {
                    assert!(has_margin(light, inner) && has_margin(light + inner, outer));
                    continue;
                }
                assert!(inner > 1, "a bucket cannot be lifted");
                for (a, b) in splits(inner) {
                    assert!(has_margin(light, a) && has_margin(b, outer) && has_margin(light + a, b + outer));
                }
            }
        }
    }
}
