//! Lists the pairs that touch by the round's end.
//!
//! The *sweep* finds each pair of old glyphs from its earlier slot. A glyph that is made or revived *searches* all
//! round. Both compare codes in the two blocks at hand, and queue a *visit* for whatever lies elsewhere: farther along
//! the strip, in the next strip, or round the edge of the world. The lanes that pass are *hits*, and only those get an
//! exact contact. Each kind of work is a short loop over a list, with no branch that depends on the data.

use core::hint::select_unpredictable as select;
use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Body, Slot};
use super::grid::{LANES, lane_of};
use super::pace::{Halt, cost};
use super::step::{Pair, rough};
use super::worker::{Outcome, Worker};
use crate::platform::lanes::{BLOCK, Kernel, Lanes};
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
    lanes: u64,
    block: u32,
    from: Slot,
}

/// The loops that compare codes.
enum Comparison {
    Sweep { strip: usize, blocks: Range<usize> },
    Queries,
    Visits,
}

impl Kernel for (&mut Worker<'_>, Comparison) {
    type Output = Outcome;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Outcome {
        match self {
            (worker, Comparison::Sweep { strip, blocks }) => {
                for block in blocks {
                    worker.compare_with_later::<L>(strip, block)?;
                    worker.visit_from_block(strip, block)?;
                }
                Ok(())
            }
            (worker, Comparison::Queries) => worker.compare_around_queries::<L>(),
            (worker, Comparison::Visits) => worker.compare_at_visits::<L>(),
        }
    }
}

impl Worker<'_> {
    /// Lists the pairs of some blocks' old glyphs with those in later slots, of this strip and the next.
    pub fn sweep(&mut self, strip: usize, blocks: Range<usize>) -> Outcome {
        self.round.unit.run((&mut *self, Comparison::Sweep { strip, blocks }))?;
        self.make_visits()
    }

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
    fn visit_round_the_world(&mut self, from: Slot, strip: usize) {
        let (Body { x, size, .. }, period) = (*self.glyphs.body(from), self.round.rule.space.period);
        let reach = self.round.reach(size + self.tally.largest) + self.round.wrap_margin;
        if self.round.rule.space.wraps() {
            self.visits.push_if(Visit { x: x + period, from, strip: strip as u32 }, x <= reach);
            self.visits.push_if(Visit { x: x - period, from, strip: strip as u32 }, period - x <= reach);
        }
    }

    #[inline(always)]
    fn compare_with_later<L: Lanes>(&mut self, strip: usize, block: usize) -> Outcome {
        let ([&own, &next], pad) = (self.grid.two_blocks(block), self.grid.strips[strip].blocks().end);
        let right = next.before + self.round.reach(own.largest + self.round.largest);
        for other in (block..pad).step_by(2) {
            if self.hits.room() < BLOCK {
                self.file_hits()?;
            }
            let (cells, [a, b]) = (&self.grid.cells, self.grid.two_blocks(other));
            let (centres, others) = (&cells[block].old, [&cells[other].old, &cells[other + 1].old]);
            let radius = self.round.radius(self.round.reach(own.largest + greater(a.largest, b.largest)));
            // In its own block, each glyph has one slot fewer after it than the one before.
            let (used, mut later, shift) =
                (a.lanes & 0xffff | b.lanes << BLOCK, u32::MAX, u32::from(other == block));
            self.hits.append_with(|hits| {
                for at in 0..(own.lanes as u16).trailing_ones() as usize {
                    later <<= shift;
                    let near = L::within(others, [centres.x[at], centres.y[at]], radius) & used & later;
                    let lanes = u64::from(near >> BLOCK) << LANES | u64::from(near as u16);
                    hits.push_if(
                        Hit { lanes, block: other as u32, from: Slot((block * BLOCK + at) as u32) },
                        near != 0,
                    );
                }
            });
            self.tally.work += BLOCK as u64 * cost::COMPARISON / 2;
            if b.after > right {
                break;
            }
        }
        Ok(())
    }

    /// Queues the visits of a block's old glyphs: to the strip above, and round the world.
    #[inline(always)]
    fn visit_from_block(&mut self, strip: usize, block: usize) -> Outcome {
        if self.visits.room() < 5 * BLOCK {
            self.make_visits()?;
        }
        let (own, has_above) = (self.grid.strips[strip], strip + 1 < self.open.end);
        let slots = block * BLOCK..own.slots().end.min((block + 1) * BLOCK);
        let reach = self.round.reach(self.grid.blocks[block].largest + self.round.largest);
        let (bodies, mut is_near_edge) = (&self.glyphs.bodies[0][slots.clone()], false);
        self.visits.append_with(|visits| {
            for (slot, &Body { x, y, .. }) in slots.clone().zip(bodies) {
                let visit = Visit { x, from: Slot(slot as u32), strip: strip as u32 + 1 };
                visits.push_if(visit, has_above & (y + reach >= own.top));
                is_near_edge |= self.round.is_near_edge(x, reach);
            }
        });
        for slot in slots.filter(|_| is_near_edge) {
            let above = has_above && self.glyphs.bodies[0][slot].y + reach >= own.top;
            (strip..=strip + usize::from(above))
                .for_each(|strip| self.visit_round_the_world(Slot(slot as u32), strip));
        }
        Ok(())
    }

    #[inline(always)]
    fn compare_around_queries<L: Lanes>(&mut self) -> Outcome {
        let (round, glyphs, grid, open) = (&self.round, &self.glyphs, &self.grid, self.open.clone());
        let (largest, mut is_any_near_edge) = (self.tally.largest, false);
        self.hits.append_with(|hits| {
            self.visits.append_with(|visits| {
                for &Query { from, block, skipped } in &*self.queries {
                    let (&Body { x, y, size, .. }, own) = (glyphs.body(from), &grid.blocks[block as usize]);
                    let reach = round.reach(size + largest);
                    let first = block - u32::from(own.before >= x - reach);
                    let [a, b] = grid.two_blocks(first as usize);
                    let is_all = (a.before < x - reach) & (b.after > x + reach);
                    let radius = round.radius(round.reach(size + greater(a.largest, b.largest)));
                    let skipped = skipped.map(|lane| 1u64.unbounded_shl(lane.wrapping_sub(first * LANES)));
                    let lanes = grid.near::<L>(first as usize, [round.code(x), round.code(y)], radius)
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
            });
        });
        self.tally.work += self.queries.len() as u64 * cost::COMPARISON;
        if is_any_near_edge {
            self.search_round_the_world()?;
        }
        self.queries.clear();
        Ok(())
    }

    #[inline(never)]
    fn search_round_the_world(&mut self) -> Outcome {
        for at in 0..self.queries.len() {
            if self.visits.room() < 6 {
                self.make_visits()?;
            }
            let Query { from, block, .. } = self.queries[at];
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

    /// Turns the hits into pairs, but for those that come too late for the round or for one of their glyphs.
    ///
    /// Each pass takes one lane from every hit, and keeps those that have more. So no branch depends on their number.
    #[inline(never)]
    fn file_hits(&mut self) -> Outcome {
        let (round, glyphs, grid, batch_end) = (&self.round, &self.glyphs, &self.grid, self.batch_end);
        while !self.hits.is_empty() {
            if self.waiting.room().min(self.doubts.room()) < self.hits.len() {
                return Err(Halt::Crowded);
            }
            self.tally.work += self.hits.len() as u64 * cost::HIT;
            self.waiting.append_with(|waiting| {
                self.doubts.append_with(|doubts| {
                    self.hits.retain(|hit| {
                        let slots @ [p, q] =
                            [hit.from, grid.slot(hit.block * LANES + hit.lanes.trailing_zeros())];
                        let contact = glyphs.body(p).contact(glyphs.body(q), round.rule.space);
                        let (time, parent) = (glyphs.time_of(slots, contact), glyphs.either_parent(slots));
                        let pair = Pair { priority: rough(time) | round.tie_break(contact), slots };
                        let is_new = (q < p) | ((q > p) & (q >= batch_end));
                        waiting.push_if(pair, is_new & (parent == Slot::NONE) & (time <= round.end));
                        doubts.push_if(pair, is_new & (time <= glyphs.birth(parent).time));
                        hit.lanes &= hit.lanes - 1;
                        hit.lanes != 0
                    });
                });
            });
        }
        self.check_work()
    }

    /// A glyph's lane of the grid.
    #[inline(always)]
    pub fn lane(&self, slot: Slot) -> u32 {
        select(slot.is_made(), self.glyphs.body(slot).tag, lane_of(slot))
    }
}
