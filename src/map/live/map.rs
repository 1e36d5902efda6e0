//! The public face of a live map.

use core::fmt;
use core::ops::ControlFlow;

use super::build::{BATCH, Table, build};
use super::commit::Committer;
use super::edits::{Edits, Value};
use super::lists::append;
use super::repair::Goal;
use super::steady::Leeway;
use crate::error::{Error, ErrorKind, Result};
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
use crate::map::nodes::ids::FIRST_MERGE;
use crate::map::nodes::records::State;
use crate::map::rows::in_world;
use crate::map::storage::Storage;
use crate::map::{ClusterId, Input, Map, MapOptions, View};
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::ids::{Node, Row};
use crate::support::buffer::Buffer;
use crate::support::progress::Report;

/// A map whose rows can be added, moved, reweighed, hidden and removed.
///
/// Edits are checked as they are made, and show together at the next [`commit`](Self::commit). After it, the clusters
/// at every zoom are those of a fresh build of the same rows, bit for bit, but for the ids of merges. With
/// [`slack`](MapOptions::slack) they stay close to the last commit's instead. A refused call changes nothing.
/// The caller numbers the rows, below [`MAX_GLYPHS`](crate::MAX_GLYPHS), and may leave gaps.
///
/// ```
/// use gsq::{Bounds, LiveMap, MapOptions};
///
/// let mut live = LiveMap::new(MapOptions::new())?;
/// live.set(7, 4.89, 52.37, 1.0)?;
/// live.set(12, 4.48, 51.92, 1.0)?;
/// live.commit()?;
/// assert_eq!(live.map().clusters(Bounds::ALL, 4.5)?.count(), 1);
///
/// live.set(12, 13.41, 52.52, 1.0)?;
/// live.commit()?;
/// assert_eq!(live.map().clusters(Bounds::ALL, 4.5)?.count(), 2);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct LiveMap {
    pub(crate) map: View<'static>,
    edits: Edits,
    /// With the edits that wait.
    row_count: usize,
    pub(super) committer: Committer,
}

/// What an edit does to the weight of a row that exists.
#[derive(Clone, Copy, PartialEq)]
enum Weight {
    Given,
    Kept,
}

impl LiveMap {
    /// The least id of a merge. A row's id is its number. A merge keeps its id until a commit changes it. The id is
    /// then unknown, and no other merge gets it for at least a billion more. To index an array, take
    /// [`merge_index`](Self::merge_index).
    pub const FIRST_MERGE: ClusterId = FIRST_MERGE;

    /// A live map without rows.
    ///
    /// # Errors
    /// If an option is invalid, or memory runs out.
    pub fn new(options: MapOptions) -> Result<Self> {
        Self::build(options, Input::new(&[], &[]))
    }

    /// A live map that shows these rows. Those that a mask leaves out become gaps.
    ///
    /// # Errors
    /// As [`Map::build`].
    pub fn build(options: MapOptions, mut input: Input<'_>) -> Result<Self> {
        match input.progress.take() {
            Some(report) => Self::build_with(options, &input, report),
            None => Self::build_with(options, &input, &mut |_| ControlFlow::Continue(())),
        }
    }

    pub(crate) fn build_with(mut options: MapOptions, input: &Input<'_>, report: Report) -> Result<Self> {
        options.settings = options.settings.checked()?;
        options.check_slack()?;
        let (space, allocator) = (options.for_engine().checked_space()?, options.allocator);
        let rows = &input.rows;
        rows.check(&options.settings)?;
        let mut table = Table::new(allocator, rows.count_kept(0..rows.entries()), rows.count)?;
        // A mask that gives other answers the second time must not overfill the table.
        let mut outcome = Ok(());
        rows.read(&options, space, &mut |row, point| {
            outcome = outcome.and_then(|()| append(&mut table.shown, (row, point)));
        })?;
        outcome?;
        let mut nodes = build(&options, &table, report)?;
        nodes.ids.reserve(nodes.kept_count().saturating_sub(1))?;
        (0..nodes.records.arena.places().len() as u32).for_each(|node| nodes.name(Node(node)));
        let map = View::new(options, Storage::live(nodes, allocator)?);
        let (edits, committer) = (Edits::new_in(allocator), Committer::new_in(allocator));
        Ok(Self { map, edits, row_count: rows.count, committer })
    }

    /// The clusters of the last commit. What needs the merges in order needs a [frozen](Self::freeze) copy:
    ///
    /// ```compile_fail,E0599
    /// gsq::LiveMap::new(gsq::MapOptions::new()).unwrap().map().merges();
    /// ```
    pub fn map(&self) -> &View<'static> {
        &self.map
    }

    /// One more than the greatest row that was ever set, committed or not.
    pub fn row_count(&self) -> usize {
        self.row_count
    }

    /// A dense number for a merge, to index the caller's own arrays. It is below the most rows ever shown at once, and
    /// lasts as long as the id does. After that another merge may get it, even in the same commit.
    ///
    /// # Errors
    /// If the id is not that of a merge of the last commit.
    pub fn merge_index(&self, id: ClusterId) -> Result<u32> {
        self.nodes().ids.index(id).ok_or(ErrorKind::UnknownId.into())
    }

    /// Adds, moves or reweighs a row. A new row is shown, and a hidden one stays hidden.
    ///
    /// # Errors
    /// If the row or a number is out of range, or memory runs out.
    pub fn set(&mut self, row: u32, x: f64, y: f64, weight: f64) -> Result<()> {
        self.put_one(row, Point { x, y, weight }, Weight::Given)
    }

    /// [`set`](Self::set) that leaves a row its weight. A new row weighs 1.
    ///
    /// # Errors
    /// As `set`.
    pub fn move_to(&mut self, row: u32, x: f64, y: f64) -> Result<()> {
        self.put_one(row, Point { x, y, weight: 1.0 }, Weight::Kept)
    }

    fn put_one(&mut self, row: u32, point: Point, weight: Weight) -> Result<()> {
        let point = self.admit(row, point)?;
        self.edits.make_room(1)?;
        self.put(Row(row), point, weight);
        Ok(())
    }

    /// [`set`](Self::set) for many rows: all of them, or none. Of two for one row, the later wins.
    ///
    /// # Errors
    /// As `set`. The error's [`row`](Error::row) is the index of the item at fault.
    pub fn set_many(&mut self, rows: impl IntoIterator<Item = (u32, Point)>) -> Result<()> {
        self.put_many(&mut rows.into_iter(), Weight::Given)
    }

    /// [`move_to`](Self::move_to) for many rows.
    ///
    /// # Errors
    /// As [`set_many`](Self::set_many).
    pub fn move_many(&mut self, rows: impl IntoIterator<Item = (u32, f64, f64)>) -> Result<()> {
        self.put_many(
            &mut rows.into_iter().map(|(row, x, y)| (row, Point { x, y, weight: 1.0 })),
            Weight::Kept,
        )
    }

    fn put_many(&mut self, rows: &mut dyn Iterator<Item = (u32, Point)>, weight: Weight) -> Result<()> {
        let mut admitted = Buffer::new_in(self.map.options.allocator);
        admitted.reserve(rows.size_hint().0.min(MAX_GLYPHS))?;
        for (index, (row, point)) in rows.enumerate() {
            let point = self.admit(row, point).map_err(|error| error.at_row(index))?;
            append(&mut admitted, (Row(row), point))?;
        }
        self.edits.make_room(admitted.len())?;
        for rows in admitted.chunks(BATCH) {
            let nodes = self.nodes();
            rows.iter()
                .filter_map(|row| nodes.leaves.get(row.0))
                .for_each(|leaf| nodes.records.prefetch(leaf));
            rows.iter().for_each(|&(row, point)| self.put(row, point, weight));
        }
        Ok(())
    }

    /// Removes a row, shown or hidden.
    ///
    /// # Errors
    /// If there is no such row, or memory runs out. So for [`hide`](Self::hide) and [`show`](Self::show).
    pub fn remove(&mut self, row: u32) -> Result<()> {
        self.remove_many(&[row]).map_err(|error| error.kind().into())
    }

    /// Leaves a row out of the clusters, and keeps its position and weight.
    pub fn hide(&mut self, row: u32) -> Result<()> {
        self.hide_many(&[row]).map_err(|error| error.kind().into())
    }

    /// Shows a row again.
    pub fn show(&mut self, row: u32) -> Result<()> {
        self.show_many(&[row]).map_err(|error| error.kind().into())
    }

    /// [`remove`](Self::remove) for many rows: all of them, or none.
    ///
    /// # Errors
    /// As `remove`. The error's [`row`](Error::row) is the index of the item at fault.
    pub fn remove_many(&mut self, rows: &[u32]) -> Result<()> {
        self.change(rows, |_| None)
    }

    /// [`hide`](Self::hide) for many rows.
    ///
    /// # Errors
    /// As [`remove_many`](Self::remove_many).
    pub fn hide_many(&mut self, rows: &[u32]) -> Result<()> {
        self.change(rows, |value| Some(Value { hidden: true, ..value }))
    }

    /// [`show`](Self::show) for many rows.
    ///
    /// # Errors
    /// As [`remove_many`](Self::remove_many).
    pub fn show_many(&mut self, rows: &[u32]) -> Result<()> {
        self.change(rows, |value| Some(Value { hidden: false, ..value }))
    }

    /// Shows the rows whose entry is true, and hides the rest. The entries of gaps are ignored.
    ///
    /// # Errors
    /// If `keep` does not have [`row_count`](Self::row_count) entries, or memory runs out.
    pub fn filter(&mut self, keep: &[bool]) -> Result<()> {
        if keep.len() != self.row_count {
            return Err(ErrorKind::LengthMismatch.into());
        }
        self.filter_by(|row| keep[row])
    }

    /// As [`filter`](Self::filter), with a function that is asked once about each row that exists.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn filter_by(&mut self, keeps: impl Fn(usize) -> bool) -> Result<()> {
        let (nodes, mut flipped) = (self.map.storage.nodes(), Buffer::new_in(self.map.options.allocator));
        for (row, Value { point, hidden }) in self.edits.rows(nodes) {
            if hidden == keeps(row.index()) {
                append(&mut flipped, (row, Value { point, hidden: !hidden }))?;
            }
        }
        self.edits.make_room(flipped.len())?;
        flipped.iter().for_each(|&(row, value)| self.edits.change(nodes, row, |_| Some(value)));
        Ok(())
    }

    /// Shows all edits since the last commit. It repairs the merges that they change, or clusters all rows again
    /// where that is quicker.
    ///
    /// # Errors
    /// If memory runs out. The map then still shows the last commit, and the edits wait for the next.
    pub fn commit(&mut self) -> Result<()> {
        let slack = self.map.options.slack;
        self.commit_to(if slack > 0.0 { Goal::Steady(Leeway::new(slack)) } else { Goal::Exact })
    }

    /// A commit after which the clusters are those of a fresh build, whatever the [`slack`](MapOptions::slack).
    ///
    /// # Errors
    /// As [`commit`](Self::commit).
    pub fn settle(&mut self) -> Result<()> {
        self.commit_to(Goal::Exact)
    }

    fn commit_to(&mut self, goal: Goal) -> Result<()> {
        let nodes = self.map.storage.nodes_mut();
        self.committer.commit(&self.map.options, nodes, &self.edits, self.row_count, goal)?;
        self.edits.clear();
        Ok(())
    }

    /// An ordinary map of the last commit's rows: that of a fresh build, with gaps and hidden rows left out as by a mask.
    /// So a steady map freezes to the exact one.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn freeze(&self) -> Result<Map<'static>> {
        self.freeze_with(self.map.options())
    }

    /// [`freeze`](Self::freeze), on the allocator and threads of `options`.
    pub(crate) fn freeze_with(&self, options: MapOptions) -> Result<Map<'static>> {
        let nodes = self.nodes();
        let mut table = Table::new(options.allocator, nodes.kept_count(), nodes.row_count)?;
        let leaves = nodes.leaves.iter().map(|(_, leaf)| &nodes.records[leaf]);
        let shown = leaves.filter(|leaf| leaf.state != State::Hidden);
        table.shown.extend(shown.map(|leaf| (leaf.lead, leaf.point)));
        Table::sort(&mut table.shown);
        Map::build(options, Input::listed(table.row_count, &table.shown))
    }

    pub(super) fn nodes(&self) -> &Nodes {
        self.map.storage.nodes()
    }

    /// A caller's point, checked and in world units.
    fn admit(&self, row: u32, point: Point) -> Result<Point> {
        if row as usize >= MAX_GLYPHS {
            return Err(ErrorKind::TooMany.into());
        }
        self.nodes().records.space.admit(in_world(point, self.map.settings().planar)?)
    }

    fn put(&mut self, row: Row, point: Point, weight: Weight) {
        let moved = |old: Option<Value>| {
            let weight = old.filter(|_| weight == Weight::Kept).map_or(point.weight, |old| old.point.weight);
            Some(Value { point: Point { weight, ..point }, hidden: old.is_some_and(|old| old.hidden) })
        };
        self.edits.change(self.map.storage.nodes(), row, moved);
        self.row_count = self.row_count.max(row.index() + 1);
    }

    /// Edits rows that exist.
    fn change(&mut self, rows: &[u32], edit: fn(Value) -> Option<Value>) -> Result<()> {
        let nodes = self.map.storage.nodes();
        if let Some(index) = rows.iter().position(|&row| self.edits.get(nodes, Row(row)).is_none()) {
            return Err(Error::from(ErrorKind::UnknownId).at_row(index));
        }
        self.edits.make_room(rows.len())?;
        for &row in rows {
            self.edits.change(nodes, Row(row), |value| value.and_then(edit));
        }
        Ok(())
    }
}

impl fmt::Debug for LiveMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveMap")
            .field("map", &self.map)
            .field("edits", &self.edits.len())
            .finish_non_exhaustive()
    }
}
