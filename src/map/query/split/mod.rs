//! Gives a mixed cluster as one marker for each category, inside its own outline.

mod index;
mod packing;
mod part;

use core::fmt;

use allocator_api2::alloc::{Allocator, Global};

pub use index::SplitIndex;
pub use part::{Part, Parts};

use super::pick::Nearest;
use super::tally::{Heaviest, NO_CATEGORY, Share, Tally};
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::{Hierarchy, Walk};
use crate::map::storage::Tree;
use crate::map::{Cluster, ClusterId, View};
use crate::rule::ids::{Node, Row};
use crate::support::sort;
use index::FEW_ROWS;
use packing::{direction, shrinking};
use part::MAX_PARTS;

/// Keeps categories apart. It holds a column of them and some working memory, so use one for each thread. Each call
/// takes time linear in the rows of the clusters that it splits, unless it has a [`SplitIndex`].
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
    index: Option<&'a SplitIndex>,
    tally: Tally,
}

impl<'a> Split<'a> {
    /// `categories` has a code for each row, or [`NO_CATEGORY`]. Codes are below 2²⁴, or below the number of rows.
    pub fn new(categories: &'a [u32]) -> Self {
        Self::new_in(categories, &Global)
    }

    /// One that takes its memory from `allocator`.
    pub fn new_in(categories: &'a [u32], allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { codes: categories, index: None, tally: Tally::new_in(allocator) }
    }

    /// The count and the weight of each category that a cluster has, in no particular order.
    ///
    /// # Errors
    /// If the map has no such cluster, the column is shorter than its rows, a code is too large, or memory runs out.
    #[inline(never)]
    pub fn shares(&mut self, view: &View, id: ClusterId) -> Result<&[Share]> {
        let tree = view.tree();
        let node = tree.node(id)?;
        self.count(view, &tree, node, self.index, Some(tree.marker(node).lead))?;
        Ok(&self.tally.shares)
    }

    /// Leaves a node's shares in the tally. `lead` wins a tie for the heaviest row.
    #[inline(never)]
    fn count(
        &mut self,
        view: &View,
        tree: &Tree,
        top: Node,
        index: Option<&SplitIndex>,
        lead: Option<Row>,
    ) -> Result<()> {
        let Self { codes, tally, .. } = self;
        if codes.len() < tree.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        }
        tally.clear(view);
        let share_of = |Row(row), weight| {
            let category = codes.get(row as usize).copied().unwrap_or(NO_CATEGORY);
            Share { category, count: 1, weight, heaviest: Heaviest::of(row, weight, lead == Some(Row(row))) }
        };
        let index_for = |node| index.filter(|_| tree.marker(node).count >= FEW_ROWS);
        let (mut walk, mut outcome) = (Walk::new(tree, top), Ok(()));
        let mut add = |share| {
            if let Err(error) = tally.add(share) {
                outcome = Err(error);
            }
        };
        while let Some(node) =
            walk.next(tree, |node| index_for(node).is_some_and(|index| index.shares_of(tree, node).is_none()))
        {
            match index_for(node).and_then(|index| index.shares_of(tree, node)) {
                Some(shares) => shares.iter().copied().for_each(&mut add),
                None => tree.for_each_row(node, |row, point| add(share_of(row, point.weight))),
            }
        }
        // Kept shares do not know the leading row.
        if let Some(lead) = lead.filter(|_| index_for(top).is_some()) {
            add(Share {
                count: 0,
                weight: 0.0,
                ..share_of(lead, tree.marker(tree.node(lead.0)?).point.weight)
            });
        }
        outcome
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
    let count = shares.len().min(MAX_PARTS);
    if shares.len() > MAX_PARTS {
        let rank = |share: &Share| {
            let size = if by_weight { share.weight } else { share.count.into() };
            (share.category != NO_CATEGORY, size, core::cmp::Reverse(share.category))
        };
        // Only the first few places need their order.
        for end in MAX_PARTS..=shares.len() {
            shares.swap(MAX_PARTS - 1, end - 1);
            sort::by_insertion(&mut shares[..MAX_PARTS], |a, b| rank(a) > rank(b));
        }
        let mut rest = Share { category: NO_CATEGORY, ..Share::default() };
        shares[MAX_PARTS - 1..].iter().for_each(|share| rest.add(share));
        shares[MAX_PARTS - 1] = rest;
    }
    sort::by_insertion(&mut shares[..count], |a, b| a.category < b.category);
    &shares[..count]
}

impl fmt::Debug for Split<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Split").field("rows", &self.codes.len()).finish_non_exhaustive()
    }
}
