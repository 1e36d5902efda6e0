//! The edits that wait for a commit.

use crate::error::Result;
use crate::map::nodes::Nodes;
use crate::map::nodes::number_map::NumberMap;
use crate::map::nodes::records::{Record, State};
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};
use crate::support::buffer::{Buffer, DynAllocator};

/// Between commits, lists keep their memory if it is for no more items than this.
pub(crate) const KEPT: usize = 4096;

/// All that there is to know of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Value {
    /// Checked, and in world units.
    pub point: Point,
    pub hidden: bool,
}

impl Value {
    fn of(leaf: &Record) -> Self {
        Self { point: leaf.point, hidden: leaf.state == State::Hidden }
    }

    /// A leaf for it that is no part of the hierarchy yet.
    pub fn leaf(self, row: Row) -> Record {
        Record::leaf(row, self.point, if self.hidden { State::Hidden } else { State::Loose })
    }
}

/// A row and what it becomes: `None` if it is removed.
pub(crate) type Edit = (Row, Option<Value>);

/// The rows that differ from the last commit's.
pub(crate) struct Edits(NumberMap<Option<Value>>);

impl Edits {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self(NumberMap::new_in(allocator))
    }

    pub fn allocator(&self) -> DynAllocator {
        self.0.allocator()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A row as the next commit will show it.
    pub fn get(&self, nodes: &Nodes, row: Row) -> Option<Value> {
        self.0.get(row.0).unwrap_or_else(|| committed(nodes, row))
    }

    /// Makes room to [`put`](Self::put) so many rows.
    pub fn make_room(&mut self, rows: usize) -> Result<()> {
        self.0.make_room(rows)
    }

    pub fn put(&mut self, nodes: &Nodes, row: Row, value: Option<Value>) {
        self.0.put(row.0, (value != committed(nodes, row)).then_some(value));
    }

    /// The row of a leaf as the next commit will show it.
    #[inline]
    pub fn of_leaf(&self, leaf: &Record) -> Option<Value> {
        self.0.get(leaf.lead.0).unwrap_or_else(|| Some(Value::of(leaf)))
    }

    /// The rows after the next commit that are hidden then, or are not shown now.
    pub fn not_shown_throughout<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = (Row, Value)> + 'a {
        let edited = self.iter().filter_map(|(row, value)| Some((row, value?)));
        let untouched = nodes.hidden_leaves().filter(|&(row, _)| self.0.get(row.0).is_none());
        let untouched = untouched.map(|(row, leaf)| (row, Value::of(&nodes.records[leaf])));
        edited.filter(|&(row, value)| value.hidden || nodes.shown_leaf(row).is_none()).chain(untouched)
    }

    /// Every row as the next commit will show it. They are mostly in order, which makes them quick to sort.
    pub fn rows<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = (Row, Value)> + 'a {
        let old = nodes.leaves.iter().map(|(row, leaf)| (row, self.of_leaf(&nodes.records[leaf])));
        let new = self.iter().filter(|&(row, _)| nodes.leaves.get(row).is_none());
        old.chain(new).filter_map(|(row, value)| Some((row, value?)))
    }

    /// In an order that differs between platforms.
    pub fn iter(&self) -> impl Iterator<Item = Edit> {
        self.0.iter().map(|(row, value)| (Row(row), value))
    }

    /// Lists the edits by row, so that a commit gives out the same ids on every platform.
    pub fn list(&self, edits: &mut Buffer<Edit>) -> Result<()> {
        edits.clear();
        edits.make_room(self.len())?;
        edits.extend(self.iter());
        edits.sort_unstable_by_key(|edit| edit.0);
        Ok(())
    }

    pub fn clear(&mut self) {
        // Listing and clearing take time for all the room that there is.
        self.0.clear(KEPT / 4);
    }
}

fn committed(nodes: &Nodes, row: Row) -> Option<Value> {
    nodes.leaves.get(row).map(|leaf: Node| Value::of(&nodes.records[leaf]))
}

/// Empties a list that is used again and again, and gives its memory back if a large commit has grown it.
pub(crate) fn reset<T>(list: &mut Buffer<T>) {
    list.clear();
    if list.capacity() > KEPT {
        *list = Buffer::new_in(list.allocator());
    }
}

/// Adds to a list of unknown length.
#[inline]
pub(crate) fn append<T>(list: &mut Buffer<T>, item: T) -> Result<()> {
    list.make_room(1).map(|()| list.push(item))
}
