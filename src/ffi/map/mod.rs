//! Building, saving and opening maps.

pub(super) mod build;
pub(super) mod handle;
pub(super) mod options;
mod saved;
