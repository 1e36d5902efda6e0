//! From rows to a map's buffer.

use core::ops::ControlFlow;

use zerocopy::little_endian::U32;

use super::index::build as index;
use super::records::{Block, Children, Link, Page, Record};
use super::rows::{Rows, Source, in_world};
use super::storage::{Frozen, Memory};
use super::tables::{AHEAD, Layout, Tables, TablesMut, fetch};
use super::{arrange, curve, format};
use crate::error::{ErrorKind, Result};
use crate::map::options::MapOptions;
use crate::platform::jobs::JOB;
use crate::platform::memory::Buffer;
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::ids::Node;
use crate::rule::space::Space;
use crate::solve::{Merge, Solver};

/// A built map starts on a cache line, so that no record lies across two.
const LINE: usize = 64;
/// The shares of a build that are done when the merges begin and end.
const MERGING: (f64, f64) = (0.1, 0.85);

/// The working memory of a build.
pub(crate) struct Builder {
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

impl Builder {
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

    pub fn options(&self) -> &MapOptions {
        &self.options
    }

    /// The most bytes that a map of so many rows holds.
    pub fn map_bytes(rows: usize) -> Result<usize> {
        if rows > MAX_GLYPHS {
            return Err(ErrorKind::TooMany.into());
        }
        Ok(Layout::new(rows as u32, rows as u32)?.bytes + LINE)
    }

    /// The most bytes that a first build asks of the allocator.
    pub fn bytes_for(&self, rows: usize) -> Result<usize> {
        if self.options.settings.engine != crate::EngineKind::BoxTree {
            return Err(ErrorKind::Unsupported.into());
        }
        let (map, work) = (Self::map_bytes(rows)?, self.solver.bytes_for(rows)? + 20 * rows);
        map.checked_add(work).ok_or(ErrorKind::TooMany.into())
    }

    pub fn build(
        &mut self,
        rows: &Rows,
        report: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Frozen<'static>> {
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
        let spot = |leaf: usize| (tables.records[leaf].x.get(), tables.records[leaf].y.get());
        let keys = curve::order(kept, &mut self.words, &spot, self.options.threads);
        self.spatial.extend(keys.iter().map(|&key| key as u32));
        derive(&layout, tables, &self.spatial, &self.options);
        check(1.0)?;
        let buffer = core::mem::replace(&mut self.spare, Buffer::new_in(self.options.heap));
        Ok(Frozen { layout, memory: Memory::Owned { buffer, start } })
    }

    /// From now on, keeps all that another build of the same size could need.
    pub fn expect_reuse(&mut self) {
        self.solver.expect_reuse();
    }

    /// Keeps a map's memory for the next build, unless it came from another allocator.
    pub fn recycle(&mut self, old: Frozen) {
        if let Memory::Owned { buffer, .. } = old.memory
            && core::ptr::addr_eq(buffer.heap(), self.options.heap)
        {
            self.spare = buffer;
        }
    }

    /// Makes the spare buffer hold any map of so many leaves, from the returned offset on. A build overwrites every
    /// byte that it uses.
    fn make_room(&mut self, kept: usize) -> Result<usize> {
        let bytes = Self::map_bytes(kept)?;
        if self.spare.len() < bytes {
            self.spare = Buffer::new_in(self.options.heap);
            self.spare.hold(bytes)?;
            self.spare.resize_on(self.options.threads, bytes, 0);
        }
        Ok(self.spare.as_ptr().addr().wrapping_neg() % LINE)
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
    let entry = |leaf: usize| entries.get(leaf).map_or(leaf, |&entry| entry.get() as usize);
    let read = |entry: usize| {
        space.admit(match rows.source {
            Source::Columns { x, y, weights } => {
                let weight = weights.map_or(1.0, |weights| weights[entry]);
                in_world(Point { x: x[entry], y: y[entry], weight }, planar)?
            }
            Source::Function(point) => in_world(point(entry), planar)?,
            Source::Map { .. } => other.point(Node(entry as u32)),
        })
    };
    let row = |entry: usize| other.row(Node(entry as u32));
    let leaves = &mut tables.records[..kept];
    // A bad row gets no leading leaf. That finds the first, whichever thread met it.
    options.threads.for_each(leaves.chunks_mut(JOB).enumerate(), |(job, leaves)| {
        for (leaf, slot) in (job * JOB..).zip(leaves) {
            *slot = match read(entry(leaf)) {
                Ok(point) => Record::new(point, row(entry(leaf)).0, Node(leaf as u32)),
                Err(_) => Record::new(Point::default(), 0, Node::NONE),
            };
        }
    });
    leaves.iter().position(|leaf| leaf.lead.get() == Node::NONE).map_or(Ok(()), |leaf| {
        let error = read(entry(leaf)).err().unwrap_or(ErrorKind::NotFinite.into());
        Err(error.at_row(row(entry(leaf)).index()))
    })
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
            if let Some(later) = merges.get(at + AHEAD) {
                for child in [later.heavy.0, later.light.0] {
                    fetch(merged, child.saturating_sub(kept) as usize);
                    fetch(parents, child as usize);
                }
            }
            let [(count, lead), (more, _)] = [heavy, light].map(|child| match child.0.checked_sub(kept) {
                Some(merge) => (merged[merge as usize].row_or_count.get(), merged[merge as usize].lead.get()),
                None => (1, child),
            });
            merged[index] = Record::new(options.settings.unstretched(point), count + more, lead);
            times[index] = time.into();
            children[index] = Children { heavy: Link::to(heavy), light: Link::to(light) };
            let node = Link::to(Node(kept + index as u32));
            (parents[heavy.index()], parents[light.index()]) = (node, node);
            index += 1;
        }
    };
    solver.run(
        leaves.len(),
        &|leaf| options.settings.stretched(leaves[leaf].point()),
        &mut record,
        progress,
    )?;
    if let Some(root) = parents.last_mut() {
        *root = Link::NONE;
    }
    Ok(())
}

/// A piece of [`derive`] that needs no other piece of its round.
enum Job<'a> {
    ListEntries(&'a mut [Page], &'a mut [U32]),
    PlaceLeaves(&'a mut [U32], &'a mut [Block]),
    ListRows(&'a mut [U32], &'a mut [Block]),
    FitPages(index::Pages<'a>),
}

/// Derives the runs of rows and the spatial index from the hierarchy.
fn derive(layout: &Layout, tables: TablesMut, spatial: &[u32], options: &MapOptions) {
    let TablesMut { records, children, pages, groups, blocks, parents, starts, order, .. } = tables;
    let (rows, kept) = (layout.rows, layout.kept);
    let known = Tables { rows, kept, records, children, parents, ..Tables::default() };
    let threads = options.threads.worth(kept as usize);
    let run = |known: &Tables, jobs: &mut (dyn Iterator<Item = Job> + Send)| {
        threads.for_each(jobs, |job| match job {
            Job::ListEntries(pages, scratch) => index::list_entries(known, spatial, pages, scratch),
            Job::PlaceLeaves(starts, blocks) => arrange::place_leaves(known, starts, blocks),
            Job::ListRows(order, blocks) => arrange::list_rows(known, order, blocks),
            Job::FitPages(pages) => pages.fit(known, &options.settings.size),
        });
    };
    run(&known, &mut [Job::ListEntries(pages, order), Job::PlaceLeaves(starts, blocks)].into_iter());
    let fitting = index::page_jobs(kept, pages, groups).map(Job::FitPages);
    run(&Tables { starts, ..known }, &mut [Job::ListRows(order, blocks)].into_iter().chain(fitting));
    index::fit_trees(kept, groups);
}
