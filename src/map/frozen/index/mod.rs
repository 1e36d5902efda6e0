//! Finds the clusters that are alive at a time and meet a box.

pub(super) mod build;
mod prefilter;
mod rounding;
pub(crate) mod search;
