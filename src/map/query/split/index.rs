//! Keeps the shares of some clusters, so that a large cluster is split without reading its rows.
//!
//! A cluster's shares are the sum of those that are kept within it, and of its rows that none of those holds. Call
//! the number of such terms its *cost*. Going up the hierarchy, a merge's shares are kept once its cost has grown to
//! several times their number, and the cost falls back to that number. Each kept share takes at least one off the
//! root's cost, so there are fewer of them than rows.

use core::fmt;

use super::Split;
use crate::error::Result;
use crate::map::View;
use crate::map::hierarchy::{Hierarchy, Walk};
use crate::map::number_map::NumberMap;
use crate::map::query::tally::Share;
use crate::map::storage::Tree;
use crate::rule::ids::Node;
use crate::support::buffer::Buffer;

/// No cluster of fewer rows is kept.
pub(super) const FEW_ROWS: u32 = 24;
/// Shares are kept when the cost passes `FEW_ROWS` by this much for each category.
const COST_OF_CATEGORY: usize = 4;

/// Lets a [`Split`] take time that follows a cluster's categories, and not its rows: for a map that is drawn frame
/// after frame. Any number of threads may read it. With a few categories it takes some bytes a row.
///
/// ```
/// use gsq::map::{Input, Map, MapOptions, Split};
///
/// let (map, kinds) = (Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?, [0, 1]);
/// let index = Split::new(&kinds).make_index(&map)?;
/// let mut split = Split::new(&kinds).indexed(&index);
/// assert_eq!(split.parts(&map, map.cluster_of(0, 3.0)?, 3.0)?.len(), 2);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct SplitIndex {
    /// For the id of each cluster that is kept, where its shares start and end.
    places: NumberMap<[u32; 2]>,
    /// Of equally heavy rows each has the lowest, since clusters differ in their leading rows.
    shares: Buffer<Share>,
}

impl SplitIndex {
    #[inline]
    pub(super) fn shares_of(&self, tree: &Tree, node: Node) -> Option<&[Share]> {
        let [start, end] = self.places.get(tree.id(node))?;
        self.shares.get(start as usize..end as usize)
    }

    fn keep(&mut self, id: u32, shares: &[Share]) -> Result<()> {
        self.places.make_room(1)?;
        self.shares.make_room(shares.len())?;
        let start = self.shares.len();
        self.shares.extend(shares.iter().copied());
        self.places.put(id, Some([start as u32, self.shares.len() as u32]));
        Ok(())
    }
}

/// What is known of a cluster on the way up.
#[derive(Clone, Copy)]
struct Subtree {
    cost: usize,
    /// It has at least this many.
    categories: usize,
}

impl<'a> Split<'a> {
    /// Reads the whole map once. The index serves every view of it. Make a new one when the map or the categories
    /// have changed.
    ///
    /// # Errors
    /// As [`shares`](Self::shares).
    pub fn make_index(&mut self, view: &View) -> Result<SplitIndex> {
        let (tree, allocator) = (view.tree(), self.tally.shares.allocator());
        let mut index =
            SplitIndex { places: NumberMap::new_in(allocator), shares: Buffer::new_in(allocator) };
        let Some(root) = tree.root() else { return Ok(index) };
        // The heavy children whose light siblings are being walked.
        let (mut waiting, mut walk) = (Buffer::<Subtree>::new_in(allocator), Walk::new(&tree, root));
        while let Some(mut node) = walk.next(&tree, |node| tree.marker(node).count >= FEW_ROWS) {
            let mut own = Subtree { cost: tree.marker(node).count.min(FEW_ROWS) as usize, categories: 0 };
            while let Some(parent) = tree.parent(node)
                && tree.children(parent).is_some_and(|[_, light]| light == node)
                && let Some(heavy) = waiting.pop()
            {
                node = parent;
                own =
                    Subtree { cost: own.cost + heavy.cost, categories: own.categories.max(heavy.categories) };
                if own.cost >= FEW_ROWS as usize + COST_OF_CATEGORY * own.categories {
                    self.count(view, &tree, node, Some(&index), None)?;
                    own.categories = self.tally.shares.len();
                    if 2 * own.categories <= own.cost {
                        index.keep(tree.id(node), &self.tally.shares)?;
                        own.cost = own.categories;
                    }
                }
            }
            waiting.make_room(1)?;
            waiting.push(own);
        }
        Ok(index)
    }

    /// Makes it use an index of the same categories, on the map that it will be asked about. Weights are then added
    /// in another order, so they may differ by rounding.
    #[must_use]
    pub fn indexed(self, index: &'a SplitIndex) -> Self {
        Self { index: Some(index), ..self }
    }
}

impl fmt::Debug for SplitIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SplitIndex").field("clusters", &self.places.len()).finish_non_exhaustive()
    }
}
