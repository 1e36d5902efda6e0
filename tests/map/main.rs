//! Maps, through the public Rust API.

mod aspect;
mod build;
mod cases;
mod damaged;
mod deep;
mod mvt;
mod on_live;
mod promises;
mod saved;
mod scan;
mod scene;
mod screen;
mod shapes;
mod views;
