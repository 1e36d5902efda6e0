//! Rows that are read where they lie in the caller's arrays.

use super::handle::shared;
use super::status::{GSQ_ERROR_NULL_POINTER, Outcome, Refusal};
use crate::error::ErrorKind;
use crate::rule::glyph::{self, MAX_GLYPHS, Point};

/// The largest magnitude of a coordinate. Magnitudes below 1e-100 count as 0.
pub const GSQ_MAX_COORDINATE: f64 = 1e30;
/// The smallest weight of a row.
pub const GSQ_MIN_WEIGHT: f64 = 1e-30;
/// The largest weight of a row. Merged glyphs may weigh more.
pub const GSQ_MAX_WEIGHT: f64 = 1e30;
/// The most glyphs alive at once in an engine, and the most rows in a call.
pub const GSQ_MAX_GLYPHS: usize = 1073741824;

const _: () = assert!(
    GSQ_MAX_COORDINATE == glyph::MAX_COORDINATE
        && GSQ_MIN_WEIGHT == glyph::MIN_WEIGHT
        && GSQ_MAX_WEIGHT == glyph::MAX_WEIGHT
        && GSQ_MAX_GLYPHS == MAX_GLYPHS
);

/// One number a row: a plain array, or one field of an array of structs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_column {
    /// The first row's number. It need not be aligned.
    pub values: *const f64,
    /// The bytes from one row's number to the next. 0 means `sizeof(double)`, which is also the least.
    pub stride: usize,
}

/// Weighted positions. They are read during the call that takes them, and no pointer is kept.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_points {
    /// The number of rows. If it is 0, the columns may be NULL.
    pub count: usize,
    /// The first coordinate; the longitude on a geographic map.
    pub x: gsq_column,
    /// The second coordinate; the latitude on a geographic map.
    pub y: gsq_column,
    /// If its `values` is NULL, every row weighs 1.
    pub weight: gsq_column,
}

/// A checked [`gsq_column`].
#[derive(Clone, Copy)]
pub(super) struct Column {
    start: *const f64,
    stride: usize,
    count: usize,
}

// SAFETY: a column is only read, and the caller leaves it alone during the call.
unsafe impl Sync for Column {}
// SAFETY: as above.
unsafe impl Send for Column {}

impl Column {
    /// # Safety
    /// `column.values` is null, or leads to `count` numbers that stay unchanged while the result is in use.
    pub unsafe fn new(column: gsq_column, count: usize) -> Outcome<Self> {
        let stride = if column.stride == 0 { size_of::<f64>() } else { column.stride };
        if count > MAX_GLYPHS {
            Err(ErrorKind::TooMany.into())
        } else if column.values.is_null() && count > 0 {
            Err(Refusal(GSQ_ERROR_NULL_POINTER))
        } else if stride < size_of::<f64>() || stride.saturating_mul(count) > isize::MAX as usize {
            Err(ErrorKind::OutOfRange.into())
        } else {
            Ok(Self { start: column.values, stride, count })
        }
    }

    /// The number in `row`, or NaN past the last row.
    #[inline]
    pub fn get(&self, row: usize) -> f64 {
        if row >= self.count {
            return f64::NAN;
        }
        // SAFETY: the row is one of those promised to the constructor.
        unsafe { self.start.byte_add(row * self.stride).read_unaligned() }
    }
}

/// Checked [`gsq_points`].
#[derive(Clone, Copy)]
pub(super) struct Points {
    x: Column,
    y: Column,
    weight: Column,
}

impl Points {
    /// # Safety
    /// `points` is null or valid, and its columns are as [`Column::new`] asks.
    pub unsafe fn new(points: *const gsq_points) -> Outcome<Self> {
        // SAFETY: passed on to the caller.
        unsafe {
            let &gsq_points { count, x, y, weight } = shared(points)?;
            let ones = Column { start: &1.0, stride: 0, count };
            let weight = if weight.values.is_null() { ones } else { Column::new(weight, count)? };
            Ok(Self { x: Column::new(x, count)?, y: Column::new(y, count)?, weight })
        }
    }

    pub fn len(&self) -> usize {
        self.x.count
    }

    pub fn has_weights(&self) -> bool {
        self.weight.stride != 0
    }

    #[inline]
    pub fn get(&self, row: usize) -> Point {
        Point { x: self.x.get(row), y: self.y.get(row), weight: self.weight.get(row) }
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = Point> + Clone {
        (0..self.len()).map(move |row| self.get(row))
    }
}
