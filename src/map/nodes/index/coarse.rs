//! Bounds on times and sizes in 16 bits, which let a search pass over most nodes without reading them.

use crate::platform::{greater, lesser};

/// Upper bounds are no smaller, so that the product of two never underflows in `f32`.
const FLOOR: f64 = 1e-18;
/// Covers the rounding to `f32`.
const MARGIN: f64 = 1e-6;

/// The upper half of an `f32` that is not negative. Both ways of making one keep the order of their arguments, so
/// `above(a) < above(b)` proves `a < b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Coarse(i16);

impl Coarse {
    pub const ZERO: Self = Self(0);
    pub const INFINITY: Self = Self(0x7f80);

    #[inline]
    pub fn above(value: f64) -> Self {
        Self(((f32_above(value).to_bits() + 0xffff) >> 16) as i16)
    }

    #[inline]
    pub fn below(value: f64) -> Self {
        Self((f32_below(value).to_bits() >> 16) as i16)
    }

    /// A number in the same order.
    #[inline(always)]
    pub fn bits(self) -> i16 {
        self.0
    }

    #[inline(always)]
    pub fn get(self) -> f32 {
        f32::from_bits(u32::from(self.0 as u16) << 16)
    }
}

/// A positive number, perhaps infinite, that is no less than `value`.
#[inline]
pub(crate) fn f32_above(value: f64) -> f32 {
    greater(value * (1.0 + MARGIN), FLOOR) as f32
}

/// A finite number that is no greater than `value`, or 0 if that is negative.
#[inline]
pub(crate) fn f32_below(value: f64) -> f32 {
    if value < FLOOR { 0.0 } else { lesser((value * (1.0 - MARGIN)) as f32, f32::MAX) }
}
