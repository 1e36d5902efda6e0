//! Merges that are known beforehand. While the box tree follows them it neither searches nor queues, and only keeps its
//! glyphs up to date for queries.

use super::slots::Handle;
use super::store::Store;
#[cfg(not(target_os = "none"))]
use crate::error::Result;
use crate::platform::lanes::WIDTH;
use crate::support::buffer::{Buffer, DynAllocator};

/// How many merges ahead the leaves are prefetched. The handles are prefetched twice as early.
const AHEAD: usize = 8;

pub(super) struct Script {
    /// The next is the last.
    pub pairs: Buffer<[Handle; 2]>,
}

impl Script {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { pairs: Buffer::new_in(allocator) }
    }

    /// Takes the merges as [`follow`](super::BoxTree::follow) has them.
    #[cfg(not(target_os = "none"))]
    pub fn write(&mut self, store: &Store, merges: impl ExactSizeIterator<Item = [usize; 2]>) -> Result<()> {
        let (mut live, mut cursor) = (Buffer::new_in(self.pairs.allocator()), 0);
        // While no glyph has died, each one's handle is its number. A glyph still to be made gets the next handle,
        // which lies past those of the dead.
        if store.live < store.handles.len() {
            live.reserve(store.live)?;
            live.extend(core::iter::from_fn(|| store.handles.next_alive(&mut cursor)));
        }
        let dead = store.handles.len() - store.live;
        let handle = |number: usize| live.get(number).copied().unwrap_or(Handle((dead + number) as u32));
        self.pairs.reserve(merges.len())?;
        self.pairs.extend(merges.map(|pair| pair.map(handle)));
        self.pairs.reverse();
        Ok(())
    }

    /// Drops the next merge, which has been made, and prefetches what later ones need.
    #[inline]
    pub fn advance(&mut self, store: &Store) {
        self.pairs.pop();
        let later = |steps: usize| {
            let pair = self.pairs.get(self.pairs.len().wrapping_sub(steps));
            pair.into_iter().flatten().filter(|handle| (handle.0 as usize) < store.handles.len())
        };
        later(2 * AHEAD).for_each(|&handle| store.handles.prefetch_slot(handle));
        for slot in later(AHEAD).map(|&handle| store.handles.slot(handle)) {
            store.tree.slots.leaves[slot.leaf()].prefetch(true);
            store.tree.slots.prefetch(slot);
            store.tree.node(0, slot.leaf() / WIDTH).prefetch(true);
        }
    }
}
