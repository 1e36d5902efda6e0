//! Lists the pairs of old glyphs, each from its earlier slot.
//!
//! A block's codes are compared with those of the blocks that follow it in its strip, and of the blocks over it in the
//! next strip. The lanes that pass are *hits*, and only those get an exact contact. Neither glyph of such a pair can have
//! merged, since a glyph waits until it is swept.

use core::ops::Range;

use super::glyphs::Slot;
use super::pace::{Halt, cost};
use super::search::Hit;
use super::step::Pair;
use super::worker::{Outcome, Worker};
use crate::platform::greater;
use crate::platform::lanes::{BLOCK, Codes, Kernel, Lanes};

struct Sweep<'w, 'a> {
    worker: &'w mut Worker<'a>,
    strip: usize,
    blocks: Range<usize>,
}

impl Kernel for Sweep<'_, '_> {
    type Output = Outcome;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Outcome {
        let Self { worker, strip, blocks } = self;
        let (own, reach) = (worker.grid.strips[strip], worker.round.reach(2.0 * worker.round.largest));
        let has_above = strip + 1 < worker.open.end;
        let mut above = if has_above { worker.grid.strips[strip + 1].blocks() } else { own.blocks() };
        let (top, radius) = (worker.round.code(own.top), worker.round.radius(reach));
        [above.start] =
            worker.grid.locate(&[above.clone()], [worker.grid.range_of(blocks.start).start - reach]);
        for block in blocks {
            let (used, xs) = (worker.grid.blocks[block].lanes as u16, worker.grid.range_of(block));
            let heights = Codes { x: worker.grid.cells[block].old.y, ..worker.grid.cells[block].old };
            let near_top =
                if has_above { L::within([&heights; 2], [top; 2], radius) as u16 & used } else { 0 };
            worker.compare::<L>(block, used, block..own.blocks().end, xs.end)?;
            if near_top != 0 {
                while worker.grid.blocks[above.start + 1].before < xs.start - reach {
                    above.start += 1;
                }
                worker.compare::<L>(block, near_top, above.clone(), xs.end)?;
            }
        }
        Ok(())
    }
}

impl Worker<'_> {
    /// Lists the pairs of some blocks' old glyphs with those in later slots, of this strip and the next.
    pub fn sweep(&mut self, strip: usize, blocks: Range<usize>) -> Outcome {
        self.round.unit.run(Sweep { worker: self, strip, blocks: blocks.clone() })?;
        self.file_swept()?;
        if self.round.space.wraps() { self.sweep_round_the_world(strip, blocks) } else { Ok(()) }
    }

    /// Compares some lanes of a block, none of which lies beyond `x`, with other blocks until those are out of reach.
    #[inline(always)]
    fn compare<L: Lanes>(&mut self, block: usize, lanes: u16, others: Range<usize>, x: f64) -> Outcome {
        let largest = self.grid.blocks[block].largest;
        let right = x + self.round.reach(largest + self.round.largest);
        let mut other = others.start;
        while other < others.end {
            if self.hits.room() < BLOCK {
                self.file_swept()?;
            }
            let (cells, [a, b]) = (&self.grid.cells, self.grid.two_blocks(other));
            let (centres, codes) = (&cells[block].old, [cells[other].old, cells[other + 1].old]);
            let radius = self.round.radius(self.round.reach(largest + greater(a.largest, b.largest)));
            let (used, is_own) = (a.lanes & 0xffff | b.lanes << BLOCK, other == block);
            self.hits.append_with(
                #[inline(always)]
                |hits| {
                    let mut left = u32::from(lanes);
                    while left != 0 {
                        let (at, later) =
                            (left.trailing_zeros() as usize % BLOCK, left ^ left.wrapping_neg());
                        let near = L::within(codes.each_ref(), [centres.x[at], centres.y[at]], radius)
                            & if is_own { used & later } else { used };
                        let from = Slot((block * BLOCK + at) as u32);
                        hits.push_if(Hit { lanes: near.into(), block: other as u32, from }, near != 0);
                        left &= left - 1;
                    }
                },
            );
            self.tally.work += u64::from(lanes.count_ones()) * cost::COMPARISON / 2;
            if b.after > right {
                break;
            }
            other += 2;
        }
        Ok(())
    }

    /// Turns the hits, whose lanes are the old ones alone, into pairs.
    ///
    /// Each pass takes one lane from every hit, and keeps those that have more. So no branch depends on their number.
    #[inline(never)]
    fn file_swept(&mut self) -> Outcome {
        let (round, old) = (self.round, self.glyphs.bodies[0].lend());
        while !self.hits.is_empty() {
            if self.waiting.room() < self.hits.len() {
                return Err(Halt::Crowded);
            }
            self.tally.work += self.hits.len() as u64 * cost::HIT;
            self.waiting.append_with(|waiting| {
                self.hits.retain(|hit| {
                    let slots @ [p, q] =
                        [hit.from, Slot(hit.block * BLOCK as u32 + hit.lanes.trailing_zeros())];
                    let bodies = [&old[p.index()], &old[q.index()]];
                    let contact = bodies[0].contact(bodies[1], round.space);
                    waiting.push_if(
                        Pair { priority: round.priorities.at_contact(contact, bodies), slots },
                        round.is_in_time(contact, bodies),
                    );
                    hit.lanes &= hit.lanes - 1;
                    hit.lanes != 0
                });
            });
        }
        self.check_work()
    }

    /// Searches from the glyphs near an edge of the world, in the same strips as the sweep does.
    fn sweep_round_the_world(&mut self, strip: usize, blocks: Range<usize>) -> Outcome {
        let (own, reach) = (self.grid.strips[strip], self.round.reach(2.0 * self.round.largest));
        for block in blocks {
            let xs = self.grid.range_of(block);
            if !(self.round.is_near_edge(xs.start, reach) || self.round.is_near_edge(xs.end, reach)) {
                continue;
            } else if self.visits.room() < 4 * BLOCK {
                self.make_visits()?;
            }
            for slot in block * BLOCK..own.slots().end.min((block + 1) * BLOCK) {
                self.visit_round_the_world(Slot(slot as u32), strip);
                if strip + 1 < self.open.end && self.glyphs.bodies[0][slot].y + reach >= own.top {
                    self.visit_round_the_world(Slot(slot as u32), strip + 1);
                }
            }
        }
        self.make_visits()
    }
}
