//! Searches, in one wave, for the glyphs that the next merges will make.
//!
//! Such a result stands when its merge comes, unless its partner has died or a glyph born since is as near.

use super::BoxTree;
use super::calendar::Entry;
use super::handles::Handle;
use super::seeker::{Seeker, across};
use super::tree::{LEAF, Leaf, Resident, load};
use super::wave::{Errand, WAVE};
use crate::error::Result;
use crate::platform::lanes::{Kernel, Lanes, Unit, WIDTH};
use crate::platform::memory::{Buffer, Heap};
use crate::rule::glyph::Point;
use crate::rule::order::by_weight;
use crate::rule::space::Space;

/// Leaves for the glyphs born since the wave: those foreseen, and some that cascades add.
const NEWBORN_LEAVES: usize = WAVE / LEAF + 1;

/// A foreseen glyph's first contact, or `None` if the wave gave up.
type Outlook = Option<(f64, Handle)>;

pub(super) struct Foresight {
    /// The pairs that are expected to merge, the next one last, and their glyphs' outlooks.
    expected: Buffer<(Entry, Outlook)>,
    newborns: Buffer<Leaf>,
    /// How many have been born or inserted. Past the room for them, no outlook is trusted.
    born: usize,
}

impl Foresight {
    pub const BYTES: u64 = (WAVE * size_of::<(Entry, Outlook)>() + NEWBORN_LEAVES * size_of::<Leaf>()) as u64;

    pub fn new(heap: Heap) -> Self {
        Self { expected: Buffer::new_in(heap), newborns: Buffer::new_in(heap), born: 0 }
    }

    pub fn hold(&mut self) -> Result<()> {
        self.expected.hold(WAVE)?;
        self.newborns.hold(NEWBORN_LEAVES)?;
        self.newborns.resize(NEWBORN_LEAVES, Leaf::EMPTY);
        Ok(())
    }

    pub fn clear(&mut self) {
        self.expected.clear();
    }

    /// Drops the pairs that come before `contact`, and says whether any is left.
    #[inline]
    pub fn reaches(&mut self, contact: u64) -> bool {
        while self.expected.last().is_some_and(|(entry, _)| entry.contact < contact) {
            self.expected.pop();
        }
        !self.expected.is_empty()
    }

    /// The first contact of the glyph that this pair has made, if that was foreseen and no glyph born since
    /// is as near.
    #[inline]
    pub fn take(&mut self, pair: [Handle; 2], merged: &Resident, unit: Unit, space: Space) -> Outlook {
        let &(_, outlook) = self.expected.last().filter(|(entry, _)| [entry.owner, entry.partner] == pair)?;
        self.expected.pop();
        let ((limit, _), newborns) = (outlook?, self.newborns.get(..self.born.div_ceil(LEAF))?);
        outlook.filter(|_| !unit.run(Overtakes { newborns, merged, period: space.period, limit }))
    }

    #[inline]
    pub fn note(&mut self, newborn: &Resident) {
        if let Some(leaf) = self.newborns.get_mut(self.born / LEAF) {
            leaf.set(self.born % LEAF, newborn);
        }
        self.born = self.born.saturating_add(1);
    }
}

/// Whether a newborn may touch a merged glyph by the limit. It errs toward yes, and so needs no division.
struct Overtakes<'a> {
    newborns: &'a [Leaf],
    merged: &'a Resident,
    period: f64,
    limit: f64,
}

impl Kernel for Overtakes<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(self) -> bool {
        let Self { newborns, merged, period, limit } = self;
        let (seeker, half_limit) = (merged.seeker(f64::INFINITY), L::splat(limit * 0.500_001));
        let mut within = 0;
        for leaf in newborns {
            for part in 0..LEAF / WIDTH {
                let (direct, dy) = seeker.offsets::<L>(leaf, part);
                let reach = load::<L>(&leaf.size, part).add(L::splat(seeker.size)).mul(half_limit);
                within |= across(direct, period).max(dy).at_most(reach);
            }
        }
        within != 0
    }
}

impl BoxTree {
    /// Looks ahead along the sorted bucket.
    #[inline(never)]
    pub(super) fn foresee(&mut self) {
        let (mut pairs, mut count, mut previous) = ([Entry::default(); WAVE], 0, 0);
        for &entry in self.calendar.run() {
            // The second of two equal contacts is the same pair seen from its other glyph, or a tie.
            pairs[count] = entry;
            let whole = self.handles.is_alive(entry.owner) & self.handles.is_alive(entry.partner);
            count += usize::from(whole & (entry.contact != previous));
            previous = entry.contact;
            if count == WAVE {
                break;
            }
        }
        let (pairs, mut errands) = (&pairs[..count], [Errand::default(); WAVE]);
        for (entry, errand) in pairs.iter().zip(&mut errands) {
            errand.skip = [entry.owner, entry.partner].map(|handle| self.handles.slot(handle) as u32);
        }
        for errand in &errands[..count] {
            errand.skip.iter().for_each(|&slot| self.tree.prefetch(slot as usize));
        }
        for errand in &mut errands[..count] {
            let glyphs = errand.skip.map(|slot| self.tree.get(slot as usize).as_glyph());
            let (heavy, light) = by_weight(&glyphs);
            let Point { x, y, weight } = self.space.merge(heavy, light);
            errand.seeker = Seeker { x, y, size: self.law.size(weight), cap: f64::INFINITY };
        }
        self.send(&mut errands[..count]);

        let Foresight { expected, newborns, born } = &mut self.foresight;
        let outlook =
            |errand: &Errand| errand.found().map(|found| (found.contact, self.tree.handle(found.slot)));
        expected.extend(pairs.iter().zip(&errands).rev().map(|(&entry, errand)| (entry, outlook(errand))));
        newborns.iter_mut().for_each(|leaf| leaf.y = Leaf::EMPTY.y);
        *born = 0;
    }
}
