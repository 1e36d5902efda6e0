//! The one comparison sort, and selection. Each use of `core`'s own costs about 5 KB of code, which every browser would
//! download. And the order in which they leave items may change with the compiler, which would change counted work.

use core::ops::Range;

/// Up to this length an insertion sort is the quickest.
const SHORT: usize = 12;

/// Sorts by a key. Equal items end in an order that follows from the input alone, on every platform.
#[inline]
pub(crate) fn by_key<T: Copy, K: PartialOrd>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a) < key(b));
}

/// Sorts words by the bits of a mask, with one copy of the code for all callers.
#[inline(never)]
pub(crate) fn words(words: &mut [u64], mask: u64) {
    by_key(words, |word| word & mask);
}

/// As [`by_key`], given whether one item goes before another. Takes linear time if the items are sorted already.
pub(crate) fn by<T: Copy>(items: &mut [T], before: impl Fn(&T, &T) -> bool) {
    if !items.is_sorted_by(|a, b| !before(b, a)) {
        in_pieces(items, SHORT, &before, &mut |piece| by_insertion(piece, &before));
    }
}

/// Partitions the items into pieces of up to `longest`, for `sort_piece` to finish.
pub(crate) fn in_pieces<T: Copy>(
    items: &mut [T],
    longest: usize,
    before: &impl Fn(&T, &T) -> bool,
    sort_piece: &mut impl FnMut(&mut [T]),
) {
    quicksort(items, 0..usize::MAX, 2 * items.len().max(1).ilog2(), before, (longest, sort_piece));
}

/// Puts at `place` the item that a sort would, with none greater before it and none less after it.
pub(crate) fn select<T: Copy>(items: &mut [T], place: usize, before: impl Fn(&T, &T) -> bool) {
    quicksort(
        items,
        place..place + 1,
        2 * items.len().ilog2(),
        &before,
        (SHORT, &mut |piece| by_insertion(piece, &before)),
    );
}

/// A stable sort for a few items.
#[inline]
pub(crate) fn by_insertion<T: Copy>(items: &mut [T], before: impl Fn(&T, &T) -> bool) {
    for end in 1..items.len() {
        let (item, mut at) = (items[end], end);
        while at > 0 && before(&item, &items[at - 1]) {
            (items[at], at) = (items[at - 1], at - 1);
        }
        items[at] = item;
    }
}

/// Sorts only as far as the `wanted` places need. After `depth` partitions it turns to Shellsort, so that no input is
/// quadratic.
fn quicksort<T: Copy>(
    mut items: &mut [T],
    mut wanted: Range<usize>,
    mut depth: u32,
    before: &impl Fn(&T, &T) -> bool,
    (longest, sort_piece): (usize, &mut impl FnMut(&mut [T])),
) {
    while items.len() > longest {
        if depth == 0 {
            return shellsort(items.len(), &mut |a, b| {
                if before(&items[b], &items[a]) {
                    items.swap(a, b);
                }
            });
        }
        depth -= 1;
        let mut three = [1, 2, 3].map(|quarter| items[items.len() / 4 * quarter]);
        by_insertion(&mut three, before);
        let pivot = three[1];
        let low = match partition(items, |item| before(item, &pivot)) {
            // The pivot is the least. Setting its equals aside makes many equal items cheap.
            0 => partition(items, |item| !before(&pivot, item)),
            low if wanted.start < low => {
                quicksort(&mut items[..low], wanted.clone(), depth, before, (longest, sort_piece));
                low
            }
            low => low,
        };
        if wanted.end <= low {
            return;
        }
        (items, wanted) = (&mut items[low..], wanted.start.saturating_sub(low)..wanted.end - low);
    }
    sort_piece(items);
}

/// Moves the low items to the front without a branch, and counts them.
#[inline]
fn partition<T: Copy>(items: &mut [T], is_low: impl Fn(&T) -> bool) -> usize {
    (0..items.len()).fold(0, |low, at| {
        let step = usize::from(is_low(&items[at]));
        items.swap(low, at);
        low + step
    })
}

/// With Pratt's gaps, `2^p 3^q`, one pass for each is enough, which makes `n log² n` steps. All it needs is to put two
/// places in order, so one copy of its code serves every type.
#[cold]
fn shellsort(len: usize, put_in_order: &mut dyn FnMut(usize, usize)) {
    for twos in (0..=len.ilog2()).rev() {
        for gap in (0..=(len >> twos).ilog(3)).rev().map(|threes| 3usize.pow(threes) << twos) {
            (gap..len).for_each(|at| put_in_order(at - gap, at));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    #[test]
    fn both_ways_sort_any_number_of_distinct_values() {
        for (len, values) in [(0, 1), (1, 1), (13, 5), (500, 2), (500, 40), (3000, u32::MAX)] {
            let given: Vec<_> = (0..len).map(|at: u32| at.wrapping_mul(2_654_435_761) % values).collect();
            let [mut expected, mut quick, mut shelled] = [(); 3].map(|()| given.clone());
            expected.sort_unstable();
            by_key(&mut quick, |&item| item);
            quicksort(&mut shelled, 0..len as usize, 0, &u32::lt, (1, &mut |_| ()));
            assert!(quick == expected && shelled == expected, "{len} items");
            for place in (0..given.len()).step_by(97) {
                let mut items = given.clone();
                select(&mut items, place, u32::lt);
                assert!(
                    items[..place].iter().all(|&item| item <= expected[place])
                        && items[place] == expected[place]
                );
                assert!(items[place..].iter().all(|&item| item >= expected[place]));
            }
        }
    }
}
