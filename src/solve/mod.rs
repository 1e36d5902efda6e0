//! Finds all the merges of a fixed set of points.

use core::ops::ControlFlow;

use crate::error::{ErrorKind, Result};
use crate::kinetic::Engine;
use crate::kinetic::options::Options;
use crate::platform::jobs::Threads;
use crate::rule::glyph::{Glyph, Point};
use crate::rule::ids::Node;

/// One merge. With `n` points, nodes `0..n` are the points and the `k`-th merge makes node `n + k`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Merge {
    pub time: f64,
    pub heavy: Node,
    pub light: Node,
    pub merged: Point,
}

/// The working memory of a run.
pub(crate) struct Solver {
    engine: Engine,
    reused: bool,
}

impl Solver {
    pub fn new(options: Options, _threads: Threads) -> Result<Self> {
        Ok(Self { engine: Engine::new(options)?, reused: false })
    }

    /// The most bytes that a first run on `count` points asks of the allocator, with the box tree.
    pub fn bytes_for(&self, count: usize) -> Result<usize> {
        Engine::reserved_bytes(count)
    }

    /// From now on a run takes all the memory that any run of its size could need, and keeps it.
    pub fn expect_reuse(&mut self) {
        self.reused = true;
    }

    /// Clusters `point(0)` to `point(count - 1)`, which `Space::admit` has passed. `sink` gets every merge in
    /// order, some at a time and perhaps on another thread. `progress` gets the share done, on the caller's thread.
    pub fn run(
        &mut self,
        count: usize,
        point: &(dyn Fn(usize) -> Point + Sync),
        sink: &mut (dyn FnMut(&[Merge]) + Send),
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<()> {
        self.engine.clear();
        self.engine.reserve(if self.reused { count } else { 0 })?;
        self.engine.insert_unchecked((0..count).map(point))?;
        self.engine.prepare(&mut |_| Ok(()))?;
        while let Some(event) = self.engine.next_merge(&mut |_| Ok(()))? {
            let Glyph { id, x, y, weight, .. } = event.merged;
            let (heavy, light) = (Node(event.a as u32), Node(event.b as u32));
            sink(&[Merge { time: event.time, heavy, light, merged: Point { x, y, weight } }]);
            let done = id as usize - count;
            if done.is_multiple_of(4096) && progress(done as f64 / count as f64).is_break() {
                return Err(ErrorKind::Cancelled.into());
            }
        }
        Ok(())
    }
}
