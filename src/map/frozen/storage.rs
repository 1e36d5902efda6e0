//! The bytes of a frozen map, built here or borrowed from a saved one.

use super::format::{self, CHECKSUM_BYTES, checksum};
use super::layout::Layout;
use super::tables::Tables;
use crate::error::{ErrorKind, Result};
use crate::map::options::Settings;
use crate::support::bytes::Bytes;

/// A header and its tables.
pub(crate) struct Frozen<'a> {
    pub(super) layout: Layout,
    pub(super) memory: Memory<'a>,
}

pub(super) enum Memory<'a> {
    Owned(Bytes),
    Borrowed(&'a [u8]),
}

impl<'a> Frozen<'a> {
    /// Opens a saved map where it lies. Unless asked to `verify` the checksum, it reads only the header.
    pub fn open(bytes: &'a [u8], verify: bool) -> Result<(Self, Settings)> {
        let (settings, layout) = format::read_header(bytes)?;
        let (body, rest) = bytes.split_at(layout.bytes);
        if verify && !rest.starts_with(&checksum(body)) {
            return Err(ErrorKind::Damaged.into());
        }
        Ok((Self { layout, memory: Memory::Borrowed(body) }, settings))
    }

    #[inline]
    pub fn tables(&self) -> Tables<'_> {
        self.layout.tables(self.bytes())
    }

    pub fn saved_len(&self) -> usize {
        self.layout.bytes + CHECKSUM_BYTES
    }

    /// Hands the saved map to `write` in pieces.
    pub fn save_with<E>(
        &self,
        mut write: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        write(self.bytes())?;
        write(&checksum(self.bytes()))
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        match &self.memory {
            Memory::Owned(bytes) => &bytes[..self.layout.bytes],
            Memory::Borrowed(bytes) => bytes,
        }
    }
}
