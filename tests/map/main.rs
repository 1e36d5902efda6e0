//! Maps, through the public Rust API.

mod aspect;
mod build;
mod cases;
mod deep;
mod promises;
mod saved;
mod scan;
mod scene;
