//! What to read from a file.

use crate::args::RowFlags;

pub struct Request<'a> {
    pub flags: &'a RowFlags,
    pub planar: bool,
    pub sums: &'a [String],
    pub category: Option<&'a str>,
    /// Whether the rows' own properties will be asked for.
    pub properties: bool,
    pub threads: usize,
}
