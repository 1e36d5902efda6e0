//! Sorts entries along a Hilbert curve, so that neighbours in a page are neighbours in the plane.

use super::entry::{Entry, flipped};
use crate::platform::greater;
use crate::platform::lanes::{Kernel, Lanes, Unit};
use crate::support::bytes::LINE;
use crate::support::radix;
use crate::support::scratch::Scratch;

/// The finest grid has this many bits in `x` and in `y`. Its counts stay in the first cache.
const MOST_BITS: u32 = 6;
/// When this many entries share a cell, they are sorted again on a grid that covers just them. That gains two bits at
/// least, and so bounds the depth.
const CROWDED: usize = 48;

/// The scratch for sorting `count` entries.
pub(super) fn bytes_for(count: usize) -> usize {
    count * (size_of::<Entry>() + 4) + (4 << (2 * bits_for(count))) + 8 * (count / CROWDED) + LINE
}

/// A cell gets one to four entries on average, or more of a very long list.
fn bits_for(count: usize) -> u32 {
    (count.max(1).ilog2() / 2).clamp(2, MOST_BITS)
}

/// Entries in one cell keep their order.
pub(super) fn sort(entries: &mut [Entry], unit: Unit, mut scratch: Scratch) {
    let (spare, labels) = (scratch.take::<Entry>(entries.len()), scratch.take::<u32>(entries.len()));
    let ends = scratch.take::<u32>(1 << (2 * bits_for(entries.len())));
    let mut crowds = scratch.list::<[u32; 2]>(entries.len() / CROWDED);
    crowds.push_if([0, entries.len() as u32], entries.len() >= CROWDED);
    while let Some([first, end]) = crowds.pop() {
        let crowd = &mut entries[first as usize..end as usize];
        let (labels, bits) = (&mut labels[..crowd.len()], bits_for(crowd.len()));
        if unit.run(Label { entries: crowd, bits, labels }).is_some() {
            let (spare, ends) = (&mut spare[..crowd.len()], &mut ends[..1 << (2 * bits)]);
            spare.copy_from_slice(crowd);
            radix::deal(spare, labels, crowd, ends);
            ends.iter().fold(0, |start, &end| {
                if (end - start) as usize >= CROWDED {
                    crowds.push([first + start, first + end]);
                }
                end
            });
        }
    }
}

/// Finds how far along the curve each entry's cell lies, on a grid that covers them. Entries on one spot have no grid.
struct Label<'a> {
    entries: &'a [Entry],
    bits: u32,
    labels: &'a mut [u32],
}

impl Kernel for Label<'_> {
    type Output = Option<()>;

    /// The compiler puts the first two loops in vectors.
    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<()> {
        let Self { entries, bits, labels } = self;
        let (mut low, mut high) = ([i32::MAX; 2], [i32::MIN; 2]);
        for entry in entries {
            let centre = entry.centre.map(|value| flipped(value.to_bits() as i32));
            (low, high) =
                ([0, 1].map(|at| low[at].min(centre[at])), [0, 1].map(|at| high[at].max(centre[at])));
        }
        let [low, high] = [low, high].map(|corner| corner.map(|bits| f32::from_bits(flipped(bits) as u32)));
        let scale =
            Some(255.0 / greater(high[0] - low[0], high[1] - low[1])).filter(|scale| scale.is_normal())?;
        for (label, Entry { centre, .. }) in labels.iter_mut().zip(entries) {
            // Adding 2^23 leaves the nearest integer in the low bits.
            let [x, y] = [0, 1].map(|at| ((centre[at] - low[at]) * scale + (1 << 23) as f32).to_bits());
            *label = (x & 0xf0 | y >> 4 & 15) << 8 | (x & 15) << 4 | y & 15;
        }
        for label in labels {
            let coarse = STEPS[(*label >> 8) as usize & 0xff];
            let fine = STEPS[usize::from(coarse & 0x300) | *label as usize & 0xff];
            *label = (u32::from(coarse & 0xff) << 8 | u32::from(fine & 0xff)) >> (16 - 2 * bits);
        }
        Some(())
    }
}

/// Four levels of the curve at once: from an orientation and four bits of `x` and of `y`, to the next
/// orientation and eight bits of distance. An orientation is a mirror bit and a transpose bit.
static STEPS: [u16; 1024] = {
    let mut steps = [0; 1024];
    let mut at = 0;
    while at < steps.len() {
        let (mut mirror, mut transpose, mut distance, mut level) = (at >> 9, at >> 8 & 1, 0, 4);
        while level > 0 {
            level -= 1;
            let (x, y) = ((at >> (4 + level) & 1) ^ mirror, (at >> level & 1) ^ mirror);
            let (x, y) = if transpose == 1 { (y, x) } else { (x, y) };
            distance = distance << 2 | ((3 * x) ^ y);
            if y == 0 {
                (mirror, transpose) = (mirror ^ x, transpose ^ 1);
            }
        }
        steps[at] = (mirror << 9 | transpose << 8 | distance) as u16;
        at += 1;
    }
    steps
};

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn a_grid_is_walked_from_neighbour_to_neighbour_beside_a_far_outlier() {
        let centre = |at: u32| if at == 4096 { [1e30; 2] } else { [(at % 64) as f32, (at / 64) as f32] };
        let mut entries: Vec<_> =
            (0..=4096).map(|node| Entry { centre: centre(node), node, weight_and_end: 0 }).collect();
        sort(&mut entries, Unit::new(None), Scratch(&mut vec![0; bytes_for(4097)]));
        assert_eq!(entries[4096].node, 4096);
        for pair in entries[..4096].windows(2) {
            let [a, b] = [0, 1].map(|at| pair[at].centre);
            assert_eq!((a[0] - b[0]).abs() + (a[1] - b[1]).abs(), 1.0);
        }
    }
}
