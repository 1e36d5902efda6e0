//! The arrays inside a map's buffer. `docs/format.md` describes each.
//!
//! Inside a map, *nodes* are numbered without the rows that a mask left out: `kept` leaves, then the merges.
//! Everything is read as little-endian bytes, so a buffer needs no alignment. Its contents may be hostile, so
//! each accessor checks its index, and keeps what it returns in range.

use core::hint::select_unpredictable;

use super::index::{self, Entry, Group};
use super::runs::{self, Block};
use crate::error::{ErrorKind, Result};
use crate::platform::lanes::{prefetch, prefetch_at};
use crate::rule::glyph::Point;

pub(crate) type Word = [u8; 4];
pub(crate) type Long = [u8; 8];
/// A node's `x`, `y` and weight. Then a merge's count or a leaf's row, and the leading leaf.
pub(crate) type Stored = [Long; 4];

/// The parent of the root.
pub(crate) const NONE: u32 = u32::MAX;
pub(crate) const HEADER_BYTES: usize = 384;
const TABLES: usize = 9;
/// How many steps ahead a pass over a table asks for the scattered items that it will need.
pub(crate) const AHEAD: usize = 24;

/// Asks for an item that will be needed soon, if there is one.
#[inline]
pub(crate) fn fetch<T>(table: &[T], index: usize) {
    table.get(index).into_iter().for_each(prefetch);
}

#[inline]
pub(crate) fn word(bytes: Word) -> u32 {
    u32::from_le_bytes(bytes)
}

#[inline]
pub(crate) fn real(bytes: Long) -> f64 {
    f64::from_le_bytes(bytes)
}

#[inline]
pub(crate) fn pack(first: u32, second: u32) -> Long {
    (u64::from(first) | u64::from(second) << 32).to_le_bytes()
}

#[inline]
pub(crate) fn unpack(bytes: Long) -> (u32, u32) {
    let both = u64::from_le_bytes(bytes);
    (both as u32, (both >> 32) as u32)
}

#[inline]
pub(crate) fn point(&[x, y, weight, _]: &Stored) -> Point {
    Point { x: real(x), y: real(y), weight: real(weight) }
}

#[inline]
pub(crate) fn stored(Point { x, y, weight }: Point, count_or_row: u32, lead: u32) -> Stored {
    [x.to_le_bytes(), y.to_le_bytes(), weight.to_le_bytes(), pack(count_or_row, lead)]
}

/// How many rows a node holds, and its leading leaf, from the merges' records alone. Not reading a leaf's
/// saves a cache miss.
#[inline]
pub(crate) fn count_and_lead(merged: &[Stored], kept: u32, node: u32) -> (u32, u32) {
    let tail = merged.get(node.saturating_sub(kept) as usize).map_or((0, 0), |merged| unpack(merged[3]));
    select_unpredictable(node < kept, (1, node), tail)
}

/// Where each table lies, which follows from the two counts alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub rows: u32,
    pub kept: u32,
    lengths: [usize; TABLES],
    /// The header and all tables, without the checksum.
    pub bytes: usize,
}

impl Layout {
    /// Needs `kept <= rows <= MAX_GLYPHS`.
    pub fn new(rows: u32, kept: u32) -> Result<Self> {
        let merges = kept.saturating_sub(1);
        let (entries, groups) = index::sizes(kept);
        let lengths = [
            (entries, size_of::<Entry>()),
            (groups, size_of::<Group>()),
            (kept + merges, size_of::<Stored>()),
            (merges, size_of::<Long>()),
            (merges, size_of::<Long>()),
            (runs::block_count(kept), size_of::<Block>()),
            (kept + merges, size_of::<Word>()),
            (kept, size_of::<Word>()),
            (kept, size_of::<Word>()),
        ]
        .map(|(count, size)| u64::from(count) * size as u64);
        let bytes = HEADER_BYTES as u64 + lengths.iter().sum::<u64>();
        let bytes = isize::try_from(bytes).map_err(|_| ErrorKind::TooMany)? as usize;
        Ok(Self { rows, kept, lengths: lengths.map(|length| length as usize), bytes })
    }

    #[inline]
    pub fn tables<'a>(&self, buffer: &'a [u8]) -> Tables<'a> {
        let mut rest = buffer.get(HEADER_BYTES..).unwrap_or_default();
        let mut parts = [&rest[..0]; TABLES];
        for (part, &length) in parts.iter_mut().zip(&self.lengths) {
            *part = rest.split_off(..length).unwrap_or_default();
        }
        let [entries, groups, records, times, children, blocks, parents, starts, order] = parts;
        Tables {
            rows: self.rows,
            kept: self.kept,
            records: records.as_chunks().0.as_chunks().0,
            times: times.as_chunks().0,
            children: children.as_chunks().0,
            entries: entries.as_chunks().0,
            groups: groups.as_chunks().0.as_chunks().0.as_chunks().0,
            blocks: blocks.as_chunks().0.as_chunks().0,
            parents: parents.as_chunks().0,
            starts: starts.as_chunks().0,
            order: order.as_chunks().0,
        }
    }

    pub fn tables_mut<'a>(&self, buffer: &'a mut [u8]) -> TablesMut<'a> {
        let mut rest = buffer.get_mut(HEADER_BYTES..).unwrap_or_default();
        let [entries, groups, records, times, children, blocks, parents, starts, order] =
            self.lengths.map(|length| rest.split_off_mut(..length).unwrap_or_default());
        TablesMut {
            records: records.as_chunks_mut().0.as_chunks_mut().0,
            times: times.as_chunks_mut().0,
            children: children.as_chunks_mut().0,
            entries: entries.as_chunks_mut().0,
            groups: groups.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0,
            blocks: blocks.as_chunks_mut().0.as_chunks_mut().0,
            parents: parents.as_chunks_mut().0,
            starts: starts.as_chunks_mut().0,
            order: order.as_chunks_mut().0,
        }
    }
}

/// [`Tables`] while they are being filled.
pub(crate) struct TablesMut<'a> {
    pub records: &'a mut [Stored],
    pub times: &'a mut [Long],
    pub children: &'a mut [Long],
    pub entries: &'a mut [Entry],
    pub groups: &'a mut [Group],
    pub blocks: &'a mut [Block],
    pub parents: &'a mut [Word],
    pub starts: &'a mut [Word],
    pub order: &'a mut [Word],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tables<'a> {
    pub rows: u32,
    pub kept: u32,
    pub records: &'a [Stored],
    pub times: &'a [Long],
    /// The heavier and the lighter child of each merge.
    pub children: &'a [Long],
    pub entries: &'a [Entry],
    pub groups: &'a [Group],
    pub blocks: &'a [Block],
    pub parents: &'a [Word],
    /// The place of each leaf in `order`.
    pub starts: &'a [Word],
    /// The rows, so that each cluster's are one run that begins with its leading row.
    pub order: &'a [Word],
}

/// What a node's record holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub point: Point,
    pub count: u32,
    pub lead: u32,
}

impl Tables<'_> {
    #[inline]
    pub fn node_count(&self) -> u32 {
        self.parents.len() as u32
    }

    /// The index of a node among the merges; out of range for a leaf.
    #[inline]
    fn merge(&self, node: u32) -> usize {
        node.wrapping_sub(self.kept) as usize
    }

    /// The records of the merges.
    #[inline]
    pub fn merged(&self) -> &[Stored] {
        self.records.get(self.kept as usize..).unwrap_or_default()
    }

    /// Whether any row was left out, so that leaves and rows differ.
    #[inline]
    fn is_filtered(&self) -> bool {
        self.kept < self.rows
    }

    #[inline]
    fn stored(&self, node: u32) -> &Stored {
        self.records.get(node as usize).unwrap_or(&[[0; _]; _])
    }

    #[inline]
    pub fn fetch(&self, node: u32) {
        prefetch_at(self.records.as_ptr().wrapping_add(node as usize));
    }

    #[inline]
    pub fn point(&self, node: u32) -> Point {
        point(self.stored(node))
    }

    /// Leaves and merges come in no pattern, so this does not branch on which a node is.
    #[inline]
    pub fn record(&self, node: u32) -> Record {
        let stored = self.stored(node);
        let (count, lead) = unpack(stored[3]);
        Record { point: point(stored), count: select_unpredictable(node < self.kept, 1, count), lead }
    }

    #[inline]
    pub fn count_and_lead(&self, node: u32) -> (u32, u32) {
        count_and_lead(self.merged(), self.kept, node)
    }

    /// The time at which a node comes to exist.
    pub fn time(&self, node: u32) -> f64 {
        self.times.get(self.merge(node)).map_or(0.0, |&time| real(time))
    }

    /// The first node that does not exist yet at `time`.
    #[inline(never)]
    pub fn cut(&self, time: f64) -> u32 {
        self.kept + self.times.partition_point(|&merge| real(merge) <= time) as u32
    }

    /// Always a later node.
    #[inline]
    pub fn parent(&self, node: u32) -> Option<u32> {
        let parent = word(*self.parents.get(node as usize)?);
        (parent > node && parent < self.node_count()).then_some(parent)
    }

    /// Always earlier nodes, the heavier first.
    #[inline]
    pub fn children(&self, node: u32) -> Option<[u32; 2]> {
        let (heavy, light) = unpack(*self.children.get(self.merge(node))?);
        Some([heavy.min(node - 1), light.min(node - 1)])
    }

    /// Always one of the caller's rows, who will index a column with it.
    #[inline]
    pub fn row(&self, leaf: u32) -> u32 {
        self.valid_row(if self.is_filtered() { unpack(self.stored(leaf)[3]).0 } else { leaf })
    }

    #[inline]
    pub fn valid_row(&self, row: u32) -> u32 {
        row.min(self.rows.saturating_sub(1))
    }

    /// The public name of a node.
    #[inline]
    pub fn id(&self, node: u32) -> u32 {
        self.id_given(node, self.row(node))
    }

    /// [`id`](Self::id) for a node whose leading row is known.
    #[inline]
    pub fn id_given(&self, node: u32, row: u32) -> u32 {
        select_unpredictable(node < self.kept, row, node.wrapping_add(self.rows - self.kept))
    }

    /// The node that has this public name.
    #[inline(never)]
    pub fn node(&self, id: u32) -> Result<u32> {
        match id.checked_sub(self.rows) {
            Some(merge) if (merge as usize) < self.times.len() => Ok(self.kept + merge),
            Some(_) => Err(ErrorKind::UnknownId.into()),
            None if !self.is_filtered() => Ok(id),
            None => {
                let leaves = self.records.get(..self.kept as usize).unwrap_or_default();
                let found = leaves.binary_search_by_key(&id, |leaf| unpack(leaf[3]).0);
                found.map(|leaf| leaf as u32).map_err(|_| ErrorKind::LeftOut.into())
            }
        }
    }
}
