//! Packs up to four markers into the outline of one.
//!
//! Each part has a direction from the centre, and lies against the outline there. All shrink by one factor, the
//! largest that keeps every pair apart, so their sizes stay in proportion.
//!
//! ```text
//!   ┌───────┐   ┌───────┐   ┌───────┐
//!   │       │   │ 0   1 │   │ 0   1 │
//!   │ 0   1 │   │       │   │       │
//!   │       │   │   2   │   │ 2   3 │
//!   └───────┘   └───────┘   └───────┘
//! ```

use core::f64::consts::FRAC_1_SQRT_2;

use crate::rule::space::Shape;

/// Parts are this share of the size at which they would touch.
const CLEARANCE: f64 = 0.96;
const SIN_60: f64 = 0.866_025_403_784_438_6;

/// Where a part lies, in units of the gap between its own side and the whole's.
pub(super) fn direction(shape: Shape, parts: usize, index: usize) -> [f64; 2] {
    let side = if index.is_multiple_of(2) { -1.0 } else { 1.0 };
    let [across, down] = match (parts, index, shape) {
        (..=2, ..) => [side, 0.0],
        (3, 2, _) => [0.0, 1.0],
        (3, _, Shape::Circle) => [side * SIN_60, -0.5],
        (_, _, Shape::Circle) => [side * FRAC_1_SQRT_2, FRAC_1_SQRT_2.copysign(index as f64 - 1.5)],
        (_, _, Shape::Square) => [side, 1f64.copysign(index as f64 - 1.5)],
    };
    [across / 2.0, down / 2.0]
}

/// The factor by which parts of these sizes shrink to fit into a marker of size `whole`.
pub(super) fn shrinking(shape: Shape, whole: f64, sizes: &[f64]) -> f64 {
    let mut factor = 1f64;
    for (i, &a) in sizes.iter().enumerate() {
        for (j, &b) in sizes[..i].iter().enumerate() {
            let span = match shape {
                // Any two lie against opposite sides.
                Shape::Square => a + b,
                // Two circles of diameters a and b that touch one of diameter d from within, at an angle θ apart,
                // touch each other when ab = (d - a)(d - b) sin²(θ/2). This solves that for d.
                Shape::Circle => {
                    let ([ax, ay], [bx, by]) =
                        (direction(shape, sizes.len(), i), direction(shape, sizes.len(), j));
                    let sine_squared = (ax - bx) * (ax - bx) + (ay - by) * (ay - by);
                    (a + b + libm::sqrt((a - b) * (a - b) + 4.0 * a * b / sine_squared)) / 2.0
                }
            };
            factor = factor.min(whole / span);
        }
    }
    factor * CLEARANCE
}
