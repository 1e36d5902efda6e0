//! The counted work that lets a repair or a replay give way to a quicker method, at the same point on every platform.

use core::cell::Cell;

use crate::error::Error;

/// Why a repair or a replay ends early.
pub(crate) enum Stop {
    /// It would cost too much, or cannot carry out this commit at all. The next way is tried.
    GaveUp,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Step<T = ()> = Result<T, Stop>;

pub(crate) struct Budget {
    /// Code that cannot stop adds to it directly, and the next [`spend`](Self::spend) notices.
    pub spent: Cell<u64>,
    pub limit: u64,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self { spent: Cell::new(0), limit }
    }

    #[inline(always)]
    pub fn spend(&self, work: u64) -> Step {
        self.spent.set(self.spent.get() + work);
        if self.spent.get() <= self.limit { Ok(()) } else { Err(Stop::GaveUp) }
    }
}
