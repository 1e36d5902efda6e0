//! Finds the clusters that are alive at a time and meet a box, however deep the hierarchy is.
//!
//! Time is cut into *levels*, during each of which the number of clusters falls to a quarter. A level lists every
//! node alive at some moment of it, in the spatial order of their leading rows, under a packed tree of boxes. So a
//! query searches one tree, in which at least a seventh of the entries are alive.

mod build;
mod page;
mod search;
mod sieve;
mod window;

pub(crate) use build::{fit_leaves, fit_trees, leaf_jobs, list_entries};
pub(crate) use page::Moments;
pub(crate) use search::Search;
pub(crate) use window::Window;

use super::tables::{Long, Word};

/// A node's share of a page. Until the pages are fitted it holds the node and its parent.
pub(crate) type Entry = Long;
/// The boxes of eight siblings, field by field, so that one vector step tests them all.
pub(crate) type Group = [[Word; FAN]; 7];

const MIN_X: usize = 0;
const MIN_Y: usize = 1;
const MAX_X: usize = 2;
const MAX_Y: usize = 3;
const MAX_SIZE: usize = 4;
const MIN_NODE: usize = 5;
const MAX_PARENT: usize = 6;

/// Boxes in a group.
const FAN: usize = 8;
/// Entries under a lowest box.
const PAGE: usize = 64;
/// Layers of groups over the most entries that a level can have.
const MAX_LAYERS: usize = 9;
/// A level that starts with at most so many clusters runs to the end.
const LAST_LEVEL: u32 = 64;

#[derive(Clone, Copy, Default)]
struct Level {
    /// Clusters alive as it begins.
    from: u32,
    /// Clusters alive as it ends.
    to: u32,
    first_entry: u32,
    first_group: u32,
}

impl Level {
    fn new(from: u32, first_entry: u32, first_group: u32) -> Self {
        Self { from, to: if from > LAST_LEVEL { from / 4 } else { 1 }, first_entry, first_group }
    }

    /// Those alive as it begins, and one for each merge.
    fn entries(&self) -> u32 {
        2 * self.from - self.to
    }

    /// The number of groups in each layer, from the lowest to the root.
    fn layers(&self) -> impl Iterator<Item = u32> + use<> {
        let lowest = self.entries().div_ceil((PAGE * FAN) as u32);
        core::iter::successors(Some(lowest), |&groups| (groups > 1).then(|| groups.div_ceil(FAN as u32)))
    }

    /// Where the next level's entries and groups begin. Entries are padded to whole pages.
    fn end(&self) -> (u32, u32) {
        let entries = self.entries().next_multiple_of(PAGE as u32);
        (self.first_entry + entries, self.first_group + self.layers().sum::<u32>())
    }
}

fn levels(kept: u32) -> impl Iterator<Item = Level> {
    core::iter::successors((kept > 0).then(|| Level::new(kept, 0, 0)), |level| {
        let (entries, groups) = level.end();
        (level.to > 1).then(|| Level::new(level.to, entries, groups))
    })
}

/// The numbers of entries and of groups in a map of `kept` leaves.
pub(crate) fn sizes(kept: u32) -> (u32, u32) {
    levels(kept).last().map_or((0, 0), |level| level.end())
}
