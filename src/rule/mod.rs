//! The rule that every part of the library follows: glyphs, their sizes, which pair is next, and what it becomes.
//! `docs/rule.md` states it.

pub(crate) mod glyph;
pub(crate) mod ids;
pub(crate) mod law;
pub(crate) mod law_text;
pub(crate) mod order;
pub(crate) mod placement;
pub(crate) mod space;

use glyph::{Glyph, Id, Point};
use law::SizeLaw;
use space::Space;

/// The glyph of a point.
#[inline]
pub(crate) fn grown(law: &SizeLaw, id: Id, Point { x, y, weight }: Point) -> Glyph {
    Glyph { id, x, y, weight, size: law.size(weight) }
}

/// The merge: the heavier glyph of a pair, the lighter, and the one that replaces them under `id`.
#[inline(always)]
pub(crate) fn merged<'a>(
    law: &SizeLaw,
    space: Space,
    pair: &'a [Glyph; 2],
    id: Id,
) -> (&'a Glyph, &'a Glyph, Glyph) {
    let (heavy, light) = order::by_weight(pair);
    (heavy, light, grown(law, id, space.merge(heavy, light)))
}
