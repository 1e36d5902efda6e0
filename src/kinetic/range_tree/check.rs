//! The invariant checker, and the counts that the benchmark holds against the bounds.

use allocator_api2::vec::Vec;

use super::RangeTree;
use super::chart::Chart;
use super::forest::{Forest, Top, Tree};
use super::order::{Key, Layer};
use super::table::{NOBODY, Slot};
use super::tournament::{BLUE, RED, Summary, just_after, linked};

/// The size of a range tree now, and its work since it was made. On a wrapping world, those of its first chart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RangeTreeCounts {
    /// Nodes and buckets of both layers.
    pub nodes: u64,
    /// Matches and links that have a glyph on either side. A bucket's pairs count as one link.
    pub certificates: u64,
    /// Failed tournament certificates.
    pub events: u64,
    /// Nodes and buckets that were made, freed, or passed by an update or an event.
    pub updates: u64,
    /// Rotations in the primary tree, and in the secondary trees.
    pub rotations: [u64; 2],
}

impl RangeTree {
    pub fn set_bucket_capacity(&mut self, capacity: usize) {
        assert!(self.first.root.is_none() && (3..=super::bucket::CAPACITY).contains(&capacity));
        self.first.forest.capacity = capacity;
    }

    pub fn counts(&self) -> RangeTreeCounts {
        self.first.counts()
    }
}

impl Chart {
    fn counts(&self) -> RangeTreeCounts {
        let (forest, work) = (&self.forest, self.forest.work);
        RangeTreeCounts {
            nodes: self.root.map_or(0, |_| forest.nodes.len() + forest.buckets.len()) as u64,
            certificates: self.root.map_or(0, |root| certificates(forest, root)),
            events: work.overtakes,
            updates: work.updates,
            rotations: work.rotations,
        }
    }

    pub(super) fn check_invariants(&self, now: f64) {
        let (forest, table) = (&self.forest, &self.forest.table);
        let live = |slots: core::ops::Range<usize>| slots.map(|s| s as Slot).filter(|&s| table.is_live(s));
        assert_eq!(live(0..table.len()).count(), table.live());
        assert_eq!(live(self.placed..table.len()).count(), table.len() - self.placed, "the dead do not wait");
        assert!((0..table.len() as Slot).map(|slot| table.glyph(slot).id).is_sorted_by(|a, b| a < b));
        let Some(root) = self.root else { return assert_eq!(self.placed, 0) };
        assert!(now <= forest.time && forest.time <= just_after(just_after(now)), "the trees keep the clock");
        assert!(forest.summary(root).overtake > forest.time, "no tournament event is overdue");

        let linked = allocator_api2::vec![false; self.placed * self.placed];
        let mut checker = Checker { forest, slots: self.placed, linked, links: 0, places: [0; 2] };
        let placed = sorted(&checker.primary(root, [None; 2]));
        assert!(placed.iter().copied().eq(live(0..self.placed)), "the trees hold the live glyphs");
        assert_eq!(checker.links, placed.len() * placed.len().saturating_sub(1) / 2, "every pair has a link");
        assert_eq!(checker.places, [forest.nodes.len(), forest.buckets.len()], "no place is lost");
    }
}

fn certificates(forest: &Forest, tree: Tree) -> u64 {
    match tree.top() {
        Top::Bucket(bucket) => {
            let bucket = &forest.buckets[bucket];
            let matches = |colour| 2 * bucket.members(colour).len().saturating_sub(1) as u64;
            let tournaments = if bucket.layer == Layer::Secondary { matches(RED) + matches(BLUE) } else { 0 };
            tournaments + u64::from(bucket.summary.contact < f64::INFINITY)
        }
        Top::Node(node) => {
            let node = &forest.nodes[node];
            let has =
                |side: usize, colour: usize| forest.summary(node.children[side]).winners[colour][0] != NOBODY;
            let both = |first, second| u64::from(has(0, first) && has(1, second));
            let own = 2 * (both(RED, RED) + both(BLUE, BLUE)) + both(RED, BLUE) + both(BLUE, RED);
            own + node
                .children
                .into_iter()
                .chain(node.secondary)
                .map(|part| certificates(forest, part))
                .sum::<u64>()
        }
    }
}

fn sorted(slots: &[Slot]) -> Vec<Slot> {
    let mut slots = Vec::from(slots);
    slots.sort_unstable();
    slots
}

/// The dividers that a subtree's keys must lie from, and before.
type Bounds = [Option<Key>; 2];

struct Checker<'a> {
    forest: &'a Forest,
    slots: usize,
    /// By pair of slots, whether a link over it was met.
    linked: Vec<bool>,
    links: usize,
    /// Nodes and buckets met.
    places: [usize; 2],
}

impl Checker<'_> {
    /// Checks a subtree of the primary tree, and returns its glyphs.
    fn primary(&mut self, tree: Tree, bounds: Bounds) -> Vec<Slot> {
        let node = match tree.top() {
            Top::Node(node) => &self.forest.nodes[node],
            Top::Bucket(bucket) => {
                let [glyphs, blues] = self.bucket(bucket, Layer::Primary, bounds);
                assert!(blues.is_empty());
                return glyphs;
            }
        };
        let below = self.node(tree, bounds).map(|(child, bounds)| self.primary(child, bounds));
        let secondary = node.secondary.expect("a primary node has a secondary tree");
        let coloured = self.secondary(secondary, [None; 2]);
        assert!((0..2).all(|side| sorted(&coloured[side]) == sorted(&below[side])), "colours are sides");
        let mut queue = Summary::EMPTY;
        node.children.into_iter().chain([secondary]).for_each(|part| queue.queue(self.forest.summary(part)));
        assert_eq!(node.summary, queue, "a primary node has the first failures below it");
        below.into_iter().flatten().collect()
    }

    /// Checks a subtree of a secondary tree, and returns its reds and its blues.
    fn secondary(&mut self, tree: Tree, bounds: Bounds) -> [Vec<Slot>; 2] {
        let forest = self.forest;
        let glyphs = match tree.top() {
            Top::Bucket(bucket) => self.bucket(bucket, Layer::Secondary, bounds),
            Top::Node(node) => {
                let node = &forest.nodes[node];
                assert!(node.secondary.is_none());
                let [low, high] =
                    self.node(tree, bounds).map(|(child, bounds)| self.secondary(child, bounds));
                let children = node.children.map(|child| forest.summary(child));
                assert_eq!(node.summary, Summary::join(&forest.table, children, forest.time), "certificates");
                for axis in 0..2 {
                    let [reds, blues] = linked([&low, &high], axis);
                    reds[RED].iter().for_each(|&red| self.cone(red, &blues[BLUE], axis));
                }
                [RED, BLUE].map(|colour| low[colour].iter().chain(&high[colour]).copied().collect())
            }
        };
        for (colour, axis) in [(RED, 0), (RED, 1), (BLUE, 0), (BLUE, 1)] {
            self.winner(forest.summary(tree), &glyphs[colour], colour, axis);
        }
        glyphs
    }

    /// Checks a node's weight and balance, and returns its children with their bounds.
    fn node(&mut self, tree: Tree, [from, before]: Bounds) -> [(Tree, Bounds); 2] {
        let Top::Node(node) = tree.top() else { unreachable!() };
        let node = &self.forest.nodes[node];
        self.places[0] += 1;
        let weights = node.children.map(|child| self.forest.weight(child));
        assert_eq!(node.weight, weights[0] + weights[1]);
        assert!(weights.iter().all(|&weight| 4 * weight >= node.weight), "balance: {weights:?}");
        let divider = Some(node.divider());
        [(node.children[0], [from, divider]), (node.children[1], [divider, before])]
    }

    /// Checks a bucket's order and its closest pair, and returns its reds and its blues.
    fn bucket(&mut self, bucket: u32, layer: Layer, bounds: Bounds) -> [Vec<Slot>; 2] {
        let (table, bucket) = (&self.forest.table, &self.forest.buckets[bucket]);
        self.places[1] += 1;
        assert_eq!(bucket.layer, layer);
        let place = |slot: Slot| (layer.exact(table[slot].centre), slot);
        for &slot in bucket.members(RED).iter().chain(bucket.members(BLUE)) {
            assert!(bounds[0].is_none_or(|from| place(from.slot) <= place(slot)), "order");
            assert!(bounds[1].is_none_or(|before| place(slot) < place(before.slot)), "order");
        }
        let (mut least, mut closest) = (f64::INFINITY, f64::INFINITY);
        for (at, &red) in bucket.members(RED).iter().enumerate() {
            let others =
                if layer == Layer::Primary { &bucket.members(RED)[..at] } else { bucket.members(BLUE) };
            for &other in others {
                self.link(red, other);
                least = least.min(table[red].contact(&table[other]));
                if bucket.closest().is_some_and(|pair| pair == [red, other] || pair == [other, red]) {
                    closest = table[red].contact(&table[other]);
                }
            }
        }
        match bucket.closest() {
            Some(_) => assert_eq!([bucket.summary.contact, closest], [least; 2], "a bucket's closest pair"),
            None => assert!(bucket.summary.contact <= least, "a bucket's lower bound"),
        }
        [RED, BLUE].map(|colour| Vec::from(bucket.members(colour)))
    }

    /// Checks that linked glyphs will meet along the link's axis, with the blue on the far side.
    fn cone(&mut self, red: Slot, blues: &[Slot], axis: usize) {
        for &blue in blues {
            let offset = |axis| self.forest.table[blue].centre[axis] - self.forest.table[red].centre[axis];
            assert!(offset(axis) >= offset(1 - axis).abs(), "a linked pair lies in the link's cone");
            self.link(red, blue);
        }
    }

    fn link(&mut self, a: Slot, b: Slot) {
        let seen = &mut self.linked[a.max(b) as usize * self.slots + a.min(b) as usize];
        assert!(a != b && !core::mem::replace(seen, true), "no pair has two links");
        self.links += 1;
    }

    /// Checks that the winner leads every other glyph, from now until a certificate fails, up to rounding.
    fn winner(&self, summary: &Summary, glyphs: &[Slot], colour: usize, axis: usize) {
        let (table, winner) = (&self.forest.table, summary.winners[colour][axis]);
        assert!(
            if glyphs.is_empty() { winner == NOBODY } else { glyphs.contains(&winner) },
            "a winner is there"
        );
        if summary.overtake <= just_after(self.forest.time) {
            return;
        }
        for &other in glyphs {
            let offset = table[winner].centre[axis] - table[other].centre[axis];
            let lead = if colour == RED { offset } else { -offset };
            let gain = table[other].size - table[winner].size;
            let holds = match gain {
                0.0 => lead >= 0.0,
                ..0.0 => 2.0 * lead / gain <= just_after(self.forest.time),
                _ => summary.overtake <= just_after(2.0 * lead / gain),
            };
            assert!(holds, "a winner leads");
        }
    }
}
