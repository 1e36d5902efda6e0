//! What a live map's last commit changed.

use core::ffi::{c_int, c_void};

use super::edits::{gsq_live, gsq_live_map};
use crate::ffi::handle::shared;
use crate::ffi::map::build::{GSQ_NO_CLUSTER, gsq_cluster_id};
use crate::ffi::output::{OutBuffer, Visitor};
use crate::ffi::query::draw::{Reader, gsq_bounds, gsq_cluster, list, or_all};
use crate::ffi::query::tiles::{extent_or_default, gsq_tile};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::{Change, ChangeKind, Transition};
use crate::{Cluster, LiveMap};

/// What a commit did to a cluster: one of the `GSQ_CHANGE_` values.
pub type gsq_change_kind = u32;
/// It is gone. A merge's id is now unknown.
pub const GSQ_CHANGE_WENT: gsq_change_kind = 1;
/// It is new. A row that was moved or reweighed both went and came.
pub const GSQ_CHANGE_CAME: gsq_change_kind = 2;
/// It is the same cluster, but merges into another at a different zoom than before.
pub const GSQ_CHANGE_RETIMED: gsq_change_kind = 3;

/// A cluster that a commit changed.
#[repr(C)]
pub struct gsq_change {
    /// As it was, if it went.
    pub cluster: gsq_cluster,
    /// Its marker has come or gone at the zooms from this one to `max_zoom`, both included, or at none if this is
    /// the greater. Both are rounded outward. On a planar map they are the least and the greatest time.
    pub min_zoom: f64,
    /// May be infinite, as may `min_zoom`.
    pub max_zoom: f64,
    /// The heavier child, or `GSQ_NO_CLUSTER` for a row.
    pub a: gsq_cluster_id,
    /// The lighter child.
    pub b: gsq_cluster_id,
    /// What happened to it.
    pub kind: gsq_change_kind,
    /// Zero.
    pub reserved: u32,
}

/// The marker of one leading row before and after a commit. A side that does not exist has the id `GSQ_NO_CLUSTER` and
/// the count 0, and is otherwise a copy of the other side.
#[repr(C)]
pub struct gsq_transition {
    /// The marker to take away.
    pub before: gsq_cluster,
    /// The marker to draw.
    pub after: gsq_cluster,
}

/// As `gsq_cluster_visitor`, for a change.
pub type gsq_change_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, change: *const gsq_change) -> c_int>;

/// As `gsq_cluster_visitor`, for a transition.
pub type gsq_transition_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, transition: *const gsq_transition) -> c_int>;

/// # Safety
/// As for [`shared`].
unsafe fn read<'a>(live: *const gsq_live, flags: u32) -> Outcome<(&'a LiveMap, Reader<'a>)> {
    // SAFETY: passed on to the caller.
    unsafe { Ok((&shared(live)?.live, Reader::new(gsq_live_map(live), flags)?)) }
}

fn change(reader: &Reader, Change { kind, cluster, children, zooms }: Change) -> gsq_change {
    let ([a, b], (min_zoom, max_zoom)) = (children.unwrap_or([GSQ_NO_CLUSTER; 2]), zooms.into_inner());
    let kind = match kind {
        ChangeKind::Went => GSQ_CHANGE_WENT,
        ChangeKind::Came => GSQ_CHANGE_CAME,
        ChangeKind::Retimed => GSQ_CHANGE_RETIMED,
    };
    gsq_change { cluster: reader.convert(cluster), min_zoom, max_zoom, a, b, kind, reserved: 0 }
}

/// The two sides of a `gsq_transition` or a `gsq_sprite`.
pub(super) fn sides(
    sides: [Option<Cluster>; 2],
    convert: impl Fn(Cluster) -> gsq_cluster,
) -> [gsq_cluster; 2] {
    let absent = Cluster { id: GSQ_NO_CLUSTER, count: 0, ..sides[0].or(sides[1]).unwrap_or_default() };
    sides.map(|side| convert(side.unwrap_or(absent)))
}

fn transition(reader: &Reader, Transition { before, after }: Transition) -> gsq_transition {
    let [before, after] = sides([before, after], |side| reader.convert(side));
    gsq_transition { before, after }
}

/// Lists the clusters that the last commit changed: first those that went or were retimed, and then those that came,
/// each time with children before their parents. There are none after a commit that failed.
///
/// `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_changes(
    live: *const gsq_live,
    flags: u32,
    changes: *mut gsq_change,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, (live, reader)) = (OutBuffer::new(changes, capacity, count)?, read(live, flags)?);
        buffer.finish_with(live.changes().len(), live.changes().map(|found| change(&reader, found)))
    })
}

/// `gsq_live_changes` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_visit_changes(
    live: *const gsq_live,
    flags: u32,
    visit: gsq_change_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((live, reader), visitor) = (read(live, flags)?, Visitor::new(visit, context)?);
        visitor.finish_with(live.changes().map(|found| change(&reader, found)))
    })
}

/// Lists the markers at `zoom` that the last commit changed, paired by leading row and in the order of those rows. A
/// pair is listed if the square of either side meets `bounds`, so a marker can be animated in and out.
///
/// `bounds` may be NULL for everything. `flags` is 0 or `GSQ_WORLD_ONLY`. The call takes working memory from the
/// allocator of `live` although that is `const`. The markers are those of the map itself, and not of a view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_transitions(
    live: *const gsq_live,
    bounds: *const gsq_bounds,
    zoom: f64,
    flags: u32,
    transitions: *mut gsq_transition,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, (live, reader)) = (OutBuffer::new(transitions, capacity, count)?, read(live, flags)?);
        list(buffer, live.transitions(or_all(bounds.as_ref()), zoom)?, |found| transition(&reader, found))
    })
}

/// `gsq_live_transitions` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_visit_transitions(
    live: *const gsq_live,
    bounds: *const gsq_bounds,
    zoom: f64,
    flags: u32,
    visit: gsq_transition_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((live, reader), visitor) = (read(live, flags)?, Visitor::new(visit, context)?);
        let found = live.transitions(or_all(bounds.as_ref()), zoom)?;
        visitor.finish_with(found.map(|found| transition(&reader, found)))
    })
}

/// Lists the tiles of zoom `z` whose markers the last commit changed, each once, in order of `x` and then `y`. They
/// are the tiles of the map itself, and not of a view. `extent` and `buffer` are as in a `gsq_tile`.
///
/// The call takes working memory from the allocator of `live` although that is `const`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_stale_tiles(
    live: *const gsq_live,
    z: u32,
    extent: u32,
    buffer: u32,
    tiles: *mut gsq_tile,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (results, live) = (OutBuffer::new(tiles, capacity, count)?, &shared(live)?.live);
        list(results, live.stale_tiles(z, extent_or_default(extent), buffer)?, gsq_tile::from)
    })
}
