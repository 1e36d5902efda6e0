//! A map as an archive of vector tiles.

mod archive;
mod metadata;
mod points;

use std::ops::RangeInclusive;

use flate2::{Compress, Compression, Crc, FlushCompress};
use gsq::map::mvt::{Feature, Writer};
use gsq::map::{Map, Tile};
use pmtiles::{TileCoord, TileId};
use tempfile::NamedTempFile;

use self::archive::Archive;
pub use self::archive::Container;
use self::metadata::Metadata;
use self::points::Points;
use super::summary::Summary;
use crate::input::{Properties, Rows};
use crate::report::{Failure, Result, counted, note};
use crate::{parallel, progress};

const EXTENT: u32 = 4096;
/// The default for the highest zoom stops here, where a marker of 40 pixels covers 12 m of the equator.
const ZOOM_CAP: u8 = 18;
/// Below this zoom, a tile's grid is coarser than 10 m.
const FINE_ZOOM: u8 = 10;
/// Most tiles hold a marker or two. Deflate hardly shrinks so few bytes, and to set it up for each would take more
/// than half of the run.
const MAX_STORED: usize = 256;
/// How many tiles a thread takes at a time.
const BATCH: usize = 256;

pub struct Tileset<'a> {
    map: &'a Map<'a>,
    rows: &'a Rows,
    summary: Summary<'a>,
    points: Points,
    zooms: RangeInclusive<u8>,
    threads: usize,
}

impl<'a> Tileset<'a> {
    pub fn new(
        map: &'a Map<'a>,
        rows: &'a Rows,
        summary: Summary<'a>,
        properties: Option<Properties>,
        zooms: RangeInclusive<u8>,
        threads: usize,
    ) -> Result<Self> {
        let points = Points::read(map, rows, properties, *zooms.end())?;
        Ok(Self { map, rows, summary, points, zooms, threads })
    }

    pub fn write(&self, file: &mut NamedTempFile, container: Container, name: &str) -> Result<()> {
        let mut ids = self.tile_ids()?;
        // PMTiles forbids a directory without entries, so an archive of nothing has one empty tile.
        if ids.is_empty() && matches!(container, Container::Pmtiles) {
            ids.push(TileCoord::new(*self.zooms.start(), 0, 0)?.into());
        }
        let metadata = Metadata::new(name, self.map, &self.zooms, &self.summary, self.points.fields())?;
        let mut archive = Archive::create(container, file, &metadata)?;
        progress::stage("writing", Some(ids.len() as u64));
        let mut done = 0;
        parallel::in_order(
            self.threads,
            ids.chunks(BATCH),
            Encoder::new,
            |encoder, batch| encoder.encode(self, batch).map(|()| batch),
            |encoder, batch| {
                let mut start = 0;
                for (&id, &end) in batch?.iter().zip(&encoder.ends) {
                    archive.add(id.into(), &encoder.packed[start..end])?;
                    start = end;
                }
                done += encoder.ends.len() as u64;
                progress::reach(done);
                Ok(())
            },
        )?;
        archive.finish()
    }

    /// The tiles that are not empty, by zoom and then along the Hilbert curve: the order that PMTiles prefers.
    fn tile_ids(&self) -> Result<Vec<TileId>> {
        // A marker that is smaller than a tile reaches at most four.
        let limit = (1 << 20) + 4 * self.map.id_count();
        let list = |(): &mut (), z: u8| -> Result<Vec<TileId>> {
            let tiles = self.map.tiles(z.into(), EXTENT, 0)?.take(limit + 1);
            let mut ids: Vec<TileId> =
                tiles.flat_map(|tile| TileCoord::new(z, tile.x, tile.y)).map(TileId::from).collect();
            if ids.len() > limit {
                let limit = counted(limit, "tile");
                return Err(Failure::Usage(format!(
                    "the markers are so large that they cover more than {limit} at zoom {z}; set --max-size or --max-zoom"
                )));
            }
            ids.sort_unstable_by_key(|id| id.value());
            Ok(ids)
        };
        let mut all = Vec::new();
        progress::stage("listing", Some(self.zooms.len() as u64));
        let mut done = 0;
        parallel::in_order(
            self.threads,
            self.zooms.clone(),
            || (),
            list,
            |(), ids| {
                all.append(&mut ids?);
                done += 1;
                progress::reach(done);
                Ok(())
            },
        )?;
        Ok(all)
    }

    fn describe(&self, feature: &mut Feature) -> std::result::Result<(), gsq::Error> {
        let (cluster, summary) = (feature.cluster(), &self.summary);
        feature.set_id(self.rows.ids.free(cluster.id));
        if cluster.count == 1 {
            self.points.describe(feature)?;
        }
        for (column, name) in summary.sums.iter().enumerate() {
            feature.sum(name, |row| summary.addend(row, column))?;
        }
        if summary.category.is_some() {
            feature.categories(
                |row| Some(summary.rank(row) as u32),
                |rank| summary.categories[rank as usize].0,
            )?;
        }
        Ok(())
    }
}

/// The first zoom from `min_zoom` on at which all that can split has split, or else the cap.
pub fn default_max_zoom(map: &Map, min_zoom: u8, min_count: u32) -> Result<u8> {
    // Merges come in order of time, so the first that ever shows as a marker is the last to split.
    let last_to_split = map.merges().find(|merge| merge.time > 0.0 && merge.cluster.count >= min_count);
    let needed =
        last_to_split.map(|merge| map.expansion_zoom(merge.cluster.id)).transpose()?.flatten().unwrap_or(0);
    let zoom = (needed.clamp(0, ZOOM_CAP.into()) as u8).max(min_zoom);
    if needed > zoom.into() {
        note(format!(
            "stopped at zoom {zoom}, though some clusters only split at zoom {needed}; --max-zoom goes further"
        ));
    } else if zoom < FINE_ZOOM && map.root().is_some() {
        const EQUATOR: f64 = 40_075_017.0;
        let metres = EQUATOR / f64::from(EXTENT << zoom);
        note(format!(
            "all has split at zoom {zoom}, where tiles round positions by up to {metres:.0} m; a higher --max-zoom is finer"
        ));
    }
    Ok(zoom)
}

/// One thread's means to turn a batch of tiles into their bytes.
struct Encoder {
    writer: Writer,
    gzip: Compress,
    /// The batch's compressed tiles, and where each ends.
    packed: Vec<u8>,
    ends: Vec<usize>,
}

impl Encoder {
    fn new() -> Self {
        Self {
            writer: Writer::new(),
            gzip: Compress::new_gzip(Compression::default(), 15),
            packed: Vec::new(),
            ends: Vec::new(),
        }
    }

    fn encode(&mut self, tileset: &Tileset, batch: &[TileId]) -> Result<()> {
        self.packed.clear();
        self.ends.clear();
        for at in batch.iter().map(|&id| TileCoord::from(id)) {
            let tile = Tile { z: at.z().into(), x: at.x(), y: at.y(), extent: EXTENT, buffer: 0 };
            let bytes = self.writer.write(tileset.map, tile, |feature| tileset.describe(feature))?;
            if bytes.len() <= MAX_STORED {
                store(bytes, &mut self.packed);
            } else {
                self.gzip.reset();
                self.packed.reserve(bytes.len() + bytes.len() / 8 + 64);
                self.gzip
                    .compress_vec(bytes, &mut self.packed, FlushCompress::Finish)
                    .map_err(std::io::Error::from)?;
            }
            self.ends.push(self.packed.len());
        }
        Ok(())
    }
}

/// Appends a few bytes as a gzip member whose one block is not compressed (RFC 1952, and RFC 1951, section 3.2.4).
fn store(bytes: &[u8], to: &mut Vec<u8>) {
    const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
    const LAST_STORED_BLOCK: [u8; 1] = [1];
    let (length, mut crc) = (bytes.len() as u16, Crc::new());
    crc.update(bytes);
    let trailer = [crc.sum(), length.into()].map(u32::to_le_bytes);
    for part in [
        &HEADER[..],
        &LAST_STORED_BLOCK,
        &length.to_le_bytes(),
        &(!length).to_le_bytes(),
        bytes,
        trailer.as_flattened(),
    ] {
        to.extend_from_slice(part);
    }
}
