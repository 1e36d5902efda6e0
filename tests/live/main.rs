//! Live maps, against a fresh build after every commit.

mod cases;
mod frames;
mod memory;
mod model;
mod placement;
mod sequences;
mod steady;
