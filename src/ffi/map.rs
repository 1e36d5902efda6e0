//! The calls that make, rebuild, filter and destroy a map.

use core::ffi::{c_int, c_void};
use core::mem::offset_of;
use core::ops::ControlFlow;
use core::slice;

use allocator_api2::boxed::Box;

use super::allocator::gsq_allocator;
use super::columns::{Points, gsq_points};
use super::handle::{self, exclusive, shared};
use super::options::{
    self, GSQ_LAW_CONSTANT, Growable, engine_kind, gsq_engine_kind, gsq_shape, gsq_size_law, shape,
};
use super::output::{BadRow, Out};
use super::status::{GSQ_ERROR_NULL_POINTER, GSQ_ERROR_READ_ONLY, GSQ_ERROR_UNKNOWN_ENUM, GSQ_OK};
use super::status::{Outcome, Refusal, call, gsq_status};
use crate::error::Result;
use crate::platform::memory::Heap;
use crate::{EngineKind, ErrorKind, Input, Map, MapBuilder, MapOptions, Shape};

/// The clusters of a set of rows at every zoom. No call that reads it allocates.
///
/// A zoom is any number but NaN. On a planar map every `zoom` is a time from 0 up instead, and positions and
/// boxes are in the map's own units instead of degrees.
pub struct gsq_map {
    pub(super) map: Map<'static>,
    /// `None` for an opened map, whose handle lies in the caller's storage.
    pub(super) heap: Option<Heap>,
    /// Made by the first rebuild.
    pub(super) builder: Option<Box<MapBuilder, Heap>>,
}

/// Positions are planar `x` and `y`, used as they are.
pub const GSQ_MAP_PLANAR: u32 = 1;
/// The world ends at the antimeridian. Every engine but the box tree needs this, or `GSQ_MAP_PLANAR`.
pub const GSQ_MAP_NO_WRAP: u32 = 2;
/// `max_zoom` is set, even if it is 0.
pub const GSQ_MAP_MAX_ZOOM: u32 = 4;

/// Is told the share of a build that is done, rising from 0 to 1, on the thread that called. It returns 0 to go
/// on, or else the build ends with `GSQ_ERROR_CANCELLED`.
pub type gsq_progress = Option<unsafe extern "C" fn(context: *mut c_void, done: f64) -> c_int>;

/// How to make a map. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_map_options {
    /// `sizeof(gsq_map_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// The box tree by default.
    pub engine: gsq_engine_kind,
    /// Squares by default.
    pub shape: gsq_shape,
    /// `GSQ_MAP_` flags. By default positions are degrees on a world that wraps.
    pub flags: u32,
    /// The most threads to build on, in a library built with them; 1 by default. The map is the same for all.
    pub threads: u32,
    /// In pixels; a constant 40 by default.
    pub size: gsq_size_law,
    /// The platform's heap by default.
    pub allocator: gsq_allocator,
    /// May be NULL. It is not kept beyond the call.
    pub progress: gsq_progress,
    /// Passed to `progress`.
    pub progress_context: *mut c_void,
    /// The width of the world at zoom 0, from 1 to 1e9 pixels; 512 by default.
    pub tile_size: f64,
    /// Above this zoom, from -256 to 256, every row stands alone and markers may overlap. There is none by
    /// default, and a planar map has none.
    pub max_zoom: f64,
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_map_options {
    const FIELDS: &[usize] = &[
        offset_of!(Self, engine),
        offset_of!(Self, shape),
        offset_of!(Self, flags),
        offset_of!(Self, threads),
        offset_of!(Self, size),
        offset_of!(Self, allocator),
        offset_of!(Self, progress),
        offset_of!(Self, progress_context),
        offset_of!(Self, tile_size),
        offset_of!(Self, max_zoom),
    ];
}

/// `flags`, if it has none but those `known`.
pub(super) fn known_flags(flags: u32, known: u32) -> Outcome<u32> {
    if flags & !known == 0 { Ok(flags) } else { Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)) }
}

/// An array that the call only reads.
///
/// # Safety
/// `start` is null, or leads to `count` items that stay unchanged while the result is in use.
pub(super) unsafe fn array<'a, T>(start: *const T, count: usize) -> Outcome<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err(Refusal(GSQ_ERROR_NULL_POINTER)),
        _ if count > isize::MAX as usize / size_of::<T>() => Err(ErrorKind::TooMany.into()),
        // SAFETY: passed on to the caller.
        _ => Ok(unsafe { slice::from_raw_parts(start, count) }),
    }
}

impl gsq_map_options {
    /// Everything but the allocator and the callback.
    ///
    /// # Safety
    /// As for [`gsq_size_law::convert`].
    unsafe fn convert(&self) -> Outcome<MapOptions> {
        let flags = known_flags(self.flags, GSQ_MAP_PLANAR | GSQ_MAP_NO_WRAP | GSQ_MAP_MAX_ZOOM)?;
        // SAFETY: passed on to the caller.
        let mut options = MapOptions::new().size(unsafe { self.size.convert(GSQ_LAW_CONSTANT) }?);
        if self.tile_size != 0.0 {
            options = options.tile_size(self.tile_size);
        }
        if self.max_zoom != 0.0 || flags & GSQ_MAP_MAX_ZOOM != 0 {
            options = options.max_zoom(self.max_zoom);
        }
        let options = options.planar(flags & GSQ_MAP_PLANAR != 0).wrap(flags & GSQ_MAP_NO_WRAP == 0);
        Ok(options.engine(engine_kind(self.engine)?).shape(shape(self.shape)?).threads(self.threads as usize))
    }

    /// Builds with this struct's callback.
    ///
    /// # Safety
    /// The callback may be called with its context.
    unsafe fn build(&self, options: MapOptions, heap: Heap, input: Input) -> Result<gsq_map> {
        let mut report = |done: f64| match self.progress {
            // SAFETY: passed on to the caller.
            Some(report) if unsafe { report(self.progress_context, done) } != 0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        let map = MapBuilder::new(options.allocator(heap))?.build_with(&input, &mut report)?;
        Ok(gsq_map { map, heap: Some(heap), builder: None })
    }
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
    // SAFETY: the header's contract. The heap goes into the map alone.
    call(|| unsafe {
        let (bad_row, slot) = (BadRow::new(bad_row), handle::slot(map)?);
        let given = gsq_map_options::read(options)?;
        let options = given.convert()?;
        with_input(points, keep, |input| {
            handle::create(slot, given.allocator, |heap| bad_row.watch(given.build(options, heap, input)))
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
/// on one thread, later rebuilds of no more rows then allocate nothing. An opened map gets `GSQ_ERROR_READ_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_rebuild(
    map: *mut gsq_map,
    points: *const gsq_points,
    keep: *const u8,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (bad_row, gsq_map { map, heap, builder }) = (BadRow::new(bad_row), exclusive(map)?);
        let heap = heap.ok_or(Refusal(GSQ_ERROR_READ_ONLY))?;
        with_input(points, keep, |input| {
            if let Some(warm) = builder {
                bad_row.watch(warm.rebuild(map, input))?;
            } else {
                let cold = Box::try_new_in(MapBuilder::new(map.options())?, heap);
                let mut cold = cold.map_err(|_| ErrorKind::OutOfMemory)?;
                bad_row.watch(cold.rebuild(map, input))?;
                *builder = Some(cold);
            }
            Ok(GSQ_OK)
        })
    })
}

/// Makes a new map of the rows that `map` holds and whose byte in `keep` is not 0, under the same numbers.
/// `keep_count` is the map's `row_count`. The two maps are independent. After an error `*filtered` is NULL.
///
/// Only the allocator, the threads and the progress callback are taken from `options`, and the rest from `map`.
/// If `options` is NULL, the allocator and the threads are those that `map` was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_filter(
    map: *const gsq_map,
    options: *const gsq_map_options,
    keep: *const u8,
    keep_count: usize,
    filtered: *mut *mut gsq_map,
) -> gsq_status {
    // SAFETY: the header's contract. A map with a heap came from `create`, and the new heap replaces its own.
    call(|| unsafe {
        let (slot, source, mask) = (handle::slot(filtered)?, shared(map)?, array(keep, keep_count)?);
        let (mut given, mut inherited) = (gsq_map_options::read(options)?, source.map.options());
        if !options.is_null() {
            inherited = inherited.threads(given.threads as usize);
        } else if source.heap.is_some() {
            given.allocator = handle::allocator_of(map);
        }
        if keep_count != source.map.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        }
        let keeps = |row: usize| mask[row] != 0;
        let input = Input::from_map(&source.map).keep_if(&keeps);
        handle::create(slot, given.allocator, |heap| Ok(given.build(inherited, heap, input)?))
    })
}

/// Gives all of a map's memory back. `map` may be NULL, or an opened map, which has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_destroy(map: *mut gsq_map) {
    // SAFETY: the header's contract. A map with a heap came from `create`.
    unsafe {
        if shared(map).is_ok_and(|map| map.heap.is_some()) {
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
    /// Zero.
    pub reserved: u32,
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
        let (map, info) = unsafe { (&shared(map)?.map, Out::new(info)?) };
        let settings = map.settings();
        info.finish(gsq_map_info {
            row_count: map.row_count() as u32,
            kept_count: map.kept_count() as u32,
            id_count: map.id_count() as u32,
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
                + GSQ_MAP_MAX_ZOOM * u32::from(settings.max_zoom.is_some()),
            reserved: 0,
            tile_size: settings.tile_size,
            max_zoom: settings.max_zoom.unwrap_or(f64::INFINITY),
            padding: settings.padding(),
        })
    })
}
