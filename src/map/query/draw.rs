//! What to draw in a viewport, and what lies under a finger.

use super::shown::ShownIn;
use crate::error::{ErrorKind, Result};
use crate::map::projection::{lat_to_y, lon_to_x, wrap_lon};
use crate::map::window::Window;
use crate::map::{Cluster, View, project};
use crate::rule::glyph::{MAX_COORDINATE, coordinate, within};
use crate::rule::space::{Shape, Space};

/// A box: west, south, east and north in degrees, or in a planar map's own units.
///
/// In degrees, a `min_x` above `max_x` crosses the antimeridian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// West.
    pub min_x: f64,
    /// South.
    pub min_y: f64,
    /// East.
    pub max_x: f64,
    /// North.
    pub max_y: f64,
}

impl Bounds {
    /// Everything, on any map.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);

    /// In GeoJSON's order: west, south, east, north.
    pub const fn new(min_x: f64, min_y: f64, max_x: f64, max_y: f64) -> Self {
        Self { min_x, min_y, max_x, max_y }
    }
}

/// The result of [`View::clusters`].
#[derive(Clone)]
pub struct Clusters<'a> {
    shown: ShownIn<'a>,
}

impl Iterator for Clusters<'_> {
    type Item = Cluster;

    #[inline(always)]
    fn next(&mut self) -> Option<Cluster> {
        self.shown.next_cluster()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.shown.known(), None)
    }
}

impl View<'_> {
    /// The clusters at `zoom` whose drawn square meets `bounds`, each once and in no particular order. Touching
    /// counts. Longitudes may lie beyond ±180, latitudes beyond ±90, and any side at infinity.
    ///
    /// # Errors
    /// If a number is NaN, or the box is upside down.
    pub fn clusters(&self, bounds: Bounds, zoom: f64) -> Result<Clusters<'_>> {
        Ok(Clusters { shown: self.shown_in(self.window(bounds)?, self.moment(zoom)?) })
    }

    /// The cluster at `zoom` whose marker holds the point, or else is the nearest within `tolerance` pixels. Of
    /// rows that overlap, the one with the nearest centre wins, and then the first.
    ///
    /// # Errors
    /// If the point is out of range, the tolerance is not from 0 to 1e30, or the zoom is NaN.
    pub fn pick(&self, x: f64, y: f64, zoom: f64, tolerance: f64) -> Result<Option<Cluster>> {
        let settings = self.settings();
        let (x, y) = if settings.planar { (coordinate(x)?, coordinate(y)?) } else { project(x, y)? };
        // The limit keeps every distance finite, and is beyond all merges and outlines.
        let time = self.time(zoom)?.min(1e200);
        let reach = time * within(tolerance, 0.0, MAX_COORDINATE, ErrorKind::OutOfRange)?;
        let window = Window::flat(x - reach, y - reach, x + reach, y + reach);
        let period = if settings.wraps { 1.0 } else { f64::INFINITY };
        let space = Space { shape: Shape::Circle, period };
        let mut best = None;
        let window = if settings.wraps { window.wrapped() } else { window };
        for cluster in (Clusters { shown: self.shown_in(window, self.moment_at(time)) }) {
            let (dx, dy) = (space.across(x, cluster.x), (y - cluster.y).abs());
            let (across, down) = (time * cluster.size / 2.0, time * cluster.size / 2.0 * settings.aspect);
            let centre = space.length(dx, dy);
            let outline = match settings.shape {
                Shape::Square => space.length((dx - across).max(0.0), (dy - down).max(0.0)),
                Shape::Circle if settings.aspect == 1.0 => (centre - across).max(0.0),
                Shape::Circle => distance_to_ellipse([dx, dy], [across, down]),
            };
            let rank = (outline, centre, cluster.id);
            if outline <= reach && best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, cluster));
            }
        }
        Ok(best.map(|(_, cluster)| cluster))
    }

    pub(crate) fn window(&self, Bounds { min_x, min_y, max_x, max_y }: Bounds) -> Result<Window> {
        let settings = self.settings();
        if [min_x, min_y, max_x, max_y].iter().any(|side| side.is_nan()) {
            return Err(ErrorKind::NotFinite.into());
        }
        if min_y > max_y || (settings.planar && min_x > max_x) {
            return Err(ErrorKind::OutOfRange.into());
        }
        if settings.planar {
            return Ok(Window::flat(min_x, min_y, max_x, max_y));
        }
        let [north, south] = [max_y, min_y].map(lat_to_y);
        let flat = |west: f64, east: f64| Window::flat(lon_to_x(west), north, lon_to_x(east), south);
        if !settings.wraps && min_x <= max_x {
            return Ok(flat(min_x, max_x));
        }
        if max_x - min_x >= 360.0 || min_x.is_infinite() || max_x.is_infinite() {
            return Ok(flat(f64::NEG_INFINITY, f64::INFINITY));
        }
        let (west, east) = (wrap_lon(min_x), wrap_lon(max_x));
        Ok(if west <= east && settings.wraps {
            flat(west, east).wrapped()
        } else if west <= east {
            flat(west, east)
        } else {
            Window { west_of: lon_to_x(east), ..flat(west, f64::INFINITY) }
        })
    }
}

/// How far a point lies outside an upright ellipse round the origin, whose half axes are `axes`. No number is
/// negative.
///
/// The nearest point of the outline has the coordinates `point * axis² / (axis² + k)` for one `k` above 0. A smaller
/// `k` gives a point outside the ellipse and a larger one a point inside, so bisection finds it.
fn distance_to_ellipse(point: [f64; 2], axes: [f64; 2]) -> f64 {
    let (length, longer) = (libm::hypot(point[0], point[1]), axes[0].max(axes[1]));
    if longer <= length * f64::EPSILON {
        return length;
    }
    // In units of the longer half axis, nothing overflows.
    let (point, axes) = (point.map(|part| part / longer), axes.map(|axis| axis / longer));
    let nearest = |k: f64| [0, 1].map(|i| point[i] * axes[i] * axes[i] / (axes[i] * axes[i] + k));
    let is_outside = |[x, y]: [f64; 2]| libm::hypot(x / axes[0], y / axes[1]) > 1.0;
    if !is_outside(point) {
        return 0.0;
    }
    let (mut low, mut high) = (0.0, length / longer);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        if is_outside(nearest(middle)) { low = middle } else { high = middle }
    }
    let [x, y] = nearest(high);
    libm::hypot(point[0] - x, point[1] - y) * longer
}
