//! The little of Protocol Buffers' encoding that a vector tile needs, on fallible memory.

use hashbrown::HashTable;
use twox_hash::XxHash64;

use crate::error::{ErrorKind, Result};
use crate::support::buffer::{Buffer, DynAllocator};

/// The three wire types in use.
const VARINT: u64 = 0;
const FIXED_64: u64 = 1;
const DELIMITED: u64 = 2;

pub(super) fn zigzag(number: i64) -> u64 {
    ((number << 1) ^ (number >> 63)) as u64
}

/// A message being written. A write that finds no memory is skipped, and [`bytes`](Self::bytes) reports it.
pub(super) struct Message {
    bytes: Buffer<u8>,
    failed: bool,
}

impl Message {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { bytes: Buffer::new_in(allocator), failed: false }
    }

    pub fn bytes(&self) -> Result<&[u8]> {
        if self.failed { Err(ErrorKind::OutOfMemory.into()) } else { Ok(&self.bytes) }
    }

    pub fn clear(&mut self) -> &mut Self {
        self.bytes.clear();
        self.failed = false;
        self
    }

    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        let start = self.bytes.len();
        self.failed = self.failed || self.bytes.make_room(bytes.len()).is_err();
        if !self.failed {
            self.bytes.resize(start + bytes.len(), 0);
            self.bytes[start..].copy_from_slice(bytes);
        }
        self
    }

    #[inline]
    pub fn varint(&mut self, mut number: u64) -> &mut Self {
        self.failed = self.failed || self.bytes.make_room(u64::BITS.div_ceil(7) as usize).is_err();
        if !self.failed {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
        self
    }

    pub fn integer(&mut self, field: u64, number: u64) -> &mut Self {
        self.varint(field << 3 | VARINT).varint(number)
    }

    pub fn double(&mut self, field: u64, number: f64) -> &mut Self {
        self.varint(field << 3 | FIXED_64).raw(&number.to_le_bytes())
    }

    /// Text, a packed array or another message, given in pieces.
    pub fn delimited(&mut self, field: u64, pieces: &[&[u8]]) -> &mut Self {
        self.varint(field << 3 | DELIMITED).varint(pieces.iter().map(|piece| piece.len() as u64).sum());
        pieces.iter().fold(self, |message, piece| message.raw(piece))
    }
}

/// A repeated field that holds each distinct entry once: a layer's keys, or its values.
pub(super) struct Dictionary {
    field: u64,
    entries: Message,
    known: HashTable<Known, DynAllocator>,
}

struct Known {
    hash: u64,
    /// Where the encoded entry begins.
    start: usize,
    index: u32,
}

impl Dictionary {
    pub fn new_in(field: u64, allocator: DynAllocator) -> Self {
        Self { field, entries: Message::new_in(allocator), known: HashTable::new_in(allocator) }
    }

    pub fn bytes(&self) -> Result<&[u8]> {
        self.entries.bytes()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.known.clear();
    }

    /// The index of the entry that is made of these pieces. It is written at the end, and taken off if it is known.
    pub fn index_of(&mut self, pieces: &[&[u8]]) -> Result<u32> {
        let start = self.entries.bytes.len();
        let bytes = self.entries.delimited(self.field, pieces).bytes()?;
        let (written, index) = (&bytes[start..], self.known.len() as u32);
        let hash = XxHash64::oneshot(0, written);
        // An entry begins with its length, so one that starts with another is equal to it.
        if let Some(known) = self.known.find(hash, |known| bytes[known.start..].starts_with(written)) {
            self.entries.bytes.truncate(start);
            return Ok(known.index);
        }
        self.known.try_reserve(1, |known| known.hash).map_err(|_| ErrorKind::OutOfMemory)?;
        self.known.insert_unique(hash, Known { hash, start, index }, |known| known.hash);
        Ok(index)
    }
}
