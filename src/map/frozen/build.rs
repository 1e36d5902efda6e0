//! From rows to a map's buffer.

use core::fmt;
use core::ops::ControlFlow;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::tables::{
    AHEAD, Layout, NONE, Stored, Tables, TablesMut, Word, count_and_lead, fetch, pack, point, stored, word,
};
use super::{curve, format, index, runs};
use crate::error::{ErrorKind, Result};
use crate::map::input::{Input, Rows, Source, in_world};
use crate::map::options::MapOptions;
use crate::map::{Map, Storage};
use crate::platform::jobs::{JOB, Threads};
use crate::platform::memory::Buffer;
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::space::Space;
use crate::solve::{Merge, Solver};

/// A built map starts on a cache line, so that no record lies across two.
const LINE: usize = 64;
/// The shares of a build that are done when the merges begin and end.
const MERGING: (f64, f64) = (0.1, 0.85);

/// Builds map after map, and keeps its working memory between them.
///
/// ```
/// use gsq::{Input, MapBuilder, MapOptions};
///
/// let (mut lon, lat) = ([0.0, 1.0], [0.0, 0.0]);
/// let mut builder = MapBuilder::new(MapOptions::new())?;
/// let mut map = builder.build(Input::new(&lon, &lat))?;
/// for _tick in 0..3 {
///     lon[0] += 0.25;
///     builder.rebuild(&mut map, Input::new(&lon, &lat))?;
/// }
/// assert_eq!(map.cluster(2)?.lon_lat(), (0.875, 0.0));
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct MapBuilder {
    options: MapOptions,
    space: Space,
    solver: Solver,
    /// Scratch for sorting, two words a leaf.
    words: Buffer<u64>,
    /// The leaves along a Hilbert curve.
    spatial: Buffer<u32>,
    /// The next map is built here, so that a failed rebuild leaves the old one whole.
    spare: Buffer<u8>,
}

impl MapBuilder {
    /// A builder that has allocated nothing yet.
    ///
    /// # Errors
    /// If an option is invalid, or the chosen engine cannot honour the others.
    pub fn new(mut options: MapOptions) -> Result<Self> {
        options.settings = options.settings.checked()?;
        let space = options.for_engine().checked_space()?;
        let solver = Solver::new(options.for_engine(), options.threads)?;
        Ok(Self {
            space,
            solver,
            words: Buffer::new_in(options.heap),
            spatial: Buffer::new_in(options.heap),
            spare: Buffer::new_in(options.heap),
            options,
        })
    }

    /// The most bytes that a first build of so many rows with the box tree asks of the allocator, all requests
    /// added up. The map keeps [`Map::bytes_for`] of them.
    ///
    /// # Errors
    /// If `rows` is above [`MAX_GLYPHS`], the bytes do not fit a `usize`, or the engine is another.
    pub fn bytes_for(&self, rows: usize) -> Result<usize> {
        if self.options.settings.engine != crate::EngineKind::BoxTree {
            return Err(ErrorKind::Unsupported.into());
        }
        let (map, work) = (Map::bytes_for(rows)?, self.solver.bytes_for(rows)? + 20 * rows);
        map.checked_add(work).ok_or(ErrorKind::TooMany.into())
    }

    /// Builds a new map.
    ///
    /// # Errors
    /// As [`Map::build`].
    pub fn build(&mut self, mut input: Input<'_>) -> Result<Map<'static>> {
        match input.progress.take() {
            Some(report) => self.build_with(&input, report),
            None => self.build_with(&input, &mut |_| ControlFlow::Continue(())),
        }
    }

    pub(crate) fn build_with(
        &mut self,
        Input { rows, .. }: &Input<'_>,
        report: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Map<'static>> {
        let mut check = |share| if report(share).is_break() { Err(ErrorKind::Cancelled) } else { Ok(()) };
        rows.check(&self.options.settings)?;
        check(0.0)?;
        let layout = Layout::new(rows.count as u32, rows.kept_count() as u32)?;
        let start = self.make_room(layout.kept as usize)?;
        let buffer = &mut self.spare[start..start + layout.bytes];
        format::write_header(buffer, &self.options.settings, &layout);
        let mut tables = layout.tables_mut(buffer);
        read_rows(rows, &self.options, self.space, &mut tables)?;
        let mut merging = |share: f64| match check(MERGING.0 + share * (MERGING.1 - MERGING.0)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        merge(&mut self.solver, &self.options, &mut tables, &mut merging)?;
        let kept = layout.kept as usize;
        self.words.hold(2 * kept)?;
        self.words.resize_on(self.options.threads, 2 * kept, 0);
        self.spatial.clear();
        self.spatial.hold(kept)?;
        let spot = |leaf: usize| (point(&tables.records[leaf]).x, point(&tables.records[leaf]).y);
        let keys = curve::order(kept, &mut self.words, &spot, self.options.threads);
        self.spatial.extend(keys.iter().map(|&key| key as u32));
        arrange(&layout, tables, &self.spatial, &self.options);
        check(1.0)?;
        let buffer = core::mem::replace(&mut self.spare, Buffer::new_in(self.options.heap));
        Ok(Map::new(self.options.clone(), layout, Storage::Owned { buffer, start }))
    }

    /// Replaces `map` by a new one, and keeps the old one's memory for the next.
    ///
    /// With the box tree on one thread, nothing is allocated after the first rebuild unless rows are added.
    ///
    /// # Errors
    /// As [`Map::build`]. `map` is then unchanged.
    pub fn rebuild(&mut self, map: &mut Map<'_>, input: Input<'_>) -> Result<()> {
        self.solver.expect_reuse();
        let old = core::mem::replace(map, self.build(input)?);
        // Memory from another allocator goes back there.
        if let Storage::Owned { buffer, .. } = old.storage
            && core::ptr::addr_eq(buffer.heap(), self.options.heap)
        {
            self.spare = buffer;
        }
        Ok(())
    }

    /// Makes the spare buffer hold any map of so many leaves, from the returned offset on. A build overwrites every
    /// byte that it uses.
    fn make_room(&mut self, kept: usize) -> Result<usize> {
        let bytes = Map::bytes_for(kept)?;
        if self.spare.len() < bytes {
            self.spare = Buffer::new_in(self.options.heap);
            self.spare.hold(bytes)?;
            self.spare.resize_on(self.options.threads, bytes, 0);
        }
        Ok(self.spare.as_ptr().addr().wrapping_neg() % LINE)
    }
}

impl Map<'_> {
    /// The most bytes that a built map of so many rows holds. Its saved form is no longer.
    ///
    /// # Errors
    /// If `rows` is above [`MAX_GLYPHS`], or the bytes do not fit a `usize`.
    pub fn bytes_for(rows: usize) -> Result<usize> {
        if rows > MAX_GLYPHS {
            return Err(ErrorKind::TooMany.into());
        }
        Ok(Layout::new(rows as u32, rows as u32)?.bytes + LINE)
    }
}

/// Fills the leaves.
fn read_rows(rows: &Rows, options: &MapOptions, space: Space, tables: &mut TablesMut) -> Result<()> {
    // Until the leaves are read, `order` holds the source's entries, unless all are kept.
    let (kept, planar) = (tables.order.len(), options.settings.planar);
    if kept < rows.count && rows.list_kept(tables.order) != kept {
        return Err(ErrorKind::LengthMismatch.into());
    }
    let other = rows.tables();
    let entries = if kept < rows.count { &*tables.order } else { &[] };
    let entry = |leaf: usize| entries.get(leaf).map_or(leaf, |&entry| word(entry) as usize);
    let read = |entry: usize| {
        space.admit(match rows.source {
            Source::Columns { x, y, weights } => {
                let weight = weights.map_or(1.0, |weights| weights[entry]);
                in_world(Point { x: x[entry], y: y[entry], weight }, planar)?
            }
            Source::Function(point) => in_world(point(entry), planar)?,
            Source::Map(_) => other.point(entry as u32),
        })
    };
    let row = |entry: usize| other.row(entry as u32);
    let record = |leaf: usize| {
        if let Source::Map(_) = rows.source {
            other.fetch(entry(leaf + AHEAD) as u32);
        }
        Some(stored(read(entry(leaf)).ok()?, row(entry(leaf)), leaf as u32))
    };
    fill_leaves(&mut tables.records[..kept], options.threads, record).map_or(Ok(()), |leaf| {
        let error = read(entry(leaf)).err().unwrap_or(ErrorKind::NotFinite.into());
        Err(error.at_row(row(entry(leaf)) as usize))
    })
}

/// Returns the first leaf that has no record, whichever thread finds it.
fn fill_leaves(
    leaves: &mut [Stored],
    threads: Threads,
    record: impl Fn(usize) -> Option<Stored> + Sync,
) -> Option<usize> {
    let first_bad = AtomicUsize::new(usize::MAX);
    threads.for_each(leaves.chunks_mut(JOB).enumerate(), |(job, leaves)| {
        if first_bad.load(Relaxed) < job * JOB {
            return;
        }
        for (leaf, slot) in (job * JOB..).zip(leaves) {
            let Some(record) = record(leaf) else {
                first_bad.fetch_min(leaf, Relaxed);
                return;
            };
            *slot = record;
        }
    });
    Some(first_bad.into_inner()).filter(|&leaf| leaf != usize::MAX)
}

/// Runs the engine, and records the hierarchy.
fn merge(
    solver: &mut Solver,
    options: &MapOptions,
    tables: &mut TablesMut,
    progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<()> {
    let TablesMut { records, times, children, parents, starts, .. } = tables;
    let (leaves, merged) = records.split_at_mut(starts.len());
    let kept = leaves.len() as u32;
    let mut index = 0;
    let mut record = |merges: &[Merge]| {
        for (at, &Merge { time, heavy, light, merged: point }) in merges.iter().enumerate() {
            let (heavy, light) = (heavy.0, light.0);
            if let Some(later) = merges.get(at + AHEAD) {
                for child in [later.heavy.0, later.light.0] {
                    fetch(merged, child.saturating_sub(kept) as usize);
                    fetch(parents, child as usize);
                }
            }
            let [(count, lead), (more, _)] = [heavy, light].map(|child| count_and_lead(merged, kept, child));
            merged[index] = stored(options.settings.unstretched(point), count + more, lead);
            (times[index], children[index]) = (time.to_le_bytes(), pack(heavy, light));
            let node = (kept + index as u32).to_le_bytes();
            (parents[heavy as usize], parents[light as usize]) = (node, node);
            index += 1;
        }
    };
    solver.run(
        leaves.len(),
        &|leaf| options.settings.stretched(point(&leaves[leaf])),
        &mut record,
        progress,
    )?;
    if let Some(root) = parents.last_mut() {
        *root = NONE.to_le_bytes();
    }
    Ok(())
}

/// A piece of [`arrange`] that needs no other piece of its round.
enum Job<'a> {
    ListEntries(&'a mut [index::Entry], &'a mut [Word]),
    PlaceLeaves(&'a mut [Word], &'a mut [runs::Block]),
    ListRows(&'a mut [Word], &'a mut [runs::Block]),
    FitLeaves(index::Moments, &'a mut [index::Entry], &'a mut [index::Group]),
}

/// Derives the runs of rows and the spatial index from the hierarchy.
fn arrange(layout: &Layout, tables: TablesMut, spatial: &[u32], options: &MapOptions) {
    let TablesMut { records, children, entries, groups, blocks, parents, starts, order, .. } = tables;
    let (rows, kept) = (layout.rows, layout.kept);
    let known = Tables { rows, kept, records, children, parents, ..Tables::default() };
    let threads = options.threads.worth(kept as usize);
    let run = |known: &Tables, jobs: &mut (dyn Iterator<Item = Job> + Send)| {
        threads.for_each(jobs, |job| match job {
            Job::ListEntries(entries, scratch) => index::list_entries(known, spatial, entries, scratch),
            Job::PlaceLeaves(starts, blocks) => runs::place_leaves(known, starts, blocks),
            Job::ListRows(order, blocks) => runs::list_rows(known, order, blocks),
            Job::FitLeaves(moments, entries, groups) => {
                index::fit_leaves(known, &options.settings.size, moments, entries, groups)
            }
        });
    };
    run(&known, &mut [Job::ListEntries(entries, order), Job::PlaceLeaves(starts, blocks)].into_iter());
    let fitting = index::leaf_jobs(kept, entries, groups)
        .map(|(moments, entries, groups)| Job::FitLeaves(moments, entries, groups));
    run(&Tables { starts, ..known }, &mut [Job::ListRows(order, blocks)].into_iter().chain(fitting));
    index::fit_trees(kept, groups);
}

impl fmt::Debug for MapBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapBuilder").field("options", &self.options).finish_non_exhaustive()
    }
}
