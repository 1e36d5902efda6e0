//! Tells the caller how far a long call has come, and lets it cancel.

use core::ops::ControlFlow;

use crate::error::{ErrorKind, Result};

/// The share of the work between two reports, at least and at most.
const STEPS: (f64, f64) = (0.004, 0.015);

/// The caller's function. It gets the share done, rising from 0 to 1, and cancels by a break.
pub(crate) type Report<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// The work is a series of stages. Each is expected to end at some share, and to handle some number of items.
pub(crate) struct Progress<'a> {
    report: Option<Report<'a>>,
    reported: f64,
    done: f64,
    per_item: f64,
    end: f64,
}

impl<'a> Progress<'a> {
    /// Makes the first report.
    pub fn start(mut report: Option<Report<'a>>) -> Result<Self> {
        tell(&mut report, 0.0)?;
        Ok(Self { report, reported: 0.0, done: 0.0, per_item: 0.0, end: 0.0 })
    }

    /// Begins a stage that handles `items`, and after which the share `end` is done.
    pub fn stage(&mut self, end: f64, items: usize) {
        self.end = end.max(self.done);
        self.per_item = (self.end - self.done) / items.max(1) as f64;
    }

    pub fn done(&self) -> f64 {
        self.done
    }

    /// How many items of this stage may go by before [`advance`](Self::advance) should be called.
    pub fn patience(&self) -> usize {
        if self.report.is_some() { (2.0 * STEPS.0 / self.per_item) as usize } else { usize::MAX }
    }

    #[inline]
    pub fn advance(&mut self, items: usize) -> Result<()> {
        self.reach((self.done + items as f64 * self.per_item).min(self.end))
    }

    /// Makes the last report.
    pub fn finish(mut self) -> Result<()> {
        self.reach(1.0)?;
        if self.reported < 1.0 { tell(&mut self.report, 1.0) } else { Ok(()) }
    }

    fn reach(&mut self, done: f64) -> Result<()> {
        self.done = done;
        while self.report.is_some() && done >= self.reported + STEPS.0 {
            self.reported = done.min(self.reported + STEPS.1);
            tell(&mut self.report, self.reported)?;
        }
        Ok(())
    }
}

fn tell(report: &mut Option<Report>, done: f64) -> Result<()> {
    let is_cancelled = report.as_mut().is_some_and(|report| report(done).is_break());
    if is_cancelled { Err(ErrorKind::Cancelled.into()) } else { Ok(()) }
}
