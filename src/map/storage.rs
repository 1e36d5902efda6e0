//! The two kinds of storage behind one interface, so that each query is written once.
//!
//! It lies above both, and neither imports it. It is a switch and not a type parameter, so that each query is also
//! compiled once.

use allocator_api2::boxed::Box;

use super::frozen;
use super::frozen::records::Extent;
use super::frozen::runs::RunRows;
use super::frozen::storage::Frozen;
use super::frozen::tables::{self, Tables};
use super::hierarchy::{Hierarchy, Marker, Moment, Walk};
use super::nodes::Nodes;
use super::nodes::search::WindowSearch;
use super::options::MapOptions;
use super::window::Window;
use crate::error::{ErrorKind, Result};
use crate::platform::lanes::Unit;
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};
use crate::rule::law::SizeLaw;
use crate::support::buffer::DynAllocator;

pub(crate) enum Storage<'a> {
    Frozen {
        frozen: Frozen<'a>,
        /// The first merge after time 0. Knowing it spares a viewport reading each result's time.
        after_stacks: Node,
    },
    Live(Box<Nodes, DynAllocator>),
    /// Another map's, which is never itself lent.
    Lent(&'a Storage<'a>),
}

impl<'a> From<Frozen<'a>> for Storage<'a> {
    fn from(frozen: Frozen<'a>) -> Self {
        Self::Frozen { after_stacks: frozen.tables().cut(0.0), frozen }
    }
}

impl Storage<'_> {
    pub fn live(nodes: Nodes, allocator: DynAllocator) -> Result<Self> {
        Box::try_new_in(nodes, allocator).map(Self::Live).map_err(|_| ErrorKind::OutOfMemory.into())
    }

    pub fn lend(&self) -> Storage<'_> {
        Storage::Lent(if let Self::Lent(owner) = self { owner } else { self })
    }

    pub fn frozen(&self) -> Result<&Frozen<'_>> {
        match self {
            Self::Frozen { frozen, .. } => Ok(frozen),
            Self::Live(_) => Err(ErrorKind::NotFrozen.into()),
            Self::Lent(owner) => owner.frozen(),
        }
    }

    /// Of a live map or a snapshot, which own theirs.
    pub fn nodes(&self) -> &Nodes {
        if let Self::Live(nodes) = self { nodes } else { unreachable!("its map is live") }
    }

    pub fn nodes_mut(&mut self) -> &mut Nodes {
        if let Self::Live(nodes) = self { nodes } else { unreachable!("its map is live") }
    }

    #[inline(never)]
    pub fn tree(&self) -> Tree<'_> {
        match self {
            Self::Frozen { frozen, after_stacks } => {
                Tree::Frozen(FrozenTree { tables: frozen.tables(), after_stacks: *after_stacks })
            }
            Self::Live(nodes) => Tree::Live(nodes),
            Self::Lent(owner) => owner.tree(),
        }
    }
}

/// All that a query reports of a node, before its options apply.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub node: Node,
    pub id: u32,
    pub marker: Marker,
    /// As the law gives it.
    pub size: f64,
    /// It is a row, or rows on one spot.
    pub on_one_spot: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct FrozenTree<'a> {
    tables: Tables<'a>,
    after_stacks: Node,
}

impl FrozenTree<'_> {
    /// The first node that has not formed.
    fn cut(&self, merged: f64) -> Node {
        if merged < 0.0 { self.tables.first_merge() } else { self.tables.cut(merged) }
    }

    #[inline]
    fn with_row(&self, tables::Marker { point, count, lead }: tables::Marker) -> Marker {
        Marker { point, count, lead: self.tables.row(lead) }
    }

    #[inline]
    fn found(&self, node: Node, marker: Marker, size: f64) -> Found {
        let id = self.tables.id_given(node, marker.lead);
        Found { node, id, marker, size, on_one_spot: node < self.after_stacks }
    }

    #[inline(always)]
    pub fn next_of(&self, search: &mut frozen::index::search::Search, law: &SizeLaw) -> Option<Found> {
        let (node, marker, size) = search.next(&self.tables, law)?;
        Some(self.found(node, self.with_row(marker), size))
    }
}

fn found_live(nodes: &Nodes, node: Node, marker: Marker, size: f64) -> Found {
    Found { node, id: nodes.id(node), marker, size, on_one_spot: nodes.time(node) == 0.0 }
}

/// A storage, ready to be read.
#[derive(Clone, Copy)]
pub(crate) enum Tree<'a> {
    Frozen(FrozenTree<'a>),
    Live(&'a Nodes),
}

/// Makes a call that the frozen tables and the live nodes both answer.
macro_rules! either {
    ($tree:ident.$($call:tt)*) => {
        match $tree {
            Tree::Frozen(frozen) => frozen.tables.$($call)*,
            Tree::Live(nodes) => nodes.$($call)*,
        }
    };
}

impl Hierarchy for Tree<'_> {
    fn row_count(&self) -> usize {
        match self {
            Self::Frozen(frozen) => frozen.tables.rows as usize,
            Self::Live(nodes) => nodes.row_count(),
        }
    }

    fn kept_count(&self) -> usize {
        match self {
            Self::Frozen(frozen) => frozen.tables.kept as usize,
            Self::Live(nodes) => nodes.kept_count(),
        }
    }

    fn id_end(&self) -> u32 {
        match self {
            Self::Frozen(frozen) => frozen.tables.rows + frozen.tables.kept.saturating_sub(1),
            Self::Live(nodes) => nodes.id_end(),
        }
    }

    fn root(&self) -> Option<Node> {
        either!(self.root())
    }

    fn node(&self, id: u32) -> Result<Node> {
        either!(self.node(id))
    }

    #[inline]
    fn id(&self, node: Node) -> u32 {
        either!(self.id(node))
    }

    #[inline]
    fn marker(&self, node: Node) -> Marker {
        match self {
            Self::Frozen(frozen) => frozen.with_row(frozen.tables.marker(node)),
            Self::Live(nodes) => nodes.marker(node),
        }
    }

    #[inline]
    fn time(&self, node: Node) -> f64 {
        either!(self.time(node))
    }

    #[inline]
    fn parent(&self, node: Node) -> Option<Node> {
        either!(self.parent(node))
    }

    #[inline]
    fn children(&self, node: Node) -> Option<[Node; 2]> {
        either!(self.children(node))
    }

    fn ancestor(&self, node: Node, merged: f64) -> Node {
        match self {
            Self::Frozen(frozen) => frozen.tables.ancestor(node, frozen.cut(merged)),
            Self::Live(nodes) => nodes.ancestor(node, merged),
        }
    }
}

impl<'a> Tree<'a> {
    #[inline(never)]
    pub fn find(&self, node: Node, law: &SizeLaw) -> Found {
        let marker = self.marker(node);
        let size = law.size(marker.point.weight);
        match self {
            Self::Frozen(frozen) => frozen.found(node, marker, size),
            Self::Live(nodes) => found_live(nodes, node, marker, size),
        }
    }

    /// Asks for a node that a walk will reach soon.
    #[inline]
    pub fn prefetch(&self, node: Node) {
        if let Self::Frozen(frozen) = self {
            frozen.tables.prefetch_family(node);
        }
    }

    /// The nodes alive at a moment whose markers meet a window.
    #[inline(always)]
    pub fn search(
        &self,
        options: &MapOptions,
        window: Window,
        Moment { merged, time }: Moment,
    ) -> Search<'a> {
        let settings = &options.settings;
        match *self {
            Self::Frozen(tree) => {
                let (unit, cut) = (Unit::new(options.vector_path), tree.cut(merged));
                let search =
                    frozen::index::search::Search::new(&tree.tables, unit, settings, window, cut, time);
                Search::Frozen(tree, search)
            }
            Self::Live(nodes) => Search::Live(nodes, WindowSearch::new(settings, window, merged, time)),
        }
    }

    /// A node's rows, depth first.
    pub fn rows(&self, node: Node) -> RowsOf<'a> {
        match *self {
            Self::Frozen(FrozenTree { tables, .. }) => RowsOf::Run(tables.rows_at(tables.run(node))),
            Self::Live(nodes) => {
                RowsOf::Walk { nodes, walk: Walk::new(nodes, node), left: nodes.marker(node).count as usize }
            }
        }
    }

    /// Visits a node's rows with their positions, in any order.
    pub fn for_each_row(&self, node: Node, mut visit: impl FnMut(Row, Point)) {
        match self {
            // The root's rows can be read as they lie in memory.
            Self::Frozen(FrozenTree { tables, .. }) if tables.root() == Some(node) => {
                (0..tables.kept).map(Node).for_each(|leaf| visit(tables.row(leaf), tables.point(leaf)));
            }
            // Without a mask a row is its own leaf, and reading a run is several times as fast as walking.
            Self::Frozen(FrozenTree { tables, .. }) if tables.kept == tables.rows => {
                tables.rows_at(tables.run(node)).for_each(|row| visit(row, tables.point(Node(row.0))));
            }
            _ => {
                let mut walk = Walk::new(self, node);
                while let Some(leaf) = walk.next(self, |_| true) {
                    let Marker { lead, point, .. } = self.marker(leaf);
                    visit(lead, point);
                }
            }
        }
    }

    /// What a node's rows cover.
    pub fn extent(&self, node: Node) -> Extent {
        if let Self::Frozen(frozen) = self {
            return frozen.tables.extent(node);
        }
        let mut extent = Extent::EMPTY;
        self.for_each_row(node, |_, point| extent = extent.union(Extent::of(point)));
        extent
    }
}

/// The result of [`Tree::search`].
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a query may not allocate")]
pub(crate) enum Search<'a> {
    Frozen(FrozenTree<'a>, frozen::index::search::Search),
    Live(&'a Nodes, WindowSearch),
}

impl Search<'_> {
    #[inline(always)]
    pub fn next(&mut self, law: &SizeLaw) -> Option<Found> {
        match self {
            Self::Frozen(tree, search) => tree.next_of(search, law),
            Self::Live(nodes, search) => {
                let (node, marker, size) = search.next(nodes, law)?;
                Some(found_live(nodes, node, marker, size))
            }
        }
    }

    /// How many more nodes there are at least.
    pub fn known(&self) -> usize {
        if let Self::Frozen(_, search) = self { search.known() } else { 0 }
    }
}

/// The result of [`Tree::rows`].
#[derive(Clone)]
pub(crate) enum RowsOf<'a> {
    Run(RunRows<'a>),
    Walk { nodes: &'a Nodes, walk: Walk, left: usize },
}

impl RowsOf<'_> {
    #[inline]
    pub fn nth(&mut self, skipped: usize) -> Option<Row> {
        match self {
            Self::Run(rows) => rows.nth(skipped),
            Self::Walk { nodes, walk, left } => {
                *left = left.saturating_sub(skipped.saturating_add(1));
                walk.nth_row(*nodes, skipped).map(|leaf| nodes.marker(leaf).lead)
            }
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Run(rows) => rows.len(),
            Self::Walk { left, .. } => *left,
        }
    }
}
