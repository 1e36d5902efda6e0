//! From rows to a map's buffer: reads the leaves, has the solver fill in the merges, and derives all else from those.

use zerocopy::FromZeros;

use super::layout::{Derived, Layout, Order};
use super::records::Record;
use super::storage::{Frozen, Memory};
use super::tables::Tables;
use super::{arrange, format, index};
use crate::error::{ErrorKind, Result};
use crate::map::options::MapOptions;
use crate::map::rows::Rows;
use crate::platform::lanes::Unit;
use crate::rule::glyph::MAX_GLYPHS;
use crate::rule::ids::Node;
use crate::rule::space::Space;
use crate::solve::Solver;
use crate::solve::history::{Form, History};
use crate::support::bytes::Bytes;
use crate::support::crew::{Crew, Needs, SharedWord, Workspace};
use crate::support::progress::{Progress, Report};

/// The share of a build that is usually done after each stage.
const READ: f64 = 0.06;
const SOLVED: f64 = 0.74;
const ARRANGED: f64 = 0.82;

/// The working memory of a build.
pub(crate) struct Builder {
    options: MapOptions,
    space: Space,
    pub solver: Solver,
    workspace: Workspace,
    /// The next map is built here, so that a failed rebuild leaves the old one whole.
    spare: Bytes,
}

impl Builder {
    pub fn new(mut options: MapOptions) -> Result<Self> {
        options.settings = options.settings.checked()?;
        Ok(Self {
            space: options.for_engine().checked_space()?,
            solver: Solver::new(options.for_engine())?,
            workspace: Workspace::new(options.threads, Unit::new(options.vector_path), options.allocator),
            spare: Bytes::new_in(options.allocator),
            options,
        })
    }

    pub fn options(&self) -> &MapOptions {
        &self.options
    }

    /// The most bytes that a map of `rows` rows holds.
    pub fn map_bytes(rows: usize) -> Result<usize> {
        if rows > MAX_GLYPHS {
            return Err(ErrorKind::TooMany.into());
        }
        Ok(Bytes::bytes_for(Layout::new(rows as u32, rows as u32, Order::HistoryFirst)?.bytes))
    }

    /// The most bytes that a first build asks of the allocator.
    pub fn bytes_for(&self, rows: usize) -> Result<usize> {
        if self.options.settings.engine != crate::EngineKind::BoxTree {
            return Err(ErrorKind::Unsupported.into());
        }
        let parts = [Self::map_bytes(rows)?, self.solver.bytes_for(rows)?];
        let scratch = self.workspace.bytes_for(rows, self.needs(rows));
        parts.into_iter().try_fold(scratch, usize::checked_add).ok_or(ErrorKind::TooMany.into())
    }

    fn needs(&self, kept: usize) -> Needs {
        self.solver.needs(kept).or(arrange::needs(kept)).or(index::build::needs(kept as u32))
    }

    pub fn build(&mut self, rows: &Rows, report: Option<Report>) -> Result<Frozen<'static>> {
        let settings = &self.options.settings;
        rows.check(settings)?;
        let progress = Progress::start(report)?;
        let kept = rows.count_kept(0..rows.entries());
        let (layout, needs) =
            (Layout::new(rows.count as u32, kept as u32, Order::HistoryFirst)?, self.needs(kept));
        self.spare.fit(layout.bytes)?;
        let (mut crew, mut scratch) = self.workspace.crew(kept, needs, progress)?;
        format::write_header(&mut self.spare, settings, &layout);

        let (times, children, mut memory) = layout.history(&mut self.spare);
        crew.progress.stage(READ, rows.entries());
        read_rows(&mut crew, rows, &self.options, self.space, memory.lend().take(kept))?;
        let form = Form { leaves: kept, aspect: settings.aspect, placement: settings.placement };
        self.solver.solve(
            &mut History::new(form, times, children, memory.0),
            &mut crew,
            scratch.lend(),
            SOLVED,
        )?;

        let (tables, Derived { pages, groups, blocks, parents, starts, order }) =
            layout.derived(&mut self.spare);
        crew.fit_to(kept);
        crew.progress.stage(ARRANGED, 3 * kept);
        arrange::link_parents(&mut crew, &tables, parents)?;
        arrange::fill_runs(&mut crew, scratch.lend(), &tables, (starts, order, blocks))?;
        index::build::fill(
            &mut crew,
            scratch,
            &Tables { parents, ..tables },
            &settings.size,
            (pages, groups),
        )?;
        crew.progress.finish()?;
        let bytes = core::mem::replace(&mut self.spare, Bytes::new_in(self.options.allocator));
        Ok(Frozen { layout, memory: Memory::Owned(bytes) })
    }

    /// From now on, keeps all that another build of the same size could need.
    pub fn expect_reuse(&mut self) {
        self.solver.expect_reuse();
    }

    /// Keeps a map's memory for the next build, unless it came from another allocator.
    pub fn recycle(&mut self, old: Frozen) {
        if let Memory::Owned(bytes) = old.memory
            && bytes.is_from(self.options.allocator)
        {
            self.spare = bytes;
        }
    }
}

/// Fills the leaves.
fn read_rows(
    crew: &mut Crew,
    rows: &Rows,
    options: &MapOptions,
    space: Space,
    mut leaves: &mut [Record],
) -> Result<()> {
    let (len, failed, mut next) = (crew.job_len(rows.entries()), SharedWord::new_zeroed(), 0);
    let jobs = (0..rows.entries()).step_by(len).map(|start| {
        let entries = start..rows.entries().min(start + len);
        let some =
            leaves.split_off_mut(..rows.count_kept(entries.clone()).min(leaves.len())).unwrap_or_default();
        next += some.len() as u32;
        (entries.len(), (entries, next - some.len() as u32, some))
    });
    crew.share(jobs, |_, (entries, first, leaves)| {
        let mut count = 0;
        let outcome = rows.read_entries(entries, options, space, |row, point| {
            if let Some(leaf) = leaves.get_mut(count) {
                *leaf = Record::new(point, row.0, Node(first + count as u32));
            }
            count += 1;
        });
        if outcome.is_err() || count != leaves.len() {
            failed.set(1);
        }
    })?;
    if failed.get() == 0 && leaves.is_empty() {
        return Ok(());
    }
    // Reading in order finds the first bad row. If there is none, a mask function has changed its answers.
    rows.read(options, space, &mut |_, _| ())?;
    Err(ErrorKind::LengthMismatch.into())
}
