//! The solver for a caller that wants only a list of merges.

use zerocopy::FromBytes;
use zerocopy::little_endian::F64;

use super::Solver;
use super::history::{Children, Form, History, Merge, Record, SPARE_BYTES};
use crate::error::Result;
use crate::kinetic::options::Options;
use crate::platform::jobs::Threads;
use crate::platform::lanes::Unit;
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::support::bytes::{Bytes, LINE};
use crate::support::crew::Workspace;
use crate::support::progress::{Progress, Report};
use crate::support::scratch::Scratch;

pub(crate) struct Merges {
    leaves: usize,
    /// The merges' times, their children, and from a cache line on, the records.
    memory: Bytes,
}

impl Merges {
    /// Clusters `point(0)` to `point(count - 1)`, which `Space::admit` has passed.
    pub fn of(
        options: Options,
        threads: Threads,
        (count, point): (usize, &(dyn Fn(usize) -> Point + Sync)),
        report: Option<Report>,
    ) -> Result<Self> {
        let mut memory = Bytes::new_in(options.allocator);
        let mut workspace = Workspace::new(threads, Unit::new(options.vector_path), options.allocator);
        let form = Form { leaves: count, aspect: 1.0, placement: options.placement };
        let mut solver = Solver::new(options)?;
        let spare = if solver.needs(count).own == 0 { 0 } else { SPARE_BYTES };
        let each = size_of::<F64>() + size_of::<Children>() + 2 * size_of::<Record>() + spare;
        memory.fit(count.saturating_mul(each).saturating_add(LINE))?;
        let (mut crew, scratch) = workspace.crew(count, solver.needs(count), Progress::start(report)?)?;

        let mut tables = Scratch(&mut memory);
        let (times, children) =
            (tables.take(count.next_multiple_of(4)), tables.take(count.next_multiple_of(4)));
        let len = crew.job_len(count);
        let jobs =
            tables.lend().take::<Record>(count).chunks_mut(len).enumerate().map(|job| (job.1.len(), job));
        crew.share(jobs, |_, (job, records)| {
            for (leaf, record) in (job * len..).zip(records) {
                *record = Record::new(point(leaf), leaf as u32, Node(leaf as u32));
            }
        })?;
        solver.solve(&mut History::new(form, times, children, tables.0), &mut crew, scratch, 1.0)?;
        crew.progress.finish()?;
        Ok(Self { leaves: count, memory })
    }

    /// In order of time.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Merge> {
        let (count, places) = (self.leaves.saturating_sub(1), self.leaves.next_multiple_of(4));
        let (times, rest) = <[F64]>::ref_from_prefix_with_elems(&self.memory, places).unwrap_or_default();
        let (children, rest) = <[Children]>::ref_from_prefix_with_elems(rest, places).unwrap_or_default();
        let (records, _) =
            <[Record]>::ref_from_prefix_with_elems(rest, self.leaves + count).unwrap_or_default();
        times.iter().zip(children).zip(&records[self.leaves..]).map(
            |((time, Children { heavy, light }), record)| Merge {
                time: time.get(),
                heavy: heavy.get(),
                light: light.get(),
                merged: record.point(),
            },
        )
    }
}
