//! The two containers of tiles.

use std::fs::File;

use pmtiles::{CallerKey, Compression, PmTilesStreamWriter, PmTilesWriter, TileCoord, TileType};
use rusqlite::{Connection, OpenFlags, params};
use serde_json::json;
use tempfile::NamedTempFile;

use super::metadata::Metadata;

/// Either library's error.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Clone, Copy)]
pub enum Container {
    Pmtiles,
    Mbtiles,
}

/// Tiles are not compared to store equal ones once: every marker has its own id, so hardly any are equal.
pub enum Archive<'a> {
    Pmtiles(Box<PmTilesStreamWriter<&'a mut File, CallerKey<()>>>),
    Mbtiles(Connection),
}

/// There is no journal, as the file only gets its name once it is whole. The application id spells `MPBX`.
const SCHEMA: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    PRAGMA application_id = 0x4d504258;
    BEGIN;
    CREATE TABLE metadata (name TEXT, value TEXT);
    CREATE UNIQUE INDEX name ON metadata (name);
    CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);
    CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);";

impl<'a> Archive<'a> {
    pub fn create(container: Container, file: &'a mut NamedTempFile, metadata: &Metadata) -> Result<Self> {
        Ok(match container {
            Container::Pmtiles => Self::Pmtiles(Box::new(pmtiles(metadata).create(file.as_file_mut())?)),
            Container::Mbtiles => Self::Mbtiles(mbtiles(file, metadata)?),
        })
    }

    /// Adds a tile that is compressed with gzip.
    pub fn add(&mut self, at: TileCoord, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Pmtiles(writer) => writer.add_tile(at, bytes, None)?,
            Self::Mbtiles(database) => {
                let row_from_south = (1 << at.z()) - 1 - at.y();
                let mut insert = database.prepare_cached("INSERT INTO tiles VALUES (?, ?, ?, ?)")?;
                insert.execute(params![at.z(), at.x(), row_from_south, bytes])?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Pmtiles(writer) => Ok(writer.finalize()?),
            Self::Mbtiles(database) => Ok(database.execute_batch("COMMIT")?),
        }
    }
}

fn pmtiles(metadata: &Metadata) -> PmTilesWriter<CallerKey<()>> {
    let Metadata {
        name,
        zooms: [min_zoom, max_zoom],
        bounds: [west, south, east, north],
        centre: [lon, lat],
        centre_zoom,
        layers,
    } = metadata;
    PmTilesWriter::new(TileType::Mvt)
        .dedup_by_key()
        .precompressed(Compression::Gzip)
        .min_zoom(*min_zoom)
        .max_zoom(*max_zoom)
        .bounds(*west, *south, *east, *north)
        .center(*lon, *lat)
        .center_zoom(*centre_zoom)
        .metadata(
            json!({"name": name, "type": "overlay", "format": "pbf", "vector_layers": layers}).to_string(),
        )
}

fn mbtiles(file: &NamedTempFile, metadata: &Metadata) -> Result<Connection> {
    let Metadata { name, zooms: [min_zoom, max_zoom], bounds, centre: [lon, lat], centre_zoom, layers } =
        metadata;
    // SQLite takes a relative name that starts with `file:` for a URI.
    let database =
        Connection::open_with_flags(std::path::absolute(file)?, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    database.execute_batch(SCHEMA)?;
    for entry in [
        ("name", name.clone()),
        ("type", "overlay".into()),
        ("format", "pbf".into()),
        ("minzoom", min_zoom.to_string()),
        ("maxzoom", max_zoom.to_string()),
        ("bounds", bounds.map(|edge| format!("{edge:.7}")).join(",")),
        ("center", format!("{lon:.7},{lat:.7},{centre_zoom}")),
        ("json", json!({"vector_layers": layers}).to_string()),
    ] {
        database.execute("INSERT INTO metadata VALUES (?, ?)", entry)?;
    }
    Ok(database)
}
