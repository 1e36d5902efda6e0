//! Queues every pair that touches by the end of the round.
//!
//! A pair is found from its earlier slot. So each glyph looks at the later slots of its own strip, and only if it is
//! near the strip's edge at the strips after it.

use core::ops::Range;

use super::candidates::{Candidates, Round};
use super::search::{Found, Query, reach};
use super::strips::{Slot, Strips};
use super::work::{self, Work};
use super::workers::Workers;
use crate::error::Result;
use crate::platform::jobs::JOB;
use crate::platform::lanes::{BLOCK, Kernel, Lanes, Unit};
use crate::platform::{greater, lesser};
use crate::rule::glyph::Glyph;
use crate::solve::output::Output;

/// Sweeps all strips, and returns the work that it took. It gives up, with pairs missing, once the pool overflows or
/// the work is more than `allowed`.
pub(super) fn sweep(
    strips: &Strips,
    round: &Round,
    allowed: Work,
    unit: Unit,
    workers: &mut Workers,
    output: &mut Output,
) -> Result<Work> {
    let jobs = strips.list.iter().enumerate().flat_map(|(number, strip)| {
        let Range { start, end } = strip.blocks();
        (start..end).step_by(JOB / BLOCK).map(move |first| (number, first..end.min(first + JOB / BLOCK)))
    });
    let jobs = jobs.map(|job| (job.1.len() * BLOCK, job));
    workers.share(jobs, output, |worker, (strip, blocks)| {
        if !round.pool.lock().overflowed {
            let sweep = Sweep { strips, round, candidates: &mut worker.candidates, slot: Slot(0) };
            unit.run(Job { sweep, strip, blocks, allowed });
            worker.candidates.queue(strips, round);
        }
    })?;
    Ok(workers.active().iter_mut().map(|worker| core::mem::take(&mut worker.candidates.work)).sum())
}

struct Job<'a> {
    sweep: Sweep<'a>,
    strip: usize,
    blocks: Range<usize>,
    allowed: Work,
}

impl Kernel for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        for block in self.blocks {
            if self.sweep.candidates.work > self.allowed {
                return;
            }
            self.sweep.block::<L>(self.strip, block);
        }
    }
}

struct Sweep<'a> {
    strips: &'a Strips,
    round: &'a Round<'a>,
    candidates: &'a mut Candidates,
    /// The glyph whose partners are being sought in other strips.
    slot: Slot,
}

impl Sweep<'_> {
    #[inline(always)]
    fn block<L: Lanes>(&mut self, strip: usize, block: usize) {
        let (strips, time, period) = (self.strips, self.round.span.end, self.round.space.period);
        let (first, end) = (block * BLOCK, strips.list[strip].end);
        let glyphs = &strips.glyphs[first..end.min(first + BLOCK)];
        let (mut near_edge, mut right, next_strip) = (0u32, f64::MIN, strips.y_limits[strip].after);
        for (lane, glyph) in glyphs.iter().enumerate() {
            let reach = reach(time, glyph.size + strips.largest);
            near_edge |= u32::from(glyph.y + reach >= next_strip) << lane;
            right = greater(right, glyph.x + reach);
        }
        self.own_strip::<L>(block, glyphs, right, end);

        let query = |lane: usize| Query::new(Slot((first + lane) as u32), &glyphs[lane], [time]);
        while near_edge != 0 {
            let query = query(near_edge.trailing_zeros() as usize);
            near_edge &= near_edge - 1;
            self.slot = query.slot;
            strips.search_later_strips::<L>(&query, self);
        }
        // A pair across the edge of the world is found from its glyph on the right.
        if right >= period * (1.0 - 8.0 * f64::EPSILON) {
            for query in (0..glyphs.len()).map(query) {
                self.slot = query.slot;
                strips.search_round_the_world::<L, 1>(&query, period, self);
            }
        }
    }

    /// Compares a block's glyphs with the later slots of their strip, two blocks at a time, as far as `x = right`.
    #[inline(always)]
    fn own_strip<L: Lanes>(&mut self, block: usize, glyphs: &[Glyph], right: f64, end: usize) {
        let (strips, own) = (self.strips, &self.strips.codes[block]);
        for other in (block..).step_by(2) {
            let (first, codes) = (other * BLOCK, [&strips.codes[other], &strips.codes[other + 1]]);
            let in_strip = u32::MAX >> (32 - lesser(end - first, 32));
            let largest = greater(strips.largest_in[other], strips.largest_in[other + 1]);
            for (lane, ((&x, &y), glyph)) in own.x.iter().zip(&own.y).zip(glyphs).enumerate() {
                let radius = strips.radius(reach(self.round.span.end, glyph.size + largest));
                let later = if other == block { !1 << lane } else { u32::MAX };
                let bits = L::within(codes, [x, y], [radius])[0] & in_strip & later;
                let slot = Slot((block * BLOCK + lane) as u32);
                self.candidates.add(slot, Slot(first as u32), bits.into(), strips, self.round);
            }
            self.candidates.work += BLOCK as Work * work::WINDOW / 2;
            if first + 2 * BLOCK >= end || strips.x_limits[other + 1].after > right {
                return;
            }
        }
    }
}

impl Found<1> for Sweep<'_> {
    #[inline(always)]
    fn found(&mut self, first: Slot, [bits]: [u64; 1]) {
        self.candidates.work += work::WINDOW;
        self.candidates.add(self.slot, first, bits, self.strips, self.round);
    }
}
