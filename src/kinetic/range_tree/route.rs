//! Finds the buckets that a glyph belongs in: one in the primary tree, and one at each node above that.

use super::forest::{Forest, Top, Tree};
use super::order::Key;
use super::order::Layer::{Primary, Secondary};
use super::table::Slot;

/// A child has at most ¾ of its parent's weight, and a tree fewer than 2²⁹ buckets.
const MAX_HEIGHT: usize = 70;

/// A primary node on a glyph's way down.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub node: u32,
    /// The child that the way goes on to, and so the glyph's colour here.
    pub side: u8,
    /// The glyph's bucket in the node's secondary tree.
    pub bucket: Tree,
}

pub(super) struct Route {
    /// From the root down.
    pub stops: heapless::Vec<Stop, MAX_HEIGHT>,
    pub bucket: Tree,
    pub by_u: Key,
    by_v: Key,
}

impl Route {
    /// The glyph's coloured key in the secondary tree of a stop.
    #[inline]
    pub fn key_at(&self, stop: &Stop) -> Key {
        Key { colour: stop.side, ..self.by_v }
    }
}

impl Forest {
    /// Walks the secondary trees abreast, a level at a time. Nearly every step waits for memory, and this way
    /// the waits overlap.
    #[inline(never)]
    pub fn route(&mut self, root: Tree, slot: Slot) -> Route {
        let (by_u, by_v) = (Primary.key(&self.table, slot), Secondary.key(&self.table, slot));
        let mut route = Route { stops: heapless::Vec::new(), bucket: root, by_u, by_v };
        while let Top::Node(place) = route.bucket.top() {
            let node = &self.nodes[place];
            let side = Primary.side(&self.table, by_u, node.divider());
            route.bucket = node.children[side];
            route.stops.extend(node.secondary.map(|bucket| Stop { node: place, side: side as u8, bucket }));
            self.count_update();
        }
        self.prefetch(route.bucket);
        let mut walking = &mut route.stops[..];
        while !walking.is_empty() {
            let mut count = 0;
            for (at, stop) in walking.iter_mut().enumerate() {
                if let Top::Node(node) = stop.bucket.top() {
                    let node = &self.nodes[node];
                    stop.bucket = node.children[Secondary.side(&self.table, by_v, node.divider())];
                    count = at + 1;
                    self.count_update();
                }
            }
            walking = &mut walking[..count];
        }
        route.stops.iter().for_each(|stop| self.prefetch(stop.bucket));
        route
    }

    #[inline]
    fn prefetch(&self, tree: Tree) {
        self.buckets[tree.bucket()].prefetch();
    }
}
