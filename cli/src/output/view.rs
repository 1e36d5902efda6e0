//! What the writers of clusters share.

use std::io;

use gsq::{Bounds, Cluster, Map};

use super::summary::Summary;
use crate::input::Rows;
use crate::progress;

/// The clusters that were asked for.
pub struct View<'a> {
    pub map: &'a Map<'a>,
    /// In the order of their ids.
    pub clusters: &'a [Cluster],
    /// On a planar map, the time.
    pub zoom: f64,
    /// Whether a least count is in force.
    pub has_min_count: bool,
    pub bbox: Option<Bounds>,
    /// Empty for a saved map.
    pub rows: &'a Rows,
    pub summary: Summary<'a>,
}

impl View<'_> {
    pub fn is_planar(&self) -> bool {
        self.map.settings().planar
    }

    /// The zoom, or time, at which a cluster has split, unless it never does.
    pub fn splits(&self, cluster: &Cluster) -> io::Result<Option<f64>> {
        if cluster.never_splits {
            return Ok(None);
        }
        Ok(self.map.lifetime(cluster.id).map_err(io::Error::other)?.splits)
    }

    /// A cluster's rows, if the summary needs them.
    pub fn members(&self, cluster: &Cluster) -> io::Result<Vec<u32>> {
        if self.summary.sums.is_empty() && self.summary.category.is_none() {
            return Ok(Vec::new());
        }
        Ok(self.map.rows(cluster.id).map_err(io::Error::other)?.collect())
    }
}

/// A cluster's centre in the input's units.
pub fn position(map: &Map, cluster: &Cluster) -> [f64; 2] {
    if map.settings().planar { [cluster.x, cluster.y] } else { cluster.lon_lat().into() }
}

/// Shows progress through `items`.
pub fn with_progress<T>(
    stage: &'static str,
    items: impl ExactSizeIterator<Item = T>,
) -> impl Iterator<Item = T> {
    progress::stage(stage, Some(items.len() as u64));
    items.zip(0..).map(|(item, done)| {
        if done % 4096 == 0 {
            progress::reach(done);
        }
        item
    })
}
