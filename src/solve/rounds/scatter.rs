//! Puts the points in their first strips, each in the rule's order.

use super::sort::GlyphOrder;
use super::strips::{Strip, Strips};
use super::workers::Workers;
use crate::error::Result;
use crate::platform::greater;
use crate::platform::jobs::JOB;
use crate::platform::lanes::{BLOCK, Codes, prefetch_at};
use crate::rule::glyph::{Glyph, Id, Point};
use crate::rule::law::SizeLaw;
use crate::solve::output::Output;

impl Strips {
    /// `edges` has the `y` at which each strip but the first begins. The strips have no codes or limits yet.
    pub fn scatter(
        &mut self,
        point: &(dyn Fn(usize) -> Point + Sync),
        law: &SizeLaw,
        edges: &[f64],
        workers: &mut Workers,
        output: &mut Output,
    ) -> Result<()> {
        let count = output.live();
        // Until the first round, a point's `x` code is the number of its strip.
        let jobs =
            self.codes[..count.div_ceil(BLOCK)].chunks_mut(JOB / BLOCK).enumerate().map(|job| (JOB, job));
        workers.share(jobs, output, |_, (job, codes)| {
            for (index, strip) in (job * JOB..count).zip(codes.iter_mut().flat_map(|codes| &mut codes.x)) {
                let y = point(index).y;
                *strip = edges.partition_point(|&edge| edge <= y) as u16;
            }
        })?;
        self.place_strips(count, edges);

        let (glyphs, list, mut largest, mut sum) = (&mut *self.glyphs, &mut *self.list, 0.0, 0.0);
        // Most inputs have one weight, and a law can be slow.
        let (mut last_weight, mut size) = (0.0, 0.0);
        for start in (0..count).step_by(JOB) {
            for index in start..count.min(start + JOB) {
                let Point { x, y, weight } = point(index);
                if weight != last_weight {
                    (last_weight, size) = (weight, law.size(weight));
                    largest = greater(largest, size);
                }
                sum += size;
                let strip = &mut list[strip_of(&self.codes, index)];
                glyphs[strip.end] = Glyph { id: index as Id, x, y, weight, size };
                strip.end += 1;
                prefetch_at(glyphs.as_ptr().wrapping_add(strip.end + 2));
            }
            output.tick(JOB)?;
        }
        (self.largest, self.mean_size) = (largest, sum / count as f64);
        self.list.retain(|strip| !strip.slots().is_empty());
        self.sort_strips(workers, output)
    }

    /// Gives each strip room for its points, and leaves it empty.
    fn place_strips(&mut self, count: usize, edges: &[f64]) {
        self.list.clear();
        self.list.resize(edges.len() + 1, Strip::default());
        for index in 0..count {
            self.list[strip_of(&self.codes, index)].end += 1;
        }
        let mut start = 0;
        for (strip, &least_y) in self.list.iter_mut().zip([f64::MIN].iter().chain(edges)) {
            let points = strip.end;
            *strip = Strip { start, end: start, least_y, ..*strip };
            start += points.next_multiple_of(BLOCK);
        }
    }

    fn sort_strips(&mut self, workers: &mut Workers, output: &mut Output) -> Result<()> {
        let room = workers.room;
        let (mut rest, mut taken) = (&mut *self.glyphs, 0);
        let strips = self.list.iter().filter(|strip| strip.slots().len() <= room).filter_map(|strip| {
            let glyphs = &mut rest.split_off_mut(..strip.end - taken)?[strip.start - taken..];
            taken = strip.end;
            Some((glyphs.len(), glyphs))
        });
        workers.share(strips, output, |worker, glyphs| worker.sorter.sort_short(glyphs, &GlyphOrder))?;
        // A long strip takes a while, so it is sorted here, where progress can be reported.
        for strip in self.list.iter().filter(|strip| strip.slots().len() > room) {
            let sorter = &mut workers.active()[0].sorter;
            sorter.sort(&mut self.glyphs[strip.slots()], &GlyphOrder, &mut |items| output.tick(items))?;
        }
        Ok(())
    }
}

#[inline]
fn strip_of(codes: &[Codes], index: usize) -> usize {
    codes[index / BLOCK].x[index % BLOCK].into()
}
