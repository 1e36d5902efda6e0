//! Makes the storage of a live map from the solver's merges.

use core::cell::Cell;
use core::ops::ControlFlow;

use super::edits::{Edits, Value};
use super::keys::Keys;
use super::lists::append;
use crate::error::{ErrorKind, Result};
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
use crate::map::nodes::ids::{FIRST_MERGE, MergeIds};
use crate::map::nodes::index::Index;
use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::leaves::Leaves;
use crate::map::nodes::records::{Record, Records, State};
use crate::map::nodes::version::Version;
use crate::map::options::MapOptions;
use crate::platform::greater;
use crate::platform::lanes::prefetch_at;
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};
use crate::rule::key::Ancestry;
use crate::solve::{Merge, Merges};
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::progress::Report;
use crate::support::sort;

/// The share of a build that is done when the solver is.
const SOLVED: f64 = 0.5;
/// Scattered data is asked for so many items at a time. In a loop that does nothing else, the misses overlap.
pub(super) const BATCH: usize = 64;

/// Checked rows in world units. For the solver, each list is in the order of its rows.
pub(crate) struct Table {
    pub shown: Buffer<(Row, Point)>,
    pub hidden: Buffer<(Row, Point)>,
    pub row_count: usize,
}

impl Table {
    /// With room for so many shown rows.
    pub fn new(allocator: DynAllocator, shown: usize, row_count: usize) -> Result<Self> {
        let mut table =
            Self { shown: Buffer::new_in(allocator), hidden: Buffer::new_in(allocator), row_count };
        table.shown.reserve(shown).map(|()| table)
    }

    /// The rows as the next commit will show them.
    pub fn edited(nodes: &Nodes, edits: &Edits, row_count: usize) -> Result<Self> {
        let mut table = Self::new(edits.allocator(), nodes.kept_count() + edits.len(), row_count)?;
        for (row, Value { point, hidden }) in edits.rows(nodes) {
            append(if hidden { &mut table.hidden } else { &mut table.shown }, (row, point))?;
        }
        Self::sort(&mut table.shown);
        Self::sort(&mut table.hidden);
        Ok(table)
    }

    pub fn sort(rows: &mut [(Row, Point)]) {
        sort::by_key(rows, |row| row.0);
    }
}

/// Clusters the rows under options that have been checked. Children lie before their parents, and the merges have yet
/// to be named.
pub(crate) fn build(options: &MapOptions, table: &Table, progress: Report) -> Result<Nodes> {
    let mut check =
        |share| if progress(share).is_break() { Err(ErrorKind::Cancelled.into()) } else { Ok(()) };
    check(0.0)?;
    let (mut merges, rows) = (Buffer::new_in(options.allocator), &table.shown);
    merges.reserve(rows.len().saturating_sub(1))?;
    let points = &mut rows.iter().map(|&(_, point)| options.settings.stretched(point));
    let report = &mut |share| check(share * SOLVED).map_or(ControlFlow::Break(()), ControlFlow::Continue);
    let solved = Merges::of(options.for_engine(), options.threads, (rows.len(), points), Some(report))?;
    merges.extend(solved.iter());
    let follows_keys = !solved.used_range_tree;
    drop(solved);
    Ok(Nodes { follows_keys, ..assemble(options, table, &merges, &mut check)? })
}

/// The storage for some rows and all their merges, in order of time. `check` is told the share of a build that is done.
pub(crate) fn assemble(
    options: &MapOptions,
    table: &Table,
    merges: &[Merge],
    check: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Nodes> {
    let mut nodes = empty(options, table, merges)?;
    let order = depth_first(options.allocator, &table.shown, merges, &mut nodes.leaves)?;
    let mut check_at = |done: usize| match done % (1 << 16) {
        0 => check(SOLVED + (1.0 - SOLVED) * done as f64 / (2 * order.len()) as f64),
        _ => Ok(()),
    };
    let Nodes { records, index, leaves, root, .. } = &mut nodes;
    for (done, batch) in (0..).step_by(BATCH).zip(order.chunks(BATCH)) {
        check_at(done)?;
        add_records(records, batch, &table.shown, merges);
    }
    *root = order.len().checked_sub(1).map(|last| Node(last as u32));
    root.inspect(|&root| records[root].horizon = Coarse::INFINITY);
    // Parents go first, so that the bounds of the cells seldom have to be raised.
    for (done, node) in (order.len()..).zip((0..order.len() as u32).rev().map(Node)) {
        check_at(done)?;
        records.prefetch(Node(node.0.saturating_sub(16)));
        if records[node].is_indexed() {
            index.add(&records.entry(node), records, &mut 0)?;
        }
    }
    for &(row, point) in table.hidden.iter() {
        leaves.put(row, Some(Node(records.arena.add(Record::leaf(row, point, State::Hidden)))));
    }
    check(1.0)?;
    Ok(nodes)
}

/// The solver's nodes, each after all of its heavier child's and then all of its lighter child's. In this order,
/// nodes that are close in the plane are mostly close in memory and in the index. It tells `leaves` the rows' places.
fn depth_first(
    allocator: DynAllocator,
    rows: &[(Row, Point)],
    merges: &[Merge],
    leaves: &mut Leaves,
) -> Result<Buffer<Node>> {
    let total = rows.len() + merges.len();
    let (mut places, mut order) = (Buffer::<u32>::new_in(allocator), Buffer::new_in(allocator));
    places.reserve(total)?;
    order.reserve(total)?;
    // First each node gets the number of nodes in its subtree. Then, from the root down, its place.
    places.resize(rows.len(), 1);
    for merge in merges {
        places.push(places[merge.heavy.index()] + places[merge.light.index()] + 1);
    }
    if let Some(root) = places.last_mut() {
        *root -= 1;
    }
    for (rank, merge) in merges.iter().enumerate().rev() {
        let light = places[rows.len() + rank] - 1;
        places[merge.heavy.index()] = light - core::mem::replace(&mut places[merge.light.index()], light);
    }
    rows.iter().zip(places.iter()).for_each(|(&(row, _), &place)| leaves.put(row, Some(Node(place))));
    order.resize(total, Node::NONE);
    (0..).zip(places.iter()).for_each(|(node, &place)| order[place as usize] = Node(node));
    Ok(order)
}

/// Storage with room for these rows and merges, and for the first edits.
pub(super) fn empty(options: &MapOptions, table: &Table, merges: &[Merge]) -> Result<Nodes> {
    let (allocator, settings) = (options.allocator, &options.settings);
    let rows = table.shown.len() + table.hidden.len();
    let magnitude = match settings.planar {
        true => {
            table.shown.iter().fold(0.0, |most, (_, row)| greater(most, greater(row.x.abs(), row.y.abs())))
        }
        false => 1.0,
    };
    let entries = 2 * (merges.len() - merges.partition_point(|merge| merge.time == 0.0));
    let space = options.for_engine().checked_space()?;
    let mut nodes = Nodes {
        records: Records::new(allocator, settings, space),
        index: Index::new(allocator, magnitude * greater(1.0, 1.0 / settings.aspect), entries)?,
        leaves: Leaves::new(allocator, rows, table.row_count)?,
        ids: MergeIds::new_in(allocator),
        version: Version::unique(),
        root: None,
        follows_keys: true,
        row_count: table.row_count,
    };
    nodes.records.arena.make_room(rows + merges.len() + rows / 32)?;
    Ok(nodes)
}

/// Adds the next of the solver's nodes, in depth-first order.
fn add_records(records: &mut Records, nodes: &[Node], rows: &[(Row, Point)], merges: &[Merge]) {
    for node in nodes {
        let merge = merges.as_ptr().wrapping_add(node.index().wrapping_sub(rows.len()));
        let row = rows.as_ptr().wrapping_add(node.index());
        let (at, len) = core::hint::select_unpredictable(
            node.index() < rows.len(),
            (row.cast::<u8>(), size_of::<(Row, Point)>()),
            (merge.cast(), size_of::<Merge>()),
        );
        prefetch_at(at);
        prefetch_at(at.wrapping_add(len - 1));
    }
    for node in nodes {
        match rows.get(node.index()) {
            Some(&(row, point)) => _ = records.arena.add(Record::leaf(row, point, State::Open)),
            None => add_merge(records, node.0 - rows.len() as u32, &merges[node.index() - rows.len()]),
        }
    }
}

/// Adds the merge of the last two subtrees.
#[inline]
fn add_merge(records: &mut Records, rank: u32, merge: &Merge) {
    let light = Node(records.arena.places().len() as u32 - 1);
    let children = [Node(light.0 - (2 * records[light].count - 1)), light];
    let mut prefix = Node::NONE;
    // Until they are named, merges are numbered in the rule's order. That tells
    // which child is born later without a comparison of keys.
    let later = children[usize::from(records[light].id > records[children[0]].id)];
    if merge.time > 0.0 && merge.time == records[later].time {
        let contact = records.contact(children);
        prefix = Keys { records, work: &Cell::new(0) }.key_after(later, children, contact).prefix;
    }
    let node = records.add_merge(children, merge.merged, merge.time);
    (records[node].id, records[node].prefix) = (FIRST_MERGE + rank, prefix);
    if merge.time > 0.0 {
        children.into_iter().for_each(|child| records[child].horizon = Coarse::above(merge.time));
    }
}
