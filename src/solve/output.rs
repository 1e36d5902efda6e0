//! Where a run's merges and its progress go.

use core::ops::ControlFlow;

use crate::error::{ErrorKind, Result};
use crate::platform::greater;
use crate::rule::glyph::{Glyph, Id, Point};
use crate::rule::ids::Node;
use crate::support::buffer::Buffer;

/// The most merges that the sink gets at once. With many in hand, it can fetch their memory ahead.
pub(super) const BATCH: usize = if cfg!(target_os = "none") { 16 } else { 512 };

/// One merge. With `n` points, nodes `0..n` are the points and the `k`-th merge makes node `n + k`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Merge {
    pub time: f64,
    pub heavy: Node,
    pub light: Node,
    pub merged: Point,
}

/// The clock and the count of a run's merges.
pub(super) struct Output<'a> {
    points: usize,
    merges: usize,
    now: f64,
    batch: &'a mut Buffer<Merge>,
    sink: &'a mut (dyn FnMut(&[Merge]) + Send),
    progress: &'a mut dyn FnMut(f64) -> ControlFlow<()>,
    /// Items handled by all passes so far, and that number at the next report.
    handled: u64,
    next_report: u64,
}

impl<'a> Output<'a> {
    pub fn new(
        points: usize,
        batch: &'a mut Buffer<Merge>,
        sink: &'a mut (dyn FnMut(&[Merge]) + Send),
        progress: &'a mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Self> {
        batch.clear();
        batch.reserve(BATCH)?;
        Ok(Self { points, merges: 0, now: 0.0, batch, sink, progress, handled: 0, next_report: 0 })
    }

    /// How many glyphs are alive.
    #[inline]
    pub fn live(&self) -> usize {
        self.points - self.merges
    }

    /// The id of the glyph that the next merge makes.
    #[inline]
    pub fn next_id(&self) -> Id {
        (self.points + self.merges) as Id
    }

    /// Records the merge of the heavier and the lighter of a pair.
    #[inline]
    pub fn push(&mut self, contact: f64, [heavy, light]: [Id; 2], merged: &Glyph) -> Result<()> {
        self.now = greater(self.now, contact);
        self.merges += 1;
        self.batch.push(Merge {
            time: self.now,
            heavy: Node(heavy as u32),
            light: Node(light as u32),
            merged: Point { x: merged.x, y: merged.y, weight: merged.weight },
        });
        if self.batch.len() == BATCH { self.flush() } else { Ok(()) }
    }

    /// Gives the sink the merges that it has not had yet.
    #[inline(never)]
    pub fn flush(&mut self) -> Result<()> {
        (self.sink)(self.batch);
        let sent = self.batch.len();
        self.batch.clear();
        self.tick(sent)
    }

    /// Notes that a pass has handled so many more items, and reports progress if it is time to.
    ///
    /// # Errors
    /// If the caller cancels.
    pub fn tick(&mut self, items: usize) -> Result<()> {
        self.handled += items as u64;
        if self.handled < self.next_report {
            return Ok(());
        }
        self.next_report = self.handled + (self.points as u64 / 64).max(2048);
        // About six passes come before the first merge, and take about a fifth of the time.
        let points = self.points.max(1) as f64;
        let share = 0.2 * (self.handled as f64 / (6.0 * points)).min(1.0) + 0.8 * self.merges as f64 / points;
        if (self.progress)(share).is_break() { Err(ErrorKind::Cancelled.into()) } else { Ok(()) }
    }
}
