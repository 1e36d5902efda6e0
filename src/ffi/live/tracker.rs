//! Follows markers from one frame to the next.

use super::changes::sides;
use crate::View;
use crate::error::Result;
use crate::ffi::allocator::gsq_allocator;
use crate::ffi::handle::{self, array, exclusive, shared};
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::known_flags;
use crate::ffi::output::OutBuffer;
use crate::ffi::query::draw::{GSQ_WORLD_ONLY, Reader, gsq_bounds, gsq_cluster, list, or_all};
use crate::ffi::status::{GSQ_OK, Outcome, call, gsq_status};
use crate::map::{Sprite, Tracker};

/// Gives the markers of successive frames lasting keys, and tells how each has changed.
///
/// Any number of commits, pans and zooms may lie between two frames. They may even come from different maps, as long
/// as those number their rows alike. It keeps no pointer to a map.
pub struct gsq_tracker {
    tracker: Tracker,
    /// Whether the frame's positions are planar.
    planar: bool,
}

/// A marker in two successive frames. A side that does not exist is as in a `gsq_transition`.
#[repr(C)]
pub struct gsq_sprite {
    /// As it was in the previous frame.
    pub before: gsq_cluster,
    /// As it is now.
    pub after: gsq_cluster,
    /// Its name from frame to frame, which lasts while most of its rows stay together. Keys count up from 1.
    pub key: u64,
    /// For a sprite that is new, the one that it split from. For one that went, the one that it merged into. Or else 0.
    pub related_key: u64,
}

/// Makes a tracker whose frame is empty. `allocator` may be NULL for the platform's heap. After an error `*tracker`
/// is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_tracker_create(
    allocator: *const gsq_allocator,
    tracker: *mut *mut gsq_tracker,
) -> gsq_status {
    // SAFETY: the header's contract. The allocator goes into the tracker alone.
    call(|| unsafe {
        handle::create(handle::slot(tracker)?, gsq_allocator::or_platform(allocator.as_ref()), |allocator| {
            Ok(gsq_tracker { tracker: Tracker::new_in(allocator), planar: false })
        })
    })
}

/// Gives all of a tracker's memory back. `tracker` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_tracker_destroy(tracker: *mut gsq_tracker) {
    // SAFETY: the header's contract.
    unsafe { handle::destroy(tracker) }
}

/// # Safety
/// As for [`exclusive`] and [`map_of`].
unsafe fn advance(
    tracker: *mut gsq_tracker,
    map: *const gsq_map,
    step: impl FnOnce(&mut Tracker, &View) -> Result<()>,
) -> Outcome {
    // SAFETY: passed on to the caller.
    let (handle, map) = unsafe { (exclusive(tracker)?, map_of(map)?) };
    step(&mut handle.tracker, &map)?;
    handle.planar = map.settings().planar;
    Ok(GSQ_OK)
}

/// Makes the clusters of a viewport, as in `gsq_map_clusters`, the next frame. `bounds` may be NULL for everything.
/// After an error the frame is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_tracker_advance(
    tracker: *mut gsq_tracker,
    map: *const gsq_map,
    bounds: *const gsq_bounds,
    zoom: f64,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        advance(tracker, map, |tracker, map| tracker.advance(map, or_all(bounds.as_ref()), zoom))
    })
}

/// Makes these clusters the next frame, in their order. An id that is repeated counts once. After an error the frame
/// is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_tracker_advance_to(
    tracker: *mut gsq_tracker,
    map: *const gsq_map,
    ids: *const gsq_cluster_id,
    id_count: usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ids = array(ids, id_count)?;
        advance(tracker, map, |tracker, map| tracker.advance_to(map, ids))
    })
}

/// Lists every marker of the frame, changed or not, and then those of the previous frame that went.
///
/// `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_tracker_sprites(
    tracker: *const gsq_tracker,
    flags: u32,
    sprites: *mut gsq_sprite,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (buffer, handle) = unsafe { (OutBuffer::new(sprites, capacity, count)?, shared(tracker)?) };
        let world_only = known_flags(flags, GSQ_WORLD_ONLY)? != 0;
        list(buffer, handle.tracker.sprites().iter(), |&Sprite { key, related_key, before, after }| {
            let [before, after] =
                sides([before, after], |side| Reader::convert_as(side, handle.planar, world_only));
            gsq_sprite { before, after, key, related_key: related_key.unwrap_or(0) }
        })
    })
}
