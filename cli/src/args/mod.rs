//! The flags, and the text of `--help`.

mod filter;
mod markers;
mod rows;
mod serve;
pub mod values;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use gsq::{Bounds, SizeLaw};

pub use self::filter::*;
pub use self::markers::*;
pub use self::rows::*;
pub use self::serve::*;
use crate::report::{self, Failure};

const MAX_TILE_ZOOM: u8 = 24;

const EXAMPLES: &str = "\
Examples:
  gsq clusters shops.csv --zoom 5 > clusters.geojson
  gsq clusters shops.csv --zoom 5 --category brand -o shops.svg
  gsq merges shops.geojson --weight sales
  gsq build shops.csv -o shops.gsq
  gsq tiles shops.csv -o shops.pmtiles
  gsq serve shops.csv

Exit codes: 0 success, 1 bad input or a file that cannot be read or written, 2 wrong usage.";

const CLUSTERS_EXAMPLES: &str = "\
Examples:
  gsq clusters shops.csv --zoom 5 > clusters.geojson
  gsq clusters shops.csv --zoom 6.5 --bbox -11,49,2,59 --category brand -o britain.svg
  gsq clusters shops.csv --zoom 5 --where opened=2020..2024 --sum sales --format csv
  gsq clusters towns.csv --zoom 3 --weight population --min-weight 1 --size sqrt:2 --fit 80 --label name
  gsq clusters pixels.tsv --planar --time 2.5
  gsq clusters city.gpkg --layer buildings --centres --zoom 14";

const MERGES_EXAMPLES: &str = "\
Examples:
  gsq merges shops.csv > merges.csv
  gsq merges points.csv --planar --size linear:1 | head";

const BUILD_EXAMPLES: &str = "\
Examples:
  gsq build shops.csv --size steps:40,100=60,750=80 -o shops.gsq
  gsq clusters shops.gsq --zoom 5";

const TILES_EXAMPLES: &str = "\
Examples:
  gsq tiles shops.csv -o shops.pmtiles
  gsq tiles shops.gpkg --category brand --sum sales --max-zoom 14 -o shops.mbtiles";

const SERVE_EXAMPLES: &str = "\
Examples:
  gsq serve shops.csv --port 0
  gsq serve shops.gpkg --category brand --sum sales --port 0 --cors http://localhost:3000

Routes, each of which takes where=CONDITION any number of times:
  /    /tiles.json    /tiles/Z/X/Y.mvt    /clusters?zoom=Z&bbox=W,S,E,N    /rows?row=R&zoom=Z&sort=COLUMN";

/// Clusters the points of a file into markers that never overlap
#[derive(Parser)]
#[command(name = "gsq", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the clusters at one zoom as GeoJSON, CSV or SVG
    #[command(after_help = CLUSTERS_EXAMPLES)]
    Clusters(Clusters),
    /// Write every merge, from the highest zoom down, as CSV
    #[command(after_help = MERGES_EXAMPLES)]
    Merges(Merges),
    /// Save the clusters of all zooms as a map that opens at once
    #[command(after_help = BUILD_EXAMPLES, mut_arg("output", |output| output.required(true).help(
        "The map to write, or - for standard output"
    )))]
    Build(Shared),
    /// Write the clusters of all zooms as vector tiles, in PMTiles or MBTiles
    #[command(after_help = TILES_EXAMPLES, mut_arg("output", |output| output.required(true).help(
        "The archive to write; its name ends in .pmtiles or .mbtiles"
    )))]
    Tiles(Tiles),
    /// Serve the clusters over HTTP, with a page to look at them; any request may filter the rows
    #[command(
        after_help = SERVE_EXAMPLES,
        mut_arg("output", |output| output.hide(true)),
        mut_arg("max_zoom", |zoom| zoom.help("The highest zoom of the tiles [default: 24]"))
    )]
    Serve(Serve),
}

#[derive(Args)]
#[command(group(ArgGroup::new("when").required(true)))]
pub struct Clusters {
    /// The zoom level: any number, where 0 shows the world in one tile
    #[arg(short, long, value_name = "Z", group = "when", allow_hyphen_values = true, value_parser = values::finite)]
    pub zoom: Option<f64>,
    /// For planar input, in place of a zoom: the input's units in one pixel
    #[arg(short, long, value_name = "T", group = "when", allow_hyphen_values = true, value_parser = values::not_negative)]
    pub time: Option<f64>,
    /// Only the markers that reach into this box (planar: least x, least y, greatest x, greatest y)
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = values::bbox)]
    pub bbox: Option<Bounds>,
    /// What to write [default: as the name after -o ends, or else geojson]
    #[arg(short, long, ignore_case = true)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub markers: MarkerFlags,
}

#[derive(Args)]
pub struct Tiles {
    #[command(flatten)]
    pub zooms: Zooms,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub markers: MarkerFlags,
}

#[derive(Args)]
pub struct Zooms {
    /// The lowest zoom of the tiles
    #[arg(long, value_name = "Z", default_value_t = 0, allow_negative_numbers = true, value_parser = clap::value_parser!(u8).range(..=i64::from(MAX_TILE_ZOOM)))]
    pub min_zoom: u8,
    /// The highest zoom, up to 24 [default: the first at which all that can split has split, up to 18]
    #[arg(long, value_name = "Z", allow_negative_numbers = true, value_parser = clap::value_parser!(u8).range(..=i64::from(MAX_TILE_ZOOM)))]
    pub max_zoom: Option<u8>,
}

#[derive(Args)]
pub struct Merges {
    /// What to write
    #[arg(short, long, ignore_case = true, value_parser = ["csv"])]
    pub format: Option<String>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct Shared {
    /// CSV, GeoJSON, JSON records, Parquet, SQLite, GeoPackage, a spreadsheet or a saved map, also in gzip or zip;
    /// with GDAL installed, a Shapefile, FlatGeobuf, KML, GPX or GML; - is standard input
    pub file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How many threads to use; the result is the same [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    #[command(flatten)]
    pub map: MapFlags,
    #[command(flatten)]
    pub rows: RowFlags,
}

/// How the map is built.
#[derive(Args)]
#[command(next_help_heading = "Clustering")]
pub struct MapFlags {
    /// A marker's size in pixels, from its weight: constant:40, linear:1, sqrt:2, log:8 or
    /// steps:40,100=60,750=80 [default: constant:40]
    #[arg(long, value_name = "LAW")]
    pub size: Option<SizeLaw>,
    /// The least size of a marker
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true, value_parser = values::not_negative)]
    pub min_size: Option<f64>,
    /// The greatest size of a marker
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true, value_parser = values::positive)]
    pub max_size: Option<f64>,
    /// The gap to keep between markers
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true, value_parser = values::not_negative)]
    pub padding: Option<f64>,
    /// The markers' outline [default: square]
    #[arg(long, ignore_case = true)]
    pub shape: Option<Outline>,
    /// A marker's height as a multiple of its width, which is its size [default: 1]
    #[arg(long, value_name = "A", allow_negative_numbers = true, value_parser = values::aspect)]
    pub aspect: Option<f64>,
    /// Where a cluster stands: at the weighted mean of its rows, or on the heaviest one [default: mean]
    #[arg(long, ignore_case = true)]
    pub placement: Option<Place>,
    /// Above this zoom every row stands alone, and markers may overlap
    #[arg(long, value_name = "Z", conflicts_with = "planar", allow_negative_numbers = true, value_parser = values::cluster_zoom)]
    pub cluster_max_zoom: Option<f64>,
    /// Take x and y as they are (metres, pixels), not as longitude and latitude
    #[arg(long)]
    pub planar: bool,
    /// Do not cluster across the antimeridian
    #[arg(long)]
    pub no_wrap: bool,
    /// The world's width at zoom 0; Leaflet has 256 [default: 512]
    #[arg(long, value_name = "PIXELS", conflicts_with = "planar", value_parser = values::positive)]
    pub tile_size: Option<f64>,
    /// The default suits every input; adaptive hands over to the range tree sooner, and range-tree starts there
    /// [default: box-tree]
    #[arg(long, ignore_case = true)]
    pub engine: Option<Engine>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    #[value(alias = "json")]
    Geojson,
    Csv,
    Svg,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Outline {
    Square,
    Circle,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Place {
    Mean,
    Row,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Engine {
    BoxTree,
    RangeTree,
    Adaptive,
}

/// The first of the flags that were given.
pub fn first_given<const N: usize>(flags: [(&'static str, bool); N]) -> Option<&'static str> {
    flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
}

impl Zooms {
    pub fn check(&self) -> report::Result<()> {
        if self.max_zoom.is_some_and(|max_zoom| max_zoom < self.min_zoom) {
            return Err(Failure::Usage("--min-zoom is greater than --max-zoom".into()));
        }
        Ok(())
    }
}

impl MapFlags {
    /// A flag whose effect a saved map has built in. `--planar` is apart: it may state what the map is.
    pub fn first(&self) -> Option<&'static str> {
        first_given([
            ("--size", self.size.is_some()),
            ("--min-size", self.min_size.is_some()),
            ("--max-size", self.max_size.is_some()),
            ("--padding", self.padding.is_some()),
            ("--shape", self.shape.is_some()),
            ("--aspect", self.aspect.is_some()),
            ("--placement", self.placement.is_some()),
            ("--cluster-max-zoom", self.cluster_max_zoom.is_some()),
            ("--no-wrap", self.no_wrap),
            ("--tile-size", self.tile_size.is_some()),
            ("--engine", self.engine.is_some()),
        ])
    }
}

impl Shared {
    pub fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}
