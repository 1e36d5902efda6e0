//! Lays the strips out for the next round: joins those that have become too low, closes up empty slots, and writes
//! codes, limits and links.
//!
//! Nothing is sorted again. Each old strip is still roughly in order of `x`, so merging them keeps that order. All of
//! it happens in place: a joined strip begins where its first part did, and leaves a gap behind it.

use super::strips::{EMPTY, Limits, Links, Strip, Strips, code};
use super::workers::Workers;
use crate::error::Result;
use crate::platform::lanes::{BLOCK, Codes};
use crate::platform::{greater, lesser};
use crate::rule::glyph::Glyph;
use crate::solve::output::Output;
use crate::support::buffer::Buffer;

/// The greatest distance at which glyphs touch in a round, in codes. A byte leaves room for them to grow.
const REACH_IN_CODES: f64 = 120.0;

/// The least height of a strip in a round that ends at `time`.
///
/// In a higher strip fewer searches have to look at a second one, but the glyphs in reach spread over more blocks.
/// Glyphs that are much smaller than the largest lie closer together, so they need lower strips. The factors
/// are measured: they give seven reaches where sizes are equal, and never less than one and a half.
pub(super) fn strip_height(time: f64, mean_size: f64, largest: f64) -> f64 {
    let share = mean_size / largest;
    time * largest * greater(14.0 * share * share / (1.0 + share), 1.5)
}

/// The old strips that become one, and the memory from the first of them to the end of the last.
struct Job<'a> {
    parts: &'a [Strip],
    joined: &'a mut Strip,
    glyphs: &'a mut [Glyph],
    codes: &'a mut [Codes],
    limits: &'a mut [Limits],
    largest: &'a mut [f64],
}

impl Strips {
    /// Prepares for a round that ends at `time`. `old` is scratch for the list of strips.
    pub fn lay_out(
        &mut self,
        time: f64,
        old: &mut Buffer<Strip>,
        workers: &mut Workers,
        output: &mut Output,
    ) -> Result<()> {
        self.scale = REACH_IN_CODES / (time * self.largest);
        old.clear();
        old.extend(self.list.iter().copied());
        self.list.fill(Strip::default());
        let (scale, room, height) =
            (self.scale, workers.room, strip_height(time, self.mean_size, self.largest));
        let (mut old, mut taken) = (&**old, 0);
        let (mut glyphs, mut codes) = (&mut *self.glyphs, &mut *self.codes);
        let (mut limits, mut largest) = (&mut *self.x_limits, &mut *self.largest_in);
        let jobs = self.list.iter_mut().map_while(|joined| {
            let (count, slots) = next_to_join(old, height, room)?;
            let parts = old.split_off(..count)?;
            let (gap, blocks) = (parts[0].blocks().start - taken, parts[count - 1].blocks().end - taken);
            taken += blocks;
            let glyphs = &mut glyphs.split_off_mut(..blocks * BLOCK)?[gap * BLOCK..];
            let codes = &mut codes.split_off_mut(..blocks)?[gap..];
            let limits = &mut limits.split_off_mut(..blocks)?[gap..];
            let largest = &mut largest.split_off_mut(..blocks)?[gap..];
            Some((slots, Job { parts, joined, glyphs, codes, limits, largest }))
        });
        workers.share(jobs, output, |worker, job| {
            let len = join(job.parts, job.glyphs, &mut worker.sorter.copy);
            job.describe(len, scale);
        })?;
        self.list.retain(|strip| !strip.slots().is_empty());
        self.y_limits.clear();
        self.y_limits.extend(self.list.iter().map(|strip| Limits::own(strip.least_y, strip.greatest_y)));
        Limits::accumulate(&mut self.y_limits);
        (0..self.list.len()).for_each(|strip| self.link(strip));
        self.mean_size = self.list.iter().map(|strip| strip.sum_of_sizes).sum::<f64>() / output.live() as f64;
        Ok(())
    }

    /// Walks along a strip and its two neighbours. A search begins one block before that which is level with its own.
    fn link(&mut self, strip: usize) {
        let blocks_of = |other: usize| self.list.get(other).unwrap_or(&self.list[strip]).blocks();
        let mut beside = [blocks_of(strip.wrapping_sub(1)), blocks_of(strip + 1)];
        let limits = &*self.x_limits;
        for block in self.list[strip].blocks() {
            for other in &mut beside {
                while other.len() > 1 && limits[other.start + 1].before <= limits[block].before {
                    other.start += 1;
                }
            }
            let beside = beside.each_ref().map(|other| other.start.saturating_sub(1) as u32);
            self.links[block] = Links { strip: strip as u32, beside };
        }
    }
}

/// How many of the first strips become one, and their slots. Joining needs scratch, which has only so much `room`.
fn next_to_join(strips: &[Strip], height: f64, room: usize) -> Option<(usize, usize)> {
    let (first, rest) = strips.split_first()?;
    let (mut count, mut slots) = (1, first.slots().len());
    for strip in rest {
        if strip.least_y - first.least_y >= height || slots + strip.slots().len() > room {
            break;
        }
        (count, slots) = (count + 1, slots + strip.slots().len());
    }
    Some((count, slots))
}

/// Moves the live glyphs of some strips to the front of `glyphs`, which begins with the first, and counts them.
fn join(parts: &[Strip], glyphs: &mut [Glyph], scratch: &mut [Glyph]) -> usize {
    if let [only] = parts {
        return close_up(&mut glyphs[..only.slots().len()]);
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    let right_start = right[0].start - left[0].start;
    let left_len = join(left, glyphs, scratch);
    let right_len = join(right, &mut glyphs[right_start..], scratch);
    let left = &mut scratch[..left_len];
    left.copy_from_slice(&glyphs[..left_len]);
    // With the left glyphs out of the way, the writing never overtakes the reading of the right ones.
    let (mut from_left, mut from_right) = (0, 0);
    while from_left < left_len && from_right < right_len {
        let (p, q) = (&left[from_left], &glyphs[right_start + from_right]);
        let takes_left = p.x <= q.x;
        glyphs[from_left + from_right] = *core::hint::select_unpredictable(takes_left, p, q);
        from_left += usize::from(takes_left);
        from_right += usize::from(!takes_left);
    }
    glyphs.copy_within(right_start + from_right..right_start + right_len, from_left + from_right);
    glyphs[from_left + right_len..left_len + right_len].copy_from_slice(&left[from_left..]);
    left_len + right_len
}

/// Moves the live glyphs to the front, and counts them.
pub(super) fn close_up(glyphs: &mut [Glyph]) -> usize {
    let in_place = glyphs.iter().take_while(|glyph| glyph.id != EMPTY).count();
    let mut len = in_place;
    for slot in in_place..glyphs.len() {
        let glyph = glyphs[slot];
        glyphs[len] = glyph;
        len += usize::from(glyph.id != EMPTY);
    }
    len
}

impl Job<'_> {
    /// Writes what searches need to know of the joined strip, which has `len` glyphs.
    fn describe(self, len: usize, scale: f64) {
        let (mut least_y, mut greatest_y, mut sum_of_sizes) = (f64::MAX, f64::MIN, 0.0);
        let limits = &mut self.limits[..len.div_ceil(BLOCK)];
        let blocks = self.glyphs[..len].chunks(BLOCK).zip(self.codes);
        for (((glyphs, codes), limits), largest) in blocks.zip(&mut *limits).zip(self.largest) {
            let (mut least_x, mut greatest_x, mut greatest_size) = (f64::MAX, f64::MIN, 0.0);
            for ((glyph, x), y) in glyphs.iter().zip(&mut codes.x).zip(&mut codes.y) {
                (*x, *y) = (code(glyph.x, scale), code(glyph.y, scale));
                (least_x, greatest_x) = (lesser(least_x, glyph.x), greater(greatest_x, glyph.x));
                (least_y, greatest_y) = (lesser(least_y, glyph.y), greater(greatest_y, glyph.y));
                (sum_of_sizes, greatest_size) =
                    (sum_of_sizes + glyph.size, greater(greatest_size, glyph.size));
            }
            (*limits, *largest) = (Limits::own(least_x, greatest_x), greatest_size);
        }
        Limits::accumulate(limits);
        let start = self.parts[0].start;
        *self.joined = Strip { start, end: start + len, least_y, greatest_y, sum_of_sizes };
    }
}
