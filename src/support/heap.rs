//! A binary heap in any slice or buffer. `alloc`'s own can use neither a handle's allocator nor an outside order.

use crate::support::buffer::Buffer;

/// Adds to a binary heap, which has room, in an order that may read more than the items.
#[inline]
pub(crate) fn push<T: Copy>(items: &mut Buffer<T>, item: T, before: impl Fn(&T, &T) -> bool) {
    items.push(item);
    sift_up(items, before);
}

/// Takes the least item of such a heap.
#[inline]
pub(crate) fn pop<T: Copy>(items: &mut Buffer<T>, before: impl Fn(&T, &T) -> bool) -> Option<T> {
    let least = move_least_to_end(items, before);
    items.pop().and(least)
}

/// Moves the last item to its place in the heap of all before it.
#[inline]
pub(crate) fn sift_up<T: Copy>(items: &mut [T], before: impl Fn(&T, &T) -> bool) {
    let Some(&item) = items.last() else { return };
    let mut at = items.len() - 1;
    while at > 0 && before(&item, &items[(at - 1) / 2]) {
        items[at] = items[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    items[at] = item;
}

/// Moves the item at `at` to its place among those below it, which are heaps.
#[inline]
pub(crate) fn sift_down<T: Copy>(items: &mut [T], mut at: usize, before: impl Fn(&T, &T) -> bool) {
    let Some(&item) = items.get(at) else { return };
    while let Some(left) = items.get(2 * at + 1) {
        let child = 2 * at + 1 + usize::from(items.get(2 * at + 2).is_some_and(|right| before(right, left)));
        if !before(&items[child], &item) {
            break;
        }
        (items[at], at) = (items[child], child);
    }
    items[at] = item;
}

/// Returns a heap's least item, and leaves all before it a heap.
#[inline]
pub(crate) fn move_least_to_end<T: Copy>(items: &mut [T], before: impl Fn(&T, &T) -> bool) -> Option<T> {
    let last = items.len().checked_sub(1)?;
    items.swap(0, last);
    sift_down(&mut items[..last], 0, before);
    Some(items[last])
}
