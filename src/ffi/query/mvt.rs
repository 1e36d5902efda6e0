//! One tile as the bytes of a Mapbox Vector Tile, with the caller's columns as properties.

use core::cell::Cell;
use core::ffi::{CStr, c_char, c_void};

use super::tiles::gsq_tile;
use crate::ErrorKind;
use crate::ffi::allocator::gsq_allocator;
use crate::ffi::columns::{Column, gsq_column};
use crate::ffi::handle::{array, heap_at, shared};
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::Growable;
use crate::ffi::output::{BadRow, OutBuffer};
use crate::ffi::status::{GSQ_ERROR_NOT_UTF8, GSQ_ERROR_NULL_POINTER, GSQ_ERROR_UNKNOWN_ENUM};
use crate::ffi::status::{Outcome, Refusal, call, gsq_status};
use crate::map::mvt::{Feature, Value, Writer};

/// What a column holds, and what is made of it.
pub type gsq_property_kind = u32;
/// `numbers`, on lone points. One that is infinite is left out, like one that is missing.
pub const GSQ_PROPERTY_NUMBER: gsq_property_kind = 0;
/// `labels`, on lone points.
pub const GSQ_PROPERTY_TEXT: gsq_property_kind = 1;
/// As `GSQ_PROPERTY_NUMBER`, and every marker has the sum over its rows as `sum_NAME`.
pub const GSQ_PROPERTY_SUM: gsq_property_kind = 2;
/// As `GSQ_PROPERTY_TEXT`, and every marker has `top_category`, the commonest label among its rows, and
/// `categories`, a JSON object of their counts as text. A tie goes to the lower code. A second property of this
/// kind gets `GSQ_ERROR_OUT_OF_RANGE`.
pub const GSQ_PROPERTY_CATEGORY: gsq_property_kind = 3;
/// `numbers`, on lone points, as false for 0 and true for any other that is not missing.
pub const GSQ_PROPERTY_BOOLEAN: gsq_property_kind = 4;

/// In `codes`: the row has no text.
pub const GSQ_NO_LABEL: u32 = 4294967295;

/// A column that a tile's markers carry. Its arrays are read only for the rows in the tile.
#[repr(C)]
pub struct gsq_property {
    /// In UTF-8. Of two properties with one name, a lone point has the last that is not missing.
    pub name: *const c_char,
    /// Says which of the following fields are read.
    pub kind: gsq_property_kind,
    /// The length of `labels`.
    pub label_count: u32,
    /// A number for each of the map's `row_count` rows. NaN is missing.
    pub numbers: gsq_column,
    /// For each row its index in `labels`, or `GSQ_NO_LABEL`. If this is NULL, the index is the row itself.
    pub codes: *const u32,
    /// Texts in UTF-8. One that is NULL is missing.
    pub labels: *const *const c_char,
}

/// What goes into a vector tile. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_mvt_options {
    /// `sizeof(gsq_mvt_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// None by default.
    pub properties: *const gsq_property,
    /// The length of `properties`.
    pub property_count: usize,
    /// For working memory, which is given back before the call returns. The platform's heap by default.
    pub allocator: gsq_allocator,
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_mvt_options {}

/// # Safety
/// `start` is null, or leads to a string that ends in NUL and stays unchanged while the result is in use.
unsafe fn text<'a>(start: *const c_char) -> Outcome<&'a str> {
    if start.is_null() {
        return Err(Refusal(GSQ_ERROR_NULL_POINTER));
    }
    // SAFETY: passed on to the caller.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| Refusal(GSQ_ERROR_NOT_UTF8))
}

/// The arrays of a [`gsq_property`] of text.
struct Labels<'a> {
    codes: Option<&'a [u32]>,
    labels: &'a [*const c_char],
}

impl<'a> Labels<'a> {
    /// The index of a row's label, unless it is missing.
    fn code(&self, row: usize) -> Outcome<Option<u32>> {
        let code = self.codes.map_or(row as u32, |codes| codes[row]);
        if code == GSQ_NO_LABEL {
            return Ok(None);
        }
        let label = self.labels.get(code as usize).ok_or(ErrorKind::OutOfRange)?;
        Ok((!label.is_null()).then_some(code))
    }

    fn label(&self, code: u32) -> Outcome<&'a str> {
        // SAFETY: promised to `gsq_property::checked`.
        unsafe { text(self.labels[code as usize]) }
    }

    fn add_categories(&self, feature: &mut Feature, bad_row: &BadRow) -> Outcome<()> {
        let fault = Cell::new(Ok(()));
        let code = |row| bad_row.at(row, self.code(row)).inspect_err(|&why| fault.set(Err(why))).ok()?;
        let label = |code| self.label(code).inspect_err(|&why| fault.set(Err(why))).unwrap_or_default();
        feature.categories(code, label)?;
        fault.get()
    }
}

enum Values<'a> {
    Numbers(Column),
    Texts(Labels<'a>),
}

impl gsq_property {
    /// Its name and its values.
    ///
    /// # Safety
    /// Its pointers are null, or lead to what their comments say of a map of so many `rows`.
    unsafe fn checked(&self, rows: usize) -> Outcome<(&str, Values<'_>)> {
        // SAFETY: passed on to the caller.
        unsafe {
            let values = match self.kind {
                GSQ_PROPERTY_NUMBER | GSQ_PROPERTY_SUM | GSQ_PROPERTY_BOOLEAN => {
                    Values::Numbers(Column::new(self.numbers, rows)?)
                }
                GSQ_PROPERTY_TEXT | GSQ_PROPERTY_CATEGORY => Values::Texts(Labels {
                    codes: (!self.codes.is_null()).then(|| array(self.codes, rows)).transpose()?,
                    labels: array(self.labels, self.label_count as usize)?,
                }),
                _ => return Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
            };
            Ok((text(self.name)?, values))
        }
    }
}

/// Gives a marker its properties: first a lone point's own, so that those keep their names.
///
/// # Safety
/// As for [`gsq_property::checked`].
unsafe fn describe(
    feature: &mut Feature,
    properties: &[gsq_property],
    rows: usize,
    bad_row: &BadRow,
) -> Outcome<()> {
    let (is_alone, row) = (feature.cluster().count == 1, feature.cluster().row as usize);
    for property in properties.iter().filter(|_| is_alone) {
        // SAFETY: passed on to the caller.
        match unsafe { property.checked(rows) }? {
            (name, Values::Numbers(numbers)) => {
                let number = numbers.get(row);
                let is_boolean = property.kind == GSQ_PROPERTY_BOOLEAN && !number.is_nan();
                feature
                    .set(name, if is_boolean { Value::Bool(number != 0.0) } else { Value::Number(number) })?;
            }
            (name, Values::Texts(texts)) => {
                let Some(code) = bad_row.at(row, texts.code(row))? else { continue };
                feature.set(name, Value::Text(bad_row.at(row, texts.label(code))?))?;
            }
        }
    }
    for property in properties.iter().filter(|p| matches!(p.kind, GSQ_PROPERTY_SUM | GSQ_PROPERTY_CATEGORY)) {
        // SAFETY: passed on to the caller.
        match unsafe { property.checked(rows) }? {
            (name, Values::Numbers(numbers)) => bad_row.watch(feature.sum(name, |row| numbers.get(row)))?,
            (_, Values::Texts(texts)) => texts.add_categories(feature, bad_row)?,
        }
    }
    Ok(())
}

/// Writes a tile in the Mapbox Vector Tile format, not compressed, into a buffer of `capacity` bytes, and sets
/// `*size` to its length. An empty tile has none. It allocates, from the allocator in `options`, which may be NULL.
/// A short buffer still gets the full length, at the full cost, so start with 64 KB and not with 0.
///
/// The tile has one layer, `clusters`, with a point for each marker of `gsq_map_tile`. That point lies inside the
/// extent of exactly one tile of a zoom, and its id is the cluster's. Every marker has `weight`, `size` and
/// `leading_row`. One of several rows has `cluster`, `cluster_id`, `point_count` and `point_count_abbreviated`, and
/// if it can split `split_zoom` and `expansion_zoom`. A row of a cluster below the least count has
/// `below_min_count`. Where a lone point has another value of its own under such a name, ours gets the prefix `gsq_`.
///
/// `bad_row` may be NULL, or gets a row whose code is out of range, or whose number is infinite in a sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_mvt(
    map: *const gsq_map,
    tile: *const gsq_tile,
    options: *const gsq_mvt_options,
    bytes: *mut c_void,
    capacity: usize,
    size: *mut usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The writer is dropped before the options whose allocator it borrows.
    call(|| unsafe {
        let (bad_row, buffer) = (BadRow::new(bad_row), OutBuffer::new(bytes.cast::<u8>(), capacity, size)?);
        let (map, options) = (map_of(map)?, gsq_mvt_options::read(options)?);
        let (properties, rows) = (array(options.properties, options.property_count)?, map.row_count());
        properties.iter().try_for_each(|property| property.checked(rows).map(drop))?;
        if properties.iter().filter(|property| property.kind == GSQ_PROPERTY_CATEGORY).count() > 1 {
            return Err(ErrorKind::OutOfRange.into());
        }
        let mut writer = Writer::new_in(heap_at(&raw const options.allocator)?);
        let written = writer
            .write(&map, shared(tile)?.into(), |feature| describe(feature, properties, rows, &bad_row))?;
        buffer.finish_with(written.len(), written.iter().copied())
    })
}
