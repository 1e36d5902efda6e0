//! Tells the caller how far a build has come, and lets it cancel.
//!
//! The callback runs only on the caller's thread, so it cannot be called from a job. Instead each pass is cut into
//! slices. Threads share the jobs of one slice, and the callback runs between two slices.

use core::ops::{ControlFlow, Range};

use crate::error::{ErrorKind, Result};
use crate::platform::jobs::JOB;

/// The share of a build in one slice. It leaves room for a stage that takes over twice its usual share.
const SLICE: f64 = 0.0075;

/// The stages of a build in their order, each with the share of the time that it usually takes.
pub(super) mod share {
    pub const COUNT_KEPT: f64 = 0.01;
    pub const ALLOCATE: f64 = 0.17;
    pub const LIST_KEPT: f64 = 0.01;
    pub const READ: f64 = 0.06;
    pub const MERGE: f64 = 0.5;
    pub const SORT: f64 = 0.07;
    pub const PLACE_CHAINS: f64 = 0.01;
    pub const LIST_NODES: f64 = 0.07;
    pub const SPLIT_LEVELS: f64 = 0.02;
    pub const FIT: f64 = 0.075;
}

pub(crate) type Report<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

pub(super) struct Progress<'a> {
    report: Option<Report<'a>>,
    done: f64,
    /// What each item of the present stage adds to `done`, and where that stage ends.
    per_item: f64,
    end: f64,
}

impl<'a> Progress<'a> {
    /// Without a callback, each pass is one slice.
    pub fn new(report: Option<Report<'a>>) -> Self {
        Self { report, done: 0.0, per_item: 0.0, end: 0.0 }
    }

    /// Begins a stage that usually takes `share` of a build, and handles so many items.
    pub fn stage(&mut self, share: f64, items: usize) {
        (self.done, self.per_item, self.end) = (self.end, share / items.max(1) as f64, self.end + share);
    }

    /// The most items to handle between two reports.
    pub fn slice_len(&self) -> usize {
        if self.report.is_some() { ((SLICE / self.per_item) as usize).max(JOB / 4) } else { usize::MAX }
    }

    /// Calls `work` on the slices of `0..items` in turn.
    pub fn slices(&mut self, items: usize, work: &mut dyn FnMut(Range<usize>)) -> Result<()> {
        let length = self.slice_len().min(items.max(1));
        (0..items).step_by(length).try_for_each(|start| {
            let slice = start..items.min(start + length);
            work(slice.clone());
            self.advance(slice.len())
        })
    }

    /// A stage of one pass.
    pub fn pass(&mut self, share: f64, items: usize, work: &mut dyn FnMut(Range<usize>)) -> Result<()> {
        self.stage(share, items);
        self.slices(items, work)
    }

    pub fn advance(&mut self, items: usize) -> Result<()> {
        self.reach((self.done + items as f64 * self.per_item).min(self.end))
    }

    /// For a stage that knows which `part` of it is done.
    pub fn reach_part(&mut self, share: f64, part: f64) -> Result<()> {
        self.reach(self.end - (1.0 - part) * share)
    }

    pub fn reach(&mut self, done: f64) -> Result<()> {
        self.done = done.max(self.done).min(1.0);
        let cancelled = self.report.as_mut().is_some_and(|report| report(self.done).is_break());
        if cancelled { Err(ErrorKind::Cancelled.into()) } else { Ok(()) }
    }
}
