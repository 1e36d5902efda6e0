//! The flags that say which rows are read, and how.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

use super::{Filter, first_given, values};

/// Which rows are read, and how.
#[derive(Args, Clone)]
#[command(next_help_heading = "Reading")]
pub struct RowFlags {
    /// The column of weights [default: the one named weight; without it every row weighs 1]
    #[arg(short, long, value_name = "COLUMN")]
    pub weight: Option<String>,
    /// Let every row weigh 1, though a column is named weight
    #[arg(long, conflicts_with_all = ["weight", "min_weight"])]
    pub no_weight: bool,
    /// Lift smaller weights, and zero, to this
    #[arg(long, value_name = "W", allow_negative_numbers = true, value_parser = values::positive)]
    pub min_weight: Option<f64>,
    /// Keep the rows with COLUMN=VALUE, or COLUMN=LOW..HIGH for numbers and ISO dates; may be repeated
    #[arg(long = "where", value_name = "CONDITION")]
    pub filters: Vec<Filter>,
    /// Drop rows with no usable position or weight, and say how many
    #[arg(long)]
    pub skip_invalid: bool,
    /// The column of longitudes, or of x [default: lon, lng, long, longitude or x]
    #[arg(long, visible_alias = "x", value_name = "COLUMN")]
    pub lon: Option<String>,
    /// The column of latitudes, or of y [default: lat, latitude or y]
    #[arg(long, visible_alias = "y", value_name = "COLUMN")]
    pub lat: Option<String>,
    /// The column of geometries, in WKT like POINT (8.5 47.4), WKB or GeoJSON
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["lon", "lat"])]
    pub wkt: Option<String>,
    /// The column that has both, latitude first, like "47.4, 8.5"
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["lon", "lat", "wkt"])]
    pub lat_lon: Option<String>,
    /// Take each line or polygon as a point at its centroid
    #[arg(long, alias = "centers")]
    pub centres: bool,
    /// The table, layer, sheet, JSON list or zipped file to read [default: the only one with positions]
    #[arg(long, value_name = "NAME", value_parser = values::layer)]
    pub layer: Option<String>,
    /// The input has longitude and latitude the wrong way round
    #[arg(long)]
    pub swap_xy: bool,
    /// The first line is a row; the columns are named 1, 2, 3, ...
    #[arg(long)]
    pub no_header: bool,
    /// The character between cells, or the word tab; a run of spaces counts as one [default: found among , ; | and tab]
    #[arg(long, value_name = "CHARACTER", value_parser = values::delimiter)]
    pub delimiter: Option<u8>,
    /// Whether double quotes enclose cells, or are plain text [default: double, unless they seem to hide rows]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    pub quotes: Option<Quotes>,
    /// The mark before a number's fraction [default: as the first rows show]
    #[arg(long, value_name = "MARK", ignore_case = true)]
    pub decimal: Option<Decimal>,
    /// The text's encoding, such as shift_jis or windows-1251 [default: as its byte-order mark says, or else UTF-8]
    #[arg(long, value_name = "NAME", value_parser = values::encoding)]
    pub encoding: Option<&'static Encoding>,
}

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    #[value(alias = ".", alias = "dot")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Quotes {
    Double,
    None,
}

impl RowFlags {
    pub fn first(&self) -> Option<&'static str> {
        first_given([
            ("--weight", self.weight.is_some()),
            ("--no-weight", self.no_weight),
            ("--min-weight", self.min_weight.is_some()),
            ("--where", !self.filters.is_empty()),
            ("--skip-invalid", self.skip_invalid),
            ("--swap-xy", self.swap_xy),
            ("--encoding", self.encoding.is_some()),
            ("--centres", self.centres),
            ("--layer", self.layer.is_some()),
        ])
        .or(self.first_for_positions())
        .or(self.first_for_tables())
    }

    pub fn first_for_positions(&self) -> Option<&'static str> {
        first_given([
            ("--lon", self.lon.is_some()),
            ("--lat", self.lat.is_some()),
            ("--wkt", self.wkt.is_some()),
            ("--lat-lon", self.lat_lon.is_some()),
        ])
    }

    pub fn first_for_tables(&self) -> Option<&'static str> {
        first_given([
            ("--no-header", self.no_header),
            ("--delimiter", self.delimiter.is_some()),
            ("--quotes", self.quotes.is_some()),
            ("--decimal", self.decimal.is_some()),
        ])
    }
}
