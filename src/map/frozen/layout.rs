//! Where each table lies in a map's buffer, which follows from the two counts alone.

use zerocopy::little_endian::{F64, U32};
use zerocopy::{FromBytes, Immutable, Unaligned};

use super::levels::levels;
use super::records::{BLOCK, Block, Children, Group, Link, Page, Record};
use super::tables::Tables;
use crate::error::{ErrorKind, Result};
use crate::support::bytes::LINE;
use crate::support::scratch::Scratch;

/// Where the first table begins.
pub(super) const HEADER_BYTES: usize = 384;

/// The order of the tables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    /// From format 3 on. All that is derived from the history follows its records, so the solver can work in that
    /// memory. The records and the pages each start on a cache line.
    HistoryFirst,
    /// Formats 1 and 2, which are only read.
    IndexFirst,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub rows: u32,
    pub kept: u32,
    order: Order,
    pages: usize,
    groups: usize,
    /// The header and all tables, without the checksum.
    pub bytes: usize,
}

/// The tables that are derived from the history, while they are being filled.
pub(super) struct Derived<'a> {
    pub pages: &'a mut [Page],
    pub groups: &'a mut [Group],
    pub blocks: &'a mut [Block],
    pub parents: &'a mut [Link],
    pub starts: &'a mut [U32],
    pub order: &'a mut [U32],
}

impl Layout {
    /// Needs `kept <= rows <= MAX_GLYPHS`.
    pub(super) fn new(rows: u32, kept: u32, order: Order) -> Result<Self> {
        let (pages, groups) =
            levels(kept).last().map_or((0, 0), |last| (last.pages().end, last.groups().end));
        let layout = Self { rows, kept, order, pages, groups, bytes: 0 };
        let (leaves, merges, blocks) = layout.counts();
        let tables = [
            (pages, size_of::<Page>()),
            (groups, size_of::<Group>()),
            (leaves + merges, size_of::<Record>() + size_of::<Link>()),
            (merges, size_of::<F64>() + size_of::<Children>()),
            (blocks, size_of::<Block>()),
            (leaves, 2 * size_of::<U32>()),
            (if order == Order::HistoryFirst { layout.gaps().iter().sum() } else { 0 }, 1),
        ];
        let bytes: u64 = tables.iter().map(|&(count, size)| count as u64 * size as u64).sum();
        let bytes = isize::try_from(HEADER_BYTES as u64 + bytes).map_err(|_| ErrorKind::TooMany)?;
        Ok(Self { bytes: bytes as usize, ..layout })
    }

    /// The numbers of leaves, merges and blocks.
    #[inline]
    fn counts(&self) -> (usize, usize, usize) {
        let leaves = self.kept as usize;
        (leaves, leaves.saturating_sub(1), 2 * leaves.div_ceil(BLOCK))
    }

    /// The zeros before and after the records.
    #[inline]
    fn gaps(&self) -> [usize; 2] {
        let (leaves, merges, _) = self.counts();
        let tables =
            [(merges, size_of::<F64>() + size_of::<Children>()), (leaves + merges, size_of::<Record>())];
        tables.map(|(count, size)| count.wrapping_mul(size).wrapping_neg() % LINE)
    }

    #[inline]
    pub fn tables<'a>(&self, buffer: &'a [u8]) -> Tables<'a> {
        let (leaves, merges, blocks) = self.counts();
        let rest = &mut buffer.get(HEADER_BYTES..).unwrap_or_default();
        let (times, children, records, pages, groups);
        if self.order == Order::HistoryFirst {
            (times, children, _) = (take(rest, merges), take(rest, merges), take::<u8>(rest, self.gaps()[0]));
            (records, _) = (take(rest, leaves + merges), take::<u8>(rest, self.gaps()[1]));
            (pages, groups) = (take(rest, self.pages), take(rest, self.groups));
        } else {
            (pages, groups) = (take(rest, self.pages), take(rest, self.groups));
            (records, times, children) =
                (take(rest, leaves + merges), take(rest, merges), take(rest, merges));
        }
        let (blocks, parents) = (take(rest, blocks), take(rest, leaves + merges));
        let (starts, order) = (take(rest, leaves), take(rest, leaves));
        Tables {
            rows: self.rows,
            kept: self.kept,
            pages,
            groups,
            records,
            times,
            children,
            blocks,
            parents,
            starts,
            order,
        }
    }

    /// The times and the children of a map that is being built, and all from the records on.
    pub(super) fn history<'a>(
        &self,
        buffer: &'a mut [u8],
    ) -> (&'a mut [F64], &'a mut [Children], Scratch<'a>) {
        let (mut rest, (_, merges, _)) = (Scratch(&mut buffer[HEADER_BYTES..self.bytes]), self.counts());
        let (times, children) = (rest.take(merges), rest.take(merges));
        rest.take(self.gaps()[0]).fill(0u8);
        (times, children, rest)
    }

    /// The finished history of a map that is being built, and the tables that follow it.
    pub(super) fn derived<'a>(&self, buffer: &'a mut [u8]) -> (Tables<'a>, Derived<'a>) {
        let ((times, children, mut rest), (leaves, merges, blocks)) = (self.history(buffer), self.counts());
        let records = rest.take(leaves + merges);
        rest.take(self.gaps()[1]).fill(0u8);
        let derived = Derived {
            pages: rest.take(self.pages),
            groups: rest.take(self.groups),
            blocks: rest.take(blocks),
            parents: rest.take(leaves + merges),
            starts: rest.take(leaves),
            order: rest.take(leaves),
        };
        (Tables { rows: self.rows, kept: self.kept, records, times, children, ..Tables::default() }, derived)
    }
}

/// Takes `count` items off the front of the bytes, or none if they are too short.
#[inline]
fn take<'a, T: FromBytes + Immutable + Unaligned>(bytes: &mut &'a [u8], count: usize) -> &'a [T] {
    let items;
    (items, *bytes) = <[T]>::ref_from_prefix_with_elems(bytes, count).unwrap_or_default();
    items
}
