//! The choices that a query is made with.

use crate::error::{ErrorKind, Result};
use crate::rule::glyph::within;

const SCALES: (f64, f64) = (0.001, 1000.0);

/// How a [view](crate::Map::view) of a map answers. None of it needs a rebuild.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QueryOptions {
    pub(crate) min_count: u32,
    pub(crate) scale: f64,
    pub(crate) skip_missing: bool,
}

impl QueryOptions {
    /// Every cluster as it is, at the size that the map was built with.
    pub const fn new() -> Self {
        Self { min_count: 0, scale: 1.0, skip_missing: false }
    }

    /// Gives a cluster of fewer rows as its rows, each [`below_min_count`](crate::Cluster::below_min_count). Only
    /// those may overlap another marker. Up to 2 it changes nothing.
    #[must_use]
    pub const fn min_count(self, min_count: u32) -> Self {
        Self { min_count, ..self }
    }

    /// Makes every marker so many times as large, from 0.001 to 1000. Sizes, merges, lifetimes, expansion zooms
    /// and picks all follow. `max_zoom` stays the zoom that it was.
    #[must_use]
    pub const fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Has summaries pass over a value that is NaN, where they would refuse it.
    #[must_use]
    pub const fn skip_missing(self, skip_missing: bool) -> Self {
        Self { skip_missing, ..self }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        within(self.scale, SCALES.0, SCALES.1, ErrorKind::OutOfRange).map(|_| self)
    }

    /// Whether any cluster can be too small.
    #[inline]
    pub(crate) fn has_min_count(&self) -> bool {
        self.min_count > 2
    }

    /// Whether a cluster of so many rows is given as its rows.
    #[inline]
    pub(crate) fn is_too_small(&self, count: u32) -> bool {
        (2..self.min_count).contains(&count)
    }

    /// When a merge happens under the scale: the least time whose product with it reaches the merge's own. The
    /// quotient alone could be a rounding error off, and a reported zoom must be one that works.
    pub(crate) fn time_of_merge(&self, merge: f64) -> f64 {
        let quotient = merge / self.scale;
        if self.scale == 1.0 || !quotient.is_normal() {
            return quotient;
        }
        let (below, above) = (quotient.next_down(), quotient.next_up());
        [below.next_down(), below, quotient]
            .into_iter()
            .find(|time| time * self.scale >= merge)
            .unwrap_or(above)
    }
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self::new()
    }
}
