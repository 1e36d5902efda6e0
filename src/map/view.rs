//! What frozen and live maps share: the type that answers queries, and the cluster that it answers with.

use core::fmt;

use super::hierarchy::{Hierarchy, Marker, Moment};
use super::storage::{Found, Storage, Tree};
use super::{Fit, MapOptions, QueryOptions, Settings, unproject, zoom_to_time};
use crate::error::{ErrorKind, Result};
use crate::rule::ids::Node;

/// Names a cluster of a map, as in SciPy's linkage: with `n` rows, `0..n` are the rows, and the merges follow in
/// order. It means the same cluster at every zoom. On a live map the merges start at [`LiveMap::FIRST_MERGE`](super::LiveMap::FIRST_MERGE).
pub type ClusterId = u32;

/// Stands for the cluster of a row that a mask left out, in [`View::clusters_of_rows`].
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
    /// It [is drawn](View::on_screen) away from its centre, which is hidden or has no room. `x` and `y` are then the
    /// ground that it stands on.
    pub displaced: bool,
}

impl Cluster {
    /// The centre in degrees, on a map that is not planar.
    pub fn lon_lat(&self) -> (f64, f64) {
        unproject(self.x, self.y)
    }
}

/// The queries of a map: what to draw, what a click hit, and what a cluster holds. Any number of threads may read it.
///
/// A [`Map`](super::Map) dereferences to one, and [`LiveMap::map`](super::LiveMap::map) lends one, so code that takes a
/// `&View` serves both. A query allocates only to enlarge a buffer that it is handed, or as
/// [`bounds`](Self::bounds) describes.
///
/// A zoom is any number but NaN. On a [planar](MapOptions::planar) map, each `zoom` is a time from 0 up.
pub struct View<'a> {
    pub(super) options: MapOptions,
    pub(super) storage: Storage<'a>,
    pub(super) query: QueryOptions,
    /// What chose the scale, if it varies with the zoom.
    pub(super) fit: Option<&'a Fit>,
    /// Below this time every row stands alone.
    pub(super) min_time: f64,
}

impl<'a> View<'a> {
    pub(super) fn new(options: MapOptions, storage: impl Into<Storage<'a>>) -> Self {
        let Settings { max_zoom, tile_size, .. } = options.settings;
        let min_time = max_zoom.map_or(0.0, |zoom| zoom_to_time(zoom, tile_size));
        Self { options, storage: storage.into(), query: QueryOptions::new(), fit: None, min_time }
    }

    /// The same map, answering under other options. It costs next to nothing, so one can be made for each frame.
    /// A view of a view has the new options alone.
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
    pub fn view(&self, query: QueryOptions) -> Result<View<'_>> {
        let (options, storage) = (self.options(), self.storage.lend());
        Ok(View { options, storage, query: query.checked()?, fit: None, min_time: self.min_time })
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
        self.storage.frozen().is_err()
    }

    /// How many rows the input had, with those left out.
    pub fn row_count(&self) -> usize {
        self.tree().row_count()
    }

    /// How many rows it holds.
    pub fn kept_count(&self) -> usize {
        self.tree().kept_count()
    }

    /// Every id is below this. On a frozen map it is one more than the greatest.
    pub(crate) fn id_end(&self) -> usize {
        self.tree().id_end() as usize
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
    pub(super) fn tree(&self) -> Tree<'_> {
        self.storage.tree()
    }

    pub(super) fn describe(&self, tree: &Tree, node: Node) -> Cluster {
        self.complete(tree.find(node, &self.settings().size), false)
    }

    #[inline]
    pub(super) fn complete(&self, found: Found, below_min_count: bool) -> Cluster {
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
            displaced: false,
        }
    }

    /// The world units in a pixel at `zoom`.
    #[inline(never)]
    pub(super) fn time(&self, zoom: f64) -> Result<f64> {
        match self.settings() {
            _ if zoom.is_nan() => Err(ErrorKind::NotFinite.into()),
            Settings { planar: true, .. } if zoom < 0.0 => Err(ErrorKind::OutOfRange.into()),
            Settings { planar: true, .. } => Ok(zoom),
            Settings { tile_size, .. } => Ok(zoom_to_time(zoom, *tile_size)),
        }
    }

    pub(super) fn moment(&self, zoom: f64) -> Result<Moment> {
        Ok(self.moment_at(self.time(zoom)?))
    }

    /// Scaling all markers is the same as scaling the time.
    #[inline]
    pub(super) fn moment_at(&self, time: f64) -> Moment {
        let scaled = time * self.query.scale;
        Moment { merged: if time < self.min_time { -1.0 } else { scaled }, time: scaled }
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View")
            .field("rows", &self.row_count())
            .field("kept", &self.kept_count())
            .field("settings", self.settings())
            .finish_non_exhaustive()
    }
}
