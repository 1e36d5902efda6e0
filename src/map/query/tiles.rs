//! What a tile draws, and which tiles draw anything.

use super::shown::ShownIn;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::Moment;
use crate::map::window::Window;
use crate::map::{Cluster, View};
use crate::rule::glyph::Point;

const MAX_TILE_ZOOM: u32 = 30;
/// Each listed marker has a bit of a `u32`.
const MOST_LISTED: usize = u32::BITS as usize;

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

impl Tile {
    #[inline]
    fn across(&self) -> f64 {
        f64::from(1u32 << self.z)
    }

    /// What a square of `side` by `side` tiles covers with its buffer. This tile is its north-west one.
    fn window(&self, side: u32) -> Window {
        let margin = f64::from(self.buffer) / f64::from(self.extent);
        let edges = |first: u32| {
            [f64::from(first) - margin, f64::from(first + side - 1) + (1.0 + margin)]
                .map(|edge| edge / self.across())
        };
        let ([west, east], [north, south]) = (edges(self.x), edges(self.y));
        Window::flat(west, north, east, south)
    }

    #[inline]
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

/// A part of a zoom's tiles.
#[derive(Clone, Copy)]
struct Area<'a> {
    map: &'a View<'a>,
    window: Window,
    moment: Moment,
}

impl<'a> Area<'a> {
    fn on_any_world(&self) -> Window {
        if self.map.settings().wraps { self.window.wrapped() } else { self.window }
    }

    /// The markers that reach it.
    fn search(&self) -> ShownIn<'a> {
        self.map.shown_in(self.on_any_world(), self.moment)
    }

    /// Whether more clusters reach it than can be listed, whatever their counts.
    #[inline(never)]
    fn is_crowded(&self) -> bool {
        let mut search = self.map.tree().search(&self.map.options, self.on_any_world(), self.moment);
        (0..=MOST_LISTED).all(|_| search.next(&self.map.settings().size).is_some())
    }

    /// A bit for each copy of the world in which a marker's centre lies at most its reach to the side of the area.
    /// From the lowest, they are the copy to the west, the world itself and the copy to the east.
    #[inline]
    fn worlds(&self, x: f64, size: f64) -> u8 {
        let (Window { min_x, max_x, .. }, reach) = (self.window, self.moment.time / 2.0 * size);
        let meets = |shift: f64| u8::from((x >= min_x - shift - reach) & (x <= max_x - shift + reach));
        if self.map.settings().wraps {
            meets(-1.0) | meets(0.0) << 1 | meets(1.0) << 2
        } else {
            meets(0.0) << 1
        }
    }

    fn meets(&self, Point { x, y, .. }: Point, size: f64) -> bool {
        let reach = self.moment.time / 2.0 * self.map.settings().aspect * size;
        y >= self.window.min_y - reach && y <= self.window.max_y + reach && self.worlds(x, size) != 0
    }
}

/// The result of [`View::tile`].
#[derive(Clone)]
pub struct TileClusters<'a> {
    tile: Tile,
    area: Area<'a>,
    shown: ShownIn<'a>,
    /// The last cluster found, and the [`worlds`](Area::worlds) in which it is still to be drawn.
    cluster: Cluster,
    worlds: u8,
}

impl Iterator for TileClusters<'_> {
    type Item = TileCluster;

    #[inline]
    fn next(&mut self) -> Option<TileCluster> {
        while self.worlds == 0 {
            let (found, below_min_count) = self.shown.next()?;
            self.cluster = self.area.map.complete(found, below_min_count);
            self.worlds = self.area.worlds(found.marker.point.x, found.size);
        }
        let world = self.worlds.trailing_zeros() as i8 - 1;
        self.worlds &= self.worlds - 1;
        Some(self.tile.place(self.cluster, world))
    }
}

/// A square of the quadtree of tiles: a tile of zoom `level`.
#[derive(Clone, Copy)]
struct Quad {
    level: u32,
    x: u32,
    y: u32,
}

impl Quad {
    fn first_child(self) -> Self {
        Self { level: self.level + 1, x: 2 * self.x, y: 2 * self.y }
    }

    /// The next square in quadkey order that does not lie in this one.
    fn following(self) -> Option<Self> {
        let up = (self.x & self.y).trailing_ones();
        let (level, x, y) = (self.level - up, self.x >> up, self.y >> up);
        (level > 0).then_some(Self { level, x: x ^ 1, y: y + (x & 1) })
    }
}

/// The result of [`View::tiles`].
///
/// It goes down the quadtree of tiles, and enters only the squares that a marker reaches. Once a square has few
/// markers they are listed, and all squares within it are decided from the list, with no further search.
#[derive(Clone)]
pub struct Tiles<'a> {
    map: &'a View<'a>,
    moment: Moment,
    /// The zoom's first tile.
    first: Tile,
    next: Option<Quad>,
    /// The centres and sizes of all markers that reach the current square of level `listed_at`.
    listed: heapless::Vec<(Point, f64), MOST_LISTED>,
    listed_at: Option<u32>,
    /// For each level from there down, a bit for each listed marker that reaches its current square.
    reaching: [u32; MAX_TILE_ZOOM as usize + 1],
}

impl Tiles<'_> {
    /// Makes `quad` the current square of its level, and tells whether a marker may reach it. For a tile that is exact.
    fn enter(&mut self, quad: Quad) -> bool {
        let (below, level) = (self.first.z - quad.level, quad.level as usize);
        let window = Tile { x: quad.x << below, y: quad.y << below, ..self.first }.window(1 << below);
        let area = Area { map: self.map, window, moment: self.moment };
        // Under a least count, even the first marker can cost a pass over the square's clusters.
        let is_costly = || below > 0 && area.map.query.has_min_count() && area.is_crowded();
        let mut candidates = if self.listed_at.is_some_and(|listed_at| listed_at < quad.level) {
            self.reaching[level - 1]
        } else if !is_costly() && self.list(&area) {
            self.listed_at = Some(quad.level);
            ((1u64 << self.listed.len()) - 1) as u32
        } else {
            self.listed_at = None;
            return true;
        };
        self.reaching[level] = 0;
        while candidates != 0 {
            let index = candidates.trailing_zeros();
            let (point, size) = self.listed[index as usize];
            self.reaching[level] |= u32::from(area.meets(point, size)) << index;
            candidates &= candidates - 1;
        }
        self.reaching[level] != 0
    }

    /// Lists the markers that reach an area, and tells whether they all fit.
    fn list(&mut self, area: &Area) -> bool {
        self.listed.clear();
        let mut shown = area.search();
        core::iter::from_fn(|| shown.next())
            .all(|(found, _)| self.listed.push((found.marker.point, found.size)).is_ok())
    }
}

impl Iterator for Tiles<'_> {
    type Item = Tile;

    fn next(&mut self) -> Option<Tile> {
        loop {
            let quad = self.next?;
            let (reached, is_tile) = (self.enter(quad), quad.level == self.first.z);
            self.next = if reached && !is_tile { Some(quad.first_child()) } else { quad.following() };
            if reached && is_tile {
                return Some(Tile { x: quad.x, y: quad.y, ..self.first });
            }
        }
    }
}

impl View<'_> {
    /// The clusters at the tile's zoom whose drawn square meets the tile or its buffer. On a world that wraps, a
    /// cluster that reaches the tile from both sides comes once for each.
    ///
    /// # Errors
    /// If there is no such tile, its extent is 0, or the map is planar.
    pub fn tile(&self, tile: Tile) -> Result<TileClusters<'_>> {
        let area = Area { map: self, moment: self.moment_of(tile)?, window: tile.window(1) };
        Ok(TileClusters { tile, area, shown: area.search(), cluster: Cluster::default(), worlds: 0 })
    }

    /// The tiles of zoom `z` for which [`tile`](Self::tile) gives anything, in the order of their quadkeys. The time
    /// follows their number, not that of the zoom's tiles.
    ///
    /// # Errors
    /// If the zoom is above 30, the extent is 0, or the map is planar.
    pub fn tiles(&self, z: u32, extent: u32, buffer: u32) -> Result<Tiles<'_>> {
        let first = Tile { z, x: 0, y: 0, extent, buffer };
        Ok(Tiles {
            map: self,
            moment: self.moment_of(first)?,
            first,
            next: Some(Quad { level: 0, x: 0, y: 0 }),
            listed: heapless::Vec::new(),
            listed_at: None,
            reaching: [0; _],
        })
    }

    fn moment_of(&self, tile: Tile) -> Result<Moment> {
        self.settings().need_zooms()?;
        if tile.z > MAX_TILE_ZOOM || (tile.x | tile.y) >> tile.z != 0 || tile.extent == 0 {
            return Err(ErrorKind::OutOfRange.into());
        }
        self.moment(tile.z.into())
    }
}
