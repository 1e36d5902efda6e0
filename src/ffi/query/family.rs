//! A cluster's place in the hierarchy: its lifetime, parent, children and rows.

use core::ffi::c_void;

use super::draw::{Reader, gsq_bounds, gsq_cluster, gsq_cluster_visitor, list};
use crate::Map;
use crate::ffi::map::build::{GSQ_NO_CLUSTER, gsq_cluster_id};
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::{Out, OutBuffer, Visitor};
use crate::ffi::status::{GSQ_NONE, Outcome, call, gsq_status};
use crate::map::{Bounds, Lifetime, Merge};

/// When a cluster is shown. Zooming in, it appears as its parent splits, and stays until it splits itself.
#[repr(C)]
pub struct gsq_lifetime {
    /// Asking at this zoom returns the cluster. For the root it is minus infinity, or an infinite time.
    pub appears: f64,
    /// Asking at this zoom returns its descendants instead. If it never splits: infinity, or time 0.
    pub splits: f64,
    /// 1 if it is a single row, or rows on one spot with no `max_zoom` to part them; or else 0.
    pub never_splits: u32,
    /// 1 if no zoom shows it, as it merges again at the instant at which it forms or above `max_zoom`, or is below
    /// the least count; or else 0.
    pub never_shown: u32,
}

/// Two clusters becoming one. It takes no notice of `max_zoom`.
#[repr(C)]
pub struct gsq_merge {
    /// When it happens, in world units a pixel.
    pub time: f64,
    /// The highest zoom, within rounding, at which it has happened; infinite for time 0.
    pub zoom: f64,
    /// The heavier child.
    pub a: gsq_cluster_id,
    /// The lighter child.
    pub b: gsq_cluster_id,
    /// What they become.
    pub cluster: gsq_cluster,
}

/// Fills a page: what does not fit is no error.
fn page<T>(buffer: OutBuffer<T>, items: impl ExactSizeIterator<Item = T>) -> Outcome {
    let length = items.len().min(buffer.room());
    buffer.finish_with(length, items)
}

/// Finds the cluster with this id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_cluster(
    map: *const gsq_map,
    id: gsq_cluster_id,
    cluster: *mut gsq_cluster,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let reader = Reader::new(map, 0)?;
        Out::new(cluster)?.finish(reader.convert(reader.map.cluster(id)?))
    })
}

/// Tells the zooms at which a cluster appears and splits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_lifetime(
    map: *const gsq_map,
    id: gsq_cluster_id,
    lifetime: *mut gsq_lifetime,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, lifetime) = unsafe { (map_of(map)?, Out::new(lifetime)?) };
        let Lifetime { appears, splits, shown } = map.lifetime(id)?;
        lifetime.finish(gsq_lifetime {
            appears,
            splits: splits.unwrap_or(map.merge_zoom(0.0)),
            never_splits: splits.is_none().into(),
            never_shown: (!shown).into(),
        })
    })
}

/// Tells the first whole zoom at which a cluster has split. Returns `GSQ_NONE` if it never does. Not for planar
/// maps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_expansion_zoom(
    map: *const gsq_map,
    id: gsq_cluster_id,
    zoom: *mut i32,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(zoom)?.finish_if_any(map_of(map)?.expansion_zoom(id)?) })
}

/// Tells the cluster that this one merges into. Returns `GSQ_NONE` for the root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_parent(
    map: *const gsq_map,
    id: gsq_cluster_id,
    parent: *mut gsq_cluster_id,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(parent)?.finish_if_any(map_of(map)?.parent(id)?) })
}

/// Tells the two clusters that merged into this one. Returns `GSQ_NONE` for a row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_children(
    map: *const gsq_map,
    id: gsq_cluster_id,
    heavier: *mut gsq_cluster_id,
    lighter: *mut gsq_cluster_id,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, heavier, lighter) = unsafe { (map_of(map)?, Out::new(heavier)?, Out::new(lighter)?) };
        let Some([a, b]) = map.children(id)? else { return Ok(GSQ_NONE) };
        heavier.set(a);
        lighter.finish(b)
    })
}

/// Lists what a cluster has split into at `zoom`, or the cluster itself if it has not split. At its
/// `gsq_map_expansion_zoom` these are its children at the next whole zoom. `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_descendants(
    map: *const gsq_map,
    id: gsq_cluster_id,
    zoom: f64,
    flags: u32,
    clusters: *mut gsq_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        list(buffer, reader.map.descendants(id, zoom)?, |cluster| reader.convert(cluster))
    })
}

/// `gsq_map_descendants` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_visit_descendants(
    map: *const gsq_map,
    id: gsq_cluster_id,
    zoom: f64,
    flags: u32,
    visit: gsq_cluster_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (reader, visitor) = (Reader::new(map, flags)?, Visitor::new(visit, context)?);
        visitor.finish_with(reader.map.descendants(id, zoom)?.map(|found| reader.convert(found)))
    })
}

/// Lists a cluster's children at the next whole zoom: its descendants at its expansion zoom. One that never splits
/// gives itself. Not for planar maps. `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_expand(
    map: *const gsq_map,
    id: gsq_cluster_id,
    flags: u32,
    clusters: *mut gsq_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        list(buffer, reader.map.expand(id)?, |cluster| reader.convert(cluster))
    })
}

/// Gives a page of a cluster's rows, of which the leading one is the first: up to `limit`, after skipping `offset`.
/// `*count` is the length of the page, so the buffer is never short. The cluster's `count` tells the total.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_rows(
    map: *const gsq_map,
    id: gsq_cluster_id,
    offset: usize,
    rows: *mut u32,
    limit: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { page(OutBuffer::new(rows, limit, count)?, map_of(map)?.rows(id)?.skip(offset)) })
}

/// Tells where a cluster's rows lie among the `gsq_map_rows` of the root. Put a column in that order once, and
/// every cluster is a slice of it. Not for a live map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_run(
    map: *const gsq_map,
    id: gsq_cluster_id,
    offset: *mut usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, offset, count) = unsafe { (map_of(map)?, Out::new(offset)?, Out::new(count)?) };
        let run = Map::behind(&map)?.run(id)?;
        offset.set(run.start);
        count.finish(run.len())
    })
}

/// Tells the narrowest box round a cluster's rows, which crosses the antimeridian where that makes it narrower.
///
/// It takes logarithmic time, but reads the rows of a live map, and those that span over half the world.
/// For over 20,000 rows that leave no wide gap round the world, it may borrow up to 16 bytes a row from the platform's
/// heap. If that has none, it reads the rows many times instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_bounds(
    map: *const gsq_map,
    id: gsq_cluster_id,
    bounds: *mut gsq_bounds,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, bounds) = unsafe { (map_of(map)?, Out::new(bounds)?) };
        let Bounds { min_x, min_y, max_x, max_y } = map.bounds(id)?;
        bounds.finish(gsq_bounds { min_x, min_y, max_x, max_y })
    })
}

/// Finds the cluster that holds a row, or another cluster, at `zoom`. A cluster that has split there gives itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_cluster_of(
    map: *const gsq_map,
    id: gsq_cluster_id,
    zoom: f64,
    cluster: *mut gsq_cluster,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let reader = Reader::new(map, 0)?;
        Out::new(cluster)?.finish(reader.convert(reader.map.cluster_of(id, zoom)?))
    })
}

/// Lists each row's cluster at `zoom`, by row, with `GSQ_NO_CLUSTER` for a row left out. It takes linear time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_clusters_of_rows(
    map: *const gsq_map,
    zoom: f64,
    ids: *mut gsq_cluster_id,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, map) = (OutBuffer::new(ids, capacity, count)?, map_of(map)?);
        buffer.finish_in_place(map.row_count(), GSQ_NO_CLUSTER, |ids| {
            Ok(map.clusters_of_first_rows(zoom, ids)?)
        })
    })
}

/// Gives a page of the merges, in order of time and of id: up to `limit`, after skipping `offset`. There are
/// `id_count - row_count` in all, and their `a`, `b`, `time` and `cluster.count` are SciPy's linkage matrix.
/// `*count` is the length of the page, so the buffer is never short. `flags` is 0 or `GSQ_WORLD_ONLY`. Not for a
/// live map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_merges(
    map: *const gsq_map,
    offset: usize,
    flags: u32,
    merges: *mut gsq_merge,
    limit: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (buffer, reader) = unsafe { (OutBuffer::new(merges, limit, count)?, Reader::new(map, flags)?) };
        let convert = |Merge { time, a, b, cluster }| {
            let zoom = if reader.world_only { f64::NAN } else { reader.map.merge_zoom(time) };
            gsq_merge { time, zoom, a, b, cluster: reader.convert(cluster) }
        };
        page(buffer, Map::behind(&reader.map)?.merges_from(offset).map(convert))
    })
}
