//! What to read from a file.

use crate::args::RowFlags;

/// A column's name, after the flag that gave it.
pub type Named = (&'static str, String);

pub struct Request<'a> {
    pub flags: &'a RowFlags,
    pub planar: bool,
    pub needs: Needs<'a>,
    pub threads: usize,
}

/// What a command needs of the rows besides their positions and weights.
#[derive(Clone, Copy, Default)]
pub struct Needs<'a> {
    /// The columns for `Rows::numbers`, those for `Rows::texts`, and those that only have to exist.
    pub numbers: &'a [Named],
    pub texts: &'a [Named],
    pub named: &'a [Named],
    /// Whether the rows' own properties will be asked for.
    pub properties: bool,
    /// Whether another program is known to be writing the file.
    pub has_writer: bool,
}
