//! Makes the storage of a live map from the solver's merges.

use core::cell::Cell;
use core::ops::ControlFlow;

use super::edits::Value;
use super::repair::exact::key::Keys;
use crate::error::{ErrorKind, Result};
use crate::map::nodes::Nodes;
use crate::map::nodes::ids::{FIRST_MERGE, MergeIds};
use crate::map::nodes::index::Index;
use crate::map::nodes::leaves::Leaves;
use crate::map::nodes::records::{Record, Records, State};
use crate::map::nodes::version::Version;
use crate::map::options::MapOptions;
use crate::platform::greater;
use crate::platform::lanes::prefetch_at;
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};
use crate::solve::{Merge, Merges};
use crate::support::buffer::{Buffer, DynAllocator};

/// The share of a build that is done when the solver is.
const SOLVED: f64 = 0.5;
/// How many nodes ahead their data is asked for.
const AHEAD: usize = 12;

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

    /// From rows in any order, of which at most `shown` are shown.
    pub fn of(
        allocator: DynAllocator,
        shown: usize,
        row_count: usize,
        rows: impl Iterator<Item = (Row, Value)>,
    ) -> Result<Self> {
        let mut table = Self::new(allocator, shown, row_count)?;
        for (row, Value { point, hidden }) in rows {
            let list = if hidden { &mut table.hidden } else { &mut table.shown };
            list.make_room(1)?;
            list.push((row, point));
        }
        Self::sort(&mut table.shown);
        Self::sort(&mut table.hidden);
        Ok(table)
    }

    pub fn sort(rows: &mut [(Row, Point)]) {
        rows.sort_unstable_by_key(|row| row.0);
    }
}

/// Clusters the rows under options that have been checked. Children lie before their parents, and the merges have yet
/// to be named.
pub(crate) fn build(
    options: &MapOptions,
    table: &Table,
    progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<Nodes> {
    let mut check =
        |share| if progress(share).is_break() { Err(ErrorKind::Cancelled.into()) } else { Ok(()) };
    check(0.0)?;
    let merges = solve(options, &table.shown, &mut |share| match check(share * SOLVED) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    })?;
    assemble(options, table, &merges, &mut check)
}

/// The storage for some rows and all their merges, in order of time. `check` is told the share of a build that is done.
pub(crate) fn assemble(
    options: &MapOptions,
    table: &Table,
    merges: &[Merge],
    check: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Nodes> {
    let order = depth_first(options.allocator, table.shown.len(), merges)?;
    let mut nodes = empty(options, table, merges)?;
    for (done, &node) in order.iter().enumerate() {
        if let Some(later) = order.get(done + AHEAD) {
            match later.index().checked_sub(table.shown.len()) {
                Some(merge) => prefetch_at(merges.as_ptr().wrapping_add(merge)),
                None => prefetch_at(table.shown.as_ptr().wrapping_add(later.index())),
            }
        }
        match node.index().checked_sub(table.shown.len()) {
            Some(rank) => add_merge(&mut nodes, rank as u32, &merges[rank])?,
            None => add_leaf(&mut nodes, table.shown[node.index()], State::Open),
        }
        if done % (1 << 16) == 0 {
            check(SOLVED + (1.0 - SOLVED) * done as f64 / order.len() as f64)?;
        }
    }
    nodes.root = order.len().checked_sub(1).map(|last| Node(last as u32));
    nodes.root.map_or(Ok(()), |root| nodes.add_to_index(root, f64::INFINITY))?;
    table.hidden.iter().for_each(|&row| add_leaf(&mut nodes, row, State::Hidden));
    check(1.0)?;
    Ok(nodes)
}

fn solve(
    options: &MapOptions,
    rows: &[(Row, Point)],
    progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<Buffer<Merge>> {
    let mut merges = Buffer::new_in(options.allocator);
    merges.reserve(rows.len().saturating_sub(1))?;
    let point = |leaf: usize| options.settings.stretched(rows[leaf].1);
    merges.extend(
        Merges::of(options.for_engine(), options.threads, (rows.len(), &point), Some(progress))?.iter(),
    );
    Ok(merges)
}

/// The solver's nodes, each after all of its heavier child's and then all of its lighter child's. In this order,
/// nodes that are close in the plane are mostly close in memory and in the index.
fn depth_first(allocator: DynAllocator, leaves: usize, merges: &[Merge]) -> Result<Buffer<Node>> {
    let total = leaves + merges.len();
    let (mut places, mut order) = (Buffer::<u32>::new_in(allocator), Buffer::new_in(allocator));
    places.reserve(total)?;
    order.reserve(total)?;
    // First each node gets the number of nodes in its subtree. Then, from the root down, its place.
    places.resize(leaves, 1);
    for merge in merges {
        places.push(places[merge.heavy.index()] + places[merge.light.index()] + 1);
    }
    if let Some(root) = places.last_mut() {
        *root -= 1;
    }
    for (rank, merge) in merges.iter().enumerate().rev() {
        let light = places[leaves + rank] - 1;
        places[merge.heavy.index()] = light - core::mem::replace(&mut places[merge.light.index()], light);
    }
    order.resize(total, Node::NONE);
    (0..).zip(places.iter()).for_each(|(node, &place)| order[place as usize] = Node(node));
    Ok(order)
}

/// Storage with room for these rows and merges, and for the first edits.
fn empty(options: &MapOptions, table: &Table, merges: &[Merge]) -> Result<Nodes> {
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
        row_count: table.row_count,
    };
    nodes.records.arena.make_room(rows + merges.len() + rows / 32)?;
    Ok(nodes)
}

fn add_leaf(nodes: &mut Nodes, (row, point): (Row, Point), state: State) {
    let leaf = Node(nodes.records.arena.add(Record::leaf(row, point, state)));
    nodes.leaves.put(row, Some(leaf));
}

/// Adds the merge of the last two subtrees.
fn add_merge(nodes: &mut Nodes, rank: u32, merge: &Merge) -> Result<()> {
    let records = &mut nodes.records;
    let light = Node(records.arena.places().len() as u32 - 1);
    let children = [Node(light.0 - (2 * records[light].count - 1)), light];
    let mut prefix = Node::NONE;
    // Until they are named, merges are numbered in the rule's order. That tells
    // which child is born later without a comparison of keys.
    let later = children[usize::from(records[light].id > records[children[0]].id)];
    if merge.time > 0.0 && merge.time == records[later].time {
        let contact = records.contact(children);
        prefix = Keys { records, work: &Cell::new(0) }.after(later, children, contact).prefix;
    }
    let node = records.add_merge(children, merge.merged, merge.time);
    (records[node].id, records[node].prefix) = (FIRST_MERGE + rank, prefix);
    if merge.time > 0.0 {
        children.into_iter().try_for_each(|child| nodes.add_to_index(child, merge.time))?;
    }
    Ok(())
}
