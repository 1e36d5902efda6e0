//! The tables inside a map's buffer, and what they say of a node.
//!
//! Nodes are numbered without the rows that a mask left out: `kept` leaves, then the merges in order of time. A *cut*
//! is the first node that does not exist yet, so a node is alive if `node < cut <= parent`. The bytes may be damaged,
//! so each accessor checks its index, and keeps what it returns in range.

use core::hint::select_unpredictable;

use zerocopy::little_endian::{F64, U32};

use super::records::{Block, Children, Group, Link, Page, Record};
use crate::error::{ErrorKind, Result};
use crate::platform::lanes::prefetch_at;
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};

/// How many items ahead a pass over a table asks for the scattered items that it will need.
pub(crate) const AHEAD: usize = 24;

/// Asks for an item that will be needed soon. The index may be out of range.
#[inline]
pub(crate) fn prefetch<T>(table: &[T], index: usize) {
    prefetch_at(table.as_ptr().wrapping_add(index));
}

/// [`prefetch`] for an item of several cache lines.
#[inline]
pub(crate) fn prefetch_whole<T>(table: &[T], index: usize) {
    let start = table.as_ptr().wrapping_add(index);
    (0..size_of::<T>()).step_by(64).for_each(|offset| prefetch_at(start.wrapping_byte_add(offset)));
}

/// A view of a map's buffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tables<'a> {
    /// How many rows the input had, with those left out.
    pub rows: u32,
    /// How many leaves there are.
    pub kept: u32,
    pub(super) pages: &'a [Page],
    pub(super) groups: &'a [Group],
    pub(super) records: &'a [Record],
    pub(super) times: &'a [F64],
    pub(super) children: &'a [Children],
    pub(super) blocks: &'a [Block],
    pub(super) parents: &'a [Link],
    /// The place of each leaf in `order`.
    pub(super) starts: &'a [U32],
    /// The rows, so that each cluster's are one run that begins with its leading row.
    pub(super) order: &'a [U32],
}

/// What a node's record says.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    pub point: Point,
    pub count: u32,
    /// The leading leaf.
    pub lead: Node,
}

impl Tables<'_> {
    #[inline]
    pub fn node_count(&self) -> u32 {
        self.parents.len() as u32
    }

    pub fn root(&self) -> Option<Node> {
        self.node_count().checked_sub(1).map(Node)
    }

    /// The cut at which every row stands alone.
    #[inline]
    pub fn first_merge(&self) -> Node {
        Node(self.kept)
    }

    /// The index of a node among the merges; out of range for a leaf.
    #[inline]
    fn merge(&self, node: Node) -> usize {
        node.0.wrapping_sub(self.kept) as usize
    }

    /// Whether any row was left out, so that leaves and rows differ.
    #[inline]
    fn is_filtered(&self) -> bool {
        self.kept < self.rows
    }

    #[inline]
    fn record(&self, node: Node) -> &Record {
        const MISSING: Record = Record::new(Point { x: 0.0, y: 0.0, weight: 0.0 }, 0, Node(0));
        self.records.get(node.index()).unwrap_or(&MISSING)
    }

    /// Asks for a record that will be needed soon.
    #[inline]
    pub fn prefetch(&self, node: Node) {
        prefetch(self.records, node.index());
    }

    /// Asks for all that a walk through the tree reads of a node.
    #[inline]
    pub fn prefetch_family(&self, node: Node) {
        self.prefetch(node);
        prefetch(self.parents, node.index());
        if node >= self.first_merge() {
            prefetch(self.times, self.merge(node));
            prefetch(self.children, self.merge(node));
        }
    }

    #[inline]
    pub fn point(&self, node: Node) -> Point {
        self.record(node).point()
    }

    /// Leaves and merges come in no pattern, so this does not branch on which a node is.
    #[inline]
    pub fn marker(&self, node: Node) -> Marker {
        let record = self.record(node);
        let count = select_unpredictable(node < self.first_merge(), 1, record.row_or_count.get());
        Marker { point: record.point(), count, lead: record.lead.get() }
    }

    /// How many rows a node holds, and its leading leaf. Not reading a leaf's record saves a cache miss.
    #[inline]
    pub fn count_and_lead(&self, node: Node) -> (u32, Node) {
        let record = self.record(node.max(self.first_merge()));
        select_unpredictable(
            node < self.first_merge(),
            (1, node),
            (record.row_or_count.get(), record.lead.get()),
        )
    }

    /// The time at which a node comes to exist.
    pub fn time(&self, node: Node) -> f64 {
        self.times.get(self.merge(node)).map_or(0.0, |time| time.get())
    }

    /// The first node that does not exist yet at `time`.
    pub fn cut(&self, time: f64) -> Node {
        Node(self.kept + self.times.partition_point(|merge| merge.get() <= time) as u32)
    }

    /// Always a later node.
    #[inline]
    pub fn parent(&self, node: Node) -> Option<Node> {
        let parent = self.parents.get(node.index())?.get();
        (parent > node && parent.0 < self.node_count()).then_some(parent)
    }

    /// Always earlier nodes, the heavier first.
    #[inline]
    pub fn children(&self, node: Node) -> Option<[Node; 2]> {
        let Children { heavy, light } = self.children.get(self.merge(node))?;
        Some([heavy, light].map(|child| child.get().min(Node(node.0 - 1))))
    }

    /// Always one of the caller's rows, who will index a column with it.
    #[inline]
    pub fn row(&self, leaf: Node) -> Row {
        let row = if self.is_filtered() { self.record(leaf).row_or_count.get() } else { leaf.0 };
        Row(row.min(self.rows.saturating_sub(1)))
    }

    /// The public name of a node.
    #[inline]
    pub fn id(&self, node: Node) -> u32 {
        self.id_given(node, self.row(node))
    }

    /// [`id`](Self::id) for a node whose leading row is known.
    #[inline]
    pub fn id_given(&self, node: Node, row: Row) -> u32 {
        select_unpredictable(node < self.first_merge(), row.0, node.0.wrapping_add(self.rows - self.kept))
    }

    /// The node that has this public name.
    pub fn node(&self, id: u32) -> Result<Node> {
        match id.checked_sub(self.rows) {
            Some(merge) if (merge as usize) < self.times.len() => Ok(Node(self.kept + merge)),
            Some(_) => Err(ErrorKind::UnknownId.into()),
            None if !self.is_filtered() => Ok(Node(id)),
            None => {
                let leaves = self.records.get(..self.kept as usize).unwrap_or_default();
                let found = leaves.binary_search_by_key(&id, |leaf| leaf.row_or_count.get());
                found.map(|leaf| Node(leaf as u32)).map_err(|_| ErrorKind::LeftOut.into())
            }
        }
    }
}
