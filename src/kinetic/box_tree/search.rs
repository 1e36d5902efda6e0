//! Finds one glyph's first contact, ties and all, from its own leaf upward.

use super::handles::Handle;
use super::seeker::{Seeker, least_of};
use super::tree::{LEAF, Leaf, MAX_LEVELS, Node, Tree};
use crate::platform::lanes::{Kernel, Lanes, Mask, WIDTH};
use crate::rule::space::Space;

/// Which of the glyphs larger than the searcher answer for the pair themselves.
///
/// The search counts those as no larger than the searcher. That puts the contact later than it is, so by
/// then one of the two is dead and the searcher merely looks again. Without this, a crowd of small glyphs
/// would all search again whenever one giant swallowed anything.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Defer {
    Never,
    ToYounger,
    Always,
}

/// The least contact, and between equal ones the first partner in order. At contact 0, any partner.
#[derive(Clone, Copy)]
pub(super) struct Found {
    /// The horizon, if nothing comes before it.
    pub contact: f64,
    pub slot: usize,
    /// Leaves and nodes looked at.
    pub visits: u32,
}

/// What some lanes of a leaf or a node hold for a seeker.
#[derive(Clone, Copy, Default)]
pub(super) struct Sighting {
    pub least: f64,
    /// The lanes whose contact or bound is the least, and those within the limit.
    pub nearest: Mask,
    pub within: Mask,
}

pub(super) enum Sight<'a> {
    /// The lanes of the mask count as no larger than the seeker.
    Leaf(&'a Leaf, Mask),
    Node(&'a Node),
}

pub(super) struct Look<'a> {
    pub seeker: &'a Seeker,
    pub space: Space,
    pub sight: Sight<'a>,
    pub lanes: Mask,
    pub limit: f64,
}

impl Kernel for Look<'_> {
    type Output = Sighting;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Sighting {
        let Self { seeker, space, sight, lanes, limit } = self;
        let [low, high]: [L; 2] = match sight {
            Sight::Leaf(leaf, capped) => seeker.contacts_in(space, leaf, capped),
            Sight::Node(node) => [seeker.bounds(space, node), L::splat(f64::INFINITY)],
        };
        let within = lanes & (low.at_most(L::splat(limit)) | high.at_most(L::splat(limit)) << WIDTH);
        if within == 0 {
            return Sighting::default();
        }
        let (least, nearest) = least_of([low, high], lanes, 1.0);
        Sighting { least, nearest, within }
    }
}

/// Takes a slot within the limit, and returns the new limit.
type Collector<'a> = &'a mut dyn FnMut(usize) -> f64;

pub(super) struct Search<'a> {
    tree: &'a Tree,
    space: Space,
    seeker: Seeker,
    slot: usize,
    /// Larger glyphs with a later handle are capped too.
    age: Option<Handle>,
    best: Found,
    collector: Option<Collector<'a>>,
}

impl<'a> Search<'a> {
    #[inline]
    pub fn new(tree: &'a Tree, space: Space, slot: usize, defer: Defer, horizon: f64) -> Self {
        let own = tree.get(slot);
        let cap = if defer == Defer::Always { own.size } else { f64::INFINITY };
        let (seeker, age) = (own.seeker(cap), (defer == Defer::ToYounger).then_some(own.handle));
        Self {
            tree,
            space,
            seeker,
            slot,
            age,
            best: Found { contact: horizon, slot, visits: 0 },
            collector: None,
        }
    }

    /// Hands every glyph before the limit to `collector` instead, nearer ones first as a rule.
    pub fn collecting(self, collector: Collector<'a>) -> Self {
        Self { collector: Some(collector), ..self }
    }

    #[inline(never)]
    pub fn run(&mut self) -> Found {
        let child = |slot: usize, level: usize| (slot / LEAF) >> (WIDTH.ilog2() as usize * level);
        self.scan(self.slot / LEAF, !(1 << (self.slot % LEAF)));
        let mut around = heapless::Vec::<(usize, Sighting), MAX_LEVELS>::new();
        for level in 0..self.tree.levels {
            let own = child(self.slot, level);
            let sighting = self.look(Sight::Node(self.tree.node(level, own / WIDTH)), !(1 << (own % WIDTH)));
            if sighting.within != 0 {
                let _ = around.push((level, sighting));
            }
        }
        // The most promising level goes first: a large glyph has emptied its own neighbourhood.
        while let Some(next) =
            (0..around.len()).reduce(|a, b| if around[b].1.least < around[a].1.least { b } else { a })
        {
            let (level, sighting) = around.swap_remove(next);
            self.descend(level, child(self.slot, level + 1), sighting);
        }
        self.best
    }

    #[inline]
    fn look(&mut self, sight: Sight<'_>, lanes: Mask) -> Sighting {
        self.best.visits += 1;
        self.tree.unit.run(Look {
            seeker: &self.seeker,
            space: self.space,
            sight,
            lanes,
            limit: self.best.contact,
        })
    }

    /// Improves on the best with some lanes of a leaf.
    fn scan(&mut self, index: usize, lanes: Mask) {
        let (tree, slot) = (self.tree, |lane: usize| index * LEAF + lane);
        let leaf = &tree.leaves[index];
        let younger =
            |age| (0..LEAF).fold(0, |mask, lane| mask | Mask::from(leaf.handle[lane] > age) << lane);
        let Sighting { least, nearest, within } =
            self.look(Sight::Leaf(leaf, self.age.map_or(0, younger)), lanes);
        if let Some(collector) = &mut self.collector {
            lanes_of(within).for_each(|lane| self.best.contact = collector(slot(lane)));
        } else if within != 0 {
            let tied = (least == self.best.contact).then_some(self.best.slot);
            let first = |a, b| if tree.get(b).key() < tree.get(a).key() { b } else { a };
            self.best.slot = lanes_of(nearest).map(slot).chain(tied).reduce(first).unwrap_or(self.slot);
            self.best.contact = least;
        }
    }

    /// Improves on the best with what lies below a node, nearest first. It recurses once a level.
    fn descend(&mut self, level: usize, index: usize, mut sighting: Sighting) {
        let node = self.tree.node(level, index);
        let corner = |lane: usize| (node.min_x[lane], node.min_y[lane]);
        // Between equal bounds the box whose corner comes first goes first, and once there is a partner at
        // that very contact, a box whose corner comes after it is closed. Otherwise every search would visit
        // the whole of a wall of equally distant glyphs.
        while sighting.least <= self.best.contact
            && let Some(lane) =
                lanes_of(sighting.nearest).reduce(|a, b| if corner(b) < corner(a) { b } else { a })
        {
            if sighting.least == self.best.contact {
                let best = self.tree.get(self.best.slot);
                if self.best.contact == 0.0 || self.collector.is_some() || corner(lane) > (best.x, best.y) {
                    return;
                }
            }
            let child = index * WIDTH + lane;
            if level == 0 {
                self.scan(child, Mask::MAX);
            } else {
                let below = self.look(Sight::Node(self.tree.node(level - 1, child)), Mask::MAX);
                self.descend(level - 1, child, below);
            }
            match sighting.within & !(1 << lane) {
                0 => return,
                open => sighting = self.look(Sight::Node(node), open),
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
