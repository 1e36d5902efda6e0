//! The containers and small algorithms that every part shares. All allocate fallibly, from a handle's own allocator.

pub(crate) mod arena;
pub(crate) mod buffer;
pub(crate) mod bytes;
pub(crate) mod crew;
pub(crate) mod deal;
pub(crate) mod grid;
pub(crate) mod heap;
pub(crate) mod progress;
pub(crate) mod radix;
pub(crate) mod scratch;
pub(crate) mod sort;
pub(crate) mod splits;
