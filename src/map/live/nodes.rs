//! The storage of a live map: nodes that keep their places and ids from commit to commit.

use core::ops::Range;

use super::index::Index;
use super::index::cells::Cell;
use super::index::coarse::Coarse;
use super::records::{FIRST_MERGE, Records, State};
use super::rows::Leaves;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::{Hierarchy, Marker};
use crate::rule::ids::{Node, Row};
use crate::support::arena::Arena;

pub(crate) struct Nodes {
    pub(super) records: Records,
    pub(super) index: Index,
    pub(super) leaves: Leaves,
    /// The node of each merge id, counted from `FIRST_MERGE`. A free place may hold any number.
    pub(super) merges: Arena<u32>,
    pub(super) root: Option<Node>,
    pub(super) row_count: usize,
}

impl Nodes {
    /// Gives a node an entry in the index, for which there is room.
    #[inline]
    pub(super) fn enter(&mut self, node: Node, horizon: f64) -> Cell {
        self.records[node].horizon = Coarse::above(horizon);
        self.index.insert(&self.records.entry(node))
    }

    /// Removes a node's entry, if it has one.
    #[inline]
    pub(super) fn leave(&mut self, node: Node) -> Option<Cell> {
        let cell = self.records[node].is_indexed().then(|| self.index.remove(&self.records.entry(node)));
        self.records[node].horizon = Coarse::ZERO;
        cell
    }

    pub(super) fn tidy(&mut self, cell: Cell) -> Result<()> {
        self.index.tidy(cell, &|node| self.records.entry(node))
    }

    /// Gives a merge an id, for which there is room.
    pub(super) fn name(&mut self, merge: Node) {
        self.records[merge].id = FIRST_MERGE + self.merges.add(merge.0);
    }
}

impl Hierarchy for Nodes {
    fn row_count(&self) -> usize {
        self.row_count
    }

    fn kept_count(&self) -> usize {
        self.root.map_or(0, |root| self.records[root].count as usize)
    }

    fn merge_ids(&self) -> Range<u32> {
        FIRST_MERGE..FIRST_MERGE + self.merges.places().len() as u32
    }

    fn root(&self) -> Option<Node> {
        self.root
    }

    fn node(&self, id: u32) -> Result<Node> {
        let Some(merge) = id.checked_sub(FIRST_MERGE) else {
            let shown = self.leaves.get(Row(id)).filter(|&leaf| self.records[leaf].state != State::Hidden);
            let why = if (id as usize) < self.row_count { ErrorKind::LeftOut } else { ErrorKind::UnknownId };
            return shown.ok_or(why.into());
        };
        let has_id = |node: &Node| {
            let record = self.records.arena.places().get(node.index());
            record.is_some_and(|record| record.id == id && record.state != State::Dead)
        };
        let node = self.merges.places().get(merge as usize).map(|&node| Node(node));
        node.filter(has_id).ok_or(ErrorKind::UnknownId.into())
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
