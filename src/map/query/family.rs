//! A cluster's place in the hierarchy: its lifetime, parent, children and rows.

use core::ops::Range;

use crate::error::{ErrorKind, Result};
use crate::map::frozen::records::Extent;
use crate::map::frozen::runs::RunRows;
use crate::map::frozen::tables::Tables;
use crate::map::projection::zoom_beside;
use crate::map::{Bounds, Cluster, ClusterId, LEFT_OUT, Map, unproject, zoom_to_time};
use crate::rule::ids::Node;

/// When a cluster is shown. Zooming in, it `appears` as its parent splits, and stays until it `splits` itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lifetime {
    /// Asking at this zoom returns the cluster, if it is ever `shown`. For the root it is -∞, or time +∞.
    pub appears: f64,
    /// Asking at this zoom returns its descendants instead. `None` if it never splits.
    pub splits: Option<f64>,
    /// False if it merges again at the instant at which it forms, or above `max_zoom`, so that no zoom shows it.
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

/// The result of [`Map::rows`]. Skipping takes constant time, so a page is `.skip(offset).take(limit)`.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    rows: RunRows<'a>,
}

impl Iterator for Rows<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        self.rows.next().map(|row| row.0)
    }

    fn nth(&mut self, skipped: usize) -> Option<u32> {
        self.rows.nth(skipped).map(|row| row.0)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl ExactSizeIterator for Rows<'_> {}

/// The result of [`Map::descendants`].
#[derive(Clone)]
pub struct Descendants<'a> {
    map: &'a Map<'a>,
    tables: Tables<'a>,
    top: Node,
    cut: Node,
    /// The subtree to go down next.
    next: Option<Node>,
    /// A sound tree is walked in two steps a node. This ends the walk of a damaged one.
    steps: Range<u32>,
}

impl Descendants<'_> {
    /// The light child of the nearest ancestor that `node` descends from on the heavy side.
    fn after(&mut self, mut node: Node) -> Option<Node> {
        while node < self.top {
            self.steps.next()?;
            let parent = self.tables.parent(node)?;
            let [heavy, light] = self.tables.children(parent)?;
            if node == heavy {
                return Some(light);
            }
            node = parent;
        }
        None
    }
}

impl Iterator for Descendants<'_> {
    type Item = Cluster;

    #[inline(never)]
    fn next(&mut self) -> Option<Cluster> {
        let mut node = self.next.take()?;
        while node >= self.cut {
            self.steps.next()?;
            node = self.tables.children(node)?[0];
        }
        self.next = self.after(node);
        Some(self.map.describe(&self.tables, node))
    }
}

impl Map<'_> {
    /// The zooms at which a cluster appears and splits.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn lifetime(&self, id: ClusterId) -> Result<Lifetime> {
        let (tables, settings) = (self.tables(), self.settings());
        let node = tables.node(id)?;
        let before = |time: f64| match settings.planar {
            true => time.next_down().max(0.0),
            false => zoom_beside(time, settings.tile_size, false),
        };
        let parent = tables.parent(node);
        let far_out = if settings.planar { f64::INFINITY } else { f64::NEG_INFINITY };
        let appears = parent.map_or(far_out, |parent| before(self.forms(&tables, parent)));
        let cut = self.cut(&tables, self.time(appears)?);
        Ok(Lifetime {
            appears,
            splits: (node >= self.first_splitting).then(|| before(self.forms(&tables, node))),
            shown: node < cut && parent.is_none_or(|parent| cut <= parent),
        })
    }

    /// The first whole zoom at which a cluster has split, or `None` if it never does.
    ///
    /// # Errors
    /// If the map has no such cluster, or is planar.
    pub fn expansion_zoom(&self, id: ClusterId) -> Result<Option<i32>> {
        self.settings().need_zooms()?;
        let (tables, tile_size) = (self.tables(), self.settings().tile_size);
        let node = tables.node(id)?;
        let time = self.forms(&tables, node);
        let near = zoom_beside(time, tile_size, false) as i16;
        let mut zooms = i32::from(near) - 1..i32::from(near) + 2;
        Ok(zooms.find(|&zoom| node >= self.first_splitting && zoom_to_time(zoom.into(), tile_size) < time))
    }

    /// The cluster that this one merges into, unless it is the root.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn parent(&self, id: ClusterId) -> Result<Option<ClusterId>> {
        let tables = self.tables();
        Ok(tables.parent(tables.node(id)?).map(|parent| tables.id(parent)))
    }

    /// The two clusters that merged into this one, the heavier first, unless it is a row.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn children(&self, id: ClusterId) -> Result<Option<[ClusterId; 2]>> {
        let tables = self.tables();
        Ok(tables.children(tables.node(id)?).map(|children| children.map(|child| tables.id(child))))
    }

    /// What a cluster has split into at `zoom`, in the order of their runs; itself if it has not split.
    ///
    /// # Errors
    /// If the map has no such cluster, or the zoom is NaN.
    #[inline(never)]
    pub fn descendants(&self, id: ClusterId, zoom: f64) -> Result<Descendants<'_>> {
        let tables = self.tables();
        let (top, cut) = (tables.node(id)?, self.cut(&tables, self.time(zoom)?));
        Ok(Descendants { map: self, tables, top, cut, next: Some(top), steps: 0..2 * tables.node_count() })
    }

    /// A cluster's children at the next whole zoom: its [`descendants`](Self::descendants) at its
    /// [`expansion_zoom`](Self::expansion_zoom). One that never splits gives itself.
    ///
    /// # Errors
    /// If the map has no such cluster, or is planar.
    pub fn expand(&self, id: ClusterId) -> Result<Descendants<'_>> {
        self.descendants(id, self.expansion_zoom(id)?.map_or(f64::INFINITY, f64::from))
    }

    /// A cluster's rows, the leading one first.
    ///
    /// # Errors
    /// If the map has no such cluster.
    #[inline(never)]
    pub fn rows(&self, id: ClusterId) -> Result<Rows<'_>> {
        let tables = self.tables();
        Ok(Rows { rows: tables.rows_at(tables.run(tables.node(id)?)) })
    }

    /// Where a cluster's rows lie among the [`rows`](Self::rows) of the [`root`](Self::root). Put a column in that
    /// order once, and every cluster is a slice of it.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn run(&self, id: ClusterId) -> Result<Range<usize>> {
        let tables = self.tables();
        Ok(tables.run(tables.node(id)?))
    }

    /// The box around a cluster's rows, which crosses the antimeridian where that makes it narrower.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn bounds(&self, id: ClusterId) -> Result<Bounds> {
        let tables = self.tables();
        let Extent { low: [min_x, min_y, east], high: [max_x, max_y, west] } =
            tables.extent(tables.node(id)?);
        let crosses = self.settings().wraps
            && east.is_finite()
            && west.is_finite()
            && 1.0 - (east - west) < max_x - min_x;
        let world = if crosses {
            Bounds::new(east, min_y, west, max_y)
        } else {
            Bounds::new(min_x, min_y, max_x, max_y)
        };
        if self.settings().planar {
            return Ok(world);
        }
        let ((west, north), (east, south)) =
            (unproject(world.min_x, world.min_y), unproject(world.max_x, world.max_y));
        Ok(Bounds::new(west, south, east, north))
    }

    /// The cluster that holds a row, or another cluster, at `zoom`. A cluster that has split there gives itself.
    ///
    /// # Errors
    /// If the map has no such row or cluster, or the zoom is NaN.
    pub fn cluster_of(&self, id: ClusterId, zoom: f64) -> Result<Cluster> {
        let tables = self.tables();
        let (node, cut) = (tables.node(id)?, self.cut(&tables, self.time(zoom)?));
        Ok(self.describe(&tables, tables.ancestor(node, cut)))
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
        let tables = self.tables();
        let node = tables.node(id)?;
        Ok((node >= tables.first_merge()).then(|| self.merge_of(&tables, node)))
    }

    /// Every merge, in order of time and of id.
    pub fn merges(&self) -> impl ExactSizeIterator<Item = Merge> + DoubleEndedIterator + '_ {
        self.merges_from(0)
    }

    pub(crate) fn merges_from(
        &self,
        first: usize,
    ) -> impl ExactSizeIterator<Item = Merge> + DoubleEndedIterator + '_ {
        let tables = self.tables();
        (first..self.kept_count().saturating_sub(1))
            .map(move |merge| self.merge_of(&tables, Node(tables.kept + merge as u32)))
    }

    /// The highest zoom, within rounding, at which a merge at `time` has happened; +∞ for time 0. On a planar map
    /// it is the time itself.
    pub fn merge_zoom(&self, time: f64) -> f64 {
        if self.settings().planar { time } else { zoom_beside(time, self.settings().tile_size, true) }
    }

    fn merge_of(&self, tables: &Tables, node: Node) -> Merge {
        let [a, b] = tables.children(node).unwrap_or_default().map(|child| tables.id(child));
        Merge { time: tables.time(node), a, b, cluster: self.describe(tables, node) }
    }

    /// The time from which a merge is shown.
    fn forms(&self, tables: &Tables, node: Node) -> f64 {
        tables.time(node).max(self.min_time)
    }
}
