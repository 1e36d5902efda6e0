//! From the leaves to the first strips: deals the points by `y`, sorts each strip in the cache, and merges the stacks.

use zerocopy::{FromBytes, IntoBytes};

use super::Rounds;
use super::glyphs::{Body, Slot};
use super::sample::{Sample, draw_heights};
use super::strips::{Strip, Strips};
use crate::error::Result;
use crate::platform::lanes::BLOCK;
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::order::{from_sortable_bits, sortable_bits};
use crate::rule::stack::Stack;
use crate::solve::history::{History, Known, Merge, Tables};
use crate::support::crew::Crew;
use crate::support::deal::Dealt;
use crate::support::progress::Progress;
use crate::support::scratch::Scratch;
use crate::support::splits::Splits;
use crate::support::{heap, radix};

/// A power of two that gives each strip from `1.4 √n` to `2.8 √n` points.
pub(super) fn strip_count(count: usize) -> usize {
    1 << (count / 2).isqrt().max(1).ilog2()
}

/// The slots of all strips, with their pads.
pub(super) fn most_slots(count: usize) -> usize {
    (count / BLOCK + 2 * strip_count(count)) * BLOCK
}

/// What the sort of a strip has found. The surveys then serve as the heap that orders the stacks.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
struct Survey {
    largest: f64,
    sum_of_sizes: f64,
    /// The least weight and the greatest.
    weights: [f64; 2],
    /// The `x` of its next stack. Strips follow each other in `y`, so that and `strip` order stacks as the rule does.
    x: f64,
    strip: u64,
    /// Its part of the list of the stacks' first slots, without those that have merged.
    stacks: [u32; 2],
}

/// A leaf, with its weight in place of its size until the strip is sorted by it.
#[inline]
fn unsized_body(known: &Known, leaf: usize) -> Body {
    let point = known.point(leaf);
    Body { x: point.x, y: point.y, size: point.weight, tag: leaf as u32, parent: Slot::NONE }
}

impl Rounds {
    /// Leaves one live glyph on each spot. If that is only one, the progress comes to `end`.
    pub(super) fn lay_first_strips(
        &self,
        history: &mut History,
        crew: &mut Crew,
        reserve: Scratch,
        strips: &mut Strips,
        end: f64,
    ) -> Result<()> {
        let (count, strip_count) = (history.live(), strip_count(history.live()));
        let (mut tables, mut scratch) = history.open(count - 1, reserve);
        let known = tables.known();
        let heights = scratch.take(Sample::size_for(count));
        let drawn = draw_heights(crew, scratch.lend(), &known, heights)?;
        let splits = Splits::new(&mut scratch, strip_count, &mut heights[..drawn], &|_| u64::MAX);
        let fill = |first: usize, bodies: &mut [Body]| {
            (first..).zip(bodies).for_each(|(leaf, body)| *body = unsized_body(&known, leaf));
        };
        let label =
            |bodies: &[Body], labels: &mut [u32]| splits.label(bodies, labels, |body| sortable_bits(body.y));
        let dealt = Dealt::new(crew, &mut scratch, (count, fill), (strip_count, label))?;

        let (mut bottom, mut first_block) = (f64::NEG_INFINITY, 0);
        for at in 0..strip_count {
            let (len, top) =
                (dealt.places(at).len(), splits.end_of(at).map_or(f64::INFINITY, from_sortable_bits));
            strips.list.push(Strip { bottom, top, first_block, len: len as u32, parts: [0; 2] });
            (bottom, first_block) = (top, first_block + Strip::blocks_for(len) as u32);
        }
        let (surveys, stacks) = (scratch.take::<Survey>(strip_count), scratch.take::<u32>(count / 2));
        self.sort_strips(crew, scratch, &dealt, strips, (surveys, stacks))?;
        strips.largest = surveys.iter().map(|survey| survey.largest).fold(0.0, greater);
        strips.mean_size = surveys.iter().map(|survey| survey.sum_of_sizes).sum::<f64>() / count as f64;
        let weight = known.weight(Node(0));
        if surveys.iter().all(|survey| survey.weights[0] >= weight && survey.weights[1] <= weight) {
            tables.note_equal_weights();
        }
        crew.progress.stage(end, count);
        self.merge_stacks(&mut tables, strips, surveys, stacks, &mut crew.progress)
    }

    /// Fills the strips from their buckets, and has each list its stacks in its own part of `stacks`.
    fn sort_strips(
        &self,
        crew: &mut Crew,
        mut scratch: Scratch,
        dealt: &Dealt<Body>,
        strips: &mut Strips,
        (surveys, stacks): (&mut [Survey], &mut [u32]),
    ) -> Result<()> {
        let longest = radix::longest::<Body>(&crew.scratch()).max(crew.progress.patience());
        let part_of_stacks = |at: usize| dealt.places(at).start / 2..dealt.places(at).end / 2;
        let survey = |at: usize, bodies: &mut [Body], stacks: &mut [u32]| {
            let found = self.survey(bodies, strips.list[at].slots().start, stacks);
            Survey {
                strip: at as u64,
                stacks: found.stacks.map(|place| place + part_of_stacks(at).start as u32),
                ..found
            }
        };
        let (mut bodies, mut unused) = (&mut *strips.bodies, &mut *stacks);
        let jobs = strips.list.iter().zip(&mut *surveys).enumerate().map(|(at, (strip, found))| {
            let len = strip.len as usize;
            let bodies =
                &mut bodies.split_off_mut(..Strip::blocks_for(len) * BLOCK).unwrap_or_default()[..len];
            let stacks = unused.split_off_mut(..part_of_stacks(at).len()).unwrap_or_default();
            (len.min(longest), (at, bodies, stacks, found))
        });
        crew.share(jobs, |own, (at, bodies, stacks, found)| {
            dealt.copy(at, 0, bodies);
            if bodies.len() <= longest {
                Body::sort(bodies, own);
                *found = survey(at, bodies, stacks);
            }
        })?;
        // Points of one `y` share a strip, however many they are. Only this thread can report progress in its sort.
        for (at, strip) in strips.list.iter().enumerate().filter(|(_, strip)| strip.len as usize > longest) {
            let (bodies, mut outcome) = (&mut strips.bodies[strip.slots()], Ok(()));
            Body::sort_while(bodies, scratch.lend(), &mut |sorted| {
                outcome = outcome.and_then(|()| crew.progress.advance(sorted));
                outcome.is_ok()
            });
            surveys[at] = outcome.map(|()| survey(at, bodies, &mut stacks[part_of_stacks(at)]))?;
        }
        Ok(())
    }

    /// Gives a sorted strip's glyphs their sizes, and lists its stacks.
    fn survey(&self, bodies: &mut [Body], first_slot: usize, stacks: &mut [u32]) -> Survey {
        let mut found = Survey {
            largest: 0.0,
            sum_of_sizes: 0.0,
            weights: [f64::MAX, 0.0],
            x: f64::INFINITY,
            strip: 0,
            stacks: [0; 2],
        };
        let (mut last, mut slot) = ((0.0, 0.0), first_slot);
        for spot in bodies.chunk_by_mut(Body::shares_spot) {
            for body in &mut *spot {
                // Rows often weigh the same, and a law may be a logarithm.
                if body.size != last.0 {
                    last = (body.size, self.law.size(body.size));
                    found.weights = [lesser(found.weights[0], last.0), greater(found.weights[1], last.0)];
                }
                body.size = last.1;
                (found.largest, found.sum_of_sizes) =
                    (greater(found.largest, last.1), found.sum_of_sizes + last.1);
            }
            if spot.len() > 1 {
                stacks[found.stacks[1] as usize] = slot as u32;
                (found.x, found.stacks[1]) = (found.x.min(spot[0].x), found.stacks[1] + 1);
            }
            slot += spot.len();
        }
        found
    }

    /// All stacks merge at time 0, one after the other by `(x, y)`. A heap of the strips gives that order.
    fn merge_stacks(
        &self,
        tables: &mut Tables,
        strips: &mut Strips,
        heap: &mut [Survey],
        stacks: &[u32],
        progress: &mut Progress,
    ) -> Result<()> {
        let before = |p: &Survey, q: &Survey| (p.x, p.strip) < (q.x, q.strip);
        (0..heap.len() / 2).rev().for_each(|at| heap::sift_down(heap, at, before));
        while let Survey { x, strip, stacks: [next, end], .. } = heap[0]
            && x < f64::INFINITY
        {
            let rest =
                &mut strips.bodies[stacks[next as usize] as usize..strips.list[strip as usize].slots().end];
            let len = rest.iter().take_while(|body| body.shares_spot(&rest[0])).count();
            self.merge_stack(tables, &mut rest[..len], progress)?;
            strips.largest = greater(strips.largest, rest[0].size);
            let later = stacks[..end as usize].get(next as usize + 1);
            heap[0].x = later.map_or(f64::INFINITY, |&slot| strips.bodies[slot as usize].x);
            heap[0].stacks[0] += 1;
            heap::sift_down(heap, 0, before);
        }
        Ok(())
    }

    /// Merges a sorted stack into its first slot.
    fn merge_stack(&self, tables: &mut Tables, bodies: &mut [Body], progress: &mut Progress) -> Result<()> {
        let (first_made, mut stack) = (tables.known().next_node().0, Stack::new(bodies.len()));
        let node = |at: usize| {
            bodies.get(at).map_or_else(|| Node(first_made + (at - bodies.len()) as u32), Body::node)
        };
        let mut weight = 0.0;
        while let Some(pair) = stack.next_pair(|at| tables.known().weight(node(at))) {
            let (known, nodes) = (tables.known(), pair.map(node));
            let pair = nodes.map(|node| bodies[0].glyph(node.0, known.weight(node)));
            let leader =
                self.placement.leader(pair.each_ref(), |at| known.weight(known.bulk(nodes[at]).lead));
            let merged = self.placement.merge(self.space, &pair[leader], &pair[1 - leader]);
            tables.push(Merge { time: 0.0, heavy: nodes[leader], light: nodes[1 - leader], merged });
            weight = merged.weight;
            progress.advance(1)?;
        }
        (bodies[0].size, bodies[0].tag) = (self.law.size(weight), tables.known().next_node().0 - 1);
        bodies[1..].iter_mut().for_each(|body| body.parent = Slot::VOID);
        Ok(())
    }
}
