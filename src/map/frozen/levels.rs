//! The shape of the index, which follows from the number of leaves alone.
//!
//! Time is cut into *levels*, during each of which the number of clusters falls to a quarter. A level lists every
//! node that is alive at some moment of it, in a spatial order, under a packed tree of boxes. So a query searches one
//! tree, in which at least a seventh of the entries are alive, however deep the hierarchy is.

use core::iter::successors;
use core::ops::Range;

use super::records::{GROUP, PAGE};
use crate::rule::ids::Node;

/// Layers of groups over the most entries that a level can have.
pub(crate) const MAX_LAYERS: usize = 9;
/// A level that starts with at most so many clusters runs to the end.
const LAST_LEVEL: u32 = 64;

#[derive(Clone, Copy)]
pub(crate) struct Level {
    /// How many clusters are alive as it begins.
    pub from: u32,
    /// How many clusters are alive as it ends.
    pub to: u32,
    pub first_merge: Node,
    pub first_page: usize,
    pub first_group: usize,
}

impl Level {
    fn new(from: u32, first_merge: Node, first_page: usize, first_group: usize) -> Self {
        Self { from, to: if from > LAST_LEVEL { from / 4 } else { 1 }, first_merge, first_page, first_group }
    }

    /// The first merge after it.
    pub fn end(&self) -> Node {
        Node(self.first_merge.0 + (self.from - self.to))
    }

    /// Those alive as it begins, and one for each merge.
    pub fn entries(&self) -> usize {
        (2 * self.from - self.to) as usize
    }

    /// The number of groups in each layer, from the lowest to the root.
    pub fn layers(&self) -> impl Iterator<Item = usize> + use<> {
        let lowest = self.entries().div_ceil(PAGE * GROUP);
        successors(Some(lowest), |&groups| (groups > 1).then(|| groups.div_ceil(GROUP)))
    }

    pub fn pages(&self) -> Range<usize> {
        self.first_page..self.first_page + self.entries().div_ceil(PAGE)
    }

    pub fn groups(&self) -> Range<usize> {
        self.first_group..self.first_group + self.layers().sum::<usize>()
    }
}

/// The levels of a map with `kept` leaves, in order of time.
pub(crate) fn levels(kept: u32) -> impl Iterator<Item = Level> {
    successors((kept > 0).then(|| Level::new(kept, Node(kept), 0, 0)), |level| {
        (level.to > 1).then(|| Level::new(level.to, level.end(), level.pages().end, level.groups().end))
    })
}
