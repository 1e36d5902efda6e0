//! Maps: the whole hierarchy of clusters, built once and then asked what to draw and what a click hit.
//!
//! ```
//! use gsq::{Bounds, Input, Map, MapOptions};
//!
//! let (lon, lat) = ([4.89, 4.48, 13.41], [52.37, 51.92, 52.52]);
//! let map = Map::build(MapOptions::new(), Input::new(&lon, &lat))?;
//!
//! let viewport = Bounds::new(0.0, 45.0, 10.0, 55.0);
//! let drawn: Vec<_> = map.clusters(viewport, 4.5)?.collect();
//! assert_eq!((drawn.len(), drawn[0].count), (1, 2));
//! assert_eq!(map.expansion_zoom(drawn[0].id)?, Some(6));
//! # Ok::<(), gsq::Error>(())
//! ```

mod builder;
mod frozen;
mod input;
mod options;
mod projection;
mod query;
mod saved;
mod window;

use core::fmt;

pub use builder::MapBuilder;
pub use input::Input;
#[cfg(feature = "capi")]
pub(crate) use options::{DEFAULT_TILE_SIZE, checked_tile_size};
pub use options::{MapOptions, Settings};
pub use projection::{project, time_to_zoom, unproject, zoom_to_time};
pub use query::draw::{Bounds, Clusters, Tile, TileCluster, TileClusters};
pub use query::family::{Descendants, Lifetime, Merge, Rows};
pub use query::summary::Summary;

use crate::error::{ErrorKind, Result};
use crate::rule::ids::Node;
use frozen::storage::Frozen;
use frozen::tables::{Marker, Tables};

/// Names a cluster of a map, as in SciPy's linkage: with `n` rows, `0..n` are the rows, and the merges follow in
/// order. It means the same cluster at every zoom.
pub type ClusterId = u32;

/// Stands for the cluster of a row that a mask left out, in [`Map::clusters_of_rows`].
pub const LEFT_OUT: ClusterId = u32::MAX;

/// A marker: one row, or several merged.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// Its name in this map.
    pub id: ClusterId,
    /// The centre in world units: on the unit square, or planar. See also [`lon_lat`](Self::lon_lat).
    pub x: f64,
    /// The centre's second coordinate, which grows southward on the unit square.
    pub y: f64,
    /// The sum of its rows' weights.
    pub weight: f64,
    /// Its side or diameter in pixels, padding included.
    pub size: f64,
    /// How many rows it holds.
    pub count: u32,
    /// Its leading row: that of its heavier child, and so on down. Unlike the id, it lasts from map to map.
    pub row: u32,
    /// It is a single row, or rows on one spot with no `max_zoom` to part them.
    pub never_splits: bool,
}

impl Cluster {
    /// The centre in degrees, on a map that is not planar.
    pub fn lon_lat(&self) -> (f64, f64) {
        unproject(self.x, self.y)
    }
}

/// The clusters of a set of rows at every zoom. It never changes, and any number of threads may read it.
///
/// A built map owns its memory and is a `Map<'static>`; an [opened](Self::open) one borrows the saved bytes. No query
/// allocates. A zoom is any number but NaN. On a [planar](MapOptions::planar) map, each `zoom` is a time from 0 up.
pub struct Map<'a> {
    options: MapOptions,
    frozen: Frozen<'a>,
    /// Below this time every row stands alone.
    min_time: f64,
    /// The first node that can split.
    first_splitting: Node,
}

impl Map<'static> {
    /// Clusters the rows at every zoom. To do so again and again in the same memory, use a [`MapBuilder`].
    ///
    /// # Errors
    /// If an option is invalid, the columns differ in length, a row is out of range (the error names the first),
    /// memory runs out, or the progress callback cancels.
    pub fn build(options: MapOptions, input: Input<'_>) -> Result<Self> {
        MapBuilder::new(options)?.build(input)
    }
}

impl<'a> Map<'a> {
    fn new(options: MapOptions, frozen: Frozen<'a>) -> Self {
        let Settings { max_zoom, tile_size, .. } = options.settings;
        let min_time = max_zoom.map_or(0.0, |zoom| zoom_to_time(zoom, tile_size));
        let mut map = Self { options, frozen, min_time, first_splitting: Node(0) };
        map.first_splitting = map.cut(&map.tables(), 0.0);
        map
    }

    /// A new map of the rows that this one holds and `mask` keeps, under the same numbers and options.
    ///
    /// # Errors
    /// If `mask` does not have an entry for every row, or memory runs out.
    pub fn filter(&self, mask: &[bool]) -> Result<Map<'static>> {
        Map::build(self.options(), Input::from_map(self).keep(mask))
    }

    /// The options that it was built with. An opened map has the default threads and allocator.
    #[inline(never)]
    pub fn options(&self) -> MapOptions {
        self.options.clone()
    }

    /// What shaped its clusters.
    pub fn settings(&self) -> &Settings {
        &self.options.settings
    }

    /// How many rows the input had, with those left out.
    pub fn row_count(&self) -> usize {
        self.frozen.row_count()
    }

    /// How many rows it holds.
    pub fn kept_count(&self) -> usize {
        self.frozen.kept_count()
    }

    /// One more than the greatest id.
    pub fn id_count(&self) -> usize {
        self.row_count() + self.kept_count().saturating_sub(1)
    }

    /// The cluster of all rows, unless there are none.
    pub fn root(&self) -> Option<ClusterId> {
        let tables = self.tables();
        tables.root().map(|root| tables.id(root))
    }

    /// The cluster with this id.
    ///
    /// # Errors
    /// If the id is unknown, or is that of a row left out. So for every call that takes an id.
    pub fn cluster(&self, id: ClusterId) -> Result<Cluster> {
        let tables = self.tables();
        Ok(self.describe(&tables, tables.node(id)?))
    }

    #[inline(never)]
    fn tables(&self) -> Tables<'_> {
        self.frozen.tables()
    }

    #[inline(never)]
    fn describe(&self, tables: &Tables, node: Node) -> Cluster {
        let marker = tables.marker(node);
        self.complete(tables, node, marker, self.settings().size.size(marker.point.weight))
    }

    #[inline]
    fn complete(&self, tables: &Tables, node: Node, marker: Marker, size: f64) -> Cluster {
        let Marker { point, count, lead } = marker;
        let row = tables.row(lead);
        Cluster {
            id: tables.id_given(node, row),
            x: point.x,
            y: point.y,
            weight: point.weight,
            size,
            count,
            row: row.0,
            never_splits: node < self.first_splitting,
        }
    }

    #[inline(never)]
    fn time(&self, zoom: f64) -> Result<f64> {
        match self.settings() {
            _ if zoom.is_nan() => Err(ErrorKind::NotFinite.into()),
            Settings { planar: true, .. } if zoom < 0.0 => Err(ErrorKind::OutOfRange.into()),
            Settings { planar: true, .. } => Ok(zoom),
            Settings { tile_size, .. } => Ok(zoom_to_time(zoom, *tile_size)),
        }
    }

    /// The first node that is not shown yet at `time`.
    fn cut(&self, tables: &Tables, time: f64) -> Node {
        if time < self.min_time { tables.first_merge() } else { tables.cut(time) }
    }
}

impl fmt::Debug for Map<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map")
            .field("rows", &self.row_count())
            .field("kept", &self.kept_count())
            .field("settings", self.settings())
            .finish_non_exhaustive()
    }
}
