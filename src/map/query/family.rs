//! A cluster's place in the hierarchy: its lifetime, parent, children and rows.

use core::fmt;

use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::{Hierarchy, Walk};
use crate::map::projection::{Side, zoom_beside};
use crate::map::storage::{RowsOf, Tree};
use crate::map::{Cluster, ClusterId, LEFT_OUT, Settings, View, zoom_to_time};
use crate::rule::ids::Node;

/// When a cluster is shown. Zooming in, it `appears` as its parent splits, and stays until it `splits` itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lifetime {
    /// Asking at this zoom returns the cluster, if it is ever `shown`. For the root it is -∞, or time +∞.
    pub appears: f64,
    /// Asking at this zoom returns its descendants instead. `None` if it never splits.
    pub splits: Option<f64>,
    /// False if it merges again at the instant at which it forms, or above `max_zoom`, or is below the least count,
    /// so that no zoom shows it.
    pub shown: bool,
}

/// Two clusters becoming one. It takes no notice of `max_zoom`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Merge {
    /// When it happens, in world units a pixel.
    pub time: f64,
    /// The heavier child.
    pub a: ClusterId,
    /// The lighter child.
    pub b: ClusterId,
    /// What they become.
    pub cluster: Cluster,
}

/// The result of [`View::rows`]. A page is `.skip(offset).take(limit)`: skipping takes constant time, or on a
/// live map time that follows the depth.
#[derive(Clone)]
pub struct Rows<'a> {
    rows: RowsOf<'a>,
}

impl Iterator for Rows<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        self.rows.nth(0).map(|row| row.0)
    }

    fn nth(&mut self, skipped: usize) -> Option<u32> {
        self.rows.nth(skipped).map(|row| row.0)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.rows.len(), Some(self.rows.len()))
    }
}

impl ExactSizeIterator for Rows<'_> {}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// The result of [`View::descendants`].
#[derive(Clone)]
pub struct Descendants<'a> {
    map: &'a View<'a>,
    tree: Tree<'a>,
    walk: Walk,
    merged: f64,
    /// False within a cluster that is shown whole, whose parts are not split for being small.
    splits_small: bool,
}

impl Iterator for Descendants<'_> {
    type Item = Cluster;

    #[inline(never)]
    fn next(&mut self) -> Option<Cluster> {
        let (map, tree, merged) = (self.map, &self.tree, self.merged);
        let is_small = |node| self.splits_small && map.query.is_too_small(tree.marker(node).count);
        let node = self.walk.next(tree, |node| !tree.has_formed(node, merged) || is_small(node))?;
        let below_min_count =
            self.splits_small && tree.parent(node).is_some_and(|parent| tree.has_formed(parent, merged));
        Some(Cluster { below_min_count, ..map.describe(tree, node) })
    }
}

impl View<'_> {
    /// The zooms at which a cluster appears and splits.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn lifetime(&self, id: ClusterId) -> Result<Lifetime> {
        let (tree, settings) = (self.tree(), self.settings());
        let node = tree.node(id)?;
        let before = |time: f64| match settings.planar {
            true => time.next_down().max(0.0),
            false => zoom_beside(time, settings.tile_size, Side::Apart),
        };
        let is_small = |node: &Node| self.query.is_too_small(tree.marker(*node).count);
        // A row stays in sight for as long as it merges only into clusters below the least count.
        let mut ancestors = core::iter::successors(tree.parent(node), |&node| tree.parent(node));
        let successor = ancestors.find(|ancestor| !tree.is_row(node) || !is_small(ancestor));
        let far_out = if settings.planar { f64::INFINITY } else { f64::NEG_INFINITY };
        let appears = successor.map_or(far_out, |successor| before(self.forms(&tree, successor)));
        let merged = self.merged_on_arrival(appears)?;
        let is_alive =
            tree.has_formed(node, merged) && successor.is_none_or(|next| !tree.has_formed(next, merged));
        Ok(Lifetime {
            appears,
            splits: self.splits_below(&tree, node).map(before),
            shown: is_alive && !is_small(&node),
        })
    }

    /// The first whole zoom at which a cluster has split, or `None` if it never does.
    ///
    /// # Errors
    /// If the map has no such cluster, or is planar.
    pub fn expansion_zoom(&self, id: ClusterId) -> Result<Option<i32>> {
        self.settings().need_zooms()?;
        let (tree, tile_size) = (self.tree(), self.settings().tile_size);
        let node = tree.node(id)?;
        let Some(time) = self.splits_below(&tree, node) else { return Ok(None) };
        let near = i32::from(zoom_beside(time, tile_size, Side::Apart) as i16);
        Ok((near - 1..near + 2).find(|&zoom| zoom_to_time(zoom.into(), tile_size) < time))
    }

    /// The cluster that this one merges into, unless it is the root.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn parent(&self, id: ClusterId) -> Result<Option<ClusterId>> {
        let tree = self.tree();
        Ok(tree.parent(tree.node(id)?).map(|parent| tree.id(parent)))
    }

    /// The two clusters that merged into this one, the heavier first, unless it is a row.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn children(&self, id: ClusterId) -> Result<Option<[ClusterId; 2]>> {
        let tree = self.tree();
        Ok(tree.children(tree.node(id)?).map(|children| children.map(|child| tree.id(child))))
    }

    /// What a cluster has split into at `zoom`, in the order of their runs; itself if it has not split.
    ///
    /// # Errors
    /// If the map has no such cluster, or the zoom is NaN.
    pub fn descendants(&self, id: ClusterId, zoom: f64) -> Result<Descendants<'_>> {
        self.descendants_after(id, self.moment(zoom)?.merged)
    }

    #[inline(never)]
    fn descendants_after(&self, id: ClusterId, merged: f64) -> Result<Descendants<'_>> {
        let tree = self.tree();
        let top = tree.node(id)?;
        let splits_small = self.query.has_min_count()
            && (!tree.has_formed(top, merged)
                || self.query.is_too_small(tree.marker(tree.ancestor(top, merged)).count));
        Ok(Descendants { map: self, tree, walk: Walk::new(&tree, top), merged, splits_small })
    }

    /// A cluster's children at the next whole zoom: its [`descendants`](Self::descendants) at its
    /// [`expansion_zoom`](Self::expansion_zoom). One that never splits gives itself.
    ///
    /// # Errors
    /// If the map has no such cluster, or is planar.
    pub fn expand(&self, id: ClusterId) -> Result<Descendants<'_>> {
        let zoom = self.expansion_zoom(id)?.map_or(f64::INFINITY, f64::from);
        self.descendants_after(id, self.merged_on_arrival(zoom)?)
    }

    /// A cluster's rows, the leading one first.
    ///
    /// # Errors
    /// If the map has no such cluster.
    #[inline(never)]
    pub fn rows(&self, id: ClusterId) -> Result<Rows<'_>> {
        let tree = self.tree();
        Ok(Rows { rows: tree.rows(tree.node(id)?) })
    }

    /// The cluster that holds a row, or another cluster, at `zoom`. A cluster that has split there gives itself.
    ///
    /// # Errors
    /// If the map has no such row or cluster, or the zoom is NaN.
    pub fn cluster_of(&self, id: ClusterId, zoom: f64) -> Result<Cluster> {
        let tree = self.tree();
        let (node, merged) = (tree.node(id)?, self.moment(zoom)?.merged);
        let holder = self.describe(&tree, tree.ancestor(node, merged));
        if !self.query.is_too_small(holder.count) {
            return Ok(holder);
        }
        Ok(Cluster { below_min_count: tree.is_row(node), ..self.describe(&tree, node) })
    }

    /// Sets `ids[row]` to each row's cluster at `zoom`, or to [`LEFT_OUT`], in linear time.
    ///
    /// # Errors
    /// If `ids` does not have an entry for every row, or the zoom is NaN.
    pub fn clusters_of_rows(&self, zoom: f64, ids: &mut [ClusterId]) -> Result<()> {
        if ids.len() != self.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        }
        ids.fill(LEFT_OUT);
        self.clusters_of_first_rows(zoom, ids)
    }

    /// Sets the entries of the kept rows that `ids` has room for.
    pub(crate) fn clusters_of_first_rows(&self, zoom: f64, ids: &mut [ClusterId]) -> Result<()> {
        self.time(zoom)?;
        let Some(root) = self.root().filter(|_| !ids.is_empty()) else { return Ok(()) };
        let mut rows = self.rows(root)?;
        for cluster in self.descendants(root, zoom)? {
            for row in rows.by_ref().take(cluster.count as usize) {
                if let Some(id) = ids.get_mut(row as usize) {
                    *id = cluster.id;
                }
            }
        }
        Ok(())
    }

    /// The merge that made a cluster, unless it is a row.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn merge(&self, id: ClusterId) -> Result<Option<Merge>> {
        let tree = self.tree();
        let node = tree.node(id)?;
        Ok((!tree.is_row(node)).then(|| self.merge_of(&tree, node)))
    }

    /// The highest zoom, within rounding, at which a merge at `time` has happened; +∞ for time 0. On a planar map
    /// it is the time itself.
    pub fn merge_zoom(&self, time: f64) -> f64 {
        let Settings { planar, tile_size, .. } = *self.settings();
        if planar { time } else { zoom_beside(time, tile_size, Side::Merged) }
    }

    pub(crate) fn merge_of(&self, tree: &Tree, node: Node) -> Merge {
        let [a, b] = tree.children(node).unwrap_or_default().map(|child| tree.id(child));
        Merge { time: self.time_of_merge(tree.time(node)), a, b, cluster: self.describe(tree, node) }
    }

    /// The time from which a merge is shown.
    fn forms(&self, tree: &Tree, node: Node) -> f64 {
        self.time_of_merge(tree.time(node)).max(self.min_time)
    }

    /// The time below which a node has split, unless it never does.
    fn splits_below(&self, tree: &Tree, node: Node) -> Option<f64> {
        Some(self.forms(tree, node)).filter(|&time| time > 0.0 && !tree.is_row(node))
    }
}
