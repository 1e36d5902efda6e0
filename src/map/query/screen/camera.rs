//! What a caller says of a camera.

use crate::error::{ErrorKind, Result};
use crate::rule::glyph::within;

const MAX_PIXELS: f64 = 1e9;
const MAX_ENTRY: f64 = 1e60;

/// A view that may be tilted and rotated, for [`View::on_screen`](crate::View::on_screen).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(super) matrix: [f64; 16],
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) margin: f64,
    pub(super) far_depth: f64,
    pub(super) offset: [f64; 2],
    pub(super) anchor: [f64; 2],
    pub(super) globe: bool,
    pub(super) repeating: bool,
    pub(super) every_row: bool,
}

impl Camera {
    /// `matrix` takes world units, with the ground at `z` = 0, to clip space. It is in column-major order, as OpenGL
    /// has it, and its entries lie within ±1e60. Near and far planes cut nothing off. The screen's `width` and
    /// `height` are in the markers' pixels, from 1 to 1e9.
    pub const fn new(matrix: [f64; 16], width: f64, height: f64) -> Self {
        Self {
            matrix,
            width,
            height,
            margin: 0.0,
            far_depth: f64::INFINITY,
            offset: [0.0; 2],
            anchor: [0.0; 2],
            globe: false,
            repeating: false,
            every_row: false,
        }
    }

    /// Takes in so many more pixels on each side of the screen, up to 1e9.
    #[must_use]
    pub const fn margin(self, margin: f64) -> Self {
        Self { margin, ..self }
    }

    /// Makes the ground the unit sphere, whose far side is hidden. The matrix then takes the point
    /// `(sin lon · cos lat, sin lat, cos lon · cos lat)` to clip space. Not for planar maps.
    #[must_use]
    pub const fn globe(self) -> Self {
        Self { globe: true, ..self }
    }

    /// Draws markers on every copy of the world, up to 32 to either side of the middle of the screen. A cluster's `x`
    /// then includes its copy. A globe has no copies. Not for planar maps.
    #[must_use]
    pub const fn repeating(self) -> Self {
        Self { repeating: true, ..self }
    }

    /// Hides the ground beyond the host's own horizon, where clip space's `w` passes `depth`.
    #[must_use]
    pub const fn far(self, depth: f64) -> Self {
        Self { far_depth: depth, ..self }
    }

    /// Moves every marker from its place by so many pixels to the right and down, within ±1e9.
    #[must_use]
    pub const fn offset(self, x: f64, y: f64) -> Self {
        Self { offset: [x, y], ..self }
    }

    /// Moves every marker by these shares of its own width and height, within ±1. A pin that stands on its place
    /// has `(0.0, -0.5)`.
    #[must_use]
    pub const fn anchor(self, x: f64, y: f64) -> Self {
        Self { anchor: [x, y], ..self }
    }

    /// Gives a marker to every row on the screen. A cluster that lies beyond the screen's edge and has such a row is
    /// [displaced](crate::Cluster::displaced) onto it.
    #[must_use]
    pub const fn every_row(self) -> Self {
        Self { every_row: true, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let ranges: [(&[f64], f64, f64); 6] = [
            (&self.matrix, -MAX_ENTRY, MAX_ENTRY),
            (&[self.width, self.height], 1.0, MAX_PIXELS),
            (&[self.margin], 0.0, MAX_PIXELS),
            (&[self.far_depth], f64::MIN_POSITIVE, f64::INFINITY),
            (&self.offset, -MAX_PIXELS, MAX_PIXELS),
            (&self.anchor, -1.0, 1.0),
        ];
        for (numbers, min, max) in ranges {
            numbers
                .iter()
                .try_for_each(|&number| within(number, min, max, ErrorKind::OutOfRange).map(drop))?;
        }
        Ok(())
    }
}
