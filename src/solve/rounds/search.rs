//! Lists the pairs of a glyph that is made or revived, or lies at a seam. The other glyph may have merged.
//!
//! A search compares codes in the two blocks at hand, and queues a *visit* for whatever lies elsewhere: farther along
//! the strip, in the next strip, or round the edge of the world. Each kind of work is a short loop over a list, with no
//! branch that depends on the data.

use core::hint::select_unpredictable as select;
use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Body, Slot};
use super::grid::LANES;
use super::pace::{Halt, cost};
use super::step::Pair;
use super::worker::{Outcome, Worker};
use crate::platform::lanes::{Kernel, Lanes};
use crate::platform::{greater, lesser};

/// A glyph that is to search all round.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Query {
    pub from: Slot,
    /// A block of its strip, near its `x`.
    pub block: u32,
    /// Lanes that need not be found: its own and its children's.
    pub skipped: [u32; 3],
}

/// A search in one strip, for a glyph or for its copy in the next world.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Visit {
    x: f64,
    from: Slot,
    strip: u32,
}

/// The lanes near a glyph, in a block and the next.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Hit {
    pub lanes: u64,
    pub block: u32,
    pub from: Slot,
}

/// The loops that compare codes.
enum Comparison {
    Queries,
    Visits,
}

impl Kernel for (&mut Worker<'_>, Comparison) {
    type Output = Outcome;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Outcome {
        match self {
            (worker, Comparison::Queries) => worker.compare_around_queries::<L>(),
            (worker, Comparison::Visits) => worker.compare_at_visits::<L>(),
        }
    }
}

impl Worker<'_> {
    /// Lists the pairs of the glyphs in the queries.
    pub fn search(&mut self) -> Outcome {
        self.round.unit.run((&mut *self, Comparison::Queries))?;
        self.make_visits()
    }

    /// Lists the pairs of the queued visits and hits.
    pub fn make_visits(&mut self) -> Outcome {
        self.round.unit.run((&mut *self, Comparison::Visits))?;
        self.file_hits()
    }

    /// Queues a visit to a strip, if a glyph of the strip below can reach it.
    pub fn visit_above(&mut self, from: Slot, strip: usize) {
        let Body { x, y, size, .. } = *self.glyphs.body(from);
        let reach = self.round.reach(size + self.tally.largest);
        if y + reach >= self.grid.strips[strip].bottom {
            self.visits.push(Visit { x, from, strip: strip as u32 });
            self.visit_round_the_world(from, strip);
        }
    }

    /// Queues visits from a glyph's copies one period to the left and to the right, if those come near the world.
    pub fn visit_round_the_world(&mut self, from: Slot, strip: usize) {
        let (Body { x, size, .. }, period) = (*self.glyphs.body(from), self.round.space.period);
        let reach = self.round.reach(size + self.tally.largest) + self.round.wrap_margin;
        if self.round.space.wraps() {
            self.visits.push_if(Visit { x: x + period, from, strip: strip as u32 }, x <= reach);
            self.visits.push_if(Visit { x: x - period, from, strip: strip as u32 }, period - x <= reach);
        }
    }

    #[inline(always)]
    fn compare_around_queries<L: Lanes>(&mut self) -> Outcome {
        let (round, glyphs, grid, open) = (&self.round, &self.glyphs, &self.grid, self.open.clone());
        let (largest, mut is_any_near_edge) = (self.tally.largest, false);
        self.hits.append_with(
            #[inline(always)]
            |hits| {
                self.visits.append_with(
                    #[inline(always)]
                    |visits| {
                        for &Query { from, block, skipped } in &*self.queries {
                            let (&Body { x, y, size, .. }, own) =
                                (glyphs.body(from), &grid.blocks[block as usize]);
                            let reach = round.reach(size + largest);
                            let first = block - u32::from(own.before >= x - reach);
                            let [a, b] = grid.two_blocks(first as usize);
                            let is_all = (a.before < x - reach) & (b.after > x + reach);
                            let radius = round.radius(round.reach(size + greater(a.largest, b.largest)));
                            let skipped = skipped
                                .map(|lane| lane.wrapping_sub(first * LANES))
                                .map(|at| u64::from(at < 64).wrapping_shl(at));
                            let lanes =
                                grid.near::<L>(first as usize, [round.code(x), round.code(y)], radius)
                                    & !(skipped[0] | skipped[1] | skipped[2]);
                            hits.push_if(Hit { lanes, block: first, from }, is_all & (lanes != 0));

                            let (at, strip) = (own.strip, &grid.strips[own.strip as usize]);
                            let below = (y - reach <= strip.bottom) & (at as usize > open.start);
                            let above = (y + reach >= strip.top) & (at as usize + 1 < open.end);
                            visits.push_if(Visit { x, from, strip: at }, !is_all);
                            visits.push_if(Visit { x, from, strip: at.wrapping_sub(1) }, below);
                            visits.push_if(Visit { x, from, strip: at + 1 }, above);
                            is_any_near_edge |= round.is_near_edge(x, reach);
                        }
                    },
                );
            },
        );
        self.tally.work += self.queries.len() as u64 * cost::COMPARISON;
        if is_any_near_edge {
            self.search_round_the_world()?;
        }
        self.queries.clear();
        Ok(())
    }

    #[inline(never)]
    fn search_round_the_world(&mut self) -> Outcome {
        let reach = self.round.reach(2.0 * self.tally.largest);
        for at in 0..self.queries.len() {
            let Query { from, block, .. } = self.queries[at];
            if !self.round.is_near_edge(self.glyphs.body(from).x, reach) {
                continue;
            } else if self.visits.room() < 6 {
                self.make_visits()?;
            }
            let strip = self.grid.blocks[block as usize].strip as usize;
            let strips = strip.saturating_sub(1).max(self.open.start)..self.open.end.min(strip + 2);
            strips.for_each(|strip| self.visit_round_the_world(from, strip));
        }
        Ok(())
    }

    #[inline(always)]
    fn compare_at_visits<L: Lanes>(&mut self) -> Outcome {
        const AT_ONCE: usize = 4;
        let farthest = self.round.reach(2.0 * self.tally.largest);
        for first in (0..self.visits.len()).step_by(AT_ONCE) {
            let some = &self.visits[first..];
            let visits: [_; AT_ONCE] = core::array::from_fn(|at| some[at.min(some.len() - 1)]);
            let margins = visits.map(|visit| self.margin_of(&visit));
            let blocks = visits.map(|visit| self.grid.strips[visit.strip as usize].blocks());
            let found =
                self.grid.locate(&blocks, core::array::from_fn(|at| visits[at].x - (farthest + margins[at])));
            for at in 0..some.len().min(AT_ONCE) {
                self.compare_from::<L>(visits[at], margins[at], found[at]..blocks[at].end)?;
            }
        }
        self.visits.clear();
        Ok(())
    }

    /// What a visit adds to every distance.
    #[inline(always)]
    fn margin_of(&self, visit: &Visit) -> f64 {
        if visit.x == self.glyphs.body(visit.from).x { 0.0 } else { self.round.wrap_margin }
    }

    /// Goes through the rest of a strip, until the limits show that nothing more is in reach.
    #[inline(always)]
    fn compare_from<L: Lanes>(
        &mut self,
        Visit { x, from, .. }: Visit,
        margin: f64,
        blocks: Range<usize>,
    ) -> Outcome {
        let Body { y, size, .. } = *self.glyphs.body(from);
        let (centre, mut block) = ([self.round.code(x), self.round.code(y)], blocks.start);
        let right = x + (self.round.reach(size + self.tally.largest) + margin);
        loop {
            if self.hits.room() == 0 {
                self.file_hits()?;
            }
            let [a, b] = self.grid.two_blocks(block);
            let radius = self.round.radius(self.round.reach(size + greater(a.largest, b.largest)) + margin);
            let lanes = self.grid.near::<L>(block, centre, radius);
            self.hits.push_if(Hit { lanes, block: block as u32, from }, lanes != 0);
            self.tally.work += cost::COMPARISON;
            if b.after > right {
                return Ok(());
            }
            block = lesser(block + 2, blocks.end - 1);
        }
    }

    /// Each pass takes one lane from every hit, and keeps those that have more. So no branch depends on their number.
    #[inline(never)]
    fn file_hits(&mut self) -> Outcome {
        while !self.hits.is_empty() {
            if self.waiting.room().min(self.doubts.room()) < self.hits.len() {
                return Err(Halt::Crowded);
            }
            self.tally.work += self.hits.len() as u64 * cost::HIT;
            let (grid, batch_end) = (self.grid.lend(), self.batch_end);
            self.found.append_with(|found| {
                self.hits.retain(|hit| {
                    let [p, q] = [hit.from, grid.slot(hit.block * LANES + hit.lanes.trailing_zeros())];
                    found.push_if([p, q], (q < p) | ((q > p) & (q >= batch_end)));
                    hit.lanes &= hit.lanes - 1;
                    hit.lanes != 0
                });
            });
            self.file_found();
        }
        self.check_work()
    }

    /// Keeps the pairs that come in time for the round, and doubts those that may come in time for a merged glyph.
    #[inline(never)]
    fn file_found(&mut self) {
        let (round, glyphs) = (self.round, self.glyphs.lend());
        self.waiting.append_with(|waiting| {
            self.doubts.append_with(|doubts| {
                for &slots @ [p, q] in &*self.found {
                    let (own, other) = (glyphs.body(p), glyphs.body(q));
                    let (contact, parent) = (own.contact(other, round.space), own.parent.max(other.parent));
                    let are_alive = parent == Slot::NONE;
                    // One look-up gives the other's birth if both are alive, and otherwise the end of one.
                    let event = glyphs.birth(select(are_alive, q, parent)).time;
                    let born = glyphs.birth(p).time;
                    let pair = Pair {
                        priority: round.priorities.of(contact, greater(born, event), [own, other]),
                        slots,
                    };
                    let is_in_time = round.is_in_time(contact, [own, other]);
                    waiting.push_if(pair, is_in_time & are_alive);
                    doubts.push_if(slots, is_in_time & !are_alive & (greater(contact, born) <= event));
                }
            });
        });
        self.found.clear();
    }
}
