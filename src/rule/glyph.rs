//! Glyphs, and the numeric range inside which no contact overflows or underflows.

use crate::error::{ErrorKind, Result};

/// The largest magnitude of a coordinate. Magnitudes below `1e-100` count as zero.
pub const MAX_COORDINATE: f64 = 1e30;
/// The smallest weight of an input point.
pub const MIN_WEIGHT: f64 = 1e-30;
/// The largest weight of an input point. Merged glyphs may weigh more.
pub const MAX_WEIGHT: f64 = 1e30;
/// The most glyphs alive at once in an engine, and the most rows in a map.
pub const MAX_GLYPHS: usize = 1 << 30;

pub(crate) const MIN_COORDINATE: f64 = 1e-100;

/// Names a glyph: 0, 1, 2, … in the order in which glyphs come to exist.
pub type Id = u64;

/// A weighted position to be clustered.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// From [`MIN_WEIGHT`] to [`MAX_WEIGHT`].
    pub weight: f64,
}

/// A growing marker. At time `t` its side, or its diameter, is `t * size`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glyph {
    /// Its name while it lives.
    pub id: Id,
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// The sum of the weights merged into it.
    pub weight: f64,
    /// What the size law gives for its weight.
    pub size: f64,
}

impl Glyph {
    #[inline]
    pub(crate) fn point(&self) -> Point {
        Point { x: self.x, y: self.y, weight: self.weight }
    }
}

impl From<(f64, f64, f64)> for Point {
    fn from((x, y, weight): (f64, f64, f64)) -> Self {
        Self { x, y, weight }
    }
}

/// `value`, if it lies in `min..=max`.
#[inline]
pub(crate) fn within(value: f64, min: f64, max: f64, otherwise: ErrorKind) -> Result<f64> {
    if value >= min && value <= max {
        Ok(value)
    } else {
        Err(if value.is_finite() { otherwise } else { ErrorKind::NotFinite }.into())
    }
}

/// A checked coordinate, with `-0.0` and tiny magnitudes turned into `0.0`.
#[inline]
pub(crate) fn coordinate(value: f64) -> Result<f64> {
    within(value, -MAX_COORDINATE, MAX_COORDINATE, ErrorKind::CoordinateOutOfRange)?;
    Ok(flushed(value))
}

/// With tiny magnitudes gone no distance underflows, so only glyphs on one spot have contact 0.
#[inline]
pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() < MIN_COORDINATE { 0.0 } else { value }
}

/// A checked weight.
#[inline]
pub(crate) fn weight(value: f64) -> Result<f64> {
    within(value, MIN_WEIGHT, MAX_WEIGHT, ErrorKind::WeightOutOfRange)
}
