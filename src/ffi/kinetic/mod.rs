//! The kinetic engine.

pub(super) mod engine;
pub(super) mod glyphs;
