//! A map that changes: nodes with lasting ids.

pub(crate) mod nodes;
pub(crate) mod search;
