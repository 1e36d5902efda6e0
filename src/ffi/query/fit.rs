//! Proportional symbols.

use crate::ffi::allocator::gsq_allocator;
use crate::ffi::handle::{create, destroy, slot};
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::Out;
use crate::ffi::status::{call, gsq_status};
use crate::map::Fit;

/// Chooses a view's scale at each zoom, so that the largest marker of the whole map is as near to some size as it can
/// be without passing it. Any number of threads may use it.
pub struct gsq_fit(pub(super) Fit);

/// Makes a fit for `gsq_query_options`. It reads the whole map once, under the view's least count, and keeps nothing
/// of it; make a new one when the map has changed. `pixels` includes the padding, and lies from 0.001 to 1e9.
/// `allocator` may be NULL for the platform's heap. After an error `*fit` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_fit_create(
    map: *const gsq_map,
    pixels: f64,
    allocator: *const gsq_allocator,
    fit: *mut *mut gsq_fit,
) -> gsq_status {
    // SAFETY: the header's contract. The allocator goes into the fit alone.
    call(|| unsafe {
        let (slot, map) = (slot(fit)?, map_of(map)?);
        let allocator = gsq_allocator::or_platform(allocator.as_ref());
        create(slot, allocator, |allocator| Ok(gsq_fit(Fit::new_in(&map, pixels, allocator)?)))
    })
}

/// Gives all of a fit's memory back. `fit` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_fit_destroy(fit: *mut gsq_fit) {
    // SAFETY: the header's contract.
    unsafe { destroy(fit) }
}

/// Tells the size to fit to where nobody has chosen one: 80 pixels if the map's sizes grow without a cap, as one
/// marker would then swallow it. Returns `GSQ_NONE` for other maps, which are drawn as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_default_fit(map: *const gsq_map, pixels: *mut f64) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(pixels)?.finish_if_any(Fit::default_pixels(&*map_of(map)?)) })
}

/// Tells whether a heavier marker can have another size: 1 or 0. Where it can, a picture of a marker's categories
/// should show their weights, and otherwise their counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_size_shows_weight(map: *const gsq_map, shows: *mut u32) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(shows)?.finish(map_of(map)?.size_shows_weight().into()) })
}
