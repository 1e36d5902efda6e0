//! The glyphs that meet a square.

use core::ops::ControlFlow;

use super::slots::{Item, LEAF, Slot};
use super::tree::Tree;
use crate::platform::lanes::WIDTH;
use crate::rule::space::Probe;

pub(super) struct Query<'a> {
    pub tree: &'a Tree,
    pub probe: &'a Probe,
    pub now: f64,
    pub visit: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    /// Counts the nodes looked at.
    pub work: &'a mut u64,
}

impl Query<'_> {
    pub fn run(mut self) -> ControlFlow<()> {
        self.tree.levels.checked_sub(1).map_or(ControlFlow::Continue(()), |top| self.descend(top, 0))
    }

    /// Recurses once a level.
    fn descend(&mut self, level: usize, index: usize) -> ControlFlow<()> {
        let Self { tree, probe, now, .. } = *self;
        let (node, space) = (tree.node(level, index), tree.space);
        *self.work += 1;
        for lane in (0..WIDTH).filter(|&lane| node.size[lane] > 0.0) {
            let (west, east) = (node.min_x[lane] - probe.x, probe.x - node.max_x[lane]);
            let dx = west.max(east).min(space.period + west.min(east));
            let dy = (node.min_y[lane] - probe.y).max(probe.y - node.max_y[lane]);
            let child = index * WIDTH + lane;
            if !space.meets(probe, dx, dy, node.size[lane], now) {
                continue;
            }
            if level > 0 {
                self.descend(level - 1, child)?;
                continue;
            }
            let live = Slot::each(child * LEAF..(child + 1) * LEAF).filter(|&slot| tree.slots.is_live(slot));
            live.map(|slot| tree.slots.get(slot))
                .filter(|g| {
                    space.meets(probe, space.across(g.x, probe.x), (g.y - probe.y).abs(), g.size, now)
                })
                .try_for_each(&mut *self.visit)?;
        }
        ControlFlow::Continue(())
    }
}
