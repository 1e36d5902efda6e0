//! The containers and small algorithms that every part shares. All allocate fallibly, from a handle's own allocator.

pub(crate) mod arena;
pub(crate) mod buffer;
pub(crate) mod grid;
pub(crate) mod heap;
pub(crate) mod sort;
