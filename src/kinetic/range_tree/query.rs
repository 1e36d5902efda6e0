//! Square and point queries, answered from the tournaments' winners.

use core::ops::ControlFlow;

use super::forest::{Forest, Top, Tree};
use super::order::{Key, Layer};
use super::table::{NOBODY, Site, Slot};
use super::tournament::{RED, just_after};
use crate::rule::glyph::Glyph;
use crate::rule::space::{Probe, Space};

pub(super) struct Query<'a> {
    pub forest: &'a Forest,
    pub space: Space,
    pub probe: &'a Probe,
    pub now: f64,
    pub visit: &'a mut dyn FnMut(Glyph) -> ControlFlow<()>,
}

impl Query<'_> {
    /// Walks down to the probe's centre. The glyphs that it leaves aside at a node are one colour there.
    pub fn primary(&mut self, mut tree: Tree) -> ControlFlow<()> {
        loop {
            match tree.top() {
                Top::Bucket(bucket) => return self.scan(bucket, RED),
                Top::Node(node) => {
                    let node = &self.forest.nodes[node];
                    let side = self.side(Layer::Primary, node.divider());
                    node.secondary
                        .into_iter()
                        .try_for_each(|secondary| self.secondary(secondary, 1 - side))?;
                    tree = node.children[side];
                }
            }
        }
    }

    /// Each subtree that this walk leaves aside is a canonical subset: it lies in one cone around the probe.
    fn secondary(&mut self, mut tree: Tree, colour: usize) -> ControlFlow<()> {
        loop {
            match tree.top() {
                Top::Bucket(bucket) => return self.scan(bucket, colour),
                Top::Node(node) => {
                    let node = &self.forest.nodes[node];
                    let side = self.side(Layer::Secondary, node.divider());
                    self.cone(node.children[1 - side], colour, usize::from(side == colour))?;
                    tree = node.children[side];
                }
            }
        }
    }

    /// Reports from a subtree whose glyphs of this colour all approach the probe along `axis`.
    fn cone(&mut self, tree: Tree, colour: usize, axis: usize) -> ControlFlow<()> {
        let summary = self.forest.summary(tree);
        let (winner, horizon) = (summary.winners[colour][axis], just_after(self.forest.time));
        if winner == NOBODY {
            return ControlFlow::Continue(());
        }
        let site = &self.forest.table[winner];
        let distance = (site.centre[axis] - [self.probe.x, self.probe.y][axis]).abs();
        if summary.overtake > horizon && 2.0 * distance > just_after(self.probe.side + horizon * site.size) {
            return ControlFlow::Continue(());
        }
        match tree.top() {
            Top::Bucket(bucket) => self.scan(bucket, colour),
            Top::Node(node) => self.forest.nodes[node]
                .children
                .into_iter()
                .try_for_each(|child| self.cone(child, colour, axis)),
        }
    }

    fn side(&self, layer: Layer, divider: Key) -> usize {
        usize::from(
            layer.exact([self.probe.x, self.probe.y]) >= layer.exact(self.forest.table[divider.slot].centre),
        )
    }

    fn scan(&mut self, bucket: u32, colour: usize) -> ControlFlow<()> {
        self.forest.buckets[bucket].members(colour).iter().try_for_each(|&slot| self.offer(slot))
    }

    /// Reports the glyph if it meets the probe.
    pub fn offer(&mut self, slot: Slot) -> ControlFlow<()> {
        let Site { centre: [x, y], size } = self.forest.table[slot];
        if self.space.meets(self.probe, (x - self.probe.x).abs(), (y - self.probe.y).abs(), size, self.now) {
            (self.visit)(self.forest.table.glyph(slot))?;
        }
        ControlFlow::Continue(())
    }
}
