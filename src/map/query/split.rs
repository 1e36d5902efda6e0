//! Gives a mixed cluster as one marker for each category, inside its own outline.

use core::fmt;
use core::ops::Deref;

use allocator_api2::alloc::{Allocator, Global};

use super::packing::{direction, shrinking};
use super::pick::Nearest;
use super::tally::{Heaviest, NO_CATEGORY, Share, Tally};
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::Hierarchy;
use crate::map::{Cluster, ClusterId, ScreenCluster, View};

const MAX_PARTS: usize = 4;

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
    fn holds(&self, row: u32) -> bool {
        self.codes.and_then(|codes| codes.get(row as usize)).is_none_or(|code| match self.category {
            Some(category) => *code == category,
            None => *code == NO_CATEGORY || !self.others.contains(code),
        })
    }
}

/// The one to four [`Part`]s of a cluster, by rising category.
#[derive(Clone, Debug)]
pub struct Parts<'a> {
    parts: [Part<'a>; MAX_PARTS],
    count: usize,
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

/// Keeps categories apart. It holds a column of them and some working memory, so use one for each thread. Each call
/// takes time linear in the rows of the clusters that it splits.
///
/// ```
/// use gsq::map::{Input, Map, MapOptions, Split};
///
/// let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48, 4.3], &[52.37, 51.92, 52.08]))?;
/// let mut split = Split::new(&[0, 1, 0]);
/// let parts = split.parts(&map, map.cluster_of(0, 3.0)?, 3.0)?;
/// assert_eq!(Vec::from_iter(parts.iter().map(|part| part.cluster.count)), [2, 1]);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Split<'a> {
    codes: &'a [u32],
    tally: Tally,
}

impl<'a> Split<'a> {
    /// `categories` has a code for each row, or [`NO_CATEGORY`]. Codes are below 2²⁴, or below the number of rows.
    pub fn new(categories: &'a [u32]) -> Self {
        Self::new_in(categories, &Global)
    }

    /// One that takes its memory from `allocator`.
    pub fn new_in(categories: &'a [u32], allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { codes: categories, tally: Tally::new_in(allocator) }
    }

    /// The count and the weight of each category that a cluster has, in no particular order.
    ///
    /// # Errors
    /// If the map has no such cluster, the column is shorter than its rows, a code is too large, or memory runs out.
    #[inline(never)]
    pub fn shares(&mut self, view: &View, id: ClusterId) -> Result<&[Share]> {
        let (tree, Self { codes, tally }) = (view.tree(), self);
        if codes.len() < tree.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        }
        let (node, mut outcome) = (tree.node(id)?, Ok(()));
        let lead = tree.marker(node).lead.0;
        tally.clear(view);
        tree.for_each_row(node, |row, point| {
            let (category, weight) =
                (codes.get(row.0 as usize).copied().unwrap_or(NO_CATEGORY), point.weight);
            let share = Share { category, count: 1, weight, heaviest: Heaviest::of(row.0, weight, lead) };
            if let Err(error) = tally.add(share) {
                outcome = Err(error);
            }
        });
        outcome.map(|()| &tally.shares[..])
    }

    /// A marker for each category of a cluster. They lie within its outline and do not touch, and their sizes are in
    /// the proportion that the size law gives them. A cluster of one category stays whole. Of more than four
    /// categories the three largest get a part each, and the rest share one.
    ///
    /// `zoom` is only needed for their positions in world units.
    ///
    /// # Errors
    /// As [`shares`](Self::shares), or if the zoom is NaN.
    #[inline(never)]
    pub fn parts(&mut self, view: &View, whole: Cluster, zoom: f64) -> Result<Parts<'a>> {
        // The limit keeps the positions finite.
        let time = view.time(zoom)?.min(1e200);
        self.shares(view, whole.id)?;
        let shares = keep_largest(&mut self.tally.shares, view.size_shows_weight());
        let category = |share: &Share| Some(share.category).filter(|&code| code != NO_CATEGORY);
        let mut parts = Parts::from(whole);
        if let [] | [_] = shares {
            parts.parts[0].category = shares.first().and_then(category);
            return Ok(parts);
        }
        let (settings, count) = (view.settings(), shares.len());
        let size = |index: usize| settings.size.size(shares[index.min(count - 1)].weight) * view.query.scale;
        let sizes: [f64; MAX_PARTS] = core::array::from_fn(size);
        let shrunk = shrinking(settings.shape, whole.size, &sizes[..count]);
        for (index, (part, share)) in parts.parts.iter_mut().zip(shares).enumerate() {
            let size = sizes[index] * shrunk;
            let [dx, dy] = direction(settings.shape, count, index).map(|part| part * (whole.size - size));
            let (x, dy) = (whole.x + dx * time, dy * settings.aspect);
            let crosses = settings.wraps && (0.0..=1.0).contains(&whole.x);
            let cluster = Cluster {
                x: if crosses { x - libm::floor(x) } else { x },
                y: whole.y + dy * time,
                weight: share.weight,
                size,
                count: share.count,
                row: share.row(),
                never_splits: whole.never_splits || share.count == 1,
                ..whole
            };
            let others =
                core::array::from_fn(|other| shares.get(other).map_or(NO_CATEGORY, |share| share.category));
            *part =
                Part { cluster, dx, dy, shrunk, category: category(share), others, codes: Some(self.codes) };
        }
        parts.count = count;
        Ok(parts)
    }

    /// The part that holds a row at `zoom`.
    ///
    /// # Errors
    /// As [`parts`](Self::parts), or if the map has no such row.
    pub fn part_of(&mut self, view: &View, row: u32, zoom: f64) -> Result<Part<'a>> {
        let parts = self.parts(view, view.cluster_of(row, zoom)?, zoom)?;
        let is_row = (row as usize) < view.row_count();
        parts.into_iter().find(|part| is_row && part.holds(row)).ok_or(ErrorKind::UnknownId.into())
    }

    /// [`View::pick`] among the parts.
    ///
    /// # Errors
    /// As `pick` and [`shares`](Self::shares).
    pub fn pick(
        &mut self,
        view: &View,
        x: f64,
        y: f64,
        zoom: f64,
        tolerance: f64,
    ) -> Result<Option<Part<'a>>> {
        let (mut nearest, clusters) = Nearest::on_map(view, [x, y], zoom, tolerance)?;
        let mut picked = None;
        for whole in clusters {
            for part in self.parts(view, whole, zoom)? {
                if nearest.improves([part.cluster.x, part.cluster.y], &part.cluster) {
                    picked = Some(part);
                }
            }
        }
        Ok(picked)
    }
}

/// Cuts shares down to those that get a part each, by rising category. The one that the rest share is the last.
fn keep_largest(shares: &mut [Share], by_weight: bool) -> &[Share] {
    /// Fills the first places, in turn, with the share that comes before all others that are left.
    fn select(shares: &mut [Share], places: usize, comes_before: impl Fn(&Share, &Share) -> bool) {
        for place in 0..places {
            for other in place + 1..shares.len() {
                if comes_before(&shares[other], &shares[place]) {
                    shares.swap(place, other);
                }
            }
        }
    }
    let count = shares.len().min(MAX_PARTS);
    if shares.len() > MAX_PARTS {
        let rank = |share: &Share| {
            let size = if by_weight { share.weight } else { share.count.into() };
            (share.category != NO_CATEGORY, size, core::cmp::Reverse(share.category))
        };
        select(shares, MAX_PARTS - 1, |a, b| rank(a) > rank(b));
        let mut rest = Share { category: NO_CATEGORY, ..Share::default() };
        shares[MAX_PARTS - 1..].iter().for_each(|share| rest.add(share));
        shares[MAX_PARTS - 1] = rest;
    }
    select(&mut shares[..count], count, |a, b| a.category < b.category);
    &shares[..count]
}

impl fmt::Debug for Split<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Split").field("rows", &self.codes.len()).finish_non_exhaustive()
    }
}
