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
mod hierarchy;
mod input;
mod live;
pub mod mvt;
mod options;
mod projection;
mod query;
mod saved;
mod storage;
mod window;

use core::fmt;

pub use builder::MapBuilder;
pub use input::Input;
pub use live::changes::{Change, ChangeKind, Transition};
pub use live::map::LiveMap;
#[cfg(feature = "capi")]
pub(crate) use options::{DEFAULT_TILE_SIZE, checked_tile_size};
pub use options::{MapOptions, Settings};
pub use projection::{project, time_to_zoom, unproject, zoom_to_time};
pub use query::draw::{Bounds, Clusters};
pub use query::family::{Descendants, Lifetime, Merge, Rows};
pub use query::options::QueryOptions;
pub use query::outline::Vertex;
pub use query::screen::{Camera, ScreenBuffer};
pub use query::spread::ScreenCluster;
pub use query::summary::Summary;
pub use query::tiles::{Tile, TileCluster, TileClusters, Tiles};
#[cfg(feature = "capi")]
pub(crate) use query::workspace;

use crate::error::{ErrorKind, Result};
use crate::rule::ids::Node;
use hierarchy::{Hierarchy, Marker, Moment};
use storage::{Found, Storage, Tree};

/// Names a cluster of a map, as in SciPy's linkage: with `n` rows, `0..n` are the rows, and the merges follow in
/// order. It means the same cluster at every zoom. On a live map the merges start at [`LiveMap::FIRST_MERGE`].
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
    /// Its width in pixels, padding included. Draw it `size - padding` wide, and the map's aspect times that high.
    pub size: f64,
    /// How many rows it holds.
    pub count: u32,
    /// Its leading row: that of its heavier child, and so on down. Unlike the id, it lasts from map to map.
    pub row: u32,
    /// It is a single row, or rows on one spot with no `max_zoom` to part them.
    pub never_splits: bool,
    /// It is a row of a cluster below the view's [least count](QueryOptions::min_count), and may overlap others.
    pub below_min_count: bool,
}

impl Cluster {
    /// The centre in degrees, on a map that is not planar.
    pub fn lon_lat(&self) -> (f64, f64) {
        unproject(self.x, self.y)
    }
}

/// The clusters of a set of rows at every zoom. Any number of threads may read it.
///
/// A built map owns its memory and is a `Map<'static>`. An [opened](Self::open) one borrows the saved bytes, and a
/// [view](Self::view) borrows another map. No query allocates, except to enlarge a buffer that it is handed.
///
/// A zoom is any number but NaN. On a [planar](MapOptions::planar) map, each `zoom` is a time from 0 up.
pub struct Map<'a> {
    options: MapOptions,
    storage: Storage<'a>,
    query: QueryOptions,
    /// Below this time every row stands alone.
    min_time: f64,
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
    fn new(options: MapOptions, storage: impl Into<Storage<'a>>) -> Self {
        let Settings { max_zoom, tile_size, .. } = options.settings;
        let min_time = max_zoom.map_or(0.0, |zoom| zoom_to_time(zoom, tile_size));
        Self { options, storage: storage.into(), query: QueryOptions::new(), min_time }
    }

    /// The same map, answering under other options. It costs next to nothing, so one can be made for each frame.
    /// A view of a view has the new options alone, and saving or filtering a view does not keep them.
    ///
    /// ```
    /// use gsq::{Bounds, Input, Map, MapOptions, QueryOptions};
    ///
    /// let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?;
    /// let small = map.view(QueryOptions::new().scale(0.25))?;
    /// assert_eq!(map.clusters(Bounds::ALL, 4.5)?.count(), 1);
    /// assert_eq!(small.clusters(Bounds::ALL, 4.5)?.count(), 2);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn view(&self, query: QueryOptions) -> Result<Map<'_>> {
        let (options, storage) = (self.options(), self.storage.lend());
        Ok(Map { options, storage, query: query.checked()?, min_time: self.min_time })
    }

    /// A new map of the rows that this one holds and `mask` keeps, under the same numbers and options.
    ///
    /// # Errors
    /// If `mask` does not have an entry for every row, memory runs out, or the map is live.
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

    /// The part of every cluster's size that is a gap, and is not to be drawn. It follows a view's scale.
    pub fn padding(&self) -> f64 {
        self.settings().padding() * self.query.scale
    }

    /// Whether it belongs to a live map, which has no order of merges and no saved form.
    pub fn is_live(&self) -> bool {
        self.need_frozen().is_err()
    }

    /// For a call that needs the merges in order of time.
    pub(crate) fn need_frozen(&self) -> Result<()> {
        self.storage.frozen().map(drop)
    }

    /// How many rows the input had, with those left out.
    pub fn row_count(&self) -> usize {
        self.tree().row_count()
    }

    /// How many rows it holds.
    pub fn kept_count(&self) -> usize {
        self.tree().kept_count()
    }

    /// One more than the greatest id.
    pub fn id_count(&self) -> usize {
        self.tree().merge_ids().end as usize
    }

    /// The cluster of all rows, unless there are none.
    pub fn root(&self) -> Option<ClusterId> {
        let tree = self.tree();
        tree.root().map(|root| tree.id(root))
    }

    /// The cluster with this id.
    ///
    /// # Errors
    /// If the id is unknown, or is that of a row left out. So for every call that takes an id.
    pub fn cluster(&self, id: ClusterId) -> Result<Cluster> {
        let tree = self.tree();
        Ok(self.describe(&tree, tree.node(id)?))
    }

    #[inline]
    fn tree(&self) -> Tree<'_> {
        self.storage.tree()
    }

    fn describe(&self, tree: &Tree, node: Node) -> Cluster {
        self.complete(tree.find(node, &self.settings().size), false)
    }

    #[inline]
    fn complete(&self, found: Found, below_min_count: bool) -> Cluster {
        let Marker { point, count, lead } = found.marker;
        Cluster {
            id: found.id,
            x: point.x,
            y: point.y,
            weight: point.weight,
            size: found.size * self.query.scale,
            count,
            row: lead.0,
            never_splits: found.on_one_spot & ((count == 1) | self.settings().max_zoom.is_none()),
            below_min_count,
        }
    }

    /// The world units in a pixel at `zoom`.
    #[inline(never)]
    fn time(&self, zoom: f64) -> Result<f64> {
        match self.settings() {
            _ if zoom.is_nan() => Err(ErrorKind::NotFinite.into()),
            Settings { planar: true, .. } if zoom < 0.0 => Err(ErrorKind::OutOfRange.into()),
            Settings { planar: true, .. } => Ok(zoom),
            Settings { tile_size, .. } => Ok(zoom_to_time(zoom, *tile_size)),
        }
    }

    fn moment(&self, zoom: f64) -> Result<Moment> {
        Ok(self.moment_at(self.time(zoom)?))
    }

    /// Scaling all markers is the same as scaling the time.
    #[inline]
    fn moment_at(&self, time: f64) -> Moment {
        let scaled = time * self.query.scale;
        Moment { merged: if time < self.min_time { -1.0 } else { scaled }, time: scaled }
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
