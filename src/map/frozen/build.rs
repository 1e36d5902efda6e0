//! From rows to a map's buffer. Beside the solver's memory, a build needs only that buffer: tables that are filled
//! late serve as scratch space until then.

use core::hint::select_unpredictable;
use core::ops::ControlFlow;

use zerocopy::little_endian::U32;

use super::derive::derive;
use super::format;
use super::progress::{Progress, Report, share};
use super::records::{Children, Link, Record};
use super::storage::{Frozen, Memory};
use super::tables::{AHEAD, Layout, TablesMut, prefetch};
use crate::error::{ErrorKind, Result};
use crate::map::options::{MapOptions, Settings};
use crate::map::rows::Rows;
use crate::platform::jobs::JOB;
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::ids::Node;
use crate::rule::placement::Placement;
use crate::rule::space::Space;
use crate::solve::{Merge, Solver};
use crate::support::buffer::Buffer;

/// A built map starts on a cache line, so that no record lies across two.
const LINE: usize = 64;

/// The working memory of a build.
pub(crate) struct Builder {
    options: MapOptions,
    space: Space,
    solver: Solver,
    /// The next map is built here, so that a failed rebuild leaves the old one whole.
    spare: Buffer<u8>,
}

impl Builder {
    pub fn new(mut options: MapOptions) -> Result<Self> {
        options.settings = options.settings.checked()?;
        let space = options.for_engine().checked_space()?;
        let solver = Solver::new(options.for_engine(), options.threads)?;
        Ok(Self { space, solver, spare: Buffer::new_in(options.allocator), options })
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
        let (map, work) = (Self::map_bytes(rows)?, self.solver.bytes_for(rows)?);
        map.checked_add(work).ok_or(ErrorKind::TooMany.into())
    }

    pub fn build(&mut self, rows: &Rows, report: Option<Report>) -> Result<Frozen<'static>> {
        let (progress, mut kept) = (&mut Progress::new(report), 0);
        rows.check(&self.options.settings)?;
        progress.reach(0.0)?;
        progress.pass(share::COUNT_KEPT, rows.entries(), &mut |entries| kept += rows.count_kept(entries))?;
        let layout = Layout::new(rows.count as u32, kept as u32)?;
        let start = self.make_room(kept, progress)?;
        let buffer = &mut self.spare[start..start + layout.bytes];
        format::write_header(buffer, &self.options.settings, &layout);
        let mut tables = layout.tables_mut(buffer);
        read_rows(rows, &self.options, self.space, &mut tables, progress)?;
        merge(&mut self.solver, &self.options.settings, &mut tables, progress)?;
        derive(&layout, tables, &self.options, progress)?;
        progress.reach(1.0)?;
        let buffer = core::mem::replace(&mut self.spare, Buffer::new_in(self.options.allocator));
        Ok(Frozen { layout, memory: Memory::Owned { buffer, start } })
    }

    /// From now on, keeps all that another build of the same size could need.
    pub fn expect_reuse(&mut self) {
        self.solver.expect_reuse();
    }

    /// Keeps a map's memory for the next build, unless it came from another allocator.
    pub fn recycle(&mut self, old: Frozen) {
        if let Memory::Owned { buffer, .. } = old.memory
            && core::ptr::addr_eq(buffer.allocator(), self.options.allocator)
        {
            self.spare = buffer;
        }
    }

    /// Makes the spare buffer hold any map of so many leaves, from the returned offset on. A build overwrites every
    /// byte that it uses.
    fn make_room(&mut self, kept: usize, progress: &mut Progress) -> Result<usize> {
        let bytes = Self::map_bytes(kept)?;
        if self.spare.capacity() < bytes {
            self.spare = Buffer::new_in(self.options.allocator);
            self.spare.reserve(bytes)?;
        }
        let (spare, threads) = (&mut self.spare, self.options.threads);
        progress.pass(share::ALLOCATE, bytes.div_ceil(LINE), &mut |lines| {
            spare.resize_on(threads, bytes.min(lines.end * LINE).max(spare.len()), 0);
        })?;
        Ok(self.spare.as_ptr().addr().wrapping_neg() % LINE)
    }
}

/// Fills the leaves.
fn read_rows(
    rows: &Rows,
    options: &MapOptions,
    space: Space,
    tables: &mut TablesMut,
    progress: &mut Progress,
) -> Result<()> {
    let TablesMut { records, order: entries, .. } = tables;
    let (kept, mut listed) = (entries.len(), 0);
    progress
        .pass(share::LIST_KEPT, rows.entries(), &mut |some| listed = rows.list_kept(some, entries, listed))?;
    if listed != kept {
        return Err(ErrorKind::LengthMismatch.into());
    }
    let read = |first: usize, leaves: &mut [Record]| {
        let (entries, mut at) =
            (entries[first..][..leaves.len()].iter().map(|entry| entry.get() as usize), 0);
        rows.read_entries(entries, &options.settings, space, |row, point| {
            leaves[at] = Record::new(point, row.0, Node((first + at) as u32));
            at += 1;
        })
    };
    let mut outcome = Ok(());
    progress.pass(share::READ, kept, &mut |slice| {
        let (firsts, leaves) = (slice.clone().step_by(JOB), &mut records[slice]);
        // A job that meets a bad row marks its first leaf. The first such job is then done again for its error.
        options.threads.for_each(firsts.clone().zip(leaves.chunks_mut(JOB)), |(first, leaves)| {
            if read(first, leaves).is_err() {
                leaves[0].lead = Link::NONE;
            }
        });
        for (first, leaves) in firsts.zip(leaves.chunks_mut(JOB)) {
            if outcome.is_ok() && leaves[0].lead.get() == Node::NONE {
                outcome = read(first, leaves);
            }
        }
    })?;
    outcome
}

/// Runs the solver, and records the hierarchy. Leaves the length of each leaf's chain in `order`.
fn merge(
    solver: &mut Solver,
    settings: &Settings,
    tables: &mut TablesMut,
    progress: &mut Progress,
) -> Result<()> {
    let TablesMut { records, times, children, parents, order: chains, .. } = tables;
    let (leaves, merged) = records.split_at_mut(chains.len());
    let (kept, mut index) = (leaves.len() as u32, 0);
    chains.fill(U32::new(1));
    let mut record = |merges: &[Merge]| {
        for (at, &Merge { time, heavy, light, merged: point }) in merges.iter().enumerate() {
            if let Some(later) = merges.get(at + AHEAD) {
                for child in [later.heavy.0, later.light.0] {
                    prefetch(merged, child.saturating_sub(kept) as usize);
                    prefetch(parents, child as usize);
                }
            }
            // Leaves and merges come in no pattern, so a leaf reads a record too, and then ignores it.
            let [(count, lead), (more, _)] = [heavy, light].map(|child| {
                let record = &merged[child.0.saturating_sub(kept) as usize];
                select_unpredictable(
                    child.0 < kept,
                    (1, child),
                    (record.row_or_count.get(), record.lead.get()),
                )
            });
            let point = match settings.placement {
                Placement::Mean => settings.unstretched(point),
                Placement::Row => Point { weight: point.weight, ..leaves[lead.index()].point() },
            };
            merged[index] = Record::new(point, count + more, lead);
            times[index] = time.into();
            children[index] = Children { heavy: Link::to(heavy), light: Link::to(light) };
            let node = Link::to(Node(kept + index as u32));
            (parents[heavy.index()], parents[light.index()]) = (node, node);
            index += 1;
        }
        // In the loop above, each of these cache misses would wait for the one that finds its leaf.
        let made = &merged[index - merges.len()..index];
        for (at, merge) in made.iter().enumerate() {
            prefetch(chains, made.get(at + AHEAD).map_or(0, |later| later.lead.get().index()));
            chains[merge.lead.get().index()] += 1;
        }
    };
    progress.stage(share::MERGE, 1);
    let report = &mut |part| match progress.reach_part(share::MERGE, part) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    };
    solver.run(leaves.len(), &|leaf| settings.stretched(leaves[leaf].point()), &mut record, report)?;
    if let Some(root) = parents.last_mut() {
        *root = Link::NONE;
    }
    Ok(())
}
