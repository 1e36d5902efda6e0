//! The markers that a split gives.

use core::ops::Deref;

use crate::error::Result;
use crate::map::{Cluster, ClusterId, NO_CATEGORY, ScreenCluster, View};

pub(super) const MAX_PARTS: usize = 4;

/// A cluster's rows of one category, as a marker of their own. Or a whole cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part<'a> {
    /// The id is that of the whole cluster, and all else is the part's own. Its `row` is its heaviest.
    pub cluster: Cluster,
    /// The pixels from the whole's centre to its own, along `x`.
    pub dx: f64,
    /// And along `y`.
    pub dy: f64,
    /// It has shrunk to this share of the size that its weight would give it. So has its padding.
    pub shrunk: f64,
    /// `None` for the part that the smallest categories share, which also holds the rows that have none.
    pub category: Option<u32>,
    /// The categories of the other parts, filled up with `NO_CATEGORY`.
    pub(crate) others: [u32; MAX_PARTS - 1],
    /// `None` if it is the whole cluster.
    pub(crate) codes: Option<&'a [u32]>,
}

impl From<Cluster> for Part<'_> {
    fn from(cluster: Cluster) -> Self {
        Self { cluster, dx: 0.0, dy: 0.0, shrunk: 1.0, category: None, others: [NO_CATEGORY; _], codes: None }
    }
}

impl<'a> Part<'a> {
    /// Whether its cluster was not split.
    pub fn is_whole(&self) -> bool {
        self.codes.is_none()
    }

    /// An id that no other marker of the zoom has: its heaviest row, or the cluster's id if it is whole.
    pub fn id(&self) -> ClusterId {
        if self.is_whole() { self.cluster.id } else { self.cluster.row }
    }

    /// Its rows, in the order of [`View::rows`]. It reads those of the whole cluster.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn rows<'v>(&self, view: &'v View) -> Result<impl Iterator<Item = u32> + Clone + use<'a, 'v>> {
        let part = *self;
        Ok(view.rows(self.cluster.id)?.filter(move |&row| part.holds(row)))
    }

    /// The part on a screen, given where its cluster is.
    pub fn on_screen(&self, whole: &ScreenCluster) -> ScreenCluster {
        ScreenCluster { cluster: self.cluster, x: whole.x + self.dx, y: whole.y + self.dy }
    }

    /// Whether it has a row of its cluster.
    #[inline]
    pub(super) fn holds(&self, row: u32) -> bool {
        self.codes.and_then(|codes| codes.get(row as usize)).is_none_or(|code| match self.category {
            Some(category) => *code == category,
            None => *code == NO_CATEGORY || !self.others.contains(code),
        })
    }
}

/// The one to four [`Part`]s of a cluster, by rising category.
#[derive(Clone, Debug)]
pub struct Parts<'a> {
    pub(super) parts: [Part<'a>; MAX_PARTS],
    pub(super) count: usize,
}

impl<'a> Deref for Parts<'a> {
    type Target = [Part<'a>];

    fn deref(&self) -> &[Part<'a>] {
        &self.parts[..self.count]
    }
}

impl<'a> IntoIterator for Parts<'a> {
    type Item = Part<'a>;
    type IntoIter = core::iter::Take<core::array::IntoIter<Part<'a>, MAX_PARTS>>;

    fn into_iter(self) -> Self::IntoIter {
        self.parts.into_iter().take(self.count)
    }
}

impl From<Cluster> for Parts<'_> {
    fn from(whole: Cluster) -> Self {
        Self { parts: [whole.into(); _], count: 1 }
    }
}
