//! What to draw in a viewport.

use super::shown::ShownIn;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::Moment;
use crate::map::projection::{lat_to_y, lon_to_x, wrap_lon};
use crate::map::window::Window;
use crate::map::{Cluster, View};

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
        Ok(self.clusters_in(self.window(bounds)?, self.moment(zoom)?))
    }

    #[inline(always)]
    pub(super) fn clusters_in(&self, window: Window, moment: Moment) -> Clusters<'_> {
        Clusters { shown: self.shown_in(window, moment) }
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
