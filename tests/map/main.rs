//! Maps, through the public Rust API.

mod aspect;
mod build;
mod cameras;
mod cases;
mod damaged;
mod deep;
mod fit;
mod manual;
mod mvt;
mod on_live;
mod placement;
mod promises;
mod properties;
mod saved;
mod scan;
mod scene;
mod screen;
mod shapes;
mod split;
mod views;
