//! The storage of a live map: nodes that keep their places and ids from commit to commit.

use core::ops::Range;

use super::ids::{FIRST_MERGE, MergeIds};
use super::index::Index;
use super::index::cells::Cell;
use super::index::coarse::Coarse;
use super::log::Log;
use super::records::{Records, State};
use super::rows::Leaves;
use super::snapshot::Version;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::{Hierarchy, Marker};
use crate::rule::ids::{Node, Row};

pub(crate) struct Nodes {
    pub(super) records: Records,
    pub(super) index: Index,
    pub(super) leaves: Leaves,
    pub(super) ids: MergeIds,
    pub(super) root: Option<Node>,
    pub(super) row_count: usize,
    pub(super) version: Version,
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

    /// See [`Index::split_all`].
    #[inline]
    pub(super) fn split_if_crowded(&mut self, cell: Cell, kept_blocks: &mut usize) -> Result<()> {
        if self.index.is_crowded(cell) {
            self.index.split_all(cell, &self.records, kept_blocks)
        } else {
            Ok(())
        }
    }

    pub(super) fn join_if_sparse(&mut self, cell: Cell) -> Result<()> {
        self.index.join_all(cell, &self.records)
    }

    /// [`enter`](Self::enter) outside a repair: it makes its own room, and keeps the cells from crowding.
    #[inline]
    pub(super) fn add_to_index(&mut self, node: Node, horizon: f64) -> Result<()> {
        self.index.make_room()?;
        let cell = self.enter(node, horizon);
        self.split_if_crowded(cell, &mut 0)
    }

    /// Ends the ids of the merges that went, and names those that came, for which there is room.
    pub(super) fn rename(&mut self, log: &Log) {
        let gone = log.gone.iter().map(|gone| gone.was.id);
        gone.filter(|&id| id >= FIRST_MERGE).for_each(|id| self.ids.release(id));
        log.came.iter().for_each(|&node| self.name(node));
    }

    /// Gives a node an id, for which there is room, unless it is a row.
    #[inline]
    pub(super) fn name(&mut self, node: Node) {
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

    fn merge_ids(&self) -> Range<u32> {
        FIRST_MERGE..u32::MAX
    }

    fn root(&self) -> Option<Node> {
        self.root
    }

    fn node(&self, id: u32) -> Result<Node> {
        if id >= FIRST_MERGE {
            return self.ids.node(id).ok_or(ErrorKind::UnknownId.into());
        }
        let shown = self.leaves.get(Row(id)).filter(|&leaf| self.records[leaf].state != State::Hidden);
        let why = if (id as usize) < self.row_count { ErrorKind::LeftOut } else { ErrorKind::UnknownId };
        shown.ok_or(why.into())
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
