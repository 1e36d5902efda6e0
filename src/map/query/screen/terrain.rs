//! Ground with heights.

use crate::error::{ErrorKind, Result};
use crate::map::Bounds;
use crate::rule::glyph::coordinate;

/// Heights sampled on a regular grid, for [`View::on_terrain`](crate::View::on_terrain). Between samples they are
/// interpolated bilinearly.
#[derive(Clone, Copy, Debug)]
pub struct HeightGrid<'a> {
    heights: &'a [f32],
    columns: usize,
    area: Bounds,
    scale: f64,
}

impl<'a> HeightGrid<'a> {
    /// `heights` has rows of `columns` samples, from the least `y` on. The outermost lie on the edges of `area`, which
    /// is in world units. A height times `scale` is the `z` that the camera's matrix takes; on a globe it is added
    /// to the radius.
    pub const fn new(heights: &'a [f32], columns: usize, area: Bounds, scale: f64) -> Self {
        Self { heights, columns, area, scale }
    }

    /// The least and the greatest `z`, if the grid is sound.
    fn checked_range(&self) -> Result<[f64; 2]> {
        let Self { heights, columns, area: Bounds { min_x, min_y, max_x, max_y }, scale } = *self;
        if columns < 2 || heights.len() / 2 < columns || heights.len() % columns != 0 {
            return Err(ErrorKind::LengthMismatch.into());
        }
        if coordinate(min_x)? >= coordinate(max_x)? || coordinate(min_y)? >= coordinate(max_y)? {
            return Err(ErrorKind::OutOfRange.into());
        }
        let (mut low, mut high, mut finite) = (f32::INFINITY, f32::NEG_INFINITY, true);
        for &height in heights {
            (low, high, finite) = (low.min(height), high.max(height), finite & height.is_finite());
        }
        if !finite {
            return Err(ErrorKind::NotFinite.into());
        }
        let (a, b) = (coordinate(f64::from(low) * scale)?, coordinate(f64::from(high) * scale)?);
        Ok([a.min(b), a.max(b)])
    }

    fn height(&self, x: f64, y: f64) -> f64 {
        let Self { heights, columns, area, scale } = *self;
        // The cell along one axis, and how far into it the place lies.
        let cell = |at: f64, min: f64, max: f64, samples: usize| {
            let place = ((at - min) / (max - min)).clamp(0.0, 1.0) * (samples - 1) as f64;
            let index = (place as usize).min(samples - 2);
            (index, place - index as f64)
        };
        let (column, across) = cell(x, area.min_x, area.max_x, columns);
        let (row, down) = cell(y, area.min_y, area.max_y, heights.len() / columns);
        let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let along = |row: usize| {
            let first = row * columns + column;
            mix(heights[first].into(), heights[first + 1].into(), across)
        };
        mix(along(row), along(row + 1), down) * scale
    }
}

/// The grids of one query. The C layer has another type for them, and may not allocate a slice of ours.
pub(crate) trait Grids {
    fn get(&self, index: usize) -> Option<HeightGrid<'_>>;
}

impl Grids for &[HeightGrid<'_>] {
    fn get(&self, index: usize) -> Option<HeightGrid<'_>> {
        <[_]>::get(self, index).copied()
    }
}

/// At least one checked grid.
#[derive(Clone, Copy)]
pub(super) struct Terrain<'a> {
    grids: &'a dyn Grids,
    /// The least and the greatest `z`.
    pub range: [f64; 2],
    /// Whether `x` and `x + 1` are the same place.
    repeats: bool,
}

impl<'a> Terrain<'a> {
    pub fn new(grids: &'a dyn Grids, repeats: bool) -> Result<Option<Self>> {
        let mut terrain = Self { grids, range: [f64::INFINITY, f64::NEG_INFINITY], repeats };
        for grid in terrain.grids() {
            let [low, high] = grid.checked_range()?;
            terrain.range = [terrain.range[0].min(low), terrain.range[1].max(high)];
        }
        Ok(grids.get(0).map(|_| terrain))
    }

    fn grids(&self) -> impl Iterator<Item = HeightGrid<'a>> + use<'a> {
        let grids = self.grids;
        (0..).map_while(move |index| grids.get(index))
    }

    /// The `z` of the first grid that holds a place, or else at the nearest edge of the last.
    #[inline(never)]
    pub fn height(&self, x: f64, y: f64) -> f64 {
        let mut found = None;
        for grid in self.grids() {
            let Bounds { min_x, min_y, max_x, max_y } = grid.area;
            let x = if self.repeats { x + libm::floor((min_x + max_x) / 2.0 - x + 0.5) } else { x };
            found = Some((grid, x));
            if (min_x..=max_x).contains(&x) && (min_y..=max_y).contains(&y) {
                break;
            }
        }
        found.map_or(0.0, |(grid, x)| grid.height(x, y))
    }
}
