//! The calls that make, rebuild, filter and destroy a map.

use allocator_api2::boxed::Box;

use super::handle::{Kind, gsq_map, map_of, viewed};
use super::options::{GSQ_MAP_LIVE, GSQ_MAP_MAX_ZOOM, GSQ_MAP_NO_WRAP, GSQ_MAP_PLANAR};
use super::options::{GSQ_PLACEMENT_MEAN, GSQ_PLACEMENT_ROW, gsq_placement};
use super::options::{create, gsq_map_options};
use crate::error::Result;
use crate::ffi::columns::{Points, gsq_points};
use crate::ffi::handle::{self, array, exclusive, shared};
use crate::ffi::options::{self, Growable, gsq_engine_kind, gsq_shape};
use crate::ffi::output::{BadRow, Out};
use crate::ffi::status::{GSQ_ERROR_READ_ONLY, GSQ_OK, Outcome, Refusal, call, gsq_status};
use crate::platform::jobs::Threads;
use crate::{EngineKind, ErrorKind, Input, Map, MapBuilder, MapOptions, Placement, Shape};

/// Builds with the callback of `given`.
///
/// # Safety
/// As for [`gsq_map_options::report`].
unsafe fn build(given: &gsq_map_options, options: MapOptions, input: Input) -> Result<gsq_map> {
    // SAFETY: passed on to the caller.
    let report = &mut unsafe { given.report() };
    let map = MapBuilder::new(options)?.build_with(&input, given.progress.and(Some(report)))?;
    Ok(gsq_map(Kind::Built { map, builder: None }))
}

/// Hands the caller's rows to `build`.
///
/// # Safety
/// As for [`Points::new`], and `keep` is null or has an entry for each row.
unsafe fn with_input(
    points: *const gsq_points,
    keep: *const u8,
    build: impl FnOnce(Input) -> Outcome,
) -> Outcome {
    // SAFETY: passed on to the caller.
    let points = unsafe { Points::new(points) }?;
    // SAFETY: passed on to the caller.
    let mask = unsafe { array(keep, if keep.is_null() { 0 } else { points.len() }) }?;
    let (point, keeps) = (|row| points.get(row), |row: usize| mask[row] != 0);
    let input = Input::from_fn(points.len(), &point);
    build(if keep.is_null() { input } else { input.keep_if(&keeps) })
}

/// Clusters the rows at every zoom. After an error `*map` is NULL.
///
/// `options` may be NULL for the defaults. `keep` may be NULL, or has a byte for each row: a row whose byte is 0
/// keeps its number but is left out, and is never read. `bad_row` may be NULL, or gets the first row at fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_build(
    options: *const gsq_map_options,
    points: *const gsq_points,
    keep: *const u8,
    map: *mut *mut gsq_map,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The options go into the map alone.
    call(|| unsafe {
        let (bad_row, slot) = (BadRow::new(bad_row), handle::slot(map)?);
        let given = gsq_map_options::read(options)?;
        let options = given.convert()?;
        with_input(points, keep, |input| {
            create(slot, given.host(), options, |options| bad_row.watch(build(&given, options, input)))
        })
    })
}

/// Tells the bytes that `gsq_map_build` takes at most for so many rows. They include the gaps that alignment
/// leaves, so a buffer of this size is enough for an allocator that never reuses a byte.
///
/// `options` may be NULL. Only the box tree has such a bound: the other engines get `GSQ_ERROR_UNSUPPORTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_build_bytes(
    options: *const gsq_map_options,
    rows: usize,
    bytes: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (bytes, options) = unsafe { (Out::new(bytes)?, gsq_map_options::read(options)?.convert()?) };
        bytes.finish(handle::arena_bytes::<gsq_map>(MapBuilder::new(options)?.bytes_for(rows)?)?)
    })
}

/// Replaces a built map's rows, under the same options. The other arguments are those of `gsq_map_build`.
///
/// From its first rebuild on, a map keeps its working memory and room for a second hierarchy. With the box tree
/// on one thread, later rebuilds of no more rows then allocate nothing. Any other map gets `GSQ_ERROR_READ_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_rebuild(
    map: *mut gsq_map,
    points: *const gsq_points,
    keep: *const u8,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let bad_row = BadRow::new(bad_row);
        let Kind::Built { map, builder } = &mut exclusive(map)?.0 else {
            return Err(Refusal(GSQ_ERROR_READ_ONLY));
        };
        with_input(points, keep, |input| {
            if let Some(warm) = builder {
                bad_row.watch(warm.rebuild(map, input))?;
            } else {
                let options = map.options();
                let allocator = options.allocator;
                let cold = Box::try_new_in(MapBuilder::new(options)?, allocator);
                let mut cold = cold.map_err(|_| ErrorKind::OutOfMemory)?;
                bad_row.watch(cold.rebuild(map, input))?;
                *builder = Some(cold);
            }
            Ok(GSQ_OK)
        })
    })
}

/// Makes a new map of the rows that `map` holds and whose byte in `keep` is not 0, under the same numbers.
/// `keep_count` is the map's `row_count`. Either map may be destroyed first. After an error `*filtered` is NULL.
/// A live map gets `GSQ_ERROR_NOT_FROZEN`.
///
/// Only the allocator, the threads, the thread pool and the progress callback are taken from `options`, and the rest
/// from `map`. If `options` is NULL, those that `map` was built with are used, but for the callback. The call then
/// allocates from the allocator of `map` although that is `const`, and the new map goes on using it. So to filter
/// on several threads at once, have a thread-safe allocator and pool, or give each call its own in `options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_filter(
    map: *const gsq_map,
    options: *const gsq_map_options,
    keep: *const u8,
    keep_count: usize,
    filtered: *mut *mut gsq_map,
) -> gsq_status {
    // SAFETY: the header's contract, which says when this call may share the allocator of `map`. A built map came
    // from `create`. The new handle's allocator and pool replace those of the old one in the options.
    call(|| unsafe {
        let (slot, source, mask) = (handle::slot(filtered)?, map_of(map)?, array(keep, keep_count)?);
        let (given, mut inherited, owner) = (gsq_map_options::read(options)?, source.options(), viewed(map)?);
        let mut host = given.host();
        let source = Map::behind(&source)?;
        if keep_count != source.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        } else if !options.is_null() {
            inherited.threads = Threads::ONE.at_most(given.threads as usize);
        } else if let Kind::Built { .. } = (*owner).0 {
            host = handle::host_of(owner);
        }
        let keeps = |row: usize| mask[row] != 0;
        let input = Input::from_map(&source).keep_if(&keeps);
        create(slot, host, inherited, |options| Ok(build(&given, options, input)?))
    })
}

/// Gives all of a map's memory back. `map` may be NULL, or an opened map or a view, which have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_destroy(map: *mut gsq_map) {
    // SAFETY: the header's contract. A built map came from `create`.
    unsafe {
        if shared(map).is_ok_and(|map| matches!(map.0, Kind::Built { .. })) {
            handle::destroy(map);
        }
    }
}

/// What a map holds, and what it was made with.
#[repr(C)]
pub struct gsq_map_info {
    /// The input's rows, with those left out. They have the ids below this, and the merges those from here on.
    pub row_count: u32,
    /// The rows that the map holds.
    pub kept_count: u32,
    /// One more than the greatest id.
    pub id_count: u32,
    /// The cluster of all rows, or `GSQ_NO_CLUSTER` if there are none.
    pub root: gsq_cluster_id,
    /// The engine that built it.
    pub engine: gsq_engine_kind,
    /// The markers' outline.
    pub shape: gsq_shape,
    /// `GSQ_MAP_` flags. A planar map has `GSQ_MAP_NO_WRAP` too.
    pub flags: u32,
    /// Where its clusters stand.
    pub placement: gsq_placement,
    /// The width of the world at zoom 0, in pixels.
    pub tile_size: f64,
    /// Infinite without `GSQ_MAP_MAX_ZOOM`.
    pub max_zoom: f64,
    /// The part of every cluster's `size` that is a gap, and is not to be drawn.
    pub padding: f64,
}

/// Names a cluster of a map, as in SciPy's linkage: with n rows, 0 to n - 1 are the rows, and the merges follow in
/// order. It means the same cluster at every zoom. The id of a row left out gets `GSQ_ERROR_LEFT_OUT`.
pub type gsq_cluster_id = u32;
/// In a list of ids: a row that was left out, or the root of an empty map.
pub const GSQ_NO_CLUSTER: gsq_cluster_id = 4294967295;

/// Describes a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_describe(map: *const gsq_map, info: *mut gsq_map_info) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, info) = unsafe { (map_of(map)?, Out::new(info)?) };
        let settings = map.settings();
        info.finish(gsq_map_info {
            row_count: map.row_count() as u32,
            kept_count: map.kept_count() as u32,
            id_count: map.id_end() as u32,
            root: map.root().unwrap_or(GSQ_NO_CLUSTER),
            engine: match settings.engine {
                EngineKind::BoxTree => options::GSQ_ENGINE_BOX_TREE,
                EngineKind::RangeTree => options::GSQ_ENGINE_RANGE_TREE,
                EngineKind::Adaptive => options::GSQ_ENGINE_ADAPTIVE,
            },
            shape: match settings.shape {
                Shape::Square => options::GSQ_SHAPE_SQUARE,
                Shape::Circle => options::GSQ_SHAPE_CIRCLE,
            },
            flags: GSQ_MAP_PLANAR * u32::from(settings.planar)
                + GSQ_MAP_NO_WRAP * u32::from(!settings.wraps)
                + GSQ_MAP_MAX_ZOOM * u32::from(settings.max_zoom.is_some())
                + GSQ_MAP_LIVE * u32::from(map.is_live()),
            placement: match settings.placement {
                Placement::Mean => GSQ_PLACEMENT_MEAN,
                Placement::Row => GSQ_PLACEMENT_ROW,
            },
            tile_size: settings.tile_size,
            max_zoom: settings.max_zoom.unwrap_or(f64::INFINITY),
            padding: map.padding(),
        })
    })
}

/// Tells a marker's height over its width.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_aspect(map: *const gsq_map, aspect: *mut f64) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(aspect)?.finish(map_of(map)?.settings().aspect) })
}
