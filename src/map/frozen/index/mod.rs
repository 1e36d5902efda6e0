//! Finds the clusters that are alive at a time and meet a box.

pub(super) mod fit;
pub(super) mod list;
mod prefilter;
mod rounding;
pub(crate) mod search;
