//! Counts the rounds' work against what the kinetic engine would need.
//!
//! The unit is about a nanosecond, but no clock is read. The rounds start with a budget, and each merge adds to it
//! what the engine would have needed. When the budget is used up, the engine would have been faster.

pub(super) type Work = i64;

/// Laying out one glyph for a round.
pub(super) const VISIT: Work = 16;
/// Comparing a glyph with the codes of one group.
pub(super) const GROUP: Work = 4;
/// The exact contact of two glyphs.
pub(super) const CANDIDATE: Work = 6;
/// Sorting a pair into its turn.
pub(super) const PAIR: Work = 20;
/// What the kinetic engine takes for a merge.
const ENGINE_MERGE: Work = 900;
/// What any run may spend, so that the last few glyphs are not handed over for nothing.
const FLOOR: Work = 20_000;

/// The work that the rounds may still do.
pub(super) struct Budget {
    left: Work,
    /// The budget grows no further than this, so that a hard part which follows an easy one is noticed soon.
    most: Work,
}

impl Budget {
    pub fn new(live: usize) -> Self {
        Self { left: 200 * live as Work + FLOOR, most: 0 }
    }

    pub fn begin_round(&mut self, live: usize) {
        self.most = 300 * live as Work + FLOOR;
        self.spend(VISIT * live as Work);
    }

    /// What one sweep may take, which leaves enough to try again with a shorter round.
    pub fn for_sweep(&self, live: usize) -> Work {
        self.left.min(150 * live as Work + FLOOR)
    }

    #[inline]
    pub fn spend(&mut self, work: Work) {
        self.left -= work;
    }

    #[inline]
    pub fn add_merge(&mut self) {
        self.left = self.most.min(self.left + ENGINE_MERGE);
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.left < 0
    }
}
