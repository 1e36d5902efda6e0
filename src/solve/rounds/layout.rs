//! Makes a strip of this round from one or more of the last: drops the glyphs that have merged, and fills the grid.
//!
//! Hardly anything is sorted again. A made glyph stands where one of its parts did, so each old strip is still roughly
//! in order of `x`, and merging them keeps that order.

use core::hint::select_unpredictable as select;

use super::glyphs::Body;
use super::grid::Block;
use super::strips::Strip;
use super::worker::Worker;
use crate::platform::lanes::{BLOCK, Kernel, Lanes, prefetch, prefetch_at};
use crate::platform::{greater, lesser};
use crate::support::scratch::Scratch;

/// By how many reaches two blocks may overlap in `x`. A merge across the edge of the world can cause more.
const MOST_DISORDER: f64 = 4.0;

impl Worker<'_> {
    /// `parts` are the last round's strips. Returns roughly the sum of the glyphs' sizes.
    pub fn lay_out(&mut self, strip: usize, parts: &[Strip]) -> f64 {
        let [first, end] = self.grid.strips[strip].parts.map(|part| part as usize);
        let slots = parts[first].slots().start..parts[end - 1].slots().end;
        let len = join(&parts[first..end], &mut self.glyphs.bodies[0][slots], &mut self.scratch);
        self.grid.strips[strip].len = len as u32;
        let mut fill = self.round.unit.run(Fill { worker: self, strip });
        if fill.disorder > MOST_DISORDER * self.round.reach(2.0 * self.round.largest) {
            Body::sort(&mut self.glyphs.bodies[0][self.grid.strips[strip].slots()], self.scratch.lend());
            fill = self.round.unit.run(Fill { worker: self, strip });
        }
        fill.sum_of_sizes
    }
}

/// Moves the live glyphs of some strips to the front of `bodies`, which begin with the first, and counts them.
fn join(parts: &[Strip], bodies: &mut [Body], scratch: &mut Scratch) -> usize {
    if let [only] = parts {
        return close_up(&mut bodies[..only.len as usize]);
    }
    let (lower, upper) = parts.split_at(parts.len() / 2);
    let start = upper[0].slots().start - lower[0].slots().start;
    let (lower_len, upper_len) = (join(lower, bodies, scratch), join(upper, &mut bodies[start..], scratch));
    let (mut from_lower, mut from_upper) = (0, 0);
    let Some(lower) = scratch.lend().try_take::<Body>(lower_len) else {
        bodies.copy_within(start..start + upper_len, lower_len);
        Body::sort(&mut bodies[..lower_len + upper_len], scratch.lend());
        return lower_len + upper_len;
    };
    // With the lower glyphs out of the way, the writing never overtakes the reading of the upper ones.
    lower.copy_from_slice(&bodies[..lower_len]);
    while from_lower < lower_len && from_upper < upper_len {
        let (p, q) = (&lower[from_lower], &bodies[start + from_upper]);
        let takes_lower = p.x <= q.x;
        bodies[from_lower + from_upper] = *select(takes_lower, p, q);
        from_lower += usize::from(takes_lower);
        from_upper += usize::from(!takes_lower);
    }
    bodies.copy_within(start + from_upper..start + upper_len, from_lower + from_upper);
    bodies[from_lower + upper_len..lower_len + upper_len].copy_from_slice(&lower[from_lower..]);
    lower_len + upper_len
}

/// Moves the live glyphs to the front, and counts them.
pub(super) fn close_up(bodies: &mut [Body]) -> usize {
    let in_place = bodies.iter().take_while(|body| body.is_alive()).count();
    (in_place..bodies.len()).fold(in_place, |len, slot| {
        prefetch_at(bodies.as_ptr().wrapping_add(slot + 64));
        let is_alive = bodies[slot].is_alive();
        bodies[len] = bodies[slot];
        len + usize::from(is_alive)
    })
}

/// Writes a strip's codes and limits.
struct Fill<'w, 'a> {
    worker: &'w mut Worker<'a>,
    strip: usize,
}

struct Filled {
    sum_of_sizes: f64,
    /// The farthest that a glyph lies beyond one of a later block.
    disorder: f64,
}

impl Kernel for Fill<'_, '_> {
    type Output = Filled;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Filled {
        let Worker { round, glyphs, grid, .. } = self.worker;
        let strip = grid.strips[self.strip];
        let padded = strip.blocks().start..strip.blocks().end + 1;
        let (blocks, cells) = (&mut grid.blocks[padded.clone()], &mut grid.cells[padded]);
        // At first a block has the greatest `x` so far as `before`, and its own least `x` as `after`.
        let (mut greatest, mut sum_of_sizes) = (f64::MIN, 0.0);
        let mut bodies = glyphs.bodies[0][strip.slots()].chunks(BLOCK);
        for (block, cell) in blocks.iter_mut().zip(cells) {
            let some = bodies.next().unwrap_or_default();
            prefetch(&cell.made);
            prefetch(&cell.slots);
            let [mut xs, mut ys, mut sizes] = [[0.0; BLOCK]; 3];
            if let Some(last) = some.last() {
                let whole = some.first_chunk().copied().unwrap_or_else(|| filled_up(some, last));
                (xs, ys, sizes) =
                    (whole.map(|body| body.x), whole.map(|body| body.y), whole.map(|body| body.size));
            }
            (cell.old.x, cell.old.y) = (xs.map(|x| round.code(x)), ys.map(|y| round.code(y)));
            let ([x0, x1], [size0, size1]) = (halves::<L>(&xs), halves::<L>(&sizes));
            let (least, most) = if some.is_empty() {
                (f64::INFINITY, f64::MIN)
            } else {
                (x0.min(x1).least(), x0.max(x1).greatest())
            };
            let (largest, lanes) = (size0.max(size1).greatest(), (1 << some.len()) - 1);
            *block = Block { before: greatest, after: least, largest, strip: self.strip as u32, lanes };
            greatest = greater(greatest, most);
            // One glyph stands for its block, which is close enough for a mean.
            sum_of_sizes += sizes[0] * some.len() as f64;
        }
        let (mut least, mut disorder) = (f64::INFINITY, 0.0);
        for block in blocks.iter_mut().rev() {
            (block.after, least) = (least, lesser(least, block.after));
            (block.before, disorder) =
                (greater(block.before, least), greater(disorder, block.before - least));
        }
        blocks[0].before = f64::NEG_INFINITY;
        Filled { sum_of_sizes, disorder }
    }
}

/// A whole block, which repeats the last glyph of a shorter one.
#[inline]
fn filled_up(some: &[Body], last: &Body) -> [Body; BLOCK] {
    core::array::from_fn(|at| *some.get(at).unwrap_or(last))
}

#[inline(always)]
fn halves<L: Lanes>(values: &[f64; BLOCK]) -> [L; 2] {
    let halves = values.as_chunks().0;
    [L::load(&halves[0]), L::load(&halves[1])]
}
