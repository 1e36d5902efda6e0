//! The single search: one glyph's first contact, ties and all.
//!
//! It scans the glyph's own leaf, which nearly always gives a good limit. Then it looks at each node above that
//! leaf, and descends into the other children whose bound is within the limit, nearest first.

use super::searcher::{NEVER, Searcher, least_of};
use super::slots::{Handle, LEAF, Slot};
use super::tree::{MAX_LEVELS, Node, Tree, ancestor};
use crate::platform::lanes::{Kernel, Lanes, Mask, WIDTH};
use crate::rule::glyph::Glyph;
use crate::rule::order;

/// Which of the larger glyphs count as no larger than the searcher, because they own the pair themselves.
///
/// That puts the contact later than it is. By then one of the two is dead, and the searcher merely looks again.
/// Without it, a crowd of small glyphs would all search again whenever one large glyph merged with anything.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cap {
    None,
    Younger,
    All,
}

/// The least contact, and between equal ones the first partner in order. At contact 0, any partner.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    /// [`NEVER`], if the glyph is alone.
    pub contact: f64,
    pub slot: Slot,
    /// Leaves and nodes looked at.
    pub visits: u32,
}

/// Takes a slot within the limit, and returns the new limit.
type Collector<'a> = &'a mut dyn FnMut(Slot) -> f64;

pub(super) struct Search<'a> {
    tree: &'a Tree,
    searcher: Searcher,
    slot: Slot,
    /// Glyphs with a later handle than this are capped.
    cap_after: Option<Handle>,
    best: Found,
    collector: Option<Collector<'a>>,
}

impl<'a> Search<'a> {
    #[inline]
    pub fn new(tree: &'a Tree, slot: Slot, cap: Cap) -> Self {
        let own = tree.slots.get(slot);
        let (searcher, best) =
            (Searcher::new(&own, cap == Cap::All), Found { contact: NEVER, slot, visits: 0 });
        Self {
            tree,
            searcher,
            slot,
            cap_after: (cap == Cap::Younger).then_some(own.handle),
            best,
            collector: None,
        }
    }

    /// Hands every glyph before the limit to `collector` instead, nearer ones first as a rule.
    pub fn collecting(self, collector: Collector<'a>) -> Self {
        Self { collector: Some(collector), ..self }
    }

    #[inline]
    pub fn find(&mut self) -> Found {
        self.tree.unit.run(&mut *self);
        self.best
    }

    /// Improves on the best with some lanes of a leaf.
    #[inline(always)]
    fn scan<L: Lanes>(&mut self, index: usize, lanes: Mask) {
        let (slots, slot) = (&self.tree.slots, |lane| Slot::new(index, lane));
        let leaf = &slots.leaves[index];
        let later = |own| (0..LEAF).fold(0, |mask, lane| mask | Mask::from(leaf.handle[lane] > own) << lane);
        let [low, high]: [L; 2] =
            self.searcher.contacts(self.tree.space, leaf, self.cap_after.map_or(0, later));
        let (least, nearest) = least_of([low, high], lanes, 1.0);
        let tied =
            (least == self.best.contact) | (least < self.best.contact) & (nearest & (nearest - 1) != 0);
        self.best.visits += 1;
        if let Some(collector) = &mut self.collector {
            let limit = L::splat(self.best.contact);
            let within = lanes & (low.at_most(limit) | high.at_most(limit) << WIDTH);
            lanes_of(within).for_each(|lane| self.best.contact = collector(slot(lane)));
        } else if tied & (least > 0.0) {
            let earlier = (least == self.best.contact).then_some(self.best.slot);
            let in_order = |&a: &Slot, &b: &Slot| order::glyphs(&slots.get(a).glyph(), &slots.get(b).glyph());
            let first = lanes_of(nearest).map(slot).chain(earlier).min_by(in_order);
            (self.best.slot, self.best.contact) = (first.unwrap_or(self.slot), least);
        } else {
            let first = slot(nearest.trailing_zeros() as usize);
            self.best.slot =
                core::hint::select_unpredictable(least < self.best.contact, first, self.best.slot);
            self.best.contact = crate::platform::lesser(least, self.best.contact);
        }
    }

    /// The bounds of a node's children, and which of `lanes` are within the limit.
    #[inline(always)]
    fn bounds<L: Lanes>(&mut self, node: &Node, lanes: Mask) -> (L, Mask) {
        self.best.visits += 1;
        let bounds: L = self.searcher.bounds(self.tree.space, node);
        (bounds.or_else(lanes, L::splat(f64::INFINITY)), lanes & bounds.at_most(L::splat(self.best.contact)))
    }

    /// Which of the children with the least bound to enter, if any can still hold a better partner.
    ///
    /// No glyph in a box comes before a weightless one on the box's least corner. So between equal bounds the
    /// first corner goes first, and once there is a partner at that very contact, a box whose corner comes after
    /// it is skipped. Otherwise every search would visit the whole of a wall of equally distant glyphs.
    #[inline(always)]
    fn choose(&self, node: &Node, least: f64, nearest: Mask) -> Option<usize> {
        let corner = |lane: usize| Glyph { x: node.min_x[lane], y: node.min_y[lane], ..Glyph::default() };
        let lane = lanes_of(nearest).min_by(|&a, &b| order::glyphs(&corner(a), &corner(b)))?;
        if least < self.best.contact {
            return Some(lane);
        }
        let any_will_do = least == 0.0 || self.collector.is_some();
        let partner = self.tree.slots.get(self.best.slot).glyph();
        (!any_will_do && order::glyphs(&corner(lane), &partner).is_le()).then_some(lane)
    }
}

/// Children of a node that the search has yet to rule out.
#[derive(Clone, Copy)]
struct Open {
    level: usize,
    index: usize,
    lanes: Mask,
}

impl Kernel for &mut Search<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let tree = self.tree;
        self.scan::<L>(self.slot.leaf(), !(1 << self.slot.lane()));
        if self.best.contact == 0.0 {
            return;
        }
        // The node with the least bound goes on top. It need not be the lowest, since a large glyph has emptied
        // its surroundings.
        let (mut stack, mut top_bound) = (heapless::Vec::<Open, { 2 * MAX_LEVELS }>::new(), f64::INFINITY);
        for level in (0..tree.levels).rev() {
            let (index, own) = ancestor(self.slot, level);
            let (bounds, lanes) = self.bounds::<L>(tree.node(level, index), !(1 << own));
            if lanes != 0 {
                let at = stack.len() - usize::from(bounds.least() > top_bound);
                top_bound = top_bound.min(bounds.least());
                let _ = stack.insert(at, Open { level, index, lanes });
            }
        }
        while let Some(Open { level, index, lanes }) = stack.pop() {
            let node = tree.node(level, index);
            let (bounds, within) = self.bounds::<L>(node, lanes);
            if within == 0 {
                continue;
            }
            let least = bounds.least();
            let Some(lane) = self.choose(node, least, bounds.at_most(L::splat(least))) else { continue };
            if within != 1 << lane {
                let _ = stack.push(Open { level, index, lanes: within ^ 1 << lane });
            }
            match level.checked_sub(1) {
                Some(level) => _ = stack.push(Open { level, index: index * WIDTH + lane, lanes: Mask::MAX }),
                None => self.scan::<L>(index * WIDTH + lane, Mask::MAX),
            }
        }
    }
}

fn lanes_of(mut mask: Mask) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
