//! Sorts entries along a Hilbert curve, so that neighbours in a page are neighbours in the plane.

use super::fit::Entry;
use crate::platform::{greater, lesser};
use crate::support::radix::{Sorter, for_runs, item};

/// The curve has this many bits in `x` and in `y`.
const BITS: u32 = 12;
/// When this many entries share a cell of the curve, they are sorted again on a grid that covers just them. That gains
/// five bits at least, and so bounds the depth.
const CROWDED: usize = 24;

/// Entries on one spot keep their order.
pub(super) fn sort(sorter: &mut Sorter, keys: &mut [u64], entries: &[Entry]) {
    let (mut low, mut high) = ([f32::MAX; 2], [f32::MIN; 2]);
    for Entry { centre, .. } in keys.iter().map(|&key| entries[item(key)]) {
        (low, high) =
            ([0, 1].map(|at| lesser(low[at], centre[at])), [0, 1].map(|at| greater(high[at], centre[at])));
    }
    let scale = ((1 << BITS) - 1) as f32 / greater(high[0] - low[0], high[1] - low[1]);
    if !scale.is_normal() || keys.len() < CROWDED {
        return;
    }
    sorter.by_code(keys, |entry, bits| {
        // Adding 2^23 leaves the nearest integer in the low bits.
        let step =
            |at: usize| ((entries[entry].centre[at] - low[at]) * scale + (1 << 23) as f32).to_bits() as u16;
        hilbert(step(0), step(1)) >> (2 * BITS - bits)
    });
    for_runs(keys, CROWDED, |crowd| sort(sorter, crowd, entries));
}

/// How far along the curve a cell lies.
#[inline]
fn hilbert(x: u16, y: u16) -> u32 {
    let (mut distance, mut turn) = (0, 0);
    for shift in [8, 4, 0] {
        let step = STEPS[usize::from(turn | (x >> shift & 15) << 4 | (y >> shift & 15))];
        distance = distance << 8 | u32::from(step & 0xff);
        turn = step & 0x300;
    }
    distance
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
    use crate::support::scratch::Scratch;

    #[test]
    fn a_grid_is_walked_from_neighbour_to_neighbour_beside_a_far_outlier() {
        let centre = |at: u32| if at == 4096 { [1e30; 2] } else { [(at % 64) as f32, (at / 64) as f32] };
        let entries: Vec<_> =
            (0..=4096).map(|node| Entry { centre: centre(node), node, parent: 0 }).collect();
        let mut bytes = vec![0; Sorter::bytes_for(entries.len())];
        let (mut sorter, keys) = Sorter::with_keys(&mut Scratch(&mut bytes), entries.len());
        sort(&mut sorter, keys, &entries);
        assert_eq!(item(keys[4096]), 4096);
        for pair in keys[..4096].windows(2) {
            let [a, b] = [0, 1].map(|at| entries[item(pair[at])].centre);
            assert_eq!((a[0] - b[0]).abs() + (a[1] - b[1]).abs(), 1.0);
        }
    }
}
