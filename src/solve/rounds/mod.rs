//! Kruskal's algorithm by rounds.
//!
//! A round takes the clock from one time to a later one, usually 1.3 to 2.2 times as late. No glyph can reach far
//! in that span, so all that matters to it lies close by:
//!
//! 1. [`layout`] puts the live glyphs in strips, where neighbours on the plane are neighbours in memory.
//! 2. [`sweep`] queues every pair that touches by the end of the round, in buckets by contact.
//! 3. [`merging`] goes through the buckets in order. It merges each pair whose glyphs are still alive, and queues the
//!    pairs of the glyph that it has made.
//!
//! It is exact because every live pair that touches within the round is always queued, and the least by the full rule
//! goes next. The live glyphs are all that one round passes to the next, so a round may stop after any merge.

mod candidates;
mod due;
mod layout;
mod memory;
mod merging;
mod queue;
mod sample;
mod scatter;
mod search;
mod sort;
mod stacks;
mod strips;
mod sweep;
mod work;
mod workers;

use candidates::Round;
use memory::{Lengths, Memory};
use merging::Merging;
use queue::Span;
use sort::GlyphOrder;
use work::{Budget, Work};

use super::output::Output;
use crate::error::Result;
use crate::kinetic::options::{EngineKind, Options};
use crate::platform::jobs::Threads;
use crate::platform::lanes::Unit;
use crate::rule;
use crate::rule::glyph::{Glyph, Id, Point};
use crate::rule::law::SizeLaw;
use crate::rule::space::Space;

/// How much later than its start a round ends: where glyphs are packed, and where they are far apart.
const GROWTH: (f64, f64) = (1.33, 2.2);
/// A round that still has too many pairs at this growth is not shortened again.
const LEAST_GROWTH: f64 = 1.1;
/// If a smaller share of the glyphs merged in a round, the next contacts may be far off, and a sample finds them.
const FEW_MERGED: f64 = 0.02;

pub(super) struct Rounds {
    law: SizeLaw,
    space: Space,
    unit: Unit,
    lengths: Lengths,
    memory: Memory,
}

impl Rounds {
    /// None if the options ask for the range tree, which is chosen for its bound on the worst case. Also none under
    /// an uncapped law, whose sizes spread before the rounds have paid for their start.
    pub fn new(options: &Options, threads: Threads) -> Result<Option<Self>> {
        // With the adaptive engine the moment of a hand-over can change the result, so threads must not move it.
        let threads = if options.engine == EngineKind::Adaptive { Threads::ONE } else { threads };
        let rounds = Self {
            law: options.law.clone(),
            space: options.checked_space()?,
            unit: Unit::new(options.vector_path),
            lengths: Lengths(0),
            memory: Memory::new(threads, options.allocator),
        };
        let suits = !options.law.is_uncapped() && options.placement == crate::Placement::Mean;
        Ok((options.engine != EngineKind::RangeTree && suits).then_some(rounds))
    }

    pub fn bytes_for(&self, count: usize) -> usize {
        self.memory.bytes_for(count)
    }

    /// Merges for as long as the rounds are the faster way, and returns the glyphs that are left, in the rule's
    /// order. If `reused`, it takes all the memory that any run of this size could need.
    pub fn run(
        &mut self,
        point: &(dyn Fn(usize) -> Point + Sync),
        reused: bool,
        output: &mut Output,
    ) -> Result<&[Glyph]> {
        if output.live() == 0 {
            return Ok(&[]);
        }
        self.lengths = Lengths(output.live());
        self.memory.reserve(reused, output)?;
        let end = self.begin(point, output)?;
        self.rounds(end, output)?;
        self.gather(output)
    }

    /// Makes the first strips and merges the stacks. Returns the first round's end.
    fn begin(&mut self, point: &(dyn Fn(usize) -> Point + Sync), output: &mut Output) -> Result<f64> {
        let (Memory { strips, edges, sample, stacks, workers, .. }, count) =
            (&mut self.memory, output.live());
        let glyph = |index| rule::grown(&self.law, index as Id, point(index));
        sample.draw(0..count, count, glyph, &mut workers.active()[0].sorter);
        let (end, (mean_size, largest)) = (sample.round_end(self.space, output)?, sample.sizes());
        sample.strip_edges(layout::strip_height(end, mean_size, largest), edges);
        strips.scatter(point, &self.law, edges, workers, output)?;
        stacks::merge_all(strips, stacks, &self.law, self.space, output)?;
        // A sample of many stacks says little about the spots that are left.
        if 2 * output.live() < count { self.guess_end(output) } else { Ok(end) }
    }

    fn guess_end(&mut self, output: &mut Output) -> Result<f64> {
        let Memory { strips, sample, workers, .. } = &mut self.memory;
        sample.draw(strips.live(), output.live(), |glyph| *glyph, &mut workers.active()[0].sorter);
        sample.round_end(self.space, output)
    }

    /// Runs rounds until one glyph is left, or it is time to hand over.
    fn rounds(&mut self, mut end: f64, output: &mut Output) -> Result<()> {
        let (mut start, mut budget, mut shortening) = (0.0, Budget::new(output.live()), 1.0);
        while output.live() > 1 && !budget.is_spent() && !self.memory.strips.sizes_have_spread() {
            let live = output.live();
            let span = Span::new(start, end, live, output.next_id());
            budget.begin_round(live);
            let Memory { strips, old_strips, workers, .. } = &mut self.memory;
            workers.fit_to(live);
            strips.lay_out(end, old_strips, workers, output)?;
            if !self.queue_pairs(&span, &mut budget, output)? {
                // No earlier end can part pairs that come at one instant, as they do on an exact grid.
                if end < LEAST_GROWTH * start || self.memory.pool.get_mut().is_filled_by_one_bucket() {
                    break;
                }
                // The first round has no start to move towards, so its end falls faster with each try.
                shortening *= 4.0;
                end = if start == 0.0 { end / shortening } else { libm::sqrt(start * end) };
                continue;
            }
            let reached = self.merge_buckets(&span, &mut budget, output)?;
            let merged = 1.0 - output.live() as f64 / live as f64;
            (start, end) = (reached, reached * growth(start, reached, merged));
            if merged < FEW_MERGED && output.live() > 1 {
                end = end.max(self.guess_end(output)?);
            }
        }
        Ok(())
    }

    /// False if the round has too many pairs, or they take too long to find.
    fn queue_pairs(&mut self, span: &Span, budget: &mut Budget, output: &mut Output) -> Result<bool> {
        let Memory { strips, workers, pool, .. } = &mut self.memory;
        pool.get_mut().reset(self.lengths.queued(), span.buckets)?;
        workers.active().iter_mut().try_for_each(|worker| worker.candidates.reset(span.buckets))?;
        let round = Round { span, space: self.space, pool, first_bucket: 0 };
        let allowed = budget.for_sweep(output.live());
        let work = sweep::sweep(strips, &round, allowed, self.unit, workers, output)?;
        budget.spend(work);
        Ok(work <= allowed && !pool.get_mut().overflowed)
    }

    /// Returns the time that it reached, which is the round's end unless memory or budget ran out.
    fn merge_buckets(&mut self, span: &Span, budget: &mut Budget, output: &mut Output) -> Result<f64> {
        let Memory { strips, workers, pool, gone, due, .. } = &mut self.memory;
        strips.list.iter().for_each(|strip| gone.0[strip.blocks()].fill(0));
        for bucket in 0..span.buckets {
            let unpooled = workers.active().iter().map(|worker| worker.candidates.chunks[bucket].len);
            let pairs = pool.get_mut().pairs_in(bucket) + unpooled.sum::<usize>();
            if pairs == 0 {
                continue;
            }
            due.list.clear();
            if pairs > due.list.capacity() {
                due.list.reserve(self.lengths.most_due())?;
            }
            due.take(bucket, pool.get_mut(), workers.active(), gone);
            due.sort(bucket, span, self.space, strips, output)?;
            budget.spend(due.list.len() as Work * work::PAIR);
            let round = Round { span, space: self.space, pool, first_bucket: bucket + 1 };
            let candidates = &mut workers.active()[0].candidates;
            let merging = Merging { round, law: &self.law, strips, gone, due, candidates, budget, output };
            if !self.unit.run(merging)? || pool.get_mut().overflowed {
                return Ok(span.end_of(bucket));
            }
        }
        Ok(span.end)
    }

    /// Moves the live glyphs together, and sorts them.
    fn gather(&mut self, output: &mut Output) -> Result<&[Glyph]> {
        let (Memory { strips, workers, .. }, mut len) = (&mut self.memory, 0);
        for strip in strips.list.iter() {
            let live = layout::close_up(&mut strips.glyphs[strip.slots()]);
            strips.glyphs.copy_within(strip.start..strip.start + live, len);
            len += live;
        }
        let (glyphs, sorter) = (&mut strips.glyphs[..len], &mut workers.active()[0].sorter);
        sorter.sort(glyphs, &GlyphOrder, &mut |items| output.tick(items))?;
        Ok(glyphs)
    }
}

/// The next round's growth, after one from `start` to `end` in which a share of the glyphs merged.
fn growth(start: f64, end: f64, merged: f64) -> f64 {
    // Where squares are packed, their number falls with the square of the time.
    let if_packed = if start == 0.0 { 0.5 } else { 1.0 - (start / end) * (start / end) };
    GROWTH.1 + (GROWTH.0 - GROWTH.1) * (merged / if_packed).min(1.0)
}
