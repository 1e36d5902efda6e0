//! The rule that every part of the library follows: glyphs, their sizes, which pair is next, and what it becomes.
//! `docs/rule.md` states it.

pub(crate) mod glyph;
pub(crate) mod ids;
pub(crate) mod key;
pub(crate) mod law;
pub(crate) mod law_text;
pub(crate) mod order;
pub(crate) mod placement;
pub(crate) mod space;
pub(crate) mod stack;

use glyph::{Glyph, Id, Point};
use law::SizeLaw;

/// The glyph of a point.
#[inline]
pub(crate) fn grown(law: &SizeLaw, id: Id, Point { x, y, weight }: Point) -> Glyph {
    Glyph { id, x, y, weight, size: law.size(weight) }
}
