//! Growing and emptying the lists whose length is not known beforehand.

use crate::error::Result;
use crate::support::buffer::Buffer;

/// Between commits, lists keep their memory if it is for no more items than this.
pub(crate) const KEPT: usize = 4096;

/// Empties a list that is used again and again, and gives its memory back if a large commit has grown it.
pub(crate) fn reset<T>(list: &mut Buffer<T>) {
    list.clear();
    if list.capacity() > KEPT {
        *list = Buffer::new_in(list.allocator());
    }
}

/// Adds an item, and takes the memory for it.
#[inline]
pub(crate) fn append<T>(list: &mut Buffer<T>, item: T) -> Result<()> {
    list.make_room(1).map(|()| list.push(item))
}
