//! The primary tree, ordered on `x + y`, and the upkeep of its nodes' secondary trees.

use super::forest::{Forest, Tree, outweighs};
use super::order::Key;
use super::order::Layer::{Primary, Secondary};
use super::route::Route;
use super::secondary::first_half;
use super::table::Slot;
use crate::error::Result;
use crate::kinetic::index::Tick;
use crate::support::buffer::Buffer;

/// What an insertion did to a subtree.
#[derive(Clone, Copy)]
enum Change {
    /// Nothing that its parent reads.
    None,
    Summary,
    /// It has one more bucket, and this top.
    Grown(Tree),
}

impl Change {
    #[inline]
    fn summary_if(changed: bool) -> Self {
        if changed { Self::Summary } else { Self::None }
    }
}

impl Forest {
    /// Takes the memory for [`build`](Self::build) with so many live glyphs.
    pub fn reserve_build(&mut self, live: usize, scratch: &mut Buffer<Key>) -> Result<()> {
        let leaves = self.buckets_for(live);
        // Each level holds every glyph at most once, and each secondary tree rounds its buckets up.
        let places = leaves.saturating_mul(leaves.next_power_of_two().ilog2() as usize + 2);
        self.nodes.reserve(places)?;
        self.buckets.reserve(places)?;
        scratch.clear();
        scratch.reserve(3 * live)
    }

    /// Drops every tree and the dead glyphs, and builds perfectly balanced trees over the living.
    pub fn build(&mut self, scratch: &mut Buffer<Key>, tick: Tick<'_>) -> Result<Tree> {
        self.table.compact();
        self.nodes.clear();
        self.buckets.clear();
        let live = self.table.len();
        scratch.extend((0..live as Slot).map(|slot| Primary.key(&self.table, slot)));
        Primary.sort(&self.table, scratch);
        self.build_over(scratch, self.buckets_for(live), tick)
    }

    /// `scratch` holds sorted primary keys, and has room for twice as many more.
    fn build_over(&mut self, scratch: &mut Buffer<Key>, buckets: usize, tick: Tick<'_>) -> Result<Tree> {
        let glyphs = scratch.len();
        tick(glyphs / 8)?;
        scratch.resize(3 * glyphs, Key::default());
        let (by_u, rest) = scratch.split_at_mut(glyphs);
        let (by_v, spare) = rest.split_at_mut(glyphs);
        by_v.iter_mut().zip(&*by_u).for_each(|(key, same)| *key = Secondary.key(&self.table, same.slot));
        Secondary.sort(&self.table, by_v);
        self.build_primary(by_u, [by_v, spare], buckets, tick)
    }

    /// `by_u` and `by_v` hold the same glyphs in the two orders, and `spare` has room for them.
    fn build_primary(
        &mut self,
        by_u: &[Key],
        [by_v, spare]: [&mut [Key]; 2],
        buckets: usize,
        tick: Tick<'_>,
    ) -> Result<Tree> {
        // A glyph counts as two items, as it does in the box tree, when it reaches its bucket.
        tick(if buckets == 1 { 2 * by_u.len() } else { 0 })?;
        if buckets == 1 {
            return Ok(self.add_bucket(Primary, by_u));
        }
        let (low, high) = by_u.split_at(first_half(by_u.len(), buckets));
        let secondary = self.build_coloured(by_v, high[0]);
        let [reds, blues] = separate(by_v, spare);
        let first = self.build_primary(low, [reds, spare], buckets / 2, tick)?;
        let second = self.build_primary(high, [blues, spare], buckets.div_ceil(2), tick)?;
        Ok(self.add_node(high[0], [first, second], Some(secondary)))
    }

    /// Colours the keys by their side of a primary node's divider, and builds its secondary tree.
    fn build_coloured(&mut self, by_v: &mut [Key], divider: Key) -> Tree {
        for key in by_v.iter_mut() {
            key.colour = Primary.side(&self.table, Primary.key(&self.table, key.slot), divider) as u8;
        }
        self.build_secondary(by_v, self.buckets_for(by_v.len()))
    }

    /// Takes the memory for an insertion along `route`, by foreseeing its splits and rotations.
    fn reserve_insert(&mut self, route: &Route, scratch: &mut Buffer<Key>) -> Result<()> {
        // Each secondary tree may split a bucket. A primary split makes two, and a secondary tree of two.
        let (mut places, mut keys) = (route.stops.len() + 4, 3 * (self.capacity + 1));
        if self.is_full(route.bucket) {
            let mut glyphs = 0usize;
            for stop in &route.stops {
                let node = &self.nodes[stop.node];
                let heavy = self.weight(node.children[usize::from(stop.side)]);
                if outweighs(heavy + 1, node.weight - heavy) {
                    glyphs = glyphs.saturating_add((node.weight as usize + 1).saturating_mul(self.capacity));
                }
            }
            // A rotation builds up to three trees, which hold each glyph at most twice.
            places = 4 * places + 2 * self.buckets_for(glyphs);
            keys = keys.max(2 * glyphs.min(self.table.len()));
        }
        scratch.clear();
        scratch.reserve(keys)?;
        self.make_room(places)
    }

    /// Puts a glyph of the table into the trees, or changes nothing. Returns the root.
    pub fn insert(&mut self, root: Tree, slot: Slot, scratch: &mut Buffer<Key>) -> Result<Tree> {
        let route = self.route(root, slot);
        self.reserve_insert(&route, scratch)?;
        let mut below = if self.is_full(route.bucket) {
            self.spill(route.bucket, route.by_u, scratch);
            Change::Grown(self.build_over(scratch, 2, &mut |_| Ok(()))?)
        } else {
            Change::summary_if(self.insert_in_bucket(route.bucket, route.by_u))
        };
        for stop in route.stops.iter().rev() {
            let beside = self.insert_secondary(stop, route.key_at(stop), scratch);
            below = match below {
                Change::None if !beside => Change::None,
                Change::None | Change::Summary => Change::summary_if(self.refit(stop.node)),
                Change::Grown(child) => {
                    let rotated = self.adopt(stop.node, usize::from(stop.side), child);
                    if rotated != [None; 2] {
                        self.recolour(stop.node, rotated, scratch);
                    }
                    self.refit(stop.node);
                    Change::Grown(Tree::node(stop.node))
                }
            };
        }
        Ok(if let Change::Grown(root) = below { root } else { root })
    }

    /// Rebuilds the secondary trees of a rotated node and of its changed children, in linear time: the
    /// node's old tree has all their glyphs in order.
    #[inline(never)]
    fn recolour(&mut self, node: u32, children: [Option<u32>; 2], scratch: &mut Buffer<Key>) {
        scratch.clear();
        for stale in [Some(node), children[0], children[1]].into_iter().flatten() {
            if let Some(secondary) = self.nodes[stale].secondary {
                self.dismantle(secondary, (stale == node).then_some(&mut *scratch));
            }
        }
        let glyphs = scratch.len();
        scratch.resize(2 * glyphs, Key::default());
        let (by_v, spare) = scratch.split_at_mut(glyphs);
        self.nodes[node].secondary = Some(self.build_coloured(by_v, self.nodes[node].divider()));
        for (child, keys) in children.into_iter().zip(separate(by_v, spare)) {
            if let Some(child) = child {
                self.nodes[child].secondary = Some(self.build_coloured(keys, self.nodes[child].divider()));
                self.refit(child);
            }
        }
    }

    /// Takes a glyph out of the trees. None changes its shape.
    pub fn remove(&mut self, root: Tree, slot: Slot) {
        let route = self.route(root, slot);
        let mut below = self.remove_from_bucket(route.bucket, route.by_u);
        for stop in route.stops.iter().rev() {
            below = (self.remove_secondary(stop, route.key_at(stop)) || below) && self.refit(stop.node);
        }
    }
}

/// Moves the reds before the blues, each in their old order.
fn separate<'a>(keys: &'a mut [Key], spare: &mut [Key]) -> [&'a mut [Key]; 2] {
    let (mut reds, mut blues) = (0, 0);
    for at in 0..keys.len() {
        // Writing both places saves a branch that could not be predicted.
        let key = keys[at];
        (keys[reds], spare[blues]) = (key, key);
        blues += usize::from(key.colour);
        reds = at + 1 - blues;
    }
    let (front, back) = keys.split_at_mut(reds);
    back.copy_from_slice(&spare[..blues]);
    [front, back]
}
