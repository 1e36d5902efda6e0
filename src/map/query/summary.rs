//! Reduces a caller's column over clusters.

use crate::error::{Error, ErrorKind, Result};
use crate::map::hierarchy::Hierarchy;
use crate::map::{ClusterId, Map, View};

/// A column over the rows of one cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Summary {
    /// The sum of the values.
    pub sum: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

impl Default for Summary {
    /// The summary of no rows: 0, +∞ and -∞.
    fn default() -> Self {
        Self { sum: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}

impl Summary {
    pub(super) fn of(value: f64, row: u32, skip_missing: bool) -> Result<Self> {
        if value.is_finite() {
            Ok(Self { sum: value, min: value, max: value })
        } else if skip_missing && value.is_nan() {
            Ok(Self::default())
        } else {
            Err(Error::from(ErrorKind::NotFinite).at_row(row as usize))
        }
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// Summaries of every cluster at once, which need the merges in order.
impl Map<'_> {
    /// Sets `summaries[id]` for every cluster, in linear time. `value` is asked once for each kept row.
    ///
    /// ```
    /// use gsq::map::{Input, Map, MapOptions, Summary};
    ///
    /// let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?;
    /// let price = [90.0, 70.0];
    /// let mut summaries = vec![Summary::default(); map.id_count()];
    /// map.summarize_all(|row| price[row], &mut summaries)?;
    /// assert_eq!(summaries[2], Summary { sum: 160.0, min: 70.0, max: 90.0 });
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `summaries` does not have [`id_count`](Self::id_count) entries, or a row's value is not finite and
    /// not [skipped](super::options::QueryOptions::skip_missing).
    pub fn summarize_all(&self, value: impl FnMut(usize) -> f64, summaries: &mut [Summary]) -> Result<()> {
        same_length(summaries.len(), Some(self.id_count()))?;
        summaries.fill(Summary::default());
        self.summarize_first(value, summaries)
    }

    /// Sets `counts[id * categories + c]` to the number of each cluster's rows whose `category` is `c`.
    ///
    /// # Errors
    /// If `counts` does not have [`id_count`](Self::id_count) times `categories` entries, or a row's category is
    /// not below `categories`.
    pub fn count_categories_all(
        &self,
        category: impl FnMut(usize) -> u32,
        categories: usize,
        counts: &mut [u32],
    ) -> Result<()> {
        same_length(counts.len(), self.id_count().checked_mul(categories))?;
        counts.fill(0);
        self.count_categories_first(category, categories, counts)
    }
}

impl View<'_> {
    /// Sets the entries of the clusters that `summaries` has room for.
    pub(crate) fn summarize_first(
        &self,
        mut value: impl FnMut(usize) -> f64,
        summaries: &mut [Summary],
    ) -> Result<()> {
        self.each_cluster(summaries.len(), |id, children| {
            summaries[id] = match children {
                Some([a, b]) => summaries[a].join(summaries[b]),
                None => Summary::of(value(id), id as u32, self.query.skip_missing)?,
            };
            Ok(())
        })
    }

    /// The summary of one cluster, in time linear in its rows. It adds in another order than
    /// [`summarize_all`](Map::summarize_all), so the two sums may differ by rounding.
    ///
    /// # Errors
    /// If the map has no such cluster, or a row's value is not finite.
    pub fn summarize(&self, id: ClusterId, mut value: impl FnMut(usize) -> f64) -> Result<Summary> {
        let skips = self.query.skip_missing;
        let add = |so_far: Summary, row| Ok(so_far.join(Summary::of(value(row as usize), row, skips)?));
        self.rows(id)?.try_fold(Summary::default(), add)
    }

    /// Adds to the entries of the clusters that `counts` has room for.
    pub(crate) fn count_categories_first(
        &self,
        mut category: impl FnMut(usize) -> u32,
        categories: usize,
        counts: &mut [u32],
    ) -> Result<()> {
        self.each_cluster(counts.len().checked_div(categories).unwrap_or(usize::MAX), |id, children| {
            let (earlier, own) = counts[..(id + 1) * categories].split_at_mut(id * categories);
            let Some([a, b]) = children else { return tally(own, category(id), id) };
            for (c, count) in own.iter_mut().enumerate() {
                *count = earlier[a * categories + c].saturating_add(earlier[b * categories + c]);
            }
            Ok(())
        })
    }

    /// Sets `counts[c]` to the number of one cluster's rows whose `category` is `c`, in time linear in its rows.
    ///
    /// # Errors
    /// If the map has no such cluster, or a row's category has no entry in `counts`.
    pub fn count_categories(
        &self,
        id: ClusterId,
        mut category: impl FnMut(usize) -> u32,
        counts: &mut [u32],
    ) -> Result<()> {
        let mut rows = self.rows(id)?;
        counts.fill(0);
        rows.try_for_each(|row| tally(counts, category(row as usize), row as usize))
    }

    /// Visits each id below `end` with those of its children, which have been visited before.
    fn each_cluster(
        &self,
        end: usize,
        mut visit: impl FnMut(usize, Option<[usize; 2]>) -> Result<()>,
    ) -> Result<()> {
        if self.is_live() {
            return Err(ErrorKind::NotFrozen.into());
        }
        let tree = self.tree();
        for id in 0..end.min(self.id_end()) {
            // A row that was left out has no node.
            let Ok(node) = tree.node(id as u32) else { continue };
            let children = tree.children(node).map(|children| children.map(|child| tree.id(child) as usize));
            // Only in a damaged map does a child come later, or a merge have none.
            if children.is_none_or(|[a, b]| a.max(b) < id) && (children.is_some() || id < tree.row_count()) {
                visit(id, children)?;
            }
        }
        Ok(())
    }
}

fn same_length(length: usize, wanted: Option<usize>) -> Result<()> {
    if Some(length) == wanted { Ok(()) } else { Err(ErrorKind::LengthMismatch.into()) }
}

fn tally(counts: &mut [u32], category: u32, row: usize) -> Result<()> {
    let unknown = Error::from(ErrorKind::OutOfRange).at_row(row);
    *counts.get_mut(category as usize).ok_or(unknown)? += 1;
    Ok(())
}
