//! Where a merged glyph stands, and which of its two parts leads it.

use super::glyph::{Glyph, Point};
use super::order::outweighs;
use super::space::Space;

/// Where a cluster stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// At the weighted mean of its rows.
    #[default]
    Mean,
    /// On its heaviest row, which is then its leading row.
    Row,
}

impl Placement {
    /// Which of a pair leads their merge, as 0 or 1. It becomes the first child, and passes on its leading row.
    ///
    /// `lead_weight(0 or 1)` is the weight of that glyph's leading row. Only `Row` asks for it.
    #[inline(always)]
    pub(crate) fn leader(self, [p, q]: [&Glyph; 2], lead_weight: impl Fn(usize) -> f64) -> usize {
        let heavier = outweighs(q, p);
        usize::from(match self {
            Self::Mean => heavier,
            Self::Row => {
                let (first, second) = (lead_weight(0), lead_weight(1));
                (second > first) | ((second == first) & heavier)
            }
        })
    }

    /// The merge of two glyphs, given the [`leader`](Self::leader) first.
    #[inline(always)]
    pub(crate) fn merge(self, space: Space, leader: &Glyph, other: &Glyph) -> Point {
        match self {
            Self::Mean => space.merge(leader, other),
            Self::Row => Point { weight: leader.weight + other.weight, ..leader.point() },
        }
    }
}
