//! Finds the slots near a glyph. It may find too many, and some twice, but misses none.

use super::strips::{Slot, Strips, code};
use crate::platform::lanes::{BLOCK, Lanes, prefetch_at};
use crate::platform::{greater, lesser, rounded};
use crate::rule::glyph::Glyph;

/// One step of a search looks at a group of so many blocks. Their slots are the 64 bits of a mask.
const GROUP: usize = 4;

/// What a search looks for: the glyphs that touch this one by each of `N` times.
pub(super) struct Query<const N: usize> {
    /// The slot near which the centre lies.
    pub slot: Slot,
    pub x: f64,
    pub y: f64,
    pub size: f64,
    /// The latest comes first.
    pub times: [f64; N],
    /// Added to every distance.
    pub margin: f64,
}

impl<const N: usize> Query<N> {
    #[inline]
    pub fn new(slot: Slot, glyph: &Glyph, times: [f64; N]) -> Self {
        Self { slot, x: glyph.x, y: glyph.y, size: glyph.size, times, margin: 0.0 }
    }

    /// The distance, in `x` and in `y`, beyond which no glyph of up to a size touches by the `n`-th time.
    #[inline]
    pub fn reach(&self, n: usize, size: f64) -> f64 {
        reach(self.times[n], self.size + size) + self.margin
    }
}

/// The distance at which two glyphs touch at `time`, and a little more for the rounding in contacts.
#[inline]
pub(super) fn reach(time: f64, sum_of_sizes: f64) -> f64 {
    time * (0.5 + 1e-9) * sum_of_sizes
}

/// Takes what a search finds: a first slot, and for each time a mask of the 64 slots from there.
pub(super) trait Found<const N: usize> {
    fn found(&mut self, first: Slot, masks: [u64; N]);
}

impl Strips {
    /// A distance in codes. The greatest, 255, lets every slot pass.
    #[inline]
    pub fn radius(&self, distance: f64) -> u8 {
        rounded(lesser(distance * self.scale + 2.0, 255.0)) as u8
    }

    /// Searches all strips, and in a world that wraps also beyond its edges.
    #[inline(always)]
    pub fn search<L: Lanes, const N: usize>(&self, query: &Query<N>, period: f64, found: &mut impl Found<N>) {
        self.search_strips::<L, N>(query, found);
        self.search_round_the_world::<L, N>(query, period, found);
    }

    /// Searches from the centre's copies one period to the left and to the right, if they come near any glyph.
    #[inline(always)]
    pub fn search_round_the_world<L: Lanes, const N: usize>(
        &self,
        query: &Query<N>,
        period: f64,
        found: &mut impl Found<N>,
    ) {
        // Sums with the period are rounded to its precision, not to that of the distance.
        let margin = 4.0 * f64::EPSILON * period;
        if period == f64::INFINITY
            || lesser(query.x, period - query.x) > query.reach(0, self.largest) + margin
        {
            return;
        }
        for x in [query.x - period, query.x + period] {
            self.search_strips::<L, N>(&Query { x, margin, ..*query }, found);
        }
    }

    /// Searches the slot's own strip, and as many before and after it as the limits leave in doubt.
    #[inline(always)]
    fn search_strips<L: Lanes, const N: usize>(&self, query: &Query<N>, found: &mut impl Found<N>) {
        let links = self.links[query.slot.block()];
        let (mut strip, mut guess) = (links.strip as usize, own_group(query.slot));
        let (mut first, mut last, reach) = (strip, strip, query.reach(0, self.largest));
        loop {
            self.search_strip::<L, N>(strip, guess, query, found);
            if self.y_limits[first].before >= query.y - reach {
                first -= 1;
                (strip, guess) = (first, links.beside[0] as usize);
            } else if self.y_limits[last].after <= query.y + reach {
                last += 1;
                (strip, guess) = (last, links.beside[1] as usize);
            } else {
                return;
            }
        }
    }

    /// Searches only the strips after the slot's own.
    #[inline(always)]
    pub fn search_later_strips<L: Lanes>(&self, query: &Query<1>, found: &mut impl Found<1>) {
        let links = self.links[query.slot.block()];
        let mut strip = links.strip as usize;
        while self.y_limits[strip].after <= query.y + query.reach(0, self.largest) {
            strip += 1;
            self.search_strip::<L, 1>(strip, links.beside[1] as usize, query, found);
        }
    }

    /// Nearly always the group that begins at block `guess` holds all that is near, and the limits show it.
    #[inline(always)]
    fn search_strip<L: Lanes, const N: usize>(
        &self,
        strip: usize,
        guess: usize,
        query: &Query<N>,
        found: &mut impl Found<N>,
    ) {
        let strip = &self.list[strip];
        let (blocks, limits) = (strip.blocks(), &*self.x_limits);
        let reach = query.reach(0, self.largest);
        let (left, right) = (query.x - reach, query.x + reach);
        let is_last = |group: usize| limits[(group + GROUP).min(blocks.end) - 1].after > right;
        let mut group = guess.max(blocks.start).min(blocks.end - 1);
        if (limits[group].before >= left) | !is_last(group) {
            group = blocks.start + limits[blocks.clone()].partition_point(|limits| limits.before < left) - 1;
        }
        let centre = [code(query.x, self.scale), code(query.y, self.scale)];
        loop {
            let [a, b, c, d] = self.largest_in[group..group + GROUP] else { unreachable!() };
            let largest = greater(greater(a, b), greater(c, d));
            let radii = core::array::from_fn::<_, N, _>(|n| self.radius(query.reach(n, largest)));
            let [a, b, c, d] = &self.codes[group..group + GROUP] else { unreachable!() };
            let (low, high) = (L::within([a, b], centre, radii), L::within([c, d], centre, radii));
            let in_strip = u64::MAX >> (64 - (strip.end - group * BLOCK).min(64));
            let masks = core::array::from_fn(|n| (u64::from(low[n]) | u64::from(high[n]) << 32) & in_strip);
            found.found(Slot((group * BLOCK) as u32), masks);
            if is_last(group) {
                return;
            }
            group += GROUP;
        }
    }

    /// The first of two steps that fetch what a search from `slot` will read.
    #[inline]
    pub fn prefetch_links(&self, slot: Slot) {
        prefetch_at(self.links.as_ptr().wrapping_add(slot.block()));
    }

    /// The second step, which reads what the first one fetched.
    #[inline(always)]
    pub fn prefetch_groups(&self, slot: Slot, time: f64) {
        let (links, &Glyph { y, size, .. }) = (self.links[slot.block()], self.glyph(slot));
        // The centre of the merged glyph may be half a reach from here.
        let (limits, distance) =
            (self.y_limits[links.strip as usize], 1.25 * reach(time, size + self.largest));
        let choices = [own_group(slot), links.beside[0] as usize, links.beside[1] as usize];
        let other =
            usize::from(limits.before >= y - distance).max(2 * usize::from(limits.after <= y + distance));
        for group in [choices[0], choices[other]] {
            for block in group..group + GROUP {
                prefetch_at(self.codes.as_ptr().wrapping_add(block));
            }
            prefetch_at(self.largest_in.as_ptr().wrapping_add(group + 1));
            prefetch_at(self.x_limits.as_ptr().wrapping_add(group));
            prefetch_at(self.x_limits.as_ptr().wrapping_add(group + GROUP - 1));
        }
    }
}

/// The group that has a slot nearest to its middle.
#[inline]
fn own_group(slot: Slot) -> usize {
    slot.index().saturating_sub((GROUP - 1) * BLOCK / 2) / BLOCK
}
