//! The calls that reduce a caller's column over clusters.

use crate::ffi::columns::{Column, gsq_column};
use crate::ffi::handle::{array, shared};
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::{BadRow, OutBuffer};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::Summary;
use crate::{ErrorKind, Map, View};

/// A column over the rows of one cluster. For a row left out it is 0, infinity and minus infinity.
#[repr(C)]
pub struct gsq_summary {
    /// The sum of the values.
    pub sum: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

const _: () = assert!(size_of::<gsq_summary>() == size_of::<Summary>());

/// As an `id_count`: every id of the map, in order. `ids` is then not read.
/// A live map gets `GSQ_ERROR_NOT_FROZEN`.
pub const GSQ_ALL_IDS: usize = 4294967295;

/// The ids asked for, or `None` for all.
///
/// # Safety
/// As for [`array`].
unsafe fn chosen<'a>(
    map: &View,
    ids: *const gsq_cluster_id,
    count: usize,
) -> Outcome<Option<&'a [gsq_cluster_id]>> {
    if count == GSQ_ALL_IDS {
        Map::behind(map)?;
        return Ok(None);
    }
    // SAFETY: passed on to the caller.
    unsafe { array(ids, count) }.map(Some)
}

/// Lists the sum, minimum and maximum of a column, which has a number for each of the map's `row_count` rows.
///
/// With `GSQ_ALL_IDS` there is a summary for every id, in linear time. Otherwise there is one for each of the
/// `ids`, in time linear in their rows; these add in another order, so sums may differ by rounding.
/// `bad_row` may be NULL, or gets a row whose number is not finite. A view can skip those that are NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_summarize(
    map: *const gsq_map,
    column: *const gsq_column,
    ids: *const gsq_cluster_id,
    id_count: usize,
    summaries: *mut gsq_summary,
    capacity: usize,
    count: *mut usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. Both kinds of summary are three doubles in the same order.
    call(|| unsafe {
        let (bad_row, buffer) = (BadRow::new(bad_row), OutBuffer::new(summaries.cast(), capacity, count)?);
        let map = map_of(map)?;
        let column = Column::new(*shared(column)?, map.row_count())?;
        let (value, listed) = (|row| column.get(row), chosen(&map, ids, id_count)?);
        let total = listed.map_or(map.id_end(), <[_]>::len);
        buffer.finish_in_place(total, Summary::default(), |summaries| {
            let Some(listed) = listed else {
                return bad_row.watch(map.summarize_first(value, summaries));
            };
            for (summary, &id) in summaries.iter_mut().zip(listed) {
                *summary = bad_row.watch(map.summarize(id, value))?;
            }
            Ok(())
        })
    })
}

/// Counts clusters' rows by category. `categories` has a number below `category_count` for each of the map's
/// `row_count` rows. Each cluster gets `category_count` counts in a row, and `capacity` and `*count` are numbers
/// of counts. A short buffer holds the clusters that fit whole.
///
/// `ids` and `id_count` are as in `gsq_map_summarize`. `bad_row` may be NULL, or gets a row whose category is out
/// of range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_count_categories(
    map: *const gsq_map,
    categories: *const u32,
    category_count: usize,
    ids: *const gsq_cluster_id,
    id_count: usize,
    counts: *mut u32,
    capacity: usize,
    count: *mut usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (bad_row, buffer) = (BadRow::new(bad_row), OutBuffer::new(counts, capacity, count)?);
        let map = map_of(map)?;
        let (column, listed) = (array(categories, map.row_count())?, chosen(&map, ids, id_count)?);
        let category = |row: usize| column[row];
        let clusters = listed.map_or(map.id_end(), <[_]>::len);
        if category_count == 0 {
            return Err(ErrorKind::OutOfRange.into());
        }
        buffer.finish_in_place(clusters.checked_mul(category_count).ok_or(ErrorKind::TooMany)?, 0, |counts| {
            let Some(listed) = listed else {
                return bad_row.watch(map.count_categories_first(category, category_count, counts));
            };
            for (counts, &id) in counts.chunks_exact_mut(category_count).zip(listed) {
                bad_row.watch(map.count_categories(id, category, counts))?;
            }
            Ok(())
        })
    })
}

/// Sets `rows[i]` to the heaviest row of the cluster `ids[i]`, which is the one to name it after, in time linear in
/// their rows. Of equals it is the leading row, and otherwise the lowest. `rows` has room for `id_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_heaviest_rows(
    map: *const gsq_map,
    ids: *const gsq_cluster_id,
    id_count: usize,
    rows: *mut u32,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (map, ids, mut count) = (map_of(map)?, array(ids, id_count)?, 0);
        let mut buffer = OutBuffer::new(rows, id_count, &raw mut count)?;
        for &id in ids {
            let _ = buffer.push(map.heaviest_row(id)?);
        }
        buffer.finish()
    })
}
