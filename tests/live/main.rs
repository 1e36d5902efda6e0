//! Live maps, against a fresh build after every commit.

mod cases;
mod memory;
mod model;
mod sequences;
