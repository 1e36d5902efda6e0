//! Spares a giant its long searches while it swallows one glyph after another.
//!
//! One search collects the giant's nearest few dozen. Everything else was then at least so far away, and the
//! giant moves and grows little with each merge, so for a while its next partner is provably among them.

use super::BoxTree;
use super::calendar::Entry;
use super::handles::Handle;
use super::search::{Defer, Look, Search, Sight};
use super::tree::{LEAF, Leaf, Resident};
use crate::error::Result;
use crate::platform::lanes::Mask;
use crate::platform::memory::{Buffer, Heap};
use crate::rule::space::Space;

/// Room for prey. A search collects at least half of that.
const PREY: usize = 6 * LEAF;
/// In a smaller tree no search is long.
const MIN_GLYPHS: usize = 1024;
/// A search of more visits is long.
const LONG: u32 = 16;
/// So many long searches in a row start a hunt, and a hunt has paid once it has spared so many.
const STREAK: u32 = 4;
const NOBODY: Handle = Handle::MAX;

pub(super) struct Hunt {
    hunter: Handle,
    /// The hunter when it collected, and the least contact that it then had with anything but the prey.
    origin: Resident,
    beyond: f64,
    prey: Buffer<Leaf>,
    caught: usize,
    last: (usize, usize),
    spared: u32,
    /// The glyph whose forebears made the last long searches, how many, and how many it takes.
    runner: Handle,
    streak: u32,
    patience: u32,
}

impl Hunt {
    pub fn new(heap: Heap) -> Self {
        let (hunter, runner, origin, prey) = (NOBODY, NOBODY, Resident::VACANT, Buffer::new_in(heap));
        Self {
            hunter,
            origin,
            beyond: 0.0,
            prey,
            caught: 0,
            last: (0, 0),
            spared: 0,
            runner,
            streak: 0,
            patience: STREAK,
        }
    }

    fn leaves(live: usize) -> usize {
        if live < MIN_GLYPHS { 0 } else { PREY / LEAF + 1 }
    }

    pub fn bytes(live: usize) -> u64 {
        (Self::leaves(live) * size_of::<Leaf>()) as u64
    }

    pub fn hold(&mut self, live: usize) -> Result<()> {
        self.prey.hold(Self::leaves(live))
    }

    pub fn clear(&mut self) {
        (self.hunter, self.runner, self.patience) = (NOBODY, NOBODY, STREAK);
    }

    /// Takes note of a glyph that has been born or inserted.
    #[inline]
    pub fn note(&mut self, space: Space, newcomer: &Resident) {
        if self.hunter != NOBODY && space.contact(&self.origin.as_glyph(), &newcomer.as_glyph()) < self.beyond
        {
            self.catch(newcomer);
        }
    }

    fn catch(&mut self, glyph: &Resident) {
        if self.caught == self.prey.capacity() * LEAF {
            self.hunter = NOBODY;
            return;
        }
        if self.caught.is_multiple_of(LEAF) {
            self.prey.push(Leaf::EMPTY);
        }
        self.prey[self.caught / LEAF].set(self.caught % LEAF, glyph);
        self.caught += 1;
    }

    /// No glyph but the prey touches the hunter, as it is now, before this.
    fn floor(&self, space: Space, now: &Resident) -> f64 {
        const ROUNDING: f64 = 16.0 * f64::EPSILON;
        let moved = space.length(space.across(now.x, self.origin.x), (now.y - self.origin.y).abs());
        let blur = ROUNDING * (moved + if space.wraps() { space.period } else { 0.0 });
        let beyond = self.beyond * (1.0 - ROUNDING);
        beyond.min((beyond * self.origin.size - 2.0 * (moved + blur)) / now.size)
    }
}

impl BoxTree {
    /// Queues a merged glyph whose first contact was not foreseen.
    pub(super) fn enqueue_merged(&mut self, slot: usize, parents: [Handle; 2]) {
        let (own, hunt) = (self.tree.get(slot), &mut self.hunt);
        let mut hunting = parents.contains(&hunt.hunter);
        if !hunting && parents.contains(&hunt.runner) && hunt.streak >= hunt.patience {
            hunting = self.collect_prey(slot);
        }
        if hunting {
            self.hunt.hunter = own.handle;
            if let Some(entry) = self.nearest_prey(&own) {
                self.hunt.spared += 1;
                return self.queue(entry);
            }
            let Hunt { hunter, runner, streak, patience, spared, .. } = &mut self.hunt;
            (*streak, *patience) =
                if *spared >= STREAK { (STREAK, STREAK) } else { (0, patience.saturating_mul(2)) };
            (*hunter, *runner) = (NOBODY, parents[0]);
        }
        self.hunt.note(self.space, &own);
        if self.enqueue(slot, Defer::Never).visits > LONG {
            let Hunt { runner, streak, .. } = &mut self.hunt;
            (*streak, *runner) =
                (if parents.contains(runner) { streak.saturating_add(1) } else { 1 }, own.handle);
        }
    }

    /// False if the tree is too small to hunt in.
    #[inline(never)]
    fn collect_prey(&mut self, slot: usize) -> bool {
        let Self { tree, hunt, space, .. } = self;
        if hunt.prey.capacity() == 0 {
            return false;
        }
        // Contacts and slots.
        let (mut nearest, mut beyond) = (heapless::Vec::<[f64; 2], PREY>::new(), self.horizon);
        let origin = tree.get(slot);
        let mut collector = |slot: usize| {
            let _ =
                nearest.push([space.contact(&origin.as_glyph(), &tree.get(slot).as_glyph()), slot as f64]);
            if nearest.is_full() {
                nearest.select_nth_unstable_by_key(PREY / 2, |near| near.map(f64::to_bits));
                beyond = beyond.min(nearest[PREY / 2][0]);
                nearest.truncate(PREY / 2);
            }
            beyond
        };
        let found =
            Search::new(tree, *space, slot, Defer::Never, self.horizon).collecting(&mut collector).run();
        self.work += u64::from(found.visits);
        hunt.prey.clear();
        (hunt.origin, hunt.beyond, hunt.caught, hunt.spared) = (origin, beyond, 0, 0);
        for &[_, slot] in nearest.iter().filter(|prey| prey[0] < beyond) {
            let prey = tree.get(slot as usize);
            hunt.catch(&prey);
            self.handles.prefetch_slot(prey.handle);
        }
        true
    }

    /// The hunter's first contact, if that is provably with one of the prey and ties with none.
    fn nearest_prey(&mut self, own: &Resident) -> Option<Entry> {
        let (seeker, floor) = (own.seeker(f64::INFINITY), self.hunt.floor(self.space, own));
        // The partner found last time has nearly always just been swallowed.
        let (index, lane) = self.hunt.last;
        if let Some(leaf) =
            self.hunt.prey.get_mut(index).filter(|leaf| !self.handles.is_alive(leaf.handle[lane]))
        {
            leaf.set(lane, &Resident::VACANT);
        }
        loop {
            let (mut limit, mut best, mut tied) = (floor, None, false);
            for (index, leaf) in self.hunt.prey.iter().enumerate() {
                let look = Look {
                    seeker: &seeker,
                    space: self.space,
                    sight: Sight::Leaf(leaf, 0),
                    lanes: Mask::MAX,
                    limit,
                };
                let sighting = self.tree.unit.run(look);
                if sighting.within != 0 {
                    tied = sighting.least == limit || sighting.nearest.count_ones() > 1;
                    (limit, best) =
                        (sighting.least, Some((index, sighting.nearest.trailing_zeros() as usize)));
                }
            }
            let (index, lane) = best.filter(|_| !tied && limit > 0.0)?;
            let partner = self.hunt.prey[index].handle[lane];
            if self.handles.is_alive(partner) {
                self.hunt.last = (index, lane);
                return Some(Entry { contact: limit.to_bits(), owner: own.handle, partner });
            }
            self.hunt.prey[index].set(lane, &Resident::VACANT);
        }
    }
}
