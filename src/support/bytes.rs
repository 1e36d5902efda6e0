//! A large block of bytes that starts on a cache line.

use core::ops::{Deref, DerefMut};

use zerocopy::FromZeros;

use super::buffer::{Buffer, DynAllocator, is_global};
use crate::error::{ErrorKind, Result};
use crate::huge_pages;

/// The length of a cache line, and the greatest alignment of any item.
pub(crate) const LINE: usize = 64;

/// Its contents are whatever the last use left.
pub(crate) struct Bytes {
    allocator: DynAllocator,
    block: Block,
}

enum Block {
    /// The global allocator has zeroed memory for nothing: each page comes to exist when some thread first writes it.
    Global(alloc::vec::Vec<u8>),
    Own(Buffer<u8>),
}

impl Bytes {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { allocator, block: Block::Own(Buffer::new_in(allocator)) }
    }

    pub fn is_from(&self, allocator: DynAllocator) -> bool {
        core::ptr::addr_eq(self.allocator, allocator)
    }

    /// What [`fit`](Self::fit) asks of the allocator.
    pub fn bytes_for(len: usize) -> usize {
        len.saturating_add(LINE - 1)
    }

    /// Makes the length at least `len`. If that takes a new block, the old one goes first.
    pub fn fit(&mut self, len: usize) -> Result<()> {
        let (total, allocator) = (Self::bytes_for(len), self.allocator);
        if self.whole().len() >= total {
            return Ok(());
        }
        *self = Self::new_in(allocator);
        if let Block::Own(buffer) = &mut self.block
            && (cfg!(target_os = "none") || !is_global(allocator))
        {
            return buffer.fill_to(total, 0);
        }
        let block = u8::new_vec_zeroed(total).map_err(|_| ErrorKind::OutOfMemory)?;
        huge_pages::advise(block.as_ptr(), total);
        self.block = Block::Global(block);
        Ok(())
    }

    #[inline]
    fn whole(&self) -> &[u8] {
        match &self.block {
            Block::Global(bytes) => bytes,
            Block::Own(bytes) => bytes,
        }
    }
}

#[inline]
fn lead(bytes: &[u8]) -> usize {
    (bytes.as_ptr().addr().wrapping_neg() % LINE).min(bytes.len())
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.whole()[lead(self.whole())..]
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        let lead = lead(self.whole());
        match &mut self.block {
            Block::Global(bytes) => &mut bytes[lead..],
            Block::Own(bytes) => &mut bytes[lead..],
        }
    }
}
