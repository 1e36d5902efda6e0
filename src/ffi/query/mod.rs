//! Queries, which every kind of map answers.

pub(super) mod draw;

mod family;
mod summary;
mod view;

mod fit;
mod split;

mod screen;
mod shapes;
pub(super) mod tiles;

mod columns;
mod mvt;
mod properties;
