//! One glyph against eight others, or eight boxes, at once.

use super::tree::{LEAF, Leaf, Node, load};
use crate::platform::lanes::{Lanes, Mask, WIDTH};
use crate::rule::space::{Shape, Space};

/// A glyph whose contacts are wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Seeker {
    pub x: f64,
    pub y: f64,
    pub size: f64,
    /// No other size counts for more than this.
    pub cap: f64,
}

impl Seeker {
    /// Each step rounds monotonically, so a box's value never exceeds that of a glyph inside it.
    #[inline(always)]
    fn contacts<L: Lanes>(&self, space: Space, dx: L, dy: L, size: L) -> L {
        let length = match space.shape {
            Shape::Square => dx.max(dy),
            Shape::Circle => dx.mul(dx).add(dy.mul(dy)).sqrt(),
        };
        length.add(length).div(L::splat(self.size).add(size.min(L::splat(self.cap))))
    }

    /// For each child of a node, a contact that nothing inside it comes before.
    #[inline(always)]
    pub fn bounds<L: Lanes>(&self, space: Space, node: &Node) -> L {
        let (x, y, zero) = (L::splat(self.x), L::splat(self.y), L::splat(0.0));
        let (west, east) = (L::load(&node.min_x).sub(x), x.sub(L::load(&node.max_x)));
        let dx = west.max(east).max(zero).min(L::splat(space.period).add(west.min(east)));
        let dy = L::load(&node.min_y).sub(y).max(y.sub(L::load(&node.max_y))).max(zero);
        self.contacts(space, dx, dy, L::load(&node.size))
    }

    /// The contacts with a leaf's glyphs. Those of the `capped` lanes count as no larger than this one.
    #[inline(always)]
    pub fn contacts_in<L: Lanes>(&self, space: Space, leaf: &Leaf, capped: Mask) -> [L; 2] {
        let mut contacts = [L::splat(0.0); 2];
        for (part, contacts) in contacts.iter_mut().enumerate() {
            let (direct, dy) = self.offsets::<L>(leaf, part);
            let mut size = load::<L>(&leaf.size, part);
            if capped != 0 {
                size = size.min(L::splat(self.size)).or_else(capped >> (part * WIDTH), size);
            }
            *contacts = self.contacts(space, across(direct, space.period), dy, size);
        }
        contacts
    }

    #[inline(always)]
    pub fn offsets<L: Lanes>(&self, leaf: &Leaf, part: usize) -> (L, L) {
        (
            load::<L>(&leaf.x, part).sub(L::splat(self.x)).abs(),
            load::<L>(&leaf.y, part).sub(L::splat(self.y)).abs(),
        )
    }

    /// The distances to a leaf's glyphs, for squares on a plane.
    #[inline(always)]
    pub fn distances_in<L: Lanes>(&self, leaf: &Leaf) -> [L; 2] {
        let (low, high) = (self.offsets::<L>(leaf, 0), self.offsets::<L>(leaf, 1));
        [low.0.max(low.1), high.0.max(high.1)]
    }

    /// The distances to a node's children, for squares on a plane. They are negative inside a box.
    #[inline(always)]
    pub fn gaps<L: Lanes>(&self, node: &Node) -> L {
        let (x, y) = (L::splat(self.x), L::splat(self.y));
        let dx = L::load(&node.min_x).sub(x).max(x.sub(L::load(&node.max_x)));
        dx.max(L::load(&node.min_y).sub(y).max(y.sub(L::load(&node.max_y))))
    }
}

/// Distances along x, the short way round a world of this width.
#[inline(always)]
pub(super) fn across<L: Lanes>(direct: L, period: f64) -> L {
    direct.min(L::splat(period).sub(direct))
}

/// The least of a leaf's `wanted` scores, and the lanes within a factor of it.
#[inline(always)]
pub(super) fn least_of<L: Lanes>([low, high]: [L; 2], wanted: Mask, factor: f64) -> (f64, Mask) {
    let far = L::splat(f64::INFINITY);
    let (low, high) = (low.or_else(wanted, far), high.or_else(wanted >> WIDTH, far));
    let least = low.min(high).least();
    let limit = L::splat(least * factor);
    (least, low.at_most(limit) | high.at_most(limit) << WIDTH)
}

const _: () = assert!(LEAF == 2 * WIDTH);
