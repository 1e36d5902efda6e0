//! Many searches at once, one stage at a time.
//!
//! A lone search is a chain of cache misses and of branches that cannot be predicted. Here each loop does one
//! kind of step for independent seekers and has no such branch, so the processor overlaps the steps and their
//! misses. A wave gives up on near ties and long searches, and leaves them to [`Search`](super::search::Search).

use core::hint::select_unpredictable;

use super::search::Found;
use super::seeker::{Seeker, least_of};
use super::tree::{LEAF, Node, Tree};
use crate::platform::lanes::{Kernel, Lanes, Mask, WIDTH};
use crate::rule::space::{Shape, Space};

/// The most seekers in a wave.
/// A microcontroller has no cache misses to overlap, and little RAM.
pub(super) const WAVE: usize = if cfg!(target_os = "none") { 8 } else { 48 };
/// Room in a list of boxes to visit. Its indices are bytes, which wrap, so this divides 256.
const LIST: usize = if cfg!(target_os = "none") { 64 } else { 256 };
/// A seeker that has visited more boxes than this is given up.
const PATIENCE: u32 = 40;
/// Scores further apart than this factor, or than so many steps of a double, give different contacts.
const SLACK: (f64, u64) = (1.0 + 4.0 * f64::EPSILON, 16);

/// A search to be made, and then its result.
#[derive(Clone, Copy, Default)]
pub(super) struct Errand {
    pub seeker: Seeker,
    /// Slots to pass over. The search starts from the first.
    pub skip: [u32; 2],
    /// The best so far: a contact, or in an even wave a distance.
    score: f64,
    pub slot: u32,
    /// Bit 0 tells of a near tie; the rest counts the boxes visited.
    doubts: u32,
}

impl Errand {
    /// What a lone search would have found, unless the wave gave up.
    #[inline]
    pub fn found(&self) -> Option<Found> {
        let sure = (self.doubts & 1 == 0) & (self.visits() <= PATIENCE);
        sure.then_some(Found { contact: self.score, slot: self.slot as usize, visits: self.visits() })
    }

    #[inline]
    fn visits(&self) -> u32 {
        self.doubts >> 1
    }
}

/// Children of one node that one errand has yet to visit.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Visit {
    open: u8,
    errand: u8,
    level: u16,
    node: u32,
}

/// A queue of visits.
struct List<'a> {
    visits: &'a mut [Visit; LIST],
    head: u8,
    tail: u8,
}

impl List<'_> {
    /// Keeps the visit only if it has an open child. An errand that finds the list full is given up.
    #[inline(always)]
    fn push(&mut self, visit: Visit, errand: &mut Errand) {
        if usize::from(self.tail.wrapping_sub(self.head)) == LIST - 2 {
            errand.doubts += 2 * (PATIENCE + 1) * u32::from(visit.open != 0);
            return;
        }
        self.visits[usize::from(self.tail) % LIST] = visit;
        self.tail = self.tail.wrapping_add(u8::from(visit.open != 0));
    }

    /// The next visit and one of its children. The other children go to the back.
    #[inline(always)]
    fn pop(&mut self, errands: &[Errand]) -> Option<(Visit, usize)> {
        if self.head == self.tail {
            return None;
        }
        let visit = self.visits[usize::from(self.head) % LIST];
        let patient = errands[usize::from(visit.errand)].visits() <= PATIENCE;
        let open = visit.open & visit.open.wrapping_sub(1);
        self.visits[usize::from(self.tail) % LIST] = Visit { open, ..visit };
        self.head = self.head.wrapping_add(1);
        self.tail = self.tail.wrapping_add(u8::from((open != 0) & patient));
        Some((visit, visit.node as usize * WIDTH + visit.open.trailing_zeros() as usize))
    }
}

/// Carries out the errands, and returns the leaves and nodes looked at.
pub(super) struct Wave<'a> {
    pub tree: &'a Tree,
    pub space: Space,
    /// Whether all glyphs are of one size.
    pub one_size: bool,
    /// Contacts from here on are not wanted.
    pub horizon: f64,
    pub errands: &'a mut [Errand],
}

/// How a wave scores glyphs and boxes.
#[derive(Clone, Copy)]
struct Scoring<'a> {
    tree: &'a Tree,
    space: Space,
    /// Among squares of one size the nearest touches first, so an even wave reads no size and never divides.
    /// It also ignores the world's seam, and gives up on a seeker that is nearer to that than to its partner.
    even: bool,
}

impl Scoring<'_> {
    #[inline(never)]
    fn prefetch_starts(self, errands: &[Errand]) {
        for leaf in errands.iter().map(|errand| errand.skip[0] as usize / LEAF) {
            self.tree.prefetch_leaf(leaf, !self.even);
            // A merge will refit this node, sizes and all.
            self.tree.prefetch_node(0, leaf / WIDTH, true);
        }
    }

    /// Fetches the first and last open child of each visit; few have more.
    #[inline(never)]
    fn prefetch_children(self, list: &List<'_>) {
        for at in 0..list.tail.wrapping_sub(list.head) {
            let Visit { open, level, node, .. } = list.visits[usize::from(list.head.wrapping_add(at)) % LIST];
            for child in
                [open.trailing_zeros(), open.ilog2()].map(|lane| node as usize * WIDTH + lane as usize)
            {
                match level.checked_sub(1) {
                    Some(below) => self.tree.prefetch_node(below.into(), child, !self.even),
                    None => self.tree.prefetch_leaf(child, !self.even),
                }
            }
        }
    }
}

/// Improves an errand's score with a leaf.
struct Scan<'a> {
    scoring: Scoring<'a>,
    errand: &'a mut Errand,
    index: usize,
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { scoring: Scoring { tree, space, even }, errand, index } = self;
        let skipped = |slot: u32| Mask::from(slot as usize / LEAF == index) << (slot as usize % LEAF);
        let (leaf, wanted) = (&tree.leaves[index], !(skipped(errand.skip[0]) | skipped(errand.skip[1])));
        let scores: [L; 2] = match even {
            true => errand.seeker.distances_in(leaf),
            false => errand.seeker.contacts_in(space, leaf, 0),
        };
        let (score, lanes) = least_of(scores, wanted, SLACK.0);
        let (score, best) = (score.to_bits(), errand.score.to_bits());
        let tied = select_unpredictable(score < best, u32::from(lanes & (lanes - 1) != 0), errand.doubts & 1);
        errand.doubts = (errand.doubts & !1) + 2 + (tied | u32::from(score.abs_diff(best) <= SLACK.1));
        errand.slot =
            select_unpredictable(score < best, (index * LEAF) as u32 + lanes.trailing_zeros(), errand.slot);
        errand.score = f64::from_bits(score.min(best));
    }
}

/// Finds the children of a node that may hold a better score.
struct Open<'a> {
    scoring: Scoring<'a>,
    errand: &'a Errand,
    node: &'a Node,
}

impl Kernel for Open<'_> {
    type Output = u8;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u8 {
        let Self { scoring: Scoring { space, even, .. }, errand, node } = self;
        let bounds: L = if even { errand.seeker.gaps(node) } else { errand.seeker.bounds(space, node) };
        bounds.at_most(L::splat(errand.score * SLACK.0)) as u8
    }
}

impl Kernel for Wave<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u64 {
        let Self { tree, space, one_size, horizon, errands } = self;
        let scoring = Scoring { tree, space, even: one_size && space.shape == Shape::Square };
        let [leaves, nodes] = &mut [[Visit::default(); LIST]; 2];
        let mut leaves = List { visits: leaves, head: 0, tail: 0 };
        let mut nodes = List { visits: nodes, head: 0, tail: 0 };
        let cold = tree.is_large();
        if cold {
            scoring.prefetch_starts(errands);
        }
        for errand in errands.iter_mut() {
            (errand.slot, errand.doubts) = (errand.skip[0], 0);
            errand.score = if scoring.even { horizon * errand.seeker.size } else { horizon };
            L::step(Scan { scoring, index: errand.skip[0] as usize / LEAF, errand });
        }
        for level in 0..tree.levels {
            for (at, errand) in errands.iter_mut().enumerate() {
                let child = (errand.skip[0] as usize / LEAF) >> (WIDTH.ilog2() as usize * level);
                let open = L::step(Open { scoring, errand, node: tree.node(level, child / WIDTH) })
                    & !(1 << (child % WIDTH));
                let visit =
                    Visit { node: (child / WIDTH) as u32, level: level as u16, errand: at as u8, open };
                if level == 0 { leaves.push(visit, errand) } else { nodes.push(visit, errand) }
            }
            // The own leaf's siblings are settled first, since what they hold closes most boxes further up.
            if level > 0 && level + 1 < tree.levels {
                continue;
            }
            if cold {
                scoring.prefetch_children(&nodes);
            }
            while let Some((visit, child)) = nodes.pop(errands) {
                let (errand, level) = (&mut errands[usize::from(visit.errand)], visit.level - 1);
                let open = L::step(Open { scoring, errand, node: tree.node(level.into(), child) });
                errand.doubts += 2;
                let below = Visit { node: child as u32, level, ..visit };
                leaves.push(Visit { open: select_unpredictable(level == 0, open, 0), ..below }, errand);
                nodes.push(Visit { open: select_unpredictable(level == 0, 0, open), ..below }, errand);
            }
            if cold {
                scoring.prefetch_children(&leaves);
            }
            while let Some((visit, leaf)) = leaves.pop(errands) {
                L::step(Scan { scoring, errand: &mut errands[usize::from(visit.errand)], index: leaf });
            }
        }
        finish(errands, scoring, horizon)
    }
}

/// Turns scores into contacts.
#[inline(never)]
fn finish(errands: &mut [Errand], Scoring { tree, space, even }: Scoring<'_>, horizon: f64) -> u64 {
    let mut visits = 0;
    for errand in errands {
        let Seeker { x, size, .. } = errand.seeker;
        if even {
            let clear = errand.score * SLACK.0 + space.period * (SLACK.0 - 1.0);
            errand.doubts |= u32::from(space.wraps() & ((x <= clear) | (space.period - x <= clear)));
            errand.score = 2.0 * errand.score / (size + size);
        }
        errand.score = select_unpredictable(errand.slot == errand.skip[0], horizon, errand.score);
        visits += u64::from(errand.visits().min(PATIENCE)) + tree.levels as u64;
    }
    visits
}
