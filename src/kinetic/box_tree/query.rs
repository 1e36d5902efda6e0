//! The glyphs that meet a square.

use core::ops::ControlFlow;

use super::tree::{LEAF, Resident, Tree};
use crate::platform::lanes::WIDTH;
use crate::rule::space::{Probe, Space};

pub(super) struct Query<'a> {
    pub tree: &'a Tree,
    pub space: Space,
    pub probe: &'a Probe,
    pub now: f64,
}

impl Query<'_> {
    /// Adds the nodes that it looks at to `work`.
    pub fn run(&self, work: &mut u64, visit: &mut dyn FnMut(Resident) -> ControlFlow<()>) -> ControlFlow<()> {
        self.tree
            .levels
            .checked_sub(1)
            .map_or(ControlFlow::Continue(()), |top| self.below(top, 0, work, visit))
    }

    /// Recurses once a level, and there are nine at most.
    fn below(
        &self,
        level: usize,
        index: usize,
        work: &mut u64,
        visit: &mut dyn FnMut(Resident) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Self { tree, space, probe, now } = *self;
        let node = tree.node(level, index);
        *work += 1;
        for lane in (0..WIDTH).filter(|&lane| node.size[lane] > 0.0) {
            let (west, east) = (node.min_x[lane] - probe.x, probe.x - node.max_x[lane]);
            let dx = west.max(east).min(space.period + west.min(east));
            let dy = (node.min_y[lane] - probe.y).max(probe.y - node.max_y[lane]);
            let child = index * WIDTH + lane;
            if !space.meets(probe, dx, dy, node.size[lane], now) {
                continue;
            }
            if level > 0 {
                self.below(level - 1, child, work, visit)?;
                continue;
            }
            let live = (child * LEAF..(child + 1) * LEAF).filter(|&slot| tree.is_live(slot));
            live.map(|slot| tree.get(slot))
                .filter(|g| {
                    space.meets(probe, space.across(g.x, probe.x), (g.y - probe.y).abs(), g.size, now)
                })
                .try_for_each(&mut *visit)?;
        }
        ControlFlow::Continue(())
    }
}
