//! Finds the clusters that are alive at a time and meet a box.

pub(super) mod build;
mod curve;
mod entry;
mod fit;
mod prefilter;
mod rounding;
pub(crate) mod search;
