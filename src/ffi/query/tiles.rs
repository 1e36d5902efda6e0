//! What a tile draws, and which tiles draw anything.

use core::ffi::{c_int, c_void};

use super::draw::{Reader, gsq_cluster, list};
use crate::ffi::handle::shared;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::{OutBuffer, Visitor};
use crate::ffi::status::{call, gsq_status};
use crate::map::{Tile, TileCluster};

/// A tile in the usual XYZ scheme.
#[repr(C)]
pub struct gsq_tile {
    /// Its zoom, up to 30.
    pub z: u32,
    /// Its column from the west, below 2^z.
    pub x: u32,
    /// Its row from the north, below 2^z.
    pub y: u32,
    /// The tile's side in the units of the results. 0 means 4096.
    pub extent: u32,
    /// A margin around the tile, in the same units.
    pub buffer: u32,
}

/// A cluster that a tile draws.
#[repr(C)]
pub struct gsq_tile_cluster {
    /// The cluster.
    pub cluster: gsq_cluster,
    /// Its centre from the tile's west edge, where the east edge is `extent`. Not rounded.
    pub x: f64,
    /// Its centre from the tile's north edge.
    pub y: f64,
    /// 1 if its centre lies in this tile, or else 0. Exactly one tile of a zoom owns each cluster.
    pub owned: u32,
    /// Zero.
    pub reserved: u32,
}

/// As `gsq_cluster_visitor`, for a tile.
pub type gsq_tile_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, cluster: *const gsq_tile_cluster) -> c_int>;

/// As `gsq_cluster_visitor`, for a list of tiles.
pub type gsq_tile_list_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, tile: *const gsq_tile) -> c_int>;

pub(crate) fn extent_or_default(extent: u32) -> u32 {
    if extent == 0 { 4096 } else { extent }
}

impl From<&gsq_tile> for Tile {
    fn from(&gsq_tile { z, x, y, extent, buffer }: &gsq_tile) -> Self {
        Self { z, x, y, extent: extent_or_default(extent), buffer }
    }
}

impl From<Tile> for gsq_tile {
    fn from(Tile { z, x, y, extent, buffer }: Tile) -> Self {
        Self { z, x, y, extent, buffer }
    }
}

impl Reader<'_> {
    fn convert_in_tile(&self, TileCluster { cluster, x, y, owned }: TileCluster) -> gsq_tile_cluster {
        gsq_tile_cluster { cluster: self.convert(cluster), x, y, owned: owned.into(), reserved: 0 }
    }
}

/// Lists the clusters at the tile's zoom whose drawn square meets the tile or its buffer. On a world that wraps, a
/// cluster that reaches the tile from both sides comes once for each. `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_tile(
    map: *const gsq_map,
    tile: *const gsq_tile,
    flags: u32,
    clusters: *mut gsq_tile_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        list(buffer, &mut reader.map.tile(shared(tile)?.into())?, |cluster| reader.convert_in_tile(cluster))
    })
}

/// `gsq_map_tile` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_visit_tile(
    map: *const gsq_map,
    tile: *const gsq_tile,
    flags: u32,
    visit: gsq_tile_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (reader, visitor) = (Reader::new(map, flags)?, Visitor::new(visit, context)?);
        let mut clusters = reader.map.tile(shared(tile)?.into())?;
        visitor.finish_with(clusters.by_ref().map(|cluster| reader.convert_in_tile(cluster)))
    })
}

/// Lists the tiles of zoom `z` for which `gsq_map_tile` gives anything, in the order of their quadkeys. The time
/// follows their number, not that of the zoom's tiles. `extent` and `buffer` are as in a `gsq_tile`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_tiles(
    map: *const gsq_map,
    z: u32,
    extent: u32,
    buffer: u32,
    tiles: *mut gsq_tile,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (results, map) = (OutBuffer::new(tiles, capacity, count)?, map_of(map)?);
        list(results, &mut map.tiles(z, extent_or_default(extent), buffer)?, gsq_tile::from)
    })
}

/// `gsq_map_tiles` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_visit_tiles(
    map: *const gsq_map,
    z: u32,
    extent: u32,
    buffer: u32,
    visit: gsq_tile_list_visitor,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (map, visitor) = (map_of(map)?, Visitor::new(visit, context)?);
        visitor.finish_with(map.tiles(z, extent_or_default(extent), buffer)?.by_ref().map(gsq_tile::from))
    })
}
