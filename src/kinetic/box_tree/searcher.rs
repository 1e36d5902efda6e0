//! The arithmetic that every search shares: one glyph against a leaf's glyphs, or a node's boxes, at once.

use super::slots::{Item, Leaf, Slot, Slots};
use super::tree::{Node, load};
use crate::platform::lanes::{Kernel, Lanes, Mask, WIDTH};
use crate::rule::space::{Shape, Space};

/// Later than any contact in the numeric range. It is finite, so that an empty slot is later still.
pub(super) const NEVER: f64 = 1e200;

/// A glyph whose first contact is wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Searcher {
    pub x: f64,
    pub y: f64,
    pub size: f64,
    /// No other glyph's size counts for more than this.
    cap: f64,
}

impl Searcher {
    /// If `capped`, larger glyphs count as no larger than this one.
    #[inline]
    pub fn new(&Item { x, y, size, .. }: &Item, capped: bool) -> Self {
        Self { x, y, size, cap: core::hint::select_unpredictable(capped, size, f64::INFINITY) }
    }

    /// The rule's formula. Each step rounds monotonically, so a box's value never exceeds that of a glyph inside it.
    #[inline(always)]
    fn contact<L: Lanes>(&self, space: Space, dx: L, dy: L, size: L) -> L {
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
        self.contact(space, dx, dy, L::load(&node.size))
    }

    /// The contacts with a leaf's glyphs. Those of the `capped` lanes count as no larger than this one.
    #[inline(always)]
    pub fn contacts<L: Lanes>(&self, space: Space, leaf: &Leaf, capped: Mask) -> [L; 2] {
        let mut contacts = [L::splat(0.0); 2];
        for (half, contacts) in contacts.iter_mut().enumerate() {
            let ((dx, dy), mut size) = (self.offsets::<L>(leaf, half), load::<L>(&leaf.size, half));
            if capped != 0 {
                size = size.min(L::splat(self.size)).or_else(capped >> (half * WIDTH), size);
            }
            *contacts = self.contact(space, short_way(space, dx), dy, size);
        }
        contacts
    }

    /// Whether any glyph of a leaf may touch this one by `limit`. It errs toward yes, and so needs no division.
    #[inline(always)]
    fn may_touch<L: Lanes>(&self, space: Space, leaf: &Leaf, limit: f64) -> bool {
        let mut within = 0;
        for half in 0..2 {
            let (dx, dy) = self.offsets::<L>(leaf, half);
            let reach = load::<L>(&leaf.size, half).add(L::splat(self.size)).mul(L::splat(limit * 0.500_001));
            within |= short_way(space, dx).max(dy).at_most(reach);
        }
        within != 0
    }

    /// The distances to a leaf's glyphs, for squares on a plane.
    #[inline(always)]
    pub fn distances<L: Lanes>(&self, leaf: &Leaf) -> [L; 2] {
        let (low, high) = (self.offsets::<L>(leaf, 0), self.offsets::<L>(leaf, 1));
        [low.0.max(low.1), high.0.max(high.1)]
    }

    /// The distances to a node's children, for squares on a plane. They are negative inside a box.
    #[inline(always)]
    pub fn box_distances<L: Lanes>(&self, node: &Node) -> L {
        let (x, y) = (L::splat(self.x), L::splat(self.y));
        let dx = L::load(&node.min_x).sub(x).max(x.sub(L::load(&node.max_x)));
        dx.max(L::load(&node.min_y).sub(y).max(y.sub(L::load(&node.max_y))))
    }

    #[inline(always)]
    fn offsets<L: Lanes>(&self, leaf: &Leaf, half: usize) -> (L, L) {
        let (x, y) = (load::<L>(&leaf.x, half), load::<L>(&leaf.y, half));
        (x.sub(L::splat(self.x)).abs(), y.sub(L::splat(self.y)).abs())
    }
}

#[inline(always)]
fn short_way<L: Lanes>(space: Space, dx: L) -> L {
    dx.min(L::splat(space.period).sub(dx))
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

/// Tries every glyph of a short list, which has no tree over it.
pub(super) struct ScanList<'a> {
    pub list: &'a Slots,
    pub item: &'a Item,
    pub space: Space,
    pub limit: f64,
}

impl Kernel for ScanList<'_> {
    /// The least contact up to the limit, and its slot unless it ties with another or with the limit.
    type Output = Option<(f64, Option<Slot>)>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self { list, item, space, mut limit } = self;
        let (searcher, mut best) = (Searcher::new(item, false), None);
        for (index, leaf) in list.leaves.iter().enumerate() {
            if searcher.may_touch::<L>(space, leaf, limit) {
                let (least, lanes) = least_of::<L>(searcher.contacts(space, leaf, 0), Mask::MAX, 1.0);
                if least <= limit {
                    let alone = least < limit && lanes.is_power_of_two();
                    best = Some((least, alone.then(|| Slot::new(index, lanes.trailing_zeros() as usize))));
                    limit = least;
                }
            }
        }
        best
    }
}
