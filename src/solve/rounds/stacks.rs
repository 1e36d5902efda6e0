//! Merges the glyphs that share a spot, before the first round.
//!
//! A stack of `k` glyphs has `k²/2` pairs, too many to list. But all have contact 0, so the rule's order of ties says
//! what happens: the stacks merge one after the other by `(x, y)`, and in each the two lightest glyphs go first.

use super::strips::{EMPTY, Strips};
use crate::error::Result;
use crate::rule::glyph::Glyph;
use crate::rule::law::SizeLaw;
use crate::rule::space::Space;
use crate::rule::{self, order};
use crate::solve::output::Output;
use crate::support::heap::PriorityQueue;

/// A strip's next stack. Strips follow each other in `y`, so this orders stacks by `(x, y)`.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Stack {
    x: f64,
    strip: usize,
    start: usize,
}

/// Leaves one glyph on each spot. The strips are sorted, and do not overlap.
pub(super) fn merge_all(
    strips: &mut Strips,
    next: &mut PriorityQueue<Stack>,
    law: &SizeLaw,
    space: Space,
    output: &mut Output,
) -> Result<()> {
    let find = |strips: &Strips, strip: usize, from: usize| {
        let glyphs = &strips.glyphs[from..strips.list[strip].end];
        let offset = glyphs.windows(2).position(|pair| same_spot(&pair[0], &pair[1]))?;
        Some(Stack { x: glyphs[offset].x, strip, start: from + offset })
    };
    next.clear();
    for strip in 0..strips.list.len() {
        find(strips, strip, strips.list[strip].start).into_iter().for_each(|stack| next.push(stack));
        output.tick(strips.list[strip].slots().len() / 4)?;
    }
    while let Some(Stack { strip, start, .. }) = next.pop() {
        let glyphs = &mut strips.glyphs[start..strips.list[strip].end];
        let len = glyphs.iter().take_while(|glyph| same_spot(glyph, &glyphs[0])).count();
        let merged = merge_one(&mut glyphs[..len], law, space, output)?;
        strips.largest = strips.largest.max(merged.size);
        find(strips, strip, start + len).into_iter().for_each(|stack| next.push(stack));
    }
    Ok(())
}

#[inline]
fn same_spot(p: &Glyph, q: &Glyph) -> bool {
    (p.x == q.x) & (p.y == q.y)
}

/// Merges a sorted stack into one of its slots.
///
/// As in building a Huffman code, each merged glyph is at least as heavy as the one before. So the lightest glyph is
/// at the front of one of two queues: the points that are left, or the merged glyphs, which reuse the points' slots.
fn merge_one(stack: &mut [Glyph], law: &SizeLaw, space: Space, output: &mut Output) -> Result<Glyph> {
    let (mut next_point, mut next_made) = (0, 0);
    for made in 0..stack.len() - 1 {
        let pair = [(); 2].map(|()| {
            let point_is_first = next_made == made
                || stack.get(next_point).is_some_and(|point| order::glyphs(point, &stack[next_made]).is_lt());
            let front = if point_is_first { &mut next_point } else { &mut next_made };
            let glyph = stack[*front];
            stack[*front].id = EMPTY;
            *front += 1;
            glyph
        });
        let (heavy, light, merged) = rule::merged(law, space, &pair, output.next_id());
        output.push(0.0, [heavy.id, light.id], &merged)?;
        stack[made] = merged;
    }
    Ok(stack[stack.len() - 2])
}
