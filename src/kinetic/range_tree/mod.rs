//! A kinetic range tree over growing squares, with a bound on every input. `docs/range-tree.md` explains it.
//!
//! The tree works on a plane. A wrapping world is covered by two planes, the *charts*, and both hold every glyph:
//!
//! ```text
//! -W/2        0        W/2        W
//!             | a     b | c     d |     the first chart is cut at the seam
//!   | c     d | a     b |               the second is cut opposite it
//! ```
//!
//! The short way between two glyphs crosses at most one of the cuts, so their contact is the earlier of the two that
//! the charts give.

mod arena;
mod bucket;
mod chart;
#[cfg(feature = "_internals")]
mod check;
mod events;
mod forest;
mod order;
mod primary;
mod query;
mod route;
mod secondary;
mod table;
mod tournament;

use core::ops::ControlFlow;

use super::index::{Index, Pair, Rows, Tick, Visitor, Wanted};
use crate::error::{ErrorKind, Result};
use crate::platform::lesser;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::{Probe, Space};
use crate::support::buffer::{Buffer, DynAllocator};

use chart::Chart;
#[cfg(feature = "_internals")]
pub use check::RangeTreeCounts;
use table::Slot;

pub(super) struct RangeTree {
    first: Chart,
    /// The second chart, once a wrapping world has had a glyph. It is on the heap to keep an engine small.
    second: Buffer<Chart>,
    space: Space,
}

/// A first coordinate in the second chart. The subtraction is exact.
fn shifted(x: f64, period: f64) -> f64 {
    if x < period / 2.0 { x } else { x - period }
}

impl RangeTree {
    /// `space` has squares.
    #[inline(never)]
    pub fn new(allocator: DynAllocator, space: Space) -> Self {
        Self { first: Chart::new(allocator), second: Buffer::new_in(allocator), space }
    }

    fn charts(&mut self) -> impl Iterator<Item = &mut Chart> {
        core::iter::once(&mut self.first).chain(&mut *self.second)
    }

    /// Brings the waiting glyphs into the trees.
    pub fn settle(&mut self, now: f64, tick: Tick<'_>) -> Result<()> {
        self.charts().try_for_each(|chart| chart.settle(now, tick))
    }

    /// Copies the first chart's glyphs from slot `start` on to the second, if the world wraps.
    fn copy_to_second(&mut self, start: usize) -> Result<()> {
        if self.space.wraps() && self.second.is_empty() {
            self.second.reserve(1)?;
            self.second.push(Chart::new(self.second.allocator()));
            self.second[0].forest.capacity = self.first.forest.capacity;
        }
        let (table, period) = (&self.first.forest.table, self.space.period);
        let glyphs = (start..table.len()).map(|slot| table.glyph(slot as Slot));
        let glyphs = &mut glyphs.map(|glyph| Ok(Glyph { x: shifted(glyph.x, period), ..glyph }));
        self.second.iter_mut().try_for_each(|second| second.append(glyphs))
    }

    /// The first pair of either chart. No chart may run past a failure in the other, so they take each step together.
    fn first_pair(&mut self, now: f64, until: f64) -> Option<(f64, [Id; 2])> {
        let [second] = &mut *self.second else { return self.first.first_pair(now, until) };
        loop {
            let step = lesser(lesser(self.first.next_failure(), second.next_failure()), until);
            let pairs = [&mut self.first, second].map(|chart| chart.first_pair(now, step.max(now)));
            let pair = pairs.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0));
            if pair.is_some() || step == until {
                return pair;
            }
        }
    }
}

impl Index for RangeTree {
    fn len(&self) -> usize {
        self.first.forest.table.live()
    }

    fn clear(&mut self) {
        self.charts().for_each(Chart::clear);
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        self.charts().try_for_each(|chart| chart.reserve(live))
    }

    fn insert(&mut self, glyphs: Rows<'_>, now: f64) -> Result<()> {
        self.settle(now, &mut |_| Ok(()))?;
        let before = self.len();
        self.append(glyphs)?;
        let count = self.len() - before;
        // Once a part of the batch is in the trees, the rest stays too. It waits there for the next call.
        if let Err(error) = self.settle(now, &mut |_| Ok(()))
            && self.first.waiting() == count
        {
            self.charts().for_each(|chart| chart.take_back(count));
            return Err(error);
        }
        Ok(())
    }

    fn append(&mut self, glyphs: Rows<'_>) -> Result<()> {
        let start = self.first.forest.table.len();
        self.first.append(glyphs)?;
        self.copy_to_second(start)
            .inspect_err(|_| self.first.take_back(self.first.forest.table.len() - start))
    }

    fn remove(&mut self, id: Id, now: f64) -> Result<Glyph> {
        let glyph = self.get(id).ok_or(ErrorKind::UnknownId)?;
        self.settle(now, &mut |_| Ok(()))?;
        self.charts().for_each(|chart| chart.withdraw(id));
        Ok(glyph)
    }

    fn next_pair(&mut self, Wanted { now, until, .. }: Wanted<'_>, tick: Tick<'_>) -> Result<Option<Pair>> {
        self.settle(now, tick)?;
        // Without a pair or a limit the clock stays, so the trees' time must too.
        if self.len() < 2 && until == f64::INFINITY {
            return Ok(None);
        }
        self.charts().try_for_each(|chart| chart.forest.table.make_room(1))?;
        self.charts().for_each(|chart| chart.earn(1));
        let pair = self.first_pair(now, until);
        Ok(pair.and_then(|(contact, [p, q])| {
            Some(Pair { contact, glyphs: [self.get(p)?, self.get(q)?], handles: [0; 2] })
        }))
    }

    fn replace(&mut self, pair: &Pair, glyph: Glyph) {
        let xs = [glyph.x, shifted(glyph.x, self.space.period)];
        for (chart, x) in self.charts().zip(xs) {
            pair.glyphs.iter().for_each(|old| chart.withdraw(old.id));
            chart.forest.table.push(Glyph { x, ..glyph });
        }
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        let table = &self.first.forest.table;
        table.find(id).map(|slot| table.glyph(slot))
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        let table = &self.first.forest.table;
        let slot = (*cursor..table.len()).find(|&slot| table.is_live(slot as Slot))?;
        *cursor = slot + 1;
        Some(table.glyph(slot as Slot))
    }

    fn query(&self, probe: &Probe, now: f64, visit: Visitor<'_>) -> ControlFlow<()> {
        let period = self.space.period;
        // Each glyph is reported by the chart that holds the short way to it.
        let mut report = |glyph: Option<Glyph>, across_seam: bool| {
            let glyph = glyph.filter(|glyph| ((glyph.x - probe.x).abs() > period / 2.0) == across_seam);
            glyph.into_iter().try_for_each(&mut *visit)
        };
        self.first.query(self.space, probe, now, &mut |glyph| report(Some(glyph), false))?;
        let probe = &Probe { x: shifted(probe.x, period), ..*probe };
        let visit = &mut |glyph: Glyph| report(self.get(glyph.id), true);
        self.second.iter().try_for_each(|second| second.query(self.space, probe, now, visit))
    }

    #[cfg(feature = "_internals")]
    fn check(&self, now: f64) {
        self.first.check_invariants(now);
        for second in &*self.second {
            second.check_invariants(now);
            assert_eq!(second.forest.table.live(), self.len(), "both charts hold every glyph");
        }
    }
}
