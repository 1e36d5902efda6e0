//! An exact sort that runs at nearly the speed of a radix sort, and can be cancelled.
//!
//! Items are ordered by a few numbers in turn. The sort rounds the first that varies to an integer between its least
//! and its greatest value, and radix-sorts on that. Rounding keeps the order, so only the runs of items that got the
//! same integer are left, and each is sorted in the same way.

use core::cmp::Ordering;

use crate::error::Result;
use crate::platform::{greater, lesser, rounded};
use crate::rule::glyph::Glyph;
use crate::rule::order;
use crate::support::buffer::{Buffer, DynAllocator};

/// Comparing is faster for up to so many items.
const FEW: usize = 40;
/// The most bits in each of the radix sort's two digits.
const DIGIT_BITS: u32 = 11;
/// Numbers that span many scales part slowly, so comparing takes over after so many radix sorts within each other.
const RADIX_DEPTH: u32 = 6;
/// The same for splits round a pivot, which rows in a bad order could make uneven.
const SPLIT_DEPTH: u32 = 48;

/// A total order.
pub(super) trait Order<T> {
    /// How many keys an item has.
    const KEYS: usize;
    /// Where two items differ in a key, the first such key must order them as `compare` does.
    fn key(&self, item: &T, level: usize) -> f64;
    fn compare(&self, a: &T, b: &T) -> Ordering;
}

/// The rule's order of glyphs.
pub(super) struct GlyphOrder;

impl Order<Glyph> for GlyphOrder {
    const KEYS: usize = 4;

    #[inline]
    fn key(&self, glyph: &Glyph, level: usize) -> f64 {
        if level == 0 { glyph.x } else { [glyph.y, glyph.weight, glyph.id as f64][level - 1] }
    }

    #[inline]
    fn compare(&self, a: &Glyph, b: &Glyph) -> Ordering {
        order::glyphs(a, b)
    }
}

/// The scratch memory of a sort.
pub(super) struct Sorter<T> {
    /// Room for a copy of some items. Others may use it between sorts.
    pub copy: Buffer<T>,
    /// An item's integer above its index, for each item twice.
    keys: Buffer<u64>,
    counts: Buffer<u32>,
}

impl<T: Copy + Default> Sorter<T> {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            copy: Buffer::new_in(allocator),
            keys: Buffer::new_in(allocator),
            counts: Buffer::new_in(allocator),
        }
    }

    pub fn bytes_for(items: usize) -> usize {
        items * (size_of::<T>() + 16) + (8 << digit_bits(items))
    }

    /// Makes room to radix-sort so many items at once. More than that are split first.
    pub fn reserve(&mut self, items: usize) -> Result<()> {
        self.copy.fill_to(items, T::default())?;
        self.keys.fill_to(2 * items, 0)?;
        self.counts.fill_to(2 << digit_bits(items), 0)
    }

    /// Sorts any number of items, and tells `tick` how many it handles.
    pub fn sort(
        &mut self,
        items: &mut [T],
        order: &impl Order<T>,
        tick: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        self.split(items, order, tick, SPLIT_DEPTH)
    }

    /// Sorts no more items than there is room for.
    pub fn sort_short(&mut self, items: &mut [T], order: &impl Order<T>) {
        self.radix(items, order, 0, RADIX_DEPTH);
    }

    fn split(
        &mut self,
        items: &mut [T],
        order: &impl Order<T>,
        tick: &mut dyn FnMut(usize) -> Result<()>,
        depth: u32,
    ) -> Result<()> {
        if items.len() <= self.copy.len() {
            self.sort_short(items, order);
        } else if depth == 0 {
            items.sort_unstable_by(|a, b| order.compare(a, b));
        } else if !items.is_sorted_by(|a, b| order.compare(a, b).is_le()) {
            let mut spread: [T; 9] = core::array::from_fn(|part| items[items.len() / 9 * part]);
            let pivot = *spread.select_nth_unstable_by(4, |a, b| order.compare(a, b)).1;
            let mut lower = 0;
            for at in 0..items.len() {
                let is_lower = order.compare(&items[at], &pivot).is_lt();
                items.swap(lower, at);
                lower += usize::from(is_lower);
                if at % 4096 == 4095 {
                    tick(4096)?;
                }
            }
            let (low, high) = items.split_at_mut(lower);
            self.split(low, order, tick, depth - 1)?;
            return self.split(high, order, tick, depth - 1);
        }
        tick(items.len())
    }

    /// Sorts items that are equal in their keys before `level`.
    fn radix<O: Order<T>>(&mut self, items: &mut [T], order: &O, level: usize, depth: u32) {
        if items.len() <= FEW || level == O::KEYS || depth == 0 {
            return items.sort_unstable_by(|a, b| order.compare(a, b));
        }
        let keys = items.iter().map(|item| order.key(item, level));
        let (least, most) = keys.fold((f64::MAX, f64::MIN), |(a, b), key| (lesser(key, a), greater(key, b)));
        if least == most {
            return self.radix(items, order, level + 1, depth);
        }
        let bits = digit_bits(items.len());
        let scale = lesser(f64::from((1 << (2 * bits)) - 1) / (most - least), f64::MAX);
        let integer = |item: &T| rounded((order.key(item, level) - least) * scale) as u32;
        self.sort_by_integer(items, bits, integer);
        for run in items.chunk_by_mut(|a, b| integer(a) == integer(b)).filter(|run| run.len() > 1) {
            self.radix(run, order, level, depth - 1);
        }
    }

    /// A stable sort on integers of two digits, the lower digit first.
    #[inline]
    fn sort_by_integer(&mut self, items: &mut [T], bits: u32, integer: impl Fn(&T) -> u32) {
        let (keys, spare) = self.keys[..2 * items.len()].split_at_mut(items.len());
        let counts = &mut self.counts[..2 << bits];
        counts.fill(0);
        let (low, high) = counts.split_at_mut(1 << bits);
        let digits = |key: u64| [(key >> 32) as usize & ((1 << bits) - 1), (key >> (32 + bits)) as usize];
        for (index, (key, item)) in keys.iter_mut().zip(&*items).enumerate() {
            *key = u64::from(integer(item)) << 32 | index as u64;
            low[digits(*key)[0]] += 1;
            high[digits(*key)[1]] += 1;
        }
        let mut sums = (0, 0);
        for (low, high) in low.iter_mut().zip(&mut *high) {
            (*low, *high, sums) = (sums.0, sums.1, (sums.0 + *low, sums.1 + *high));
        }
        for &key in &*keys {
            let place = &mut low[digits(key)[0]];
            spare[*place as usize] = key;
            *place += 1;
        }
        let copy = &mut self.copy[..items.len()];
        copy.copy_from_slice(items);
        for &key in &*spare {
            let place = &mut high[digits(key)[1]];
            items[*place as usize] = copy[key as u32 as usize];
            *place += 1;
        }
    }
}

/// Enough that few items share an integer, and few enough that the counts cost less than the items.
fn digit_bits(items: usize) -> u32 {
    (items.max(64).ilog2() - 1).min(DIGIT_BITS)
}
