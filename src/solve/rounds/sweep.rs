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
use crate::platform::lanes::{BLOCK, Kernel, Lanes, Unit, prefetch_at};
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
        let ahead = strips.glyphs.as_ptr().wrapping_add(first + 4 * BLOCK);
        (0..size_of::<[Glyph; BLOCK]>())
            .step_by(64)
            .for_each(|byte| prefetch_at(ahead.wrapping_byte_add(byte)));
        let distance = reach(time, strips.largest_in[block] + strips.largest);
        // No glyph of this block lies beyond the next block's limit.
        let right = if first + BLOCK < end { strips.x_limits[block + 1].before + distance } else { f64::MAX };
        self.own_strip::<L>(block, glyphs.len(), right, end);

        let edge = strips.y_limits[strip].after - distance;
        let mut near_edge = glyphs.iter().rfold(0u32, |mask, glyph| mask << 1 | u32::from(glyph.y >= edge));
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
    fn own_strip<L: Lanes>(&mut self, block: usize, lanes: usize, right: f64, end: usize) {
        let (strips, own) = (self.strips, &self.strips.codes[block]);
        for other in (block..).step_by(2) {
            let (first, codes) = (other * BLOCK, [&strips.codes[other], &strips.codes[other + 1]]);
            let in_strip = u32::MAX >> (32 - lesser(end - first, 32));
            let largest = greater(strips.largest_in[other], strips.largest_in[other + 1]);
            let radius = strips.radius(reach(self.round.span.end, strips.largest_in[block] + largest));
            // In its own block, each glyph has one slot fewer after it than the one before.
            let (mut later, step) = if other == block { (!1, 1) } else { (u32::MAX, 0) };
            let mut masks = [0; BLOCK];
            for (lane, mask) in masks.iter_mut().enumerate() {
                *mask = L::within(codes, [own.x[lane], own.y[lane]], [radius])[0] & in_strip & later;
                later <<= step;
            }
            let slots = [block * BLOCK, first].map(|slot| Slot(slot as u32));
            self.candidates.add_block(slots, &masks[..lanes], strips, self.round);
            self.candidates.work += BLOCK as Work * work::GROUP / 2;
            if first + 2 * BLOCK >= end || strips.x_limits[other + 1].after > right {
                return;
            }
        }
    }
}

impl Found<1> for Sweep<'_> {
    #[inline(always)]
    fn found(&mut self, first: Slot, [bits]: [u64; 1]) {
        self.candidates.work += work::GROUP;
        self.candidates.add(self.slot, first, bits, self.strips, self.round);
    }
}
