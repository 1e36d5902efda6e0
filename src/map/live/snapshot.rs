//! A read-only copy of one commit, for the threads that draw while another edits.
//!
//! A copy has its nodes in the same places as its source. A merge never changes while it keeps its id, and neither
//! does anything below it. So to bring a copy up to date it is enough to walk down both hierarchies from their roots,
//! as far as the nodes that are the same in both, however many commits lie between.

use core::fmt;

use super::build::{Table, empty};
use super::lists::append;
use super::map::LiveMap;
use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::records::{Record, State};
use crate::map::storage::Storage;
use crate::map::{MapOptions, View};
use crate::rule::glyph::Point;
use crate::rule::ids::{Node, Row};
use crate::support::buffer::{Buffer, DynAllocator};

/// Copying everything is quicker than catching up on more than one node for so many rows.
const ROWS_PER_REPLACED_NODE: u64 = 8;
/// Catching up on so many nodes is quick on any map.
const FEW_NODES: u64 = 256;

/// One commit of a [`LiveMap`], with the same clusters and ids. It shares nothing with the live map, so any number of
/// threads may read it while that is edited, committed or dropped.
///
/// ```
/// use std::sync::{Arc, Mutex};
/// use gsq::{LiveMap, MapOptions};
///
/// let mut live = LiveMap::new(MapOptions::new())?;
/// let (shown, mut retired) = (Mutex::new(Arc::new(live.snapshot(None)?)), Vec::new());
/// for row in 0..3 {
///     live.set(row, 4.89, 52.37, 1.0)?;
///     live.commit()?;
///     // The writer keeps the old snapshots, so that it can use them again and no reader has to free one.
///     let unread = retired.iter().position(|old| Arc::strong_count(old) == 1);
///     let next = Arc::new(live.snapshot(unread.and_then(|at| Arc::into_inner(retired.swap_remove(at))))?);
///     retired.push(std::mem::replace(&mut *shown.lock().unwrap(), next));
/// }
/// // A reader holds the lock only to clone the `Arc`.
/// let frame = shown.lock().unwrap().clone();
/// assert_eq!(frame.map().kept_count(), 3);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Snapshot {
    pub(crate) map: View<'static>,
    pub(super) last_copy: Copied,
}

/// How a snapshot was brought up to date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Copied {
    Everything,
    Changes,
}

impl Snapshot {
    /// Its clusters.
    pub fn map(&self) -> &View<'static> {
        &self.map
    }

    /// One without rows, on this allocator. It is only good for [`copy`](Self::copy).
    pub(crate) fn empty(live: &LiveMap, allocator: DynAllocator) -> Result<Self> {
        let settings = live.map().settings().clone();
        let options = MapOptions { settings, ..MapOptions::new().allocator(allocator) };
        let storage = Storage::live(empty(&options, &Table::new(allocator, 0, 0)?, &[])?, allocator)?;
        Ok(Self { map: View::new(options, storage), last_copy: Copied::Everything })
    }

    /// Becomes a copy of the last commit of `live`. After an error it is only good for dropping.
    pub(crate) fn copy(&mut self, live: &LiveMap) -> Result<()> {
        let allocator = self.map.options.allocator;
        if self.map.settings() != live.map().settings() {
            *self = Self::empty(live, allocator)?;
        }
        let (copy, source) = (self.map.storage.nodes_mut(), live.nodes());
        self.last_copy = if is_close_behind(copy, source) { Copied::Changes } else { Copied::Everything };
        match self.last_copy {
            Copied::Changes => {
                let mut pending = Buffer::new_in(allocator);
                remove_what_went(copy, source, &mut pending)?;
                add_what_came(copy, source, &mut pending)?;
            }
            Copied::Everything => {
                copy.records.arena.copy_from(&source.records.arena)?;
                copy.index.copy_from(&source.index)?;
                copy.leaves.copy_from(&source.leaves)?;
                copy.ids.copy_from(&source.ids)?;
                forget_hidden_rows(copy, source);
            }
        }
        (copy.root, copy.row_count, copy.version) = (source.root, source.row_count, source.version);
        copy.follows_keys = source.follows_keys;
        Ok(())
    }
}

impl LiveMap {
    /// A read-only copy of the last commit.
    ///
    /// Hand back an earlier one that is no longer read, and its memory is used again. Only the clusters that have
    /// changed since are then copied, unless they are many or a commit has clustered all rows again.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn snapshot(&self, reused: Option<Snapshot>) -> Result<Snapshot> {
        let mut snapshot = reused.map_or_else(|| Snapshot::empty(self, self.map.options.allocator), Ok)?;
        snapshot.copy(self).map(|()| snapshot)
    }
}

fn is_close_behind(copy: &Nodes, source: &Nodes) -> bool {
    let (then, now) = (copy.version, source.version);
    then.build.is_some()
        && then.build == now.build
        && copy.ids.is_laid_out_as(&source.ids)
        && now.replaced - then.replaced <= FEW_NODES + source.kept_count() as u64 / ROWS_PER_REPLACED_NODE
}

/// No walk would find these leaves, so none would notice that their places are used again.
fn forget_hidden_rows(copy: &mut Nodes, source: &Nodes) {
    for (row, leaf) in source.hidden_leaves() {
        copy.leaves.put(row, None);
        copy.records[leaf].state = State::Dead;
    }
}

/// Marks the nodes of the copy that are not in the source as dead. Their children leave the index too, since they may
/// have other horizons now.
fn remove_what_went(copy: &mut Nodes, source: &Nodes, pending: &mut Buffer<Node>) -> Result<()> {
    copy.root.map_or(Ok(()), |root| append(pending, root))?;
    while let Some(node) = pending.pop() {
        copy.leave(node).map_or(Ok(()), |cell| copy.join_if_sparse(cell))?;
        let (was, is) = (copy.records[node], &source.records[node]);
        if matches!(is.state, State::Open | State::Closed) && (is.id, is.point) == (was.id, was.point) {
            continue;
        }
        copy.records[node].state = State::Dead;
        if was.is_leaf() {
            copy.leaves.put(was.lead, None);
        } else {
            copy.ids.forget(was.id);
            was.children.into_iter().try_for_each(|child| append(pending, child))?;
        }
    }
    Ok(())
}

/// Copies the nodes of the source whose places in the copy are dead, and their children.
fn add_what_came(copy: &mut Nodes, source: &Nodes, pending: &mut Buffer<Node>) -> Result<()> {
    let dead = Record::leaf(Row(0), Point::default(), State::Dead);
    copy.records.arena.fill_to(source.records.arena.places().len(), dead)?;
    source.root.map_or(Ok(()), |root| append(pending, root))?;
    while let Some(node) = pending.pop() {
        let (record, is_new) = (source.records[node], copy.records[node].state == State::Dead);
        copy.records[node] = Record { horizon: Coarse::ZERO, ..record };
        if record.is_indexed() {
            copy.add_to_index(node, source.records.end(node), &mut 0)?;
        }
        if is_new && record.is_leaf() {
            copy.leaves.make_room([record.lead].into_iter())?;
            copy.leaves.put(record.lead, Some(node));
        } else if is_new {
            copy.ids.copy_id(&source.ids, record.id)?;
            record.children.into_iter().try_for_each(|child| append(pending, child))?;
        }
    }
    Ok(())
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot").field(&self.map).finish()
    }
}
