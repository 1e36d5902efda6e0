//! Writes a tile in the Mapbox Vector Tile format, version 2.
//!
//! A tile has one layer, `clusters`, with a point for each marker that reaches it. That point lies inside the extent
//! of exactly one tile of a zoom, and its id is the cluster's. Its properties are those of a [`Describer`].
//!
//! ```
//! use gsq::map::mvt::{Value, Writer};
//! use gsq::map::{Input, Map, MapOptions, Tile};
//!
//! let (names, beds) = (["Amsterdam", "Rotterdam"], [90.0, 70.0]);
//! let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?;
//! let mut writer = Writer::new();
//! let bytes = writer.write(&map, Tile { z: 0, x: 0, y: 0, extent: 4096, buffer: 0 }, |feature| {
//!     if feature.cluster().count == 1 {
//!         feature.set("name", Value::Text(names[feature.cluster().row as usize]))?;
//!     }
//!     feature.sum("beds", |row| beds[row])
//! })?;
//! assert!(!bytes.is_empty());
//! # Ok::<(), gsq::Error>(())
//! ```

mod protobuf;
mod tags;

use core::fmt;

use allocator_api2::alloc::{Allocator, Global};

pub use super::query::properties::{Feature, Value, abbreviated};

use crate::error::{Error, ErrorKind, Result};
use crate::map::query::properties::Source;
use crate::map::{Describer, Parts, Split, Tile, TileCluster, View};
use protobuf::{Message, zigzag};
use tags::Tags;

/// The name of a tile's one layer.
pub const LAYER: &str = "clusters";

// The field numbers of a tile,
const LAYERS: u64 = 3;
// of a layer,
const NAME: u64 = 1;
const FEATURES: u64 = 2;
const EXTENT: u64 = 5;
const VERSION: u64 = 15;
// and of a feature.
const ID: u64 = 1;
const TAGS: u64 = 2;
const TYPE: u64 = 3;
const GEOMETRY: u64 = 4;

/// The geometry type.
const POINT: u64 = 1;
/// The command `MoveTo`, once.
const MOVE_TO: u64 = 1 << 3 | 1;

/// Writes tile after tile, and keeps its memory between them. Use one for each thread.
pub struct Writer {
    compact: bool,
    describer: Describer,
    tags: Tags,
    /// Each of these goes into the next.
    packed: Message,
    feature: Message,
    layer: Message,
    tile: Message,
}

impl Writer {
    /// A writer on the global allocator.
    pub fn new() -> Self {
        Self::new_in(&Global)
    }

    /// A writer that takes its memory from `allocator`.
    pub fn new_in(allocator: &'static (dyn Allocator + Sync)) -> Self {
        let [packed, feature, layer, tile] = [allocator; 4].map(Message::new_in);
        let (describer, tags) = (Describer::new_in(allocator), Tags::new_in(allocator));
        Self { compact: false, describer, tags, packed, feature, layer, tile }
    }

    /// Leaves out what a style can do without: `leading_row`, `split_zoom`, `categories`, `weight` where it equals the
    /// count, and `cluster_id` where it equals the feature's id.
    #[must_use]
    pub fn compact(self, compact: bool) -> Self {
        Self { compact, ..self }
    }

    /// The bytes of a tile, not compressed; none if it is empty. `describe` may add properties to each marker.
    ///
    /// # Errors
    /// As [`View::tile`], if the extent is 2³¹ or more, if memory runs out, or the first that `describe` returns.
    pub fn write<E: From<Error>>(
        &mut self,
        map: &View,
        tile: Tile,
        describe: impl FnMut(&mut Feature) -> core::result::Result<(), E>,
    ) -> core::result::Result<&[u8], E> {
        self.write_parts(map, tile, None, describe)
    }

    /// [`write`](Self::write), with a point for each [part](Split::parts) of the clusters that reach the tile.
    ///
    /// # Errors
    /// As `write` and `parts`.
    pub fn write_split<E: From<Error>>(
        &mut self,
        map: &View,
        tile: Tile,
        split: &mut Split,
        describe: impl FnMut(&mut Feature) -> core::result::Result<(), E>,
    ) -> core::result::Result<&[u8], E> {
        self.write_parts(map, tile, Some(split), describe)
    }

    pub(crate) fn write_parts<E: From<Error>>(
        &mut self,
        map: &View,
        tile: Tile,
        mut split: Option<&mut Split>,
        mut describe: impl FnMut(&mut Feature) -> core::result::Result<(), E>,
    ) -> core::result::Result<&[u8], E> {
        let last = i32::try_from(tile.extent).map_err(|_| Error::from(ErrorKind::OutOfRange))? - 1;
        let pixel = f64::from(tile.extent) / map.settings().tile_size;
        self.tags.keys.clear();
        self.tags.values.clear();
        self.layer.clear().delimited(NAME, &[LAYER.as_bytes()]);
        let mut is_empty = true;
        for TileCluster { cluster, x, y, owned } in map.tile(tile)? {
            let parts = match &mut split {
                Some(split) => split.parts(map, cluster, tile.z.into())?,
                None => Parts::from(cluster),
            };
            for &part in parts.iter() {
                let (tags, compact) = (&mut self.tags, self.compact);
                tags.pairs.clear();
                let id =
                    self.describer.describe_to(map, part, &mut describe, &mut |source, name, value| {
                        match source {
                            Source::Own => tags.set(name, value),
                            Source::Detail if compact => Ok(()),
                            Source::Computed | Source::Detail => tags.add(name, value),
                        }
                    })?;
                // Rounding down keeps a centre in its own tile, except on the world's east and south edges.
                let place = [x + part.dx * pixel, y + part.dy * pixel].map(|at| libm::floor(at) as i32);
                self.add_feature(
                    id,
                    if owned && part.is_whole() { place.map(|at| at.clamp(0, last)) } else { place },
                )?;
            }
            is_empty = false;
        }
        Ok(if is_empty { &[] } else { self.finish(tile.extent)? })
    }

    fn add_feature(&mut self, id: u64, [x, y]: [i32; 2]) -> Result<()> {
        let indexes = self.tags.pairs.iter().flatten();
        let tags = indexes.fold(self.packed.clear(), |packed, &index| packed.varint(index.into()));
        self.feature.clear().integer(ID, id).delimited(TAGS, &[tags.bytes()?]).integer(TYPE, POINT);
        let geometry = self.packed.clear().varint(MOVE_TO).varint(zigzag(x.into())).varint(zigzag(y.into()));
        self.feature.delimited(GEOMETRY, &[geometry.bytes()?]);
        self.layer.delimited(FEATURES, &[self.feature.bytes()?]);
        Ok(())
    }

    fn finish(&mut self, extent: u32) -> Result<&[u8]> {
        let Tags { keys, values, .. } = &self.tags;
        let end = self.packed.clear().integer(EXTENT, extent.into()).integer(VERSION, 2);
        let layer = [self.layer.bytes()?, keys.bytes()?, values.bytes()?, end.bytes()?];
        self.tile.clear().delimited(LAYERS, &layer).bytes()
    }
}

impl Default for Writer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
