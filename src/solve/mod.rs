//! Finds all the merges of a fixed set of points. `docs/solver.md` explains how.
//!
//! The [`rounds`] do nearly all of it. They count their work, and where the kinetic engine would be faster they hand
//! it the glyphs that are left. Both follow the same rule, so the moment of the hand-over changes no merge.

mod engine;
mod output;
// The rounds buy speed with code and memory, which a microcontroller cannot spare.
#[cfg(not(target_os = "none"))]
mod rounds;

use core::ops::ControlFlow;

use engine::{Finisher, Survivor};
pub(crate) use output::Merge;
use output::{BATCH, Output};

use crate::error::Result;
use crate::kinetic::options::Options;
use crate::platform::jobs::Threads;
use crate::rule::glyph::{Id, Point};
use crate::support::buffer::Buffer;

/// The working memory of a run.
pub(crate) struct Solver {
    #[cfg(not(target_os = "none"))]
    rounds: Option<rounds::Rounds>,
    finisher: Finisher,
    batch: Buffer<Merge>,
    reused: bool,
}

impl Solver {
    #[cfg_attr(target_os = "none", expect(unused_variables))]
    pub fn new(options: Options, threads: Threads) -> Result<Self> {
        Ok(Self {
            #[cfg(not(target_os = "none"))]
            rounds: rounds::Rounds::new(&options, threads)?,
            batch: Buffer::new_in(options.allocator),
            finisher: Finisher::new(options)?,
            reused: false,
        })
    }

    /// The most bytes that a first run on `count` points asks of the allocator, with the box tree.
    pub fn bytes_for(&self, count: usize) -> Result<usize> {
        let bytes = self.finisher.bytes_for(count)?.saturating_add(BATCH * size_of::<Merge>());
        #[cfg(not(target_os = "none"))]
        let bytes = bytes.saturating_add(self.rounds.as_ref().map_or(0, |rounds| rounds.bytes_for(count)));
        Ok(bytes)
    }

    /// From now on a run takes all the memory that any run of its size could need, and keeps it.
    pub fn expect_reuse(&mut self) {
        self.reused = true;
    }

    /// Clusters `point(0)` to `point(count - 1)`, which `Space::admit` has passed. `sink` gets every merge in
    /// order, some at a time. `progress` gets the share done, on the caller's thread.
    pub fn run(
        &mut self,
        count: usize,
        point: &(dyn Fn(usize) -> Point + Sync),
        sink: &mut (dyn FnMut(&[Merge]) + Send),
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<()> {
        let output = &mut Output::new(count, &mut self.batch, sink, progress)?;
        self.finisher.reserve(if self.reused { count } else { 0 })?;
        #[cfg(not(target_os = "none"))]
        if let Some(rounds) = &mut self.rounds {
            let left = rounds.run(point, self.reused, output)?;
            let survivor =
                |at: usize| Survivor { id: left[at].id, point: left[at].point(), lead_weight: 0.0 };
            return self.finisher.finish(&survivor, output);
        }
        let row = |at| Survivor { id: at as Id, point: point(at), lead_weight: point(at).weight };
        self.finisher.finish(&row, output)
    }
}
