//! The calls that make, edit, commit, freeze and destroy a live map.

use core::ptr;

use crate::error::Result;
use crate::ffi::columns::{Points, gsq_points};
use crate::ffi::handle::{self, array, exclusive, shared};
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{Kind, gsq_map};
use crate::ffi::map::options::{create, gsq_map_options};
use crate::ffi::options::Growable;
use crate::ffi::output::{BadRow, Out};
use crate::ffi::status::{GSQ_OK, call, gsq_status};
use crate::{ErrorKind, Input, LiveMap};

/// The least id of a merge on a live map. A row's id is its number. A merge keeps its id until a commit changes it.
/// The id is then unknown, and no other merge gets it for at least a billion more. Ids go up to `UINT32_MAX - 1`: to
/// index an array, take `gsq_live_merge_index`.
pub const GSQ_LIVE_FIRST_MERGE: u32 = 1073741824;

const _: () = assert!(GSQ_LIVE_FIRST_MERGE == LiveMap::FIRST_MERGE);

/// A map whose rows can be added, moved, reweighed, hidden and removed.
///
/// Edits are checked as they are made, and show together at the next commit. After it, the clusters at every zoom are
/// those of a fresh build of the same rows, bit for bit, but for the ids of merges. With `slack` in its options they
/// stay close to the last commit's instead. The caller numbers the rows, below `GSQ_MAX_GLYPHS`, and may leave gaps.
/// No thread may use it or its map during an edit or a commit: give other threads a `gsq_snapshot`.
pub struct gsq_live {
    pub(crate) live: LiveMap,
    /// Points at the map in `live`.
    lent: gsq_map,
}

/// Makes a live map that shows `points` as rows 0, 1, 2 and so on. After an error `*live` is NULL.
///
/// `options` may be NULL for the defaults, and `points` for no rows. Only this call reports progress. `bad_row` may be
/// NULL, or gets the first row at fault. To start with gaps, pass no points, and commit one `gsq_live_set_many`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_create(
    options: *const gsq_map_options,
    points: *const gsq_points,
    live: *mut *mut gsq_live,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The options go into the live map alone, which never moves from its handle.
    call(|| unsafe {
        let (bad_row, slot) = (BadRow::new(bad_row), handle::slot(live)?);
        let given = gsq_map_options::read(options)?;
        let points = if points.is_null() { None } else { Some(Points::new(points)?) };
        let point = |row| points.map(|points| points.get(row)).unwrap_or_default();
        let input = Input::from_fn(points.map_or(0, |points| points.len()), &point);
        create(slot, given.host(), given.convert()?, |options| {
            let live = bad_row.watch(LiveMap::build_with(options, &input, &mut given.report()))?;
            Ok(gsq_live { live, lent: gsq_map(Kind::Lent(ptr::null())) })
        })?;
        (**live).lent = gsq_map(Kind::Lent(&raw const (**live).live.map));
        Ok(GSQ_OK)
    })
}

/// Gives all of a live map's memory back. `live` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_destroy(live: *mut gsq_live) {
    // SAFETY: the header's contract.
    unsafe { handle::destroy(live) }
}

/// Returns the map of the last commit, for every call that draws, answers a click or summarises listed ids. Those that
/// need the merges in order return `GSQ_ERROR_NOT_FROZEN`. A gap or a hidden row gets `GSQ_ERROR_LEFT_OUT`.
///
/// The pointer is the same after every commit, and lasts until the live map is destroyed. It is NULL if `live` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_map(live: *const gsq_live) -> *const gsq_map {
    // SAFETY: the header's contract.
    if live.is_null() { ptr::null() } else { unsafe { &raw const (*live).lent } }
}

/// Makes one call that changes a live map.
///
/// # Safety
/// As for [`exclusive`].
unsafe fn change(live: *mut gsq_live, edit: impl FnOnce(&mut LiveMap) -> Result<()>) -> gsq_status {
    // SAFETY: passed on to the caller.
    call(|| Ok(edit(&mut unsafe { exclusive(live) }?.live).map(|()| GSQ_OK)?))
}

/// Adds, moves or reweighs a row: it gets all three numbers. A new row is shown, and a hidden one stays hidden.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_set(
    live: *mut gsq_live,
    row: u32,
    x: f64,
    y: f64,
    weight: f64,
) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, |live| live.set(row, x, y, weight)) }
}

/// `gsq_live_set` that leaves a row its weight. A new row weighs 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_move(live: *mut gsq_live, row: u32, x: f64, y: f64) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, |live| live.move_to(row, x, y)) }
}

/// Removes a row, shown or hidden. One that does not exist gets `GSQ_ERROR_UNKNOWN_ID`, here and in the next two calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_remove(live: *mut gsq_live, row: u32) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, |live| live.remove(row)) }
}

/// Leaves a row out of the clusters, and keeps its position and weight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_hide(live: *mut gsq_live, row: u32) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, |live| live.hide(row)) }
}

/// Shows a row again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_show(live: *mut gsq_live, row: u32) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, |live| live.show(row)) }
}

/// `gsq_live_set` for many rows: all of them, or none. Of two points for one row, the later wins.
///
/// `rows` has a number for each point, or is NULL for 0, 1, 2 and so on. `bad_row` may be NULL, or gets the index of
/// the first point at fault. Without a column of weights it is `gsq_live_move` for each row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_set_many(
    live: *mut gsq_live,
    rows: *const u32,
    points: *const gsq_points,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (bad_row, live, points) = (BadRow::new(bad_row), exclusive(live)?, Points::new(points)?);
        let rows = array(rows, if rows.is_null() { 0 } else { points.len() })?;
        let numbered = |index: usize| (rows.get(index).copied().unwrap_or(index as u32), points.get(index));
        let (live, rows) = (&mut live.live, (0..points.len()).map(numbered));
        let outcome = if points.has_weights() {
            live.set_many(rows)
        } else {
            live.move_many(rows.map(|(row, point)| (row, point.x, point.y)))
        };
        bad_row.watch(outcome).map(|()| GSQ_OK)
    })
}

/// Makes one call on a list of rows.
///
/// # Safety
/// As for [`exclusive`], [`array`] and [`BadRow::new`].
unsafe fn change_rows(
    live: *mut gsq_live,
    rows: *const u32,
    count: usize,
    bad_row: *mut usize,
    edit: fn(&mut LiveMap, &[u32]) -> Result<()>,
) -> gsq_status {
    // SAFETY: passed on to the caller.
    call(|| unsafe {
        let bad_row = BadRow::new(bad_row);
        bad_row.watch(edit(&mut exclusive(live)?.live, array(rows, count)?)).map(|()| GSQ_OK)
    })
}

/// `gsq_live_remove` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
/// first at fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_remove_many(
    live: *mut gsq_live,
    rows: *const u32,
    count: usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change_rows(live, rows, count, bad_row, LiveMap::remove_many) }
}

/// `gsq_live_hide` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
/// first at fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_hide_many(
    live: *mut gsq_live,
    rows: *const u32,
    count: usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change_rows(live, rows, count, bad_row, LiveMap::hide_many) }
}

/// `gsq_live_show` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
/// first at fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_show_many(
    live: *mut gsq_live,
    rows: *const u32,
    count: usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change_rows(live, rows, count, bad_row, LiveMap::show_many) }
}

/// Shows the rows whose byte in `keep` is not 0, and hides the rest. The bytes of gaps are ignored.
///
/// `keep_count` is what `gsq_live_row_count` tells. If `keep` is NULL and `keep_count` is 0, all rows are shown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_filter(
    live: *mut gsq_live,
    keep: *const u8,
    keep_count: usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (live, mask) = unsafe { (&mut exclusive(live)?.live, array(keep, keep_count)?) };
        if !keep.is_null() && keep_count != live.row_count() {
            return Err(ErrorKind::LengthMismatch.into());
        }
        live.filter_by(|row| mask.get(row) != Some(&0))?;
        Ok(GSQ_OK)
    })
}

/// Tells one more than the greatest row that was ever set, committed or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_row_count(live: *const gsq_live, row_count: *mut usize) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(row_count)?.finish(shared(live)?.live.row_count()) })
}

/// Shows all edits since the last commit. It repairs the merges that they change, or clusters all rows again where
/// that is quicker. If memory runs out, the map still shows the last commit, and the edits wait for the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_commit(live: *mut gsq_live) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, LiveMap::commit) }
}

/// A commit after which the clusters are those of a fresh build, whatever the `slack`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_settle(live: *mut gsq_live) -> gsq_status {
    // SAFETY: the header's contract.
    unsafe { change(live, LiveMap::settle) }
}

/// Tells a dense number for a merge, to index the caller's own arrays. It is below the most rows ever shown at once,
/// and lasts as long as the id does. After that another merge may get it, even in the same commit. Any id but that of
/// a merge of the last commit gets `GSQ_ERROR_UNKNOWN_ID`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_merge_index(
    live: *const gsq_live,
    id: gsq_cluster_id,
    index: *mut u32,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(index)?.finish(shared(live)?.live.merge_index(id)?) })
}

/// Makes an ordinary map of the last commit's rows: that of a fresh build, with gaps and hidden rows left out as by a
/// mask. So a steady map freezes to the exact one. Either may be destroyed first. After an error `*map` is NULL.
///
/// The call allocates from the allocator of `live` although that is `const`, and the new map goes on using it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_freeze(live: *const gsq_live, map: *mut *mut gsq_map) -> gsq_status {
    // SAFETY: the header's contract. The new handle's allocator and pool replace those of the old one in the options.
    call(|| unsafe {
        let (slot, source) = (handle::slot(map)?, &shared(live)?.live);
        create(slot, handle::host_of(live), source.map().options(), |options| {
            Ok(gsq_map(Kind::Built { map: source.freeze_with(options)?, builder: None }))
        })
    })
}
