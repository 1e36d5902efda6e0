//! The edits that wait for a commit.

use super::lists::{KEPT, reset};
use crate::error::Result;
use crate::map::nodes::Nodes;
use crate::map::nodes::records::{Record, State};
use crate::map::number_map::NumberMap;
use crate::platform::lanes::prefetch;
use crate::rule::glyph::Point;
use crate::rule::ids::Row;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::sort;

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
pub(crate) struct Edits {
    list: Buffer<Edit>,
    /// Where each row is in the list.
    places: NumberMap<u32>,
}

impl Edits {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { list: Buffer::new_in(allocator), places: NumberMap::new_in(allocator) }
    }

    pub fn allocator(&self) -> DynAllocator {
        self.list.allocator()
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// What a row becomes, if it is edited.
    #[inline]
    pub fn waiting(&self, row: Row) -> Option<Option<Value>> {
        self.places.get(row.0).map(|at| self.list[at as usize].1)
    }

    /// Asks for the edit of a row that will be read soon.
    #[inline]
    pub fn prefetch(&self, row: Row) {
        self.places.get(row.0).inspect(|&at| prefetch(&self.list[at as usize].1));
    }

    /// A row as the next commit will show it.
    pub fn get(&self, nodes: &Nodes, row: Row) -> Option<Value> {
        self.waiting(row).unwrap_or_else(|| committed(nodes, row))
    }

    /// Makes room to [`change`](Self::change) so many rows.
    pub fn make_room(&mut self, rows: usize) -> Result<()> {
        self.list.make_room(rows)?;
        self.places.make_room(rows)
    }

    /// Edits a row, given what the next commit would otherwise show.
    #[inline]
    pub fn change(&mut self, nodes: &Nodes, row: Row, edit: impl FnOnce(Option<Value>) -> Option<Value>) {
        let (committed, place) = (committed(nodes, row), self.places.get(row.0).map(|at| at as usize));
        let value = edit(place.map_or(committed, |at| self.list[at].1));
        match (place, value != committed) {
            (Some(at), true) => self.list[at].1 = value,
            (None, true) => {
                self.places.put(row.0, Some(self.list.len() as u32));
                self.list.push((row, value));
            }
            (Some(at), false) => {
                self.list[at] = self.list[self.list.len() - 1];
                self.places.put(self.list[at].0.0, Some(at as u32));
                self.places.put(row.0, None);
                self.list.pop();
            }
            (None, false) => {}
        }
    }

    /// The rows after the next commit that are hidden then, or are not shown now.
    pub fn not_shown_throughout<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = (Row, Value)> + 'a {
        let edited = self.iter().filter_map(|(row, value)| Some((row, value?)));
        let untouched = nodes.hidden_leaves().filter(|&(row, _)| self.waiting(row).is_none());
        let untouched = untouched.map(|(row, leaf)| (row, Value::of(&nodes.records[leaf])));
        edited.filter(|&(row, value)| value.hidden || nodes.shown_leaf(row).is_none()).chain(untouched)
    }

    /// Every row as the next commit will show it. They are mostly in order, which makes them quick to sort.
    pub fn rows<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = (Row, Value)> + 'a {
        let old = nodes.leaves.iter().map(|(row, _)| (row, self.get(nodes, row)));
        let new = self.iter().filter(|&(row, _)| nodes.leaves.get(row).is_none());
        old.chain(new).filter_map(|(row, value)| Some((row, value?)))
    }

    /// In an order that may differ between platforms.
    pub fn iter(&self) -> impl Iterator<Item = Edit> {
        self.list.iter().copied()
    }

    /// Lists the edits by row, so that a commit gives out the same ids on every platform.
    pub fn list(&self, edits: &mut Buffer<Edit>) -> Result<()> {
        edits.copy_from(&self.list)?;
        sort::by_key(edits, |edit| edit.0);
        Ok(())
    }

    pub fn clear(&mut self) {
        reset(&mut self.list);
        // Clearing takes time for all the room that there is.
        self.places.clear(KEPT / 4);
    }
}

fn committed(nodes: &Nodes, row: Row) -> Option<Value> {
    nodes.leaves.get(row).map(|leaf| Value::of(&nodes.records[leaf]))
}
