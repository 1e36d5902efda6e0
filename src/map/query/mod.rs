//! What to draw, and what a click hit.

mod bounds;
pub(crate) mod draw;
pub(crate) mod family;
pub(crate) mod options;
mod shown;
pub(crate) mod summary;
pub(crate) mod tiles;
