//! The options that a map is made with.

use core::ffi::{c_int, c_void};
use core::ops::ControlFlow;

use crate::ffi::allocator::gsq_allocator;
use crate::ffi::handle::{self, Host};
use crate::ffi::options::{GSQ_LAW_CONSTANT, Growable, engine_kind, known_flags, shape};
use crate::ffi::options::{gsq_engine_kind, gsq_shape, gsq_size_law};
use crate::ffi::output::Out;
use crate::ffi::status::{GSQ_ERROR_UNKNOWN_ENUM, Outcome, Refusal};
use crate::ffi::thread_pool::gsq_thread_pool;
use crate::{MapOptions, Placement};

/// Positions are planar `x` and `y`, used as they are.
pub const GSQ_MAP_PLANAR: u32 = 1;
/// The world ends at the antimeridian.
pub const GSQ_MAP_NO_WRAP: u32 = 2;
/// `max_zoom` is set, even if it is 0.
pub const GSQ_MAP_MAX_ZOOM: u32 = 4;
/// Only in a `gsq_map_info`: it is a live map's.
pub const GSQ_MAP_LIVE: u32 = 8;

/// Where a cluster stands: a `GSQ_PLACEMENT_` constant.
pub type gsq_placement = u32;
/// The default. At the weighted mean of its rows.
pub const GSQ_PLACEMENT_MEAN: gsq_placement = 0;
/// On its heaviest row, which is then its leading row.
pub const GSQ_PLACEMENT_ROW: gsq_placement = 1;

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
    /// The most threads to build on, with a `thread_pool` or in a library built with threads; 1 by
    /// default. The map is the same for all.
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
    /// Runs a build's jobs, as many at once as `threads` says. There is none by default.
    pub thread_pool: gsq_thread_pool,
    /// A marker's height over its width, from 0.01 to 100; 1 by default. Its size stays the width.
    pub aspect: f64,
    /// The mean by default.
    pub placement: gsq_placement,
    /// Makes a live map steady: to keep the clusters of the last commit, two markers may merge while they are still up
    /// to `1 + slack` times too small to touch. From 0 to 10, and 0.5 is a good value. With 0 every commit is exact.
    /// Other maps are always exact.
    pub slack: f64,
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_map_options {}

impl gsq_map_options {
    /// Everything but the allocator, the thread pool and the callback.
    ///
    /// # Safety
    /// As for [`gsq_size_law::convert`].
    pub(crate) unsafe fn convert(&self) -> Outcome<MapOptions> {
        let flags = known_flags(self.flags, GSQ_MAP_PLANAR | GSQ_MAP_NO_WRAP | GSQ_MAP_MAX_ZOOM)?;
        // SAFETY: passed on to the caller.
        let mut options = MapOptions::new().size(unsafe { self.size.convert(GSQ_LAW_CONSTANT) }?);
        if self.tile_size != 0.0 {
            options = options.tile_size(self.tile_size);
        }
        if self.aspect != 0.0 {
            options = options.aspect(self.aspect);
        }
        if self.max_zoom != 0.0 || flags & GSQ_MAP_MAX_ZOOM != 0 {
            options = options.max_zoom(self.max_zoom);
        }
        options = options.placement(match self.placement {
            GSQ_PLACEMENT_MEAN => Placement::Mean,
            GSQ_PLACEMENT_ROW => Placement::Row,
            _ => return Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
        });
        let options =
            options.slack(self.slack).planar(flags & GSQ_MAP_PLANAR != 0).wrap(flags & GSQ_MAP_NO_WRAP == 0);
        Ok(options.engine(engine_kind(self.engine)?).shape(shape(self.shape)?).threads(self.threads as usize))
    }

    pub(crate) fn host(&self) -> Host {
        Host { allocator: self.allocator, thread_pool: self.thread_pool }
    }

    /// This struct's progress callback, for a build.
    ///
    /// # Safety
    /// The callback may be called with its context while the result is in use.
    pub(crate) unsafe fn report(&self) -> impl FnMut(f64) -> ControlFlow<()> {
        |done| match self.progress {
            // SAFETY: passed on to the caller.
            Some(report) if unsafe { report(self.progress_context, done) } != 0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

/// Puts a new handle to what `make` builds into `slot`. `make` gets `options` with the handle's own copies of the
/// host's allocator and thread pool.
///
/// # Safety
/// As for [`handle::create_on`]. If `options` has another handle's pool, the host has one too.
pub(crate) unsafe fn create<T>(
    slot: Out<*mut T>,
    host: Host,
    options: MapOptions,
    make: impl FnOnce(MapOptions) -> Outcome<T>,
) -> Outcome {
    // SAFETY: passed on to the caller.
    unsafe {
        handle::create_on(slot, host, |allocator, pool| {
            let options = options.allocator(allocator);
            make(if pool.run.is_some() { options.thread_pool(pool) } else { options })
        })
    }
}
