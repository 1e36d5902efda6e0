//! What to draw, and what a click hit.

pub(crate) mod draw;
pub(crate) mod family;
pub(crate) mod summary;
