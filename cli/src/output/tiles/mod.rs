//! A map as an archive of vector tiles.

mod archive;
mod encoder;
mod metadata;
mod own;
mod zooms;

use std::io;
use std::ops::RangeInclusive;

use gsq::Bounds;
use gsq::map::Feature;
use pmtiles::{TileCoord, TileId};
use tempfile::NamedTempFile;

use self::archive::Archive;
pub use self::archive::Container;
use self::encoder::{Batch, EXTENT};
pub use self::encoder::{Encoder, tile};
pub use self::metadata::Metadata;
use self::own::Points;
pub use self::own::{Fields, describe as describe_own};
pub use self::zooms::default_max_zoom;
use super::layer::Layer;
use crate::input::Properties;
use crate::report::{Failure, Result, counted};
use crate::{parallel, progress};

/// How many tiles a thread takes at a time.
const BATCH: usize = 256;

pub fn check_geographic(planar: bool) -> Result<()> {
    if planar {
        return Err(Failure::Usage("tiles need longitude and latitude, and do not take --planar".into()));
    }
    Ok(())
}

pub struct Tileset<'a> {
    layer: &'a Layer<'a>,
    points: Points,
    zooms: RangeInclusive<u8>,
    /// The tiles that are not empty, by zoom and then along the Hilbert curve: the order that PMTiles prefers.
    ids: Vec<TileId>,
    threads: usize,
}

impl<'a> Tileset<'a> {
    pub fn new(
        layer: &'a Layer<'a>,
        properties: Option<Properties>,
        zooms: RangeInclusive<u8>,
        threads: usize,
    ) -> Result<Self> {
        let points = match properties {
            Some(properties) => Points::read(layer, properties, rows_drawn_alone(layer, &zooms)?)?,
            None => Points::default(),
        };
        Ok(Self { layer, points, ids: tile_ids(layer, zooms.clone(), threads)?, zooms, threads })
    }

    pub fn write(&self, file: &mut NamedTempFile, container: Container, name: &str) -> io::Result<()> {
        let mut write = || {
            let metadata = Metadata::new(name, self.layer, &self.zooms, &self.points.fields)?;
            let mut archive = Archive::create(container, file, &metadata)?;
            // PMTiles forbids a directory without entries, so an archive of nothing has one empty tile.
            let ids = match (&self.ids[..], container) {
                ([], Container::Pmtiles) => &[TileCoord::new(*self.zooms.start(), 0, 0)?.into()],
                (ids, _) => ids,
            };
            self.fill(&mut archive, ids)?;
            archive.finish()
        };
        write().map_err(io::Error::other)
    }

    fn fill(&self, archive: &mut Archive, ids: &[TileId]) -> archive::Result<()> {
        let describe_own = |feature: &mut Feature| match feature.cluster().count {
            1 => self.points.describe(feature),
            _ => Ok(()),
        };
        progress::stage("writing", Some(ids.len() as u64));
        let mut done = 0;
        parallel::in_order(
            self.threads,
            ids.chunks(BATCH),
            || (Encoder::new(self.layer), Batch::new()),
            |(encoder, batch), ids| {
                batch.clear();
                for at in ids.iter().map(|&id| TileCoord::from(id)) {
                    let bytes = encoder.encode(tile(at.z(), at.x(), at.y()), describe_own);
                    batch.push(bytes.map_err(io::Error::other)?)?;
                }
                io::Result::Ok(ids)
            },
            |(_, batch), ids| {
                for (&id, bytes) in ids?.iter().zip(batch.tiles()) {
                    archive.add(id.into(), bytes)?;
                    done += 1;
                }
                progress::reach(done);
                Ok(())
            },
        )
    }
}

/// In rising order.
fn rows_drawn_alone(layer: &Layer, zooms: &RangeInclusive<u8>) -> Result<Vec<u32>> {
    // A row that is alone at some zoom is alone at all higher ones, unless it is a part of a split cluster.
    let first = if layer.flags.split { *zooms.start() } else { *zooms.end() };
    let mut is_alone = vec![false; layer.map.row_count()];
    for zoom in first..=*zooms.end() {
        layer.each_marker(zoom.into(), Bounds::ALL, usize::MAX, |marker| {
            is_alone[marker.cluster.row as usize] |= marker.cluster.count == 1;
        })?;
    }
    Ok((0..).zip(is_alone).filter_map(|(row, is_alone)| is_alone.then_some(row)).collect())
}

fn tile_ids(layer: &Layer, zooms: RangeInclusive<u8>, threads: usize) -> Result<Vec<TileId>> {
    // A marker that is smaller than a tile reaches at most four.
    let limit = (1 << 20) + 4 * layer.map.id_count();
    let list = |(): &mut (), z: u8| -> Result<Vec<TileId>> {
        let view = layer.view(z.into())?;
        let tiles = view.tiles(z.into(), EXTENT, 0)?.take(limit + 1);
        let mut ids: Vec<TileId> =
            tiles.flat_map(|tile| TileCoord::new(z, tile.x, tile.y)).map(TileId::from).collect();
        if ids.len() > limit {
            let limit = counted(limit, "tile");
            return Err(Failure::Usage(format!(
                "the markers are so large that they cover more than {limit} at zoom {z}; set --fit, --max-size or --max-zoom"
            )));
        }
        ids.sort_unstable_by_key(|id| id.value());
        Ok(ids)
    };
    let (mut all, mut done) = (Vec::new(), 0);
    progress::stage("listing", Some(zooms.len() as u64));
    let join = |(): &mut (), ids: Result<Vec<TileId>>| {
        done += 1;
        progress::reach(done);
        ids.map(|mut ids| all.append(&mut ids))
    };
    parallel::in_order(threads, zooms, || (), list, join)?;
    Ok(all)
}
