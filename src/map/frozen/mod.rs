//! A map that never changes: flat tables in merge order, which are also its saved form.

pub(crate) mod build;
mod curve;
mod format;
pub(crate) mod index;
mod runs;
pub(crate) mod tables;
