//! What to draw in a viewport, what lies under a finger, and the projection.

use core::ffi::{c_int, c_void};

use crate::ErrorKind;
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{MapRef, gsq_map, map_of};
use crate::ffi::options::known_flags;
use crate::ffi::output::{Out, OutBuffer, Visitor};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::{self, Bounds, Cluster};
use crate::rule::glyph::{coordinate, within};

/// For calls that list clusters: leaves `lon`, `lat` and a merge's `zoom` as NaN. Working them out takes several
/// times as long as finding a cluster, and a renderer needs only `x` and `y`.
pub const GSQ_WORLD_ONLY: u32 = 1;

/// It is a single row, or rows on one spot with no `max_zoom` to part them.
pub const GSQ_CLUSTER_NEVER_SPLITS: u32 = 1;
/// It is a row of a cluster below the view's `min_count`, and may overlap others.
pub const GSQ_CLUSTER_BELOW_MIN_COUNT: u32 = 2;
/// On a screen, it is drawn away from its centre, which is hidden or has no room. Its position is then the ground
/// that it stands on.
pub const GSQ_CLUSTER_DISPLACED: u32 = 4;

/// A marker: one row, or several merged.
#[repr(C)]
pub struct gsq_cluster {
    /// The centre on the unit square of Web Mercator, or in a planar map's own units.
    pub x: f64,
    /// Grows southward on the unit square.
    pub y: f64,
    /// The centre in degrees, rounded to 1e-12. On a planar map it repeats `x`.
    pub lon: f64,
    /// On a planar map it repeats `y`.
    pub lat: f64,
    /// The sum of its rows' weights.
    pub weight: f64,
    /// Its width in pixels, padding included. Draw it `size - padding` wide, and the map's aspect times that high.
    pub size: f64,
    /// Its name in this map.
    pub id: gsq_cluster_id,
    /// How many rows it holds.
    pub count: u32,
    /// Its leading row: that of its heavier child, and so on down. Unlike the id, it lasts from map to map, so
    /// key sprites and labels on it.
    pub row: u32,
    /// `GSQ_CLUSTER_` flags.
    pub flags: u32,
}

impl From<&gsq_cluster> for Cluster {
    fn from(&gsq_cluster { x, y, weight, size, id, count, row, flags, .. }: &gsq_cluster) -> Self {
        let [never_splits, below_min_count, displaced] =
            [GSQ_CLUSTER_NEVER_SPLITS, GSQ_CLUSTER_BELOW_MIN_COUNT, GSQ_CLUSTER_DISPLACED]
                .map(|flag| flags & flag != 0);
        Self { id, x, y, weight, size, count, row, never_splits, below_min_count, displaced }
    }
}

/// West, south, east and north in degrees, where a `min_x` above `max_x` crosses the antimeridian; or a box in a
/// planar map's own units.
#[repr(C)]
pub struct gsq_bounds {
    /// West.
    pub min_x: f64,
    /// South.
    pub min_y: f64,
    /// East.
    pub max_x: f64,
    /// North.
    pub max_y: f64,
}

/// Is shown one cluster, which lasts until it returns. It returns 0 to go on, or else the call ends with
/// `GSQ_STOPPED`. It may read the map, but not change it.
pub type gsq_cluster_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, cluster: *const gsq_cluster) -> c_int>;

/// A map, and the form in which a call wants its clusters.
pub(crate) struct Reader<'a> {
    pub map: MapRef<'a>,
    pub world_only: bool,
}

impl Reader<'_> {
    /// # Safety
    /// As for [`map_of`].
    pub unsafe fn new(map: *const gsq_map, flags: u32) -> Outcome<Self> {
        // SAFETY: passed on to the caller.
        Ok(Self { map: unsafe { map_of(map) }?, world_only: known_flags(flags, GSQ_WORLD_ONLY)? != 0 })
    }

    #[inline]
    pub fn convert(&self, cluster: Cluster) -> gsq_cluster {
        Self::convert_as(cluster, self.map.settings().planar, self.world_only)
    }

    /// [`convert`](Self::convert) for a cluster whose map may be gone.
    #[inline]
    pub fn convert_as(cluster: Cluster, planar: bool, world_only: bool) -> gsq_cluster {
        let Cluster { id, x, y, weight, size, count, row, never_splits, below_min_count, displaced } =
            cluster;
        let (lon, lat) = match planar {
            _ if world_only => (f64::NAN, f64::NAN),
            true => (x, y),
            false => cluster.lon_lat(),
        };
        let flags = GSQ_CLUSTER_NEVER_SPLITS * u32::from(never_splits)
            + GSQ_CLUSTER_BELOW_MIN_COUNT * u32::from(below_min_count)
            + GSQ_CLUSTER_DISPLACED * u32::from(displaced);
        gsq_cluster { x, y, lon, lat, weight, size, id, count, row, flags }
    }
}

pub(crate) fn or_all(bounds: Option<&gsq_bounds>) -> Bounds {
    bounds.map_or(Bounds::ALL, |b| Bounds::new(b.min_x, b.min_y, b.max_x, b.max_y))
}

/// Converts the results that fit, and only counts the rest.
#[inline]
pub(crate) fn list<T, C>(
    mut buffer: OutBuffer<C>,
    results: impl Iterator<Item = T>,
    convert: impl Fn(T) -> C,
) -> Outcome {
    let mut total = 0;
    for result in results {
        total += 1;
        if buffer.room() > 0 {
            let _ = buffer.push(convert(result));
        }
    }
    buffer.finish_with(total, core::iter::empty())
}

/// Lists the clusters at `zoom` whose drawn square meets `bounds`, each once and in no particular order.
/// Touching counts. Longitudes may lie beyond 180 either way, latitudes beyond 90, and any side at infinity.
///
/// `bounds` may be NULL for everything. `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_clusters(
    map: *const gsq_map,
    bounds: *const gsq_bounds,
    zoom: f64,
    flags: u32,
    clusters: *mut gsq_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        let clusters = &mut reader.map.clusters(or_all(bounds.as_ref()), zoom)?;
        list(buffer, clusters, |cluster| reader.convert(cluster))
    })
}

/// `gsq_map_clusters` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_visit_clusters(
    map: *const gsq_map,
    bounds: *const gsq_bounds,
    zoom: f64,
    flags: u32,
    visit: gsq_cluster_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (reader, visitor) = (Reader::new(map, flags)?, Visitor::new(visit, context)?);
        let clusters = &mut reader.map.clusters(or_all(bounds.as_ref()), zoom)?;
        visitor.finish_with(clusters.map(|cluster| reader.convert(cluster)))
    })
}

/// Finds the cluster at `zoom` whose outline holds the point, or else is the nearest within `tolerance` pixels.
/// Returns `GSQ_NONE` if there is none. Of rows that overlap, the nearest centre wins.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_pick(
    map: *const gsq_map,
    lon: f64,
    lat: f64,
    zoom: f64,
    tolerance: f64,
    cluster: *mut gsq_cluster,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (reader, cluster) = unsafe { (Reader::new(map, 0)?, Out::new(cluster)?) };
        cluster.finish_if_any(reader.map.pick(lon, lat, zoom, tolerance)?.map(|found| reader.convert(found)))
    })
}

/// Projects degrees to Web Mercator, with the world as the unit square and `y` growing southward. Longitudes
/// wrap. Latitudes beyond 85.05113 land on the square's edge, and those beyond 90 are an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_project(lon: f64, lat: f64, x: *mut f64, y: *mut f64) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (x, y) = unsafe { (Out::new(x)?, Out::new(y)?) };
        let world = map::project(lon, lat)?;
        x.set(world.0);
        y.finish(world.1)
    })
}

/// The inverse of `gsq_project`, rounded to 1e-12 degrees. An `x` off the unit square gives a longitude beyond 180.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_unproject(x: f64, y: f64, lon: *mut f64, lat: *mut f64) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (lon, lat) = unsafe { (Out::new(lon)?, Out::new(lat)?) };
        let degrees = map::unproject(coordinate(x)?, coordinate(y)?);
        lon.set(degrees.0);
        lat.finish(degrees.1)
    })
}

fn tile_size_or_default(tile_size: f64) -> Outcome<f64> {
    Ok(if tile_size == 0.0 { map::DEFAULT_TILE_SIZE } else { map::checked_tile_size(tile_size)? })
}

/// Tells the time at a zoom: `1 / (tile_size * 2^zoom)` world units a pixel. A `tile_size` of 0 means 512.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_zoom_to_time(zoom: f64, tile_size: f64, time: *mut f64) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let time = unsafe { Out::new(time) }?;
        within(zoom, f64::NEG_INFINITY, f64::INFINITY, ErrorKind::OutOfRange)?;
        time.finish(map::zoom_to_time(zoom, tile_size_or_default(tile_size)?))
    })
}

/// Tells the zoom at a time from 0 up; time 0 is an infinite zoom. Converting back may not give the same bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_time_to_zoom(time: f64, tile_size: f64, zoom: *mut f64) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let zoom = unsafe { Out::new(zoom) }?;
        within(time, 0.0, f64::INFINITY, ErrorKind::OutOfRange)?;
        zoom.finish(map::time_to_zoom(time, tile_size_or_default(tile_size)?))
    })
}
