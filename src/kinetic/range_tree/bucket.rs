//! The leaves of both layers: a few glyphs in no order, whose pairs are all tried.

use super::order::{Key, Layer};
use super::table::{NOBODY, Site, Slot, Table};
use super::tournament::{BLUE, RED, Summary, just_after};
use crate::platform::lanes::prefetch;
use crate::support::buffer::Buffer;

/// The most glyphs in a bucket, which then takes four cache lines.
pub(super) const CAPACITY: usize = 53;

/// In a secondary tree a bucket links its reds with its blues. In the primary tree all its glyphs count as
/// red, it links every two of them, and it has no tournaments.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Bucket {
    pub summary: Summary,
    /// The linked pair that touches first. Sizes are fixed, so time does not change it. When one of the two
    /// leaves, their contact stays queued as a lower bound: most buckets are rebuilt before it comes up.
    closest: [Slot; 2],
    pub layer: Layer,
    counts: [u8; 2],
    /// Reds from the front, blues from the back.
    slots: [Slot; CAPACITY],
}

impl Bucket {
    pub fn new(layer: Layer, table: &Table, keys: &[Key], time: f64) -> Self {
        let (summary, closest) = (Summary::EMPTY, [NOBODY; 2]);
        let mut bucket = Self { summary, closest, layer, counts: [0; 2], slots: [NOBODY; CAPACITY] };
        for key in keys {
            bucket.store(usize::from(key.colour), key.slot);
        }
        bucket.replay(table, time);
        bucket.find_closest(table, time);
        bucket
    }

    #[inline]
    pub fn len(&self) -> usize {
        usize::from(self.counts[RED] + self.counts[BLUE])
    }

    #[inline]
    pub fn members(&self, colour: usize) -> &[Slot] {
        let count = usize::from(self.counts[colour]);
        if colour == RED { &self.slots[..count] } else { &self.slots[CAPACITY - count..] }
    }

    /// The linked pair that touches first, if it is known.
    #[inline]
    pub fn closest(&self) -> Option<[Slot; 2]> {
        (self.closest[0] != NOBODY).then_some(self.closest)
    }

    /// Asks for all of the bucket's cache lines.
    #[inline]
    pub fn prefetch(&self) {
        self.slots.iter().step_by(16).for_each(prefetch);
    }

    /// Appends every glyph's key in the bucket's layer, with its colour.
    pub fn keys(&self, table: &Table, keys: &mut Buffer<Key>) {
        for colour in [RED, BLUE] {
            let key = |&slot: &Slot| Key { colour: colour as u8, ..self.layer.key(table, slot) };
            keys.extend(self.members(colour).iter().map(key));
        }
    }

    /// Where the latest glyph of this colour lies.
    #[inline]
    fn last(&self, colour: usize) -> usize {
        let count = usize::from(self.counts[colour]);
        if colour == RED { count - 1 } else { CAPACITY - count }
    }

    #[inline]
    fn store(&mut self, colour: usize, slot: Slot) {
        self.counts[colour] += 1;
        self.slots[self.last(colour)] = slot;
    }

    /// Adds a glyph to a bucket that is not full.
    pub fn insert(&mut self, table: &Table, colour: usize, slot: Slot, time: f64) {
        self.link(table, colour, slot, self.len(), time);
        self.store(colour, slot);
        if self.layer == Layer::Secondary {
            (0..2).for_each(|axis| self.summary.play(table, colour, axis, slot, time));
        }
    }

    /// Tries a glyph against the other colour, or in the primary tree against the first `earlier` glyphs.
    #[inline]
    fn link(&mut self, table: &Table, colour: usize, slot: Slot, earlier: usize, time: f64) {
        let site = table[slot];
        let others = match self.layer {
            Layer::Primary => &self.slots[..earlier],
            Layer::Secondary if self.is_out_of_reach(table, colour, &site, time) => return,
            Layer::Secondary => self.members(1 - colour),
        };
        let mut best = (self.summary.contact, self.closest);
        for &other in others {
            let contact = site.contact(&table[other]);
            if contact < best.0 {
                best = (contact, [slot, other]);
            }
        }
        (self.summary.contact, self.closest) = best;
    }

    /// Whether the other colour's winners show that a glyph touches none of it before the queued contact.
    #[inline]
    fn is_out_of_reach(&self, table: &Table, colour: usize, site: &Site, time: f64) -> bool {
        let horizon = just_after(time.max(self.summary.contact));
        let apart = |axis: usize| {
            let winner = self.summary.winners[1 - colour][axis];
            winner == NOBODY || {
                let offset = table[winner].centre[axis] - site.centre[axis];
                2.0 * if colour == RED { offset } else { -offset }
                    > horizon * (site.size + table[winner].size)
            }
        };
        self.summary.overtake > horizon && (apart(0) | apart(1))
    }

    /// Takes a glyph out. A certificate that it lost stays queued: it fails once, to no effect.
    pub fn remove(&mut self, table: &Table, colour: usize, slot: Slot, time: f64) {
        let last = self.slots[self.last(colour)];
        for held in &mut self.slots {
            *held = if *held == slot { last } else { *held };
        }
        self.slots[self.last(colour)] = NOBODY;
        self.counts[colour] -= 1;
        if self.closest.contains(&slot) {
            self.closest = [NOBODY; 2];
        }
        if self.summary.winners[colour].contains(&slot) {
            self.play_tournaments(table, colour, time);
        }
    }

    /// Plays all four tournaments afresh.
    pub fn replay(&mut self, table: &Table, time: f64) {
        self.summary.overtake = f64::INFINITY;
        if self.layer == Layer::Secondary {
            [RED, BLUE].into_iter().for_each(|colour| self.play_tournaments(table, colour, time));
        }
    }

    /// The two tournaments of one colour, in which each glyph in turn plays the winner so far.
    fn play_tournaments(&mut self, table: &Table, colour: usize, time: f64) {
        let mut summary = self.summary;
        let mut winners = [NOBODY; 2];
        if let Some((&first, rest)) = self.members(colour).split_first() {
            winners = [first; 2];
            for &slot in rest {
                for (axis, winner) in winners.iter_mut().enumerate() {
                    let won = summary.beats(&table[slot], &table[*winner], colour, axis, time);
                    *winner = core::hint::select_unpredictable(won, slot, *winner);
                }
            }
        }
        self.summary.overtake = summary.overtake;
        self.summary.winners[colour] = winners;
    }

    /// Tries all the linked pairs. Most glyphs are ruled out against all their partners in a few vector steps.
    pub fn find_closest(&mut self, table: &Table, time: f64) {
        (self.summary.contact, self.closest) = (f64::INFINITY, [NOBODY; 2]);
        let all_pairs = self.layer == Layer::Primary;
        let others = self.members(if all_pairs { RED } else { BLUE });
        let (count, [mut xs, mut ys, mut sizes]) = (others.len(), [[0.0; CAPACITY]; 3]);
        for (at, &slot) in others.iter().enumerate() {
            ([xs[at], ys[at]], sizes[at]) = (table[slot].centre, table[slot].size);
        }
        for at in 0..self.members(RED).len() {
            let Site { centre: [x, y], size } = table[self.slots[at]];
            let reach = just_after(self.summary.contact) / 2.0;
            let is_near = |other: usize| {
                let reach = reach * (size + sizes[other]);
                ((xs[other] - x).abs() <= reach) & ((ys[other] - y).abs() <= reach)
            };
            if (0..CAPACITY.min(if all_pairs { at } else { count }))
                .fold(false, |any, other| any | is_near(other))
            {
                self.link(table, RED, self.slots[at], at, time);
            }
        }
    }
}
