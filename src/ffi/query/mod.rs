//! Queries, which every kind of map answers.

pub(super) mod draw;

pub(super) mod family;
mod summary;
mod view;

mod screen;
pub(super) mod tiles;

mod mvt;
