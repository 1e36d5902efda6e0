//! From a row's number to its leaf.

use crate::error::Result;
use crate::map::number_map::NumberMap;
use crate::platform::lanes::prefetch;
use crate::rule::ids::{Node, Row};
use crate::support::buffer::{Buffer, DynAllocator};

/// The leaves of all rows, shown or hidden.
pub(crate) struct Leaves {
    /// For the first rows, where gaps are few.
    dense: Buffer<Node>,
    /// For the rows after those.
    sparse: NumberMap<u32>,
}

impl Leaves {
    /// With room for `count` rows below `end`.
    pub fn new(allocator: DynAllocator, count: usize, end: usize) -> Result<Self> {
        let mut leaves = Self { dense: Buffer::new_in(allocator), sparse: NumberMap::new_in(allocator) };
        // A row takes about four times as much room in the hash table.
        if end / 4 <= count {
            leaves.dense.reserve(end)?;
            leaves.dense.resize(end, Node::NONE);
        } else {
            leaves.sparse.make_room(count)?;
        }
        Ok(leaves)
    }

    pub fn copy_from(&mut self, source: &Self) -> Result<()> {
        self.dense.copy_from(&source.dense)?;
        self.sparse.clear(2 * source.sparse.len());
        self.sparse.make_room(source.sparse.len())?;
        source.sparse.iter().for_each(|(row, leaf)| self.sparse.put(row, Some(leaf)));
        Ok(())
    }

    #[inline]
    pub fn get(&self, row: Row) -> Option<Node> {
        match self.dense.get(row.index()) {
            Some(&leaf) => (leaf != Node::NONE).then_some(leaf),
            None => self.sparse.get(row.0).map(Node),
        }
    }

    /// Asks for the place of a row that will be looked up soon.
    #[inline]
    pub fn prefetch(&self, row: Row) {
        self.dense.get(row.index()).into_iter().for_each(prefetch);
    }

    /// Makes room to [`put`](Self::put) these rows.
    pub fn make_room(&mut self, rows: impl Iterator<Item = Row>) -> Result<()> {
        let new = rows.filter(|&row| row.index() >= self.dense.len() && self.sparse.get(row.0).is_none());
        self.sparse.make_room(new.count())
    }

    #[inline]
    pub fn put(&mut self, row: Row, leaf: Option<Node>) {
        match self.dense.get_mut(row.index()) {
            Some(place) => *place = leaf.unwrap_or(Node::NONE),
            None => self.sparse.put(row.0, leaf.map(|leaf| leaf.0)),
        }
    }

    /// Every row. They are in order but for the hash table's, which come last.
    pub fn iter(&self) -> impl Iterator<Item = (Row, Node)> + Clone {
        let dense = (0..).map(Row).zip(self.dense.iter().copied());
        dense
            .filter(|&(_, leaf)| leaf != Node::NONE)
            .chain(self.sparse.iter().map(|(row, leaf)| (Row(row), Node(leaf))))
    }
}
