//! Views: handles that answer under the options of a query.

use super::fit::gsq_fit;
use crate::ffi::map::handle::{Kind, gsq_map, gsq_map_storage, map_of, viewed};
use crate::ffi::options::{Growable, known_flags};
use crate::ffi::output::Out;
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::{ErrorKind, QueryOptions};

/// `gsq_map_summarize` passes over a value that is NaN, where it would refuse it.
pub const GSQ_QUERY_SKIP_MISSING: u32 = 1;

/// How a view of a map answers. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_query_options {
    /// `sizeof(gsq_query_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// A cluster of fewer rows is given as its rows, each with `GSQ_CLUSTER_BELOW_MIN_COUNT`. Only those may
    /// overlap another marker. Up to 2 it changes nothing.
    pub min_count: u32,
    /// `GSQ_QUERY_` flags.
    pub flags: u32,
    /// Makes every marker so many times as large, from 0.001 to 1000; 1 by default. Sizes, merges, lifetimes,
    /// expansion zooms and picks all follow. `max_zoom` stays the zoom that it was.
    pub scale: f64,
    /// Chooses the scale in the place of `scale`. It must last as long as the view. Ask the view about `fit_zoom`.
    /// Its lifetimes and expansion zooms allow for the scale changing from zoom to zoom.
    pub fit: *const gsq_fit,
    /// The zoom whose scale `fit` chooses.
    pub fit_zoom: f64,
}

// SAFETY: it starts with its size, and holds only numbers and a pointer that may be null.
unsafe impl Growable for gsq_query_options {}

impl gsq_query_options {
    fn convert(&self) -> Outcome<QueryOptions> {
        let skips = known_flags(self.flags, GSQ_QUERY_SKIP_MISSING)? != 0;
        let options = QueryOptions::new().min_count(self.min_count).skip_missing(skips);
        Ok(if self.scale == 0.0 { options } else { options.scale(self.scale) }.checked()?)
    }
}

/// Makes a view: the same map, answering under `options`, for any call that takes a `const gsq_map *`. It costs
/// next to nothing, so one can be made for each frame. `options` may be NULL. After an error `*view` is NULL.
///
/// The handle lies in `storage`, which must not be the one that an opened `map` lies in. It lasts as long as both
/// do, also across rebuilds and commits, and needs no destroying. A view of a view has the new options alone.
/// Saving or filtering a view works on the map itself, and the result does not keep the options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_view(
    map: *const gsq_map,
    options: *const gsq_query_options,
    storage: *mut gsq_map_storage,
    view: *mut *const gsq_map,
) -> gsq_status {
    // SAFETY: the header's contract. The storage is large and aligned enough.
    call(|| unsafe {
        let slot = Out::new(view)?;
        slot.set(core::ptr::null());
        let (of, given) = (viewed(map)?, gsq_query_options::read(options)?);
        let (options, fit, fit_zoom) =
            (given.convert()?, given.fit.as_ref().map(|fit| &fit.0), given.fit_zoom);
        if let Some(fit) = fit {
            map_of(of)?.fitted(fit, fit_zoom)?;
        }
        if of == storage.cast_const().cast() {
            return Err(ErrorKind::OutOfRange.into());
        }
        Out::new(storage.cast())?.set(gsq_map(Kind::View {
            of,
            options,
            fit: fit.map_or(core::ptr::null(), core::ptr::from_ref),
            fit_zoom,
        }));
        slot.finish(storage.cast_const().cast())
    })
}

/// Tells how many times as large a view's markers are as the size law has them: its `scale`, or what its fit chose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_scale(map: *const gsq_map, scale: *mut f64) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(scale)?.finish(map_of(map)?.scale()) })
}
