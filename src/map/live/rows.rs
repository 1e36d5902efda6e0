//! From a row's number to its leaf.

use hashbrown::HashTable;

use crate::error::{ErrorKind, Result};
use crate::platform::lanes::prefetch;
use crate::rule::ids::{Node, Row};
use crate::support::buffer::{Buffer, DynAllocator};

/// A hash table from rows to values.
pub(crate) struct ByRow<T>(HashTable<(Row, T), DynAllocator>);

/// Rows are often multiples of one number, so every bit of one must reach every bit of the hash.
fn hash(row: Row) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = u64::from(row.0).wrapping_mul(ODD);
    (mixed ^ mixed >> 32).wrapping_mul(ODD).rotate_left(32)
}

impl<T: Copy> ByRow<T> {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self(HashTable::new_in(allocator))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, row: Row) -> Option<T> {
        self.0.find(hash(row), |entry| entry.0 == row).map(|entry| entry.1)
    }

    /// In an order that differs between platforms.
    pub fn iter(&self) -> impl Iterator<Item = (Row, T)> + Clone {
        self.0.iter().copied()
    }

    /// Makes room for `more` new rows.
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        self.0.try_reserve(more, |entry| hash(entry.0)).map_err(|_| ErrorKind::OutOfMemory.into())
    }

    /// Sets or removes a row's value. For a new row there must be room.
    pub fn put(&mut self, row: Row, value: Option<T>) {
        match (self.0.find_entry(hash(row), |entry| entry.0 == row), value) {
            (Ok(mut entry), Some(value)) => entry.get_mut().1 = value,
            (Ok(entry), None) => drop(entry.remove()),
            (Err(_), Some(value)) => {
                self.0.insert_unique(hash(row), (row, value), |entry| hash(entry.0));
            }
            (Err(_), None) => {}
        }
    }

    /// Removes every row, and gives the memory back if it is for more than `kept` rows.
    pub fn clear(&mut self, kept: usize) {
        self.0.clear();
        if self.0.capacity() > kept {
            *self = Self::new_in(*self.0.allocator());
        }
    }
}

/// The leaves of all rows, shown or hidden.
pub(crate) struct Leaves {
    /// For the first rows, where gaps are few.
    dense: Buffer<Node>,
    /// For the rows after those.
    sparse: ByRow<Node>,
}

impl Leaves {
    /// With room for `count` rows below `end`.
    pub fn new(allocator: DynAllocator, count: usize, end: usize) -> Result<Self> {
        let mut leaves = Self { dense: Buffer::new_in(allocator), sparse: ByRow::new_in(allocator) };
        // A row takes about four times as much room in the hash table.
        if end / 4 <= count {
            leaves.dense.reserve(end)?;
            leaves.dense.resize(end, Node::NONE);
        } else {
            leaves.sparse.make_room(count)?;
        }
        Ok(leaves)
    }

    #[inline]
    pub fn get(&self, row: Row) -> Option<Node> {
        match self.dense.get(row.index()) {
            Some(&leaf) => (leaf != Node::NONE).then_some(leaf),
            None => self.sparse.get(row),
        }
    }

    /// Asks for the place of a row that will be looked up soon.
    #[inline]
    pub fn prefetch(&self, row: Row) {
        self.dense.get(row.index()).into_iter().for_each(prefetch);
    }

    /// Makes room to [`put`](Self::put) these rows.
    pub fn make_room(&mut self, rows: impl Iterator<Item = Row>) -> Result<()> {
        let new = rows.filter(|&row| row.index() >= self.dense.len() && self.sparse.get(row).is_none());
        self.sparse.make_room(new.count())
    }

    #[inline]
    pub fn put(&mut self, row: Row, leaf: Option<Node>) {
        match self.dense.get_mut(row.index()) {
            Some(place) => *place = leaf.unwrap_or(Node::NONE),
            None => self.sparse.put(row, leaf),
        }
    }

    /// Every row. They are in order but for the hash table's, which come last.
    pub fn iter(&self) -> impl Iterator<Item = (Row, Node)> + Clone {
        let dense = (0..).map(Row).zip(self.dense.iter().copied());
        dense.filter(|&(_, leaf)| leaf != Node::NONE).chain(self.sparse.iter())
    }
}
