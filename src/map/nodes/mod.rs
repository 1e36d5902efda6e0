//! The storage of a live map and of its snapshots: linked nodes that keep their places and ids from commit to commit.
//! The queries read it, and [`live`](super::live) changes it.
//!
//! ```text
//! records               the nodes
//! index/, leaves, ids   from a place, a row or an id to nodes
//! search                the nodes in a viewport
//! version               how far a snapshot is behind
//! ```

pub(crate) mod ids;
pub(crate) mod index;
pub(crate) mod leaves;
pub(crate) mod records;
pub(crate) mod search;
pub(crate) mod version;

use self::ids::{FIRST_MERGE, MergeIds};
use self::index::Index;
use self::index::cells::{Cell, IndexEntry};
use self::index::coarse::Coarse;
use self::leaves::Leaves;
use self::records::{Records, State};
use self::version::Version;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::{Hierarchy, Marker};
use crate::rule::ids::{Node, Row};

pub(crate) struct Nodes {
    pub records: Records,
    pub index: Index,
    pub leaves: Leaves,
    pub ids: MergeIds,
    pub root: Option<Node>,
    pub row_count: usize,
    pub version: Version,
    /// Whether ties are settled as the rule says, so that a repair can follow them. The range tree has its own way.
    pub follows_keys: bool,
}

impl Nodes {
    /// A row's leaf, unless it is hidden.
    #[inline]
    pub fn shown_leaf(&self, row: Row) -> Option<Node> {
        let leaf = self.leaves.get(row)?;
        (!self.has_hidden_rows() || self.records[leaf].state != State::Hidden).then_some(leaf)
    }

    pub fn hidden_leaves(&self) -> impl Iterator<Item = (Row, Node)> {
        let leaves = self.leaves.iter().take_while(|_| self.has_hidden_rows());
        leaves.filter(|&(_, leaf)| self.records[leaf].state == State::Hidden)
    }

    /// Each shown row has a leaf and, but for one, a merge. Any further record is that of a hidden row.
    #[inline]
    fn has_hidden_rows(&self) -> bool {
        self.records.arena.in_use() != (2 * self.kept_count()).saturating_sub(1)
    }

    /// Sets a node's horizon, and returns the entry that it should have.
    #[inline]
    fn entry_until(&mut self, node: Node, horizon: f64) -> IndexEntry {
        let entry = IndexEntry { horizon: Coarse::above(horizon), ..self.records.entry(node) };
        self.records[node].horizon = entry.horizon;
        entry
    }

    /// Gives a node an entry in the index, for which there is room.
    #[inline]
    pub fn enter(&mut self, node: Node, horizon: f64) {
        let entry = self.entry_until(node, horizon);
        self.index.insert(&entry);
    }

    /// Removes a node's entry, if it has one.
    #[inline]
    pub fn leave(&mut self, node: Node) -> Option<Cell> {
        let cell = self.records[node].is_indexed().then(|| self.index.remove(&self.records.entry(node)));
        self.records[node].horizon = Coarse::ZERO;
        cell
    }

    pub fn join_if_sparse(&mut self, cell: Cell) -> Result<()> {
        self.index.join_if_sparse(cell, &self.records)
    }

    /// Gives a node an entry with [`Index::add`].
    #[inline]
    pub fn add_to_index(&mut self, node: Node, horizon: f64, kept_blocks: &mut usize) -> Result<()> {
        // A node with a horizon counts as indexed, so it gets none until its entry is sure to fit.
        self.index.make_room()?;
        let entry = self.entry_until(node, horizon);
        self.index.add(&entry, &self.records, kept_blocks)
    }

    /// Gives a node an id, for which there is room, unless it is a row.
    #[inline]
    pub fn name(&mut self, node: Node) {
        if !self.records[node].is_leaf() {
            self.records[node].id = self.ids.name(node);
        }
    }
}

impl Hierarchy for Nodes {
    fn row_count(&self) -> usize {
        self.row_count
    }

    fn kept_count(&self) -> usize {
        self.root.map_or(0, |root| self.records[root].count as usize)
    }

    fn id_end(&self) -> u32 {
        u32::MAX
    }

    fn root(&self) -> Option<Node> {
        self.root
    }

    fn node(&self, id: u32) -> Result<Node> {
        if id >= FIRST_MERGE {
            return self.ids.node(id).ok_or(ErrorKind::UnknownId.into());
        }
        let why = if (id as usize) < self.row_count { ErrorKind::LeftOut } else { ErrorKind::UnknownId };
        self.shown_leaf(Row(id)).ok_or(why.into())
    }

    #[inline]
    fn id(&self, node: Node) -> u32 {
        self.records[node].id
    }

    #[inline]
    fn marker(&self, node: Node) -> Marker {
        self.records.marker(node)
    }

    #[inline]
    fn time(&self, node: Node) -> f64 {
        self.records[node].time
    }

    #[inline]
    fn parent(&self, node: Node) -> Option<Node> {
        Some(self.records[node].parent).filter(|&parent| parent != Node::NONE)
    }

    #[inline]
    fn children(&self, node: Node) -> Option<[Node; 2]> {
        (!self.records[node].is_leaf()).then_some(self.records[node].children)
    }
}
