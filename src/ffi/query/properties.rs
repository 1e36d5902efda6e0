//! The properties of markers, outside a tile.

use core::ffi::c_char;

use super::mvt::gsq_mvt_options;
use crate::ErrorKind;
use crate::ffi::handle::array;
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::Growable;
use crate::ffi::output::{BadRow, OutBuffer};
use crate::ffi::status::{call, gsq_status};
use crate::map::{Describer, Feature, Parts, Value};

/// What a `gsq_value` holds.
pub type gsq_value_kind = u32;
/// Nothing, as for the minimum of no values.
pub const GSQ_VALUE_NULL: gsq_value_kind = 0;
/// A `number`.
pub const GSQ_VALUE_NUMBER: gsq_value_kind = 1;
/// A `number` that is 1 for true and 0 for false.
pub const GSQ_VALUE_BOOLEAN: gsq_value_kind = 2;
/// A `text`.
pub const GSQ_VALUE_TEXT: gsq_value_kind = 3;
/// A `text` that is an object in JSON.
pub const GSQ_VALUE_JSON: gsq_value_kind = 4;

/// One property of one marker.
#[repr(C)]
pub struct gsq_value {
    /// NaN for the kinds that have none.
    pub number: f64,
    /// The place of its marker among the ids, or under `GSQ_MVT_SPLIT` among the results of `gsq_map_split`.
    pub marker: u32,
    /// Says which of `number` and `text` is its value.
    pub kind: gsq_value_kind,
    /// Where its name starts in the call's `text`. Each string there is in UTF-8, and ends in NUL.
    pub name: u32,
    /// Where its text starts, which is empty for the kinds that have none.
    pub text: u32,
}

/// The two buffers that a call fills.
struct Listing {
    values: OutBuffer<gsq_value>,
    text: OutBuffer<u8>,
    text_size: usize,
}

impl Listing {
    /// Appends a string, and returns where it starts.
    fn add_text(&mut self, text: &str) -> u32 {
        let start = self.text_size as u32;
        let _ = text.bytes().chain([0]).try_for_each(|byte| self.text.push(byte));
        self.text_size = self.text_size.saturating_add(text.len() + 1);
        start
    }

    fn add(&mut self, marker: u32, name: &str, value: Value) {
        let (kind, number, text) = match value {
            Value::Null => (GSQ_VALUE_NULL, f64::NAN, ""),
            Value::Number(number) => (GSQ_VALUE_NUMBER, number, ""),
            Value::Integer(number) => (GSQ_VALUE_NUMBER, number as f64, ""),
            Value::Bool(holds) => (GSQ_VALUE_BOOLEAN, u8::from(holds).into(), ""),
            Value::Text(text) => (GSQ_VALUE_TEXT, f64::NAN, text),
            Value::Json(text) => (GSQ_VALUE_JSON, f64::NAN, text),
        };
        let (name, text) = (self.add_text(name), self.add_text(text));
        let _ = self.values.push(gsq_value { number, marker, kind, name, text });
    }
}

/// Lists the properties that `gsq_map_mvt` computes, for the clusters `ids`, marker by marker. A lone point's own
/// values are not among them, and `GSQ_MVT_COMPACT` changes nothing. On a planar map `split_time` takes the place of
/// `split_zoom` and `expansion_zoom`. It allocates, and takes time linear in the clusters' rows.
///
/// Names and texts go into `text`. If either buffer is short, `*count` and `*text_size` both tell what is needed.
/// `options` and `bad_row` are as in `gsq_map_mvt`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_properties(
    map: *const gsq_map,
    ids: *const gsq_cluster_id,
    id_count: usize,
    options: *const gsq_mvt_options,
    values: *mut gsq_value,
    capacity: usize,
    count: *mut usize,
    text: *mut c_char,
    text_capacity: usize,
    text_size: *mut usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The describer is dropped before the options whose allocator it borrows.
    call(|| unsafe {
        let (bad_row, values) = (BadRow::new(bad_row), OutBuffer::new(values, capacity, count)?);
        let mut listing =
            Listing { values, text: OutBuffer::new(text.cast(), text_capacity, text_size)?, text_size: 0 };
        let (map, options) = (map_of(map)?, gsq_mvt_options::read(options)?);
        let (columns, mut split, allocator) = options.open(&map)?;
        let (mut describer, mut marker) = (Describer::new_in(allocator), 0u32);
        for &id in array(ids, id_count)? {
            let whole = map.cluster(id)?;
            // No property depends on the zoom.
            let parts = split.as_mut().map_or(Ok(Parts::from(whole)), |split| split.parts(&map, whole, 0.0));
            for &part in bad_row.watch(parts)?.iter() {
                let summaries = |feature: &mut Feature| columns.add_summaries(feature, &bad_row);
                describer.describe(&map, part, summaries, |name, value| listing.add(marker, name, value))?;
                marker = marker.checked_add(1).ok_or(ErrorKind::TooMany)?;
            }
        }
        u32::try_from(listing.text_size).map_err(|_| ErrorKind::TooMany)?;
        listing.text.finish().and(listing.values.finish())
    })
}
