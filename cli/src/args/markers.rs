//! The flags that say what the markers of a finished map show.

use clap::Args;

use super::values;

#[derive(Args)]
#[command(next_help_heading = "Markers")]
pub struct MarkerFlags {
    /// Count each cluster's rows by this column; in SVG, colour the markers by it
    #[arg(long, value_name = "COLUMN")]
    pub category: Option<String>,
    /// Give a mixed cluster as one marker for each category, inside its own outline
    #[arg(long, requires = "category")]
    pub split: bool,
    /// Give each cluster this column's total; may be repeated, as may the next three
    #[arg(long = "sum", value_name = "COLUMN")]
    pub sums: Vec<String>,
    /// Give each cluster this column's least value
    #[arg(long = "min", value_name = "COLUMN")]
    pub minima: Vec<String>,
    /// Give each cluster this column's greatest value
    #[arg(long = "max", value_name = "COLUMN")]
    pub maxima: Vec<String>,
    /// Give each cluster this column's mean
    #[arg(long = "mean", value_name = "COLUMN")]
    pub means: Vec<String>,
    /// Name each cluster by this column of its heaviest row
    #[arg(long, value_name = "COLUMN")]
    pub label: Option<String>,
    /// Keep only this of the rows' own properties, and make tiles compact; may be repeated
    #[arg(long = "include", value_name = "COLUMN")]
    pub included: Vec<String>,
    /// Give a cluster of fewer rows as its rows, which may then overlap
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub min_count: Option<u32>,
    /// At each zoom, scale all markers so that the largest has this size [default: 80 in pictures and tiles, if the
    /// size grows without a cap]
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true, value_parser = values::fit)]
    pub fit: Option<f64>,
    /// Multiply the size of all markers, also those of a saved map, and do not fit them
    #[arg(long, value_name = "FACTOR", conflicts_with = "fit", allow_negative_numbers = true, value_parser = values::scale)]
    pub scale: Option<f64>,
}
