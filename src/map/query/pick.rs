//! What lies under a finger.

use crate::error::{ErrorKind, Result};
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::map::{Cluster, Clusters, ScreenCluster, View, project};
use crate::rule::glyph::{MAX_COORDINATE, coordinate, within};
use crate::rule::space::{Shape, Space};

/// Keeps track of the marker that holds a point, or else is the nearest to it.
pub(super) struct Nearest<'a> {
    settings: &'a Settings,
    point: [f64; 2],
    /// The units of `point` in a pixel.
    time: f64,
    period: f64,
    /// The distances to the best marker's outline and centre, and its leading row. At first, the tolerance.
    best: (f64, f64, u32),
}

impl<'a> Nearest<'a> {
    fn new(view: &'a View, point: [f64; 2], time: f64, period: f64, tolerance: f64) -> Result<Self> {
        let reach = time * within(tolerance, 0.0, MAX_COORDINATE, ErrorKind::OutOfRange)?;
        Ok(Self { settings: view.settings(), point, time, period, best: (reach, f64::INFINITY, u32::MAX) })
    }

    /// For a position as the map takes it, with the clusters that are to be offered.
    #[inline(always)]
    pub fn on_map(
        view: &'a View,
        [x, y]: [f64; 2],
        zoom: f64,
        tolerance: f64,
    ) -> Result<(Self, Clusters<'a>)> {
        let settings = view.settings();
        let (x, y) = if settings.planar { (coordinate(x)?, coordinate(y)?) } else { project(x, y)? };
        // The limit keeps every distance finite, and is beyond all merges and outlines.
        let time = view.time(zoom)?.min(1e200);
        let nearest =
            Self::new(view, [x, y], time, if settings.wraps { 1.0 } else { f64::INFINITY }, tolerance)?;
        let reach = nearest.best.0;
        let window = Window::flat(x - reach, y - reach, x + reach, y + reach);
        Ok((
            nearest,
            view.clusters_in(if settings.wraps { window.wrapped() } else { window }, view.moment_at(time)),
        ))
    }

    /// Offers a marker, and tells whether it is the best so far.
    #[inline(never)]
    pub fn improves(&mut self, centre: [f64; 2], cluster: &Cluster) -> bool {
        let (space, aspect) = (Space { shape: Shape::Circle, period: self.period }, self.settings.aspect);
        let (dx, dy) = (space.across(self.point[0], centre[0]), (self.point[1] - centre[1]).abs());
        let (across, down) = (self.time * cluster.size / 2.0, self.time * cluster.size / 2.0 * aspect);
        let to_centre = space.length(dx, dy);
        let to_outline = match self.settings.shape {
            Shape::Square => space.length((dx - across).max(0.0), (dy - down).max(0.0)),
            Shape::Circle if aspect == 1.0 => (to_centre - across).max(0.0),
            Shape::Circle => distance_to_ellipse([dx, dy], [across, down]),
        };
        let rank = (to_outline, to_centre, cluster.row);
        let improves = rank < self.best;
        if improves {
            self.best = rank;
        }
        improves
    }
}

impl View<'_> {
    /// The cluster at `zoom` whose marker holds the point, or else is the nearest within `tolerance` pixels. Of
    /// rows that overlap, the one with the nearest centre wins, and then the first.
    ///
    /// # Errors
    /// If the point is out of range, the tolerance is not from 0 to 1e30, or the zoom is NaN.
    pub fn pick(&self, x: f64, y: f64, zoom: f64, tolerance: f64) -> Result<Option<Cluster>> {
        let (mut nearest, clusters) = Nearest::on_map(self, [x, y], zoom, tolerance)?;
        Ok(clusters.filter(|cluster| nearest.improves([cluster.x, cluster.y], cluster)).last())
    }

    /// [`pick`](Self::pick) for a pixel, among markers that [`on_screen`](Self::on_screen) or
    /// [`spread`](Self::spread) gave. It tells the index of the one that is hit, wherever it was offset or displaced to.
    ///
    /// # Errors
    /// If the pixel is beyond ±1e30, or the tolerance is not from 0 to 1e30.
    pub fn pick_on_screen(
        &self,
        markers: impl IntoIterator<Item = ScreenCluster>,
        x: f64,
        y: f64,
        tolerance: f64,
    ) -> Result<Option<usize>> {
        let mut nearest =
            Nearest::new(self, [coordinate(x)?, coordinate(y)?], 1.0, f64::INFINITY, tolerance)?;
        let hits =
            markers.into_iter().enumerate().filter(|(_, at)| nearest.improves([at.x, at.y], &at.cluster));
        Ok(hits.last().map(|(index, _)| index))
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
