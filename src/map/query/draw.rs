//! What to draw in a viewport or a tile, and what lies under a finger.

use crate::error::{ErrorKind, Result};
use crate::map::frozen::index::search::Search;
use crate::map::frozen::tables::Tables;
use crate::map::projection::{lat_to_y, lon_to_x, wrap_lon};
use crate::map::window::Window;
use crate::map::{Cluster, Map, project};
use crate::platform::lanes::Unit;
use crate::rule::glyph::{MAX_COORDINATE, coordinate, within};
use crate::rule::space::{Shape, Space};

const MAX_TILE_ZOOM: u32 = 30;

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

/// A tile in the usual XYZ scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tile {
    /// Its zoom, up to 30.
    pub z: u32,
    /// Its column from the west, below `2^z`.
    pub x: u32,
    /// Its row from the north, below `2^z`.
    pub y: u32,
    /// The tile's side in the units of the results, such as 4096.
    pub extent: u32,
    /// A margin around the tile, in the same units.
    pub buffer: u32,
}

/// A cluster that a tile draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TileCluster {
    /// The cluster.
    pub cluster: Cluster,
    /// Its centre from the tile's west edge, where the east edge is `extent`. Not rounded.
    pub x: f64,
    /// Its centre from the tile's north edge.
    pub y: f64,
    /// Whether its centre lies in this tile. Exactly one tile of a zoom owns each cluster.
    pub owned: bool,
}

/// The result of [`Map::clusters`].
#[derive(Clone)]
pub struct Clusters<'a> {
    map: &'a Map<'a>,
    tables: Tables<'a>,
    search: Search,
}

impl Iterator for Clusters<'_> {
    type Item = Cluster;

    // Returning each cluster through memory would cost as much as finding it.
    #[inline(always)]
    fn next(&mut self) -> Option<Cluster> {
        let (node, marker, size) = self.search.next(&self.tables, &self.map.settings().size)?;
        Some(self.map.complete(&self.tables, node, marker, size))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.search.known(), None)
    }
}

/// The result of [`Map::tile`].
#[derive(Clone)]
pub struct TileClusters<'a> {
    clusters: Clusters<'a>,
    tile: Tile,
    time: f64,
    /// The copy of the world being searched: -1, 0 or 1 from west to east.
    world: i8,
}

impl Tile {
    fn across(&self) -> f64 {
        f64::from(1u32 << self.z)
    }

    fn window(&self, world: i8) -> Window {
        let margin = f64::from(self.buffer) / f64::from(self.extent);
        let edges =
            |index: u32| [-margin, 1.0 + margin].map(|edge| (f64::from(index) + edge) / self.across());
        let ([west, east], [north, south]) = (edges(self.x), edges(self.y));
        Window::flat(west - f64::from(world), north, east - f64::from(world), south)
    }

    fn place(&self, cluster: Cluster, world: i8) -> TileCluster {
        let offset = |at: f64, index: u32| (at * self.across() - f64::from(index)) * f64::from(self.extent);
        let index = |at: f64| ((at * self.across()) as u32).min((1 << self.z) - 1);
        TileCluster {
            cluster,
            x: offset(cluster.x + f64::from(world), self.x),
            y: offset(cluster.y, self.y),
            owned: world == 0 && (index(cluster.x), index(cluster.y)) == (self.x, self.y),
        }
    }
}

impl Iterator for TileClusters<'_> {
    type Item = TileCluster;

    fn next(&mut self) -> Option<TileCluster> {
        loop {
            if let Some(cluster) = self.clusters.next() {
                return Some(self.tile.place(cluster, self.world));
            }
            let map = self.clusters.map;
            if self.world == 1 || !map.settings().wraps {
                return None;
            }
            self.world += 1;
            self.clusters = map.search(self.tile.window(self.world), self.time);
        }
    }
}

impl Map<'_> {
    /// The clusters at `zoom` whose drawn square meets `bounds`, each once and in no particular order. Touching
    /// counts. Longitudes may lie beyond ±180, latitudes beyond ±90, and any side at infinity.
    ///
    /// # Errors
    /// If a number is NaN, or the box is upside down.
    pub fn clusters(&self, bounds: Bounds, zoom: f64) -> Result<Clusters<'_>> {
        Ok(self.search(self.window(bounds)?, self.time(zoom)?))
    }

    /// The clusters at the tile's zoom whose drawn square meets the tile or its buffer. On a world that wraps, a
    /// cluster that reaches the tile from both sides comes once for each.
    ///
    /// # Errors
    /// If there is no such tile, its extent is 0, or the map is planar.
    pub fn tile(&self, tile: Tile) -> Result<TileClusters<'_>> {
        self.settings().need_zooms()?;
        if tile.z > MAX_TILE_ZOOM || (tile.x | tile.y) >> tile.z != 0 || tile.extent == 0 {
            return Err(ErrorKind::OutOfRange.into());
        }
        let (time, world) = (self.time(tile.z.into())?, -i8::from(self.settings().wraps));
        Ok(TileClusters { clusters: self.search(tile.window(world), time), tile, time, world })
    }

    /// The cluster at `zoom` whose outline holds the point, or else is the nearest within `tolerance` pixels. Of
    /// rows that overlap above `max_zoom`, the one with the nearest centre wins, and then the first.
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
        for cluster in self.search(if settings.wraps { window.wrapped() } else { window }, time) {
            let (dx, dy, half) =
                (space.across(x, cluster.x), (y - cluster.y).abs(), time * cluster.size / 2.0);
            let centre = space.length(dx, dy);
            let outline = match settings.shape {
                Shape::Square => space.length((dx - half).max(0.0), (dy - half).max(0.0)),
                Shape::Circle => (centre - half).max(0.0),
            };
            let rank = (outline, centre, cluster.id);
            if outline <= reach && best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, cluster));
            }
        }
        Ok(best.map(|(_, cluster)| cluster))
    }

    #[inline(never)]
    fn search(&self, window: Window, time: f64) -> Clusters<'_> {
        let tables = self.tables();
        let (unit, cut) = (Unit::new(self.options.vector_path), self.cut(&tables, time));
        Clusters { map: self, tables, search: Search::new(&tables, unit, self.settings(), window, cut, time) }
    }

    fn window(&self, Bounds { min_x, min_y, max_x, max_y }: Bounds) -> Result<Window> {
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
