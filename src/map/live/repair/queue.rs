//! A binary heap of keys. Comparing two of them reads the nodes, which a ready-made heap cannot do.

use crate::error::Result;
use crate::map::live::key::{Key, Keys};
use crate::platform::memory::Buffer;

pub(crate) fn push(heap: &mut Buffer<Key>, keys: Keys, key: Key) -> Result<()> {
    heap.make_room(1)?;
    let mut at = heap.len();
    heap.push(key);
    while at > 0 && keys.before(&key, &heap[(at - 1) / 2]) {
        heap[at] = heap[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap[at] = key;
    Ok(())
}

/// Takes the least key.
pub(crate) fn pop(heap: &mut Buffer<Key>, keys: Keys) -> Option<Key> {
    let last = heap.pop()?;
    let Some(&least) = heap.first() else { return Some(last) };
    let mut at = 0;
    while 2 * at + 1 < heap.len() {
        let left = 2 * at + 1;
        let child =
            left + usize::from(heap.get(left + 1).is_some_and(|right| keys.before(right, &heap[left])));
        if !keys.before(&heap[child], &last) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    Some(least)
}
