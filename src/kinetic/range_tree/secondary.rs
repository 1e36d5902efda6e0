//! The secondary trees: a primary node's reds and blues together, ordered on `x - y`.

use super::forest::{Forest, Top, Tree};
use super::order::{Key, Layer::Secondary};
use super::route::Stop;
use crate::support::buffer::Buffer;

/// How many of `glyphs`, spread evenly over `buckets`, lie in the first `buckets / 2`.
pub(super) fn first_half(glyphs: usize, buckets: usize) -> usize {
    glyphs / buckets * (buckets / 2) + (glyphs % buckets).min(buckets / 2)
}

impl Forest {
    /// A perfectly balanced tree over sorted, coloured keys.
    pub fn build_secondary(&mut self, keys: &[Key], buckets: usize) -> Tree {
        if buckets == 1 {
            return self.add_bucket(Secondary, keys);
        }
        let (low, high) = keys.split_at(first_half(keys.len(), buckets));
        let children =
            [self.build_secondary(low, buckets / 2), self.build_secondary(high, buckets.div_ceil(2))];
        self.add_node(high[0], children, None)
    }

    /// Frees a secondary tree. Its keys are appended in order to `keys`, if that is given.
    pub fn dismantle(&mut self, tree: Tree, mut keys: Option<&mut Buffer<Key>>) {
        self.count_update();
        match tree.top() {
            Top::Node(node) => {
                for child in self.nodes[node].children {
                    self.dismantle(child, keys.as_deref_mut());
                }
                self.nodes.free(node);
            }
            Top::Bucket(bucket) => {
                if let Some(keys) = keys {
                    let start = keys.len();
                    self.buckets[bucket].keys(&self.table, keys);
                    Secondary.sort(&self.table, &mut keys[start..]);
                }
                self.buckets.free(bucket);
            }
        }
    }

    /// Adds a coloured key, and says whether the tree's summary may have changed.
    #[inline]
    pub fn insert_secondary(&mut self, stop: &Stop, key: Key, scratch: &mut Buffer<Key>) -> bool {
        let Some(tree) = self.nodes[stop.node].secondary else { return false };
        if self.is_full(stop.bucket) {
            self.nodes[stop.node].secondary = Some(self.grow(tree, key, scratch));
            return true;
        }
        self.insert_in_bucket(stop.bucket, key) && self.refit_towards(tree, key)
    }

    /// Takes a coloured key out, and says whether the tree's summary changed. An emptied bucket stays.
    #[inline]
    pub fn remove_secondary(&mut self, stop: &Stop, key: Key) -> bool {
        self.remove_from_bucket(stop.bucket, key)
            && self.nodes[stop.node].secondary.is_some_and(|tree| self.refit_towards(tree, key))
    }

    /// Refits the nodes above the key's changed bucket, as far up as that changes them.
    fn refit_towards(&mut self, tree: Tree, key: Key) -> bool {
        let Top::Node(node) = tree.top() else { return true };
        let side = Secondary.side(&self.table, key, self.nodes[node].divider());
        self.refit_towards(self.nodes[node].children[side], key) && self.refit(node)
    }

    /// Adds a key whose bucket is full, which takes one more node and one more bucket.
    fn grow(&mut self, tree: Tree, key: Key, scratch: &mut Buffer<Key>) -> Tree {
        let Top::Node(node) = tree.top() else {
            self.spill(tree, key, scratch);
            return self.build_secondary(scratch, 2);
        };
        let side = Secondary.side(&self.table, key, self.nodes[node].divider());
        let child = self.grow(self.nodes[node].children[side], key, scratch);
        for rotated in self.adopt(node, side, child).into_iter().flatten() {
            self.refit(rotated);
        }
        self.refit(node);
        tree
    }

    /// Frees a full bucket, and leaves its keys and one more in `keys`, in order.
    pub fn spill(&mut self, full: Tree, extra: Key, keys: &mut Buffer<Key>) {
        let bucket = &self.buckets[full.bucket()];
        keys.clear();
        keys.push(extra);
        bucket.keys(&self.table, keys);
        bucket.layer.sort(&self.table, keys);
        self.buckets.free(full.bucket());
    }

    /// Says whether the bucket's summary changed.
    pub fn insert_in_bucket(&mut self, bucket: Tree, key: Key) -> bool {
        self.count_update();
        let bucket = &mut self.buckets[bucket.bucket()];
        let before = bucket.summary;
        bucket.insert(&self.table, usize::from(key.colour), key.slot, self.time);
        bucket.summary != before
    }

    /// Says whether the bucket's summary changed.
    pub fn remove_from_bucket(&mut self, bucket: Tree, key: Key) -> bool {
        self.count_update();
        let bucket = &mut self.buckets[bucket.bucket()];
        let before = bucket.summary;
        bucket.remove(&self.table, usize::from(key.colour), key.slot, self.time);
        bucket.summary != before
    }
}
