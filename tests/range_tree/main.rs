//! The range-tree and adaptive engines, against brute force, the box tree and their own invariants.

mod adaptive;
mod agreement;
mod bounds;
mod events;
mod memory;
mod pair;
mod updates;
mod wrap;
