//! A map that never changes: flat tables in merge order, which are also its saved form.
//!
//! `records` says what the tables' items are, `levels` and `layout` where they lie, and `format` what comes before
//! and after them. `storage` owns or borrows the bytes. `tables`, `runs` and `index` answer queries,
//! and `build` fills it all.

mod arrange;
pub(crate) mod build;
mod format;
pub(crate) mod index;
mod layout;
mod levels;
pub(crate) mod records;
pub(crate) mod runs;
pub(crate) mod storage;
pub(crate) mod tables;
