//! The one radix sort. It sorts *keys*: words with a code in the high half, and the number of an item in the low.

use core::ops::Range;

use super::bytes::LINE;
use super::scratch::{Plain, Scratch};
use super::sort;
use crate::platform::{greater, lesser, rounded};

/// The most bits in each of a code's two digits. Their counts then stay in the first cache.
const DIGIT_BITS: u32 = 11;
/// Up to this length an insertion sort is quicker.
const SHORT: usize = 20;

/// The item that a key stands for.
#[inline]
pub(crate) fn item(key: u64) -> usize {
    key as u32 as usize
}

/// One pass of a radix sort. Copies items to `dealt` in the order of their labels, and otherwise in their own. `ends`
/// has a place for each label, and gets where its items end.
#[inline]
pub(crate) fn deal<T: Copy>(items: &[T], labels: &[u32], dealt: &mut [T], ends: &mut [u32]) {
    ends.fill(0);
    labels.iter().for_each(|&label| ends[label as usize] += 1);
    ends.iter_mut().fold(0, |sum, count| sum + core::mem::replace(count, sum));
    for (item, &label) in items.iter().zip(labels) {
        let place = &mut ends[label as usize];
        dealt[core::mem::replace(place, *place + 1) as usize] = *item;
    }
}

/// Scratch for stable sorts of up to some number of keys.
struct Sorter<'a> {
    spare: &'a mut [u64],
    counts: &'a mut [u32],
}

impl<'a> Sorter<'a> {
    /// Takes keys for the items `0..count`, and a sorter for them.
    fn with_keys(scratch: &mut Scratch<'a>, count: usize) -> (Self, &'a mut [u64]) {
        let (keys, spare) = scratch.take(2 * count).split_at_mut(count);
        (0..).zip(&mut *keys).for_each(|(item, key)| *key = item);
        (Self { spare, counts: scratch.take(2 << digit_bits(count)) }, keys)
    }

    /// Sorts keys by their codes, which have two digits of so many bits.
    #[inline(never)]
    fn by_digits(&mut self, keys: &mut [u64], bits: u32) {
        let (low, high) = self.counts[..2 << bits].split_at_mut(1 << bits);
        let (spare, mask) = (&mut self.spare[..keys.len()], low.len() - 1);
        let digit = |key: u64, shift: u32| (key >> shift) as usize & mask;
        low.fill(0);
        high.fill(0);
        for &key in &*keys {
            low[digit(key, 32)] += 1;
            high[digit(key, 32 + bits)] += 1;
        }
        let mut sums = (0, 0);
        for (low, high) in low.iter_mut().zip(&mut *high) {
            (*low, *high, sums) = (sums.0, sums.1, (sums.0 + *low, sums.1 + *high));
        }
        let distribute = |from: &[u64], to: &mut [u64], places: &mut [u32], shift: u32| {
            for &key in from {
                let place = &mut places[digit(key, shift)];
                to[core::mem::replace(place, *place + 1) as usize] = key;
            }
        };
        distribute(keys, spare, low, 32);
        distribute(spare, keys, high, 32 + bits);
    }

    /// Sorts items by `value(item, field)`, for each of `fields` in turn.
    ///
    /// The codes span the values of the list. Items that share a code are sorted again, with codes that span only
    /// theirs. That gains ten bits at least, and so bounds the depth.
    fn by_values(&mut self, keys: &mut [u64], fields: Range<usize>, value: &impl Fn(usize, usize) -> f64) {
        if keys.len() <= SHORT {
            return sort::by_insertion(keys, |a, b| is_before(fields.clone(), value, item(*a), item(*b)));
        }
        let widen = |(least, greatest), value| (lesser(least, value), greater(greatest, value));
        for field in fields.clone() {
            let (least, greatest) =
                keys.iter().map(|&key| value(item(key), field)).fold((f64::MAX, f64::MIN), widen);
            if least < greatest {
                let bits = digit_bits(keys.len());
                let scale = f64::from((1u32 << (2 * bits)) - 1) / (greatest - least);
                for key in &mut *keys {
                    let code = rounded((value(item(*key), field) - least) * scale) as u32;
                    *key = u64::from(code) << 32 | item(*key) as u64;
                }
                self.by_digits(keys, bits);
                return for_runs(keys, |run| self.by_values(run, field..fields.end, value));
            }
        }
    }
}

/// Calls `each` on every run of two or more sorted keys that share a code.
#[inline]
pub(crate) fn for_runs(mut keys: &mut [u64], mut each: impl FnMut(&mut [u64])) {
    let shares_code = |a: u64, b: u64| (a ^ b) >> 32 == 0;
    while let Some(start) = keys.windows(2).position(|pair| shares_code(pair[0], pair[1])) {
        let len = keys[start..].iter().take_while(|&&key| shares_code(key, keys[start])).count();
        let run;
        (run, keys) = keys[start..].split_at_mut(len);
        each(run);
    }
}

/// The most items that [`sort`] takes in one piece. Each needs a copy, two keys and up to two counts.
pub(crate) fn longest<T>(scratch: &Scratch) -> usize {
    SHORT.max(scratch.0.len().saturating_sub(4 * LINE + size_of::<T>()) / (size_of::<T>() + 24))
}

/// Sorts items by some finite numbers, `value(item, 0)` first, as in a dictionary. Equal items end in any order.
///
/// Where the scratch is too little for all, comparisons first part the items into pieces for which it is enough.
/// `goes_on` is told the length of each, and may leave it unsorted.
pub(crate) fn sort<T: Plain + Copy>(
    items: &mut [T],
    mut scratch: Scratch,
    goes_on: &mut dyn FnMut(usize) -> bool,
    fields: usize,
    value: impl Fn(&T, usize) -> f64,
) {
    let before = |a: &T, b: &T| is_before(0..fields, &value, a, b);
    sort::in_pieces(items, longest::<T>(&scratch), &before, &mut |piece| {
        if !goes_on(piece.len()) {
            return;
        } else if piece.len() <= SHORT {
            return sort::by_insertion(piece, before);
        }
        let mut scratch = scratch.lend();
        let copy = scratch.take(piece.len());
        copy.copy_from_slice(piece);
        let (mut sorter, keys) = Sorter::with_keys(&mut scratch, piece.len());
        sorter.by_values(keys, 0..fields, &|item, field| value(&copy[item], field));
        piece.iter_mut().zip(keys).for_each(|(sorted, key)| *sorted = copy[item(*key)]);
    });
}

#[inline(always)]
fn is_before<T: Copy>(fields: Range<usize>, value: &impl Fn(T, usize) -> f64, a: T, b: T) -> bool {
    fields.map(|field| (value(a, field), value(b, field))).find(|(a, b)| a != b).is_some_and(|(a, b)| a < b)
}

/// A digit has from half as many values as there are keys to as many.
fn digit_bits(keys: usize) -> u32 {
    keys.max(1).ilog2().clamp(5, DIGIT_BITS)
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn values_of_every_magnitude_are_sorted_with_any_scratch() {
        let row = |at: usize| [libm::exp2(-((at * 7919 % 300) as f64)), (at * 31 % 7) as f64 - 3.0];
        let given: Vec<_> = (0..5000).map(row).collect();
        let mut expected = given.clone();
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        for bytes in [0, 1 << 13, 1 << 20] {
            let (mut rows, mut scratch) = (given.clone(), vec![0; bytes]);
            sort(&mut rows, Scratch(&mut scratch), &mut |_| true, 2, |row, field| row[field]);
            assert_eq!((rows == expected, scratch.iter().any(|&byte| byte != 0)), (true, bytes > 0));
        }
    }
}
