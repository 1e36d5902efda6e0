//! What the queries need of a storage: a binary tree of merges over the rows. And a walk through it.

use core::ops::Range;

use crate::error::Result;
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};

/// What a node is drawn as.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    /// In world units.
    pub point: Point,
    pub count: u32,
    pub lead: Row,
}

/// A zoom, as the storages see it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    /// The merges up to this time have happened. If it is negative, every row stands alone, also in a stack.
    pub merged: f64,
    /// A marker's side is this times the size that the law gives it.
    pub time: f64,
}

/// The nodes of a map. Their numbers need be in no order.
pub(crate) trait Hierarchy {
    /// One more than the greatest row: the length of a caller's column.
    fn row_count(&self) -> usize;
    /// How many rows are shown.
    fn kept_count(&self) -> usize;
    /// Every id is below this.
    fn id_end(&self) -> u32;
    fn root(&self) -> Option<Node>;
    /// The node that has this public name. A row's is its number.
    fn node(&self, id: u32) -> Result<Node>;
    fn id(&self, node: Node) -> u32;
    fn marker(&self, node: Node) -> Marker;
    /// When a node forms; 0 for a row.
    fn time(&self, node: Node) -> f64;
    /// Following parents always ends, even in a damaged map.
    fn parent(&self, node: Node) -> Option<Node>;
    /// The heavier first, or `None` for a row.
    fn children(&self, node: Node) -> Option<[Node; 2]>;

    #[inline]
    fn is_row(&self, node: Node) -> bool {
        self.children(node).is_none()
    }

    /// Whether a node has formed once the merges up to time `merged` have happened.
    #[inline]
    fn has_formed(&self, node: Node, merged: f64) -> bool {
        self.is_row(node) || self.time(node) <= merged
    }

    /// The last ancestor of `node` that has formed, or `node` itself if none has.
    fn ancestor(&self, mut node: Node, merged: f64) -> Node {
        while let Some(parent) = self.parent(node).filter(|&parent| self.time(parent) <= merged) {
            node = parent;
        }
        node
    }
}

/// Goes through a subtree depth first, the heavier child first. It keeps no stack, since a hierarchy can be as deep
/// as it is large, and finds its way back by the parents.
#[derive(Clone, Debug)]
pub(crate) struct Walk {
    top: Node,
    /// The subtree to go down next.
    next: Option<Node>,
    /// A sound tree is walked in four steps a row. This ends the walk of a damaged one.
    steps: Range<u64>,
}

impl Walk {
    pub const DONE: Self = Self { top: Node::NONE, next: None, steps: 0..0 };

    pub fn new(tree: &impl Hierarchy, top: Node) -> Self {
        let rows = u64::from(tree.marker(top).count).min(tree.kept_count() as u64);
        Self { top, next: Some(top), steps: 0..4 * rows }
    }

    /// The next node that is a row, or a merge that `splits` declines to enter.
    #[inline]
    pub fn next(&mut self, tree: &impl Hierarchy, mut splits: impl FnMut(Node) -> bool) -> Option<Node> {
        let mut node = self.next.take()?;
        while let Some([heavy, _]) = tree.children(node)
            && splits(node)
        {
            self.steps.next()?;
            node = heavy;
        }
        self.next = self.after(tree, node);
        Some(node)
    }

    /// The next row, after passing over `skipped` rows a subtree at a time.
    pub fn nth_row(&mut self, tree: &impl Hierarchy, mut skipped: usize) -> Option<Node> {
        loop {
            let count = |node| tree.marker(node).count as usize;
            let node = self.next(tree, |node| skipped == 0 || count(node) > skipped)?;
            if skipped == 0 {
                return Some(node);
            }
            skipped = skipped.saturating_sub(count(node));
        }
    }

    /// The light child of the nearest ancestor that `node` descends from on the heavy side.
    fn after(&mut self, tree: &impl Hierarchy, mut node: Node) -> Option<Node> {
        while node != self.top {
            self.steps.next()?;
            let parent = tree.parent(node)?;
            let [heavy, light] = tree.children(parent)?;
            if node == heavy {
                return Some(light);
            }
            node = parent;
        }
        None
    }
}
