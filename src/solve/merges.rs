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
    pub used_range_tree: bool,
}

impl Merges {
    /// Clusters `count` points, which `Space::admit` has passed or merges have made.
    pub fn of(
        options: Options,
        threads: Threads,
        (count, points): (usize, &mut dyn Iterator<Item = Point>),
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
        for ((leaf, point), record) in (0..).zip(points).zip(tables.lend().take(count)) {
            *record = Record::new(point, leaf, Node(leaf));
        }
        solver.solve(&mut History::new(form, times, children, tables.0), &mut crew, scratch, 1.0)?;
        crew.progress.finish()?;
        Ok(Self { leaves: count, memory, used_range_tree: solver.route.used_range_tree })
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
