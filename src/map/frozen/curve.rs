//! Sorts points along a Hilbert curve, so that neighbours in the plane are mostly neighbours in memory.

use crate::platform::grid::{Extent, Position};
use crate::platform::jobs::{JOB, Threads};

/// Points that share a cell of the curve are sorted again on a finer grid once there are more than this.
const CROWDED: usize = 8;
/// Each finer grid gains 16 bits, and the numeric range spans fewer than 500.
const MAX_GRIDS: usize = 32;
/// Below this a comparison sort beats a radix sort.
const RADIX_FROM: usize = 256;

fn cell(key: u64) -> u32 {
    (key >> 32) as u32
}

/// Keys for the items `0..count` in curve order. Items on one spot keep their order. `words` has two an item.
pub(crate) fn order<'a>(
    count: usize,
    words: &'a mut [u64],
    position: &(dyn Position + Sync),
    threads: Threads,
) -> &'a [u64] {
    let (keys, scratch) = words[..2 * count].split_at_mut(count);
    keys.iter_mut().zip(0..).for_each(|(key, item)| *key = item);
    if count <= CROWDED {
        return keys;
    }
    let extents = &mut scratch.as_chunks_mut().0[..count.div_ceil(JOB)];
    threads.for_each(keys.chunks(JOB).zip(extents.iter_mut()), |(keys, bits)| {
        *bits = Extent::of(keys, &position).0.map(f64::to_bits);
    });
    let extent = extents.iter().fold(Extent::EMPTY, |all, bits| all.join(Extent(bits.map(f64::from_bits))));
    threads.for_each(keys.chunks_mut(JOB), |keys| {
        extent.lay_grid(keys, &position, hilbert);
    });
    // One pass on the leading digit leaves parts that fit the cache, and that threads can share.
    distribute(keys, scratch, 3);
    let mut rest = (&mut *scratch, keys);
    let parts = core::iter::from_fn(|| {
        let leading = cell(*rest.0.first()?) >> 24;
        let length = rest.0.partition_point(|&key| cell(key) >> 24 == leading);
        rest.0.split_off_mut(..length).zip(rest.1.split_off_mut(..length))
    });
    threads.worth(count).for_each(parts, |(keys, spare)| sort(keys, spare, position));
    scratch
}

/// Sorts keys by their cells, and then each crowded cell on a grid of its own.
fn sort(keys: &mut [u64], scratch: &mut [u64], position: &dyn Position) {
    sort_by_cell(keys, scratch);
    // Where each grid ends whose cells are still being looked through.
    let mut ends = heapless::Vec::<usize, MAX_GRIDS>::new();
    let (mut start, mut limit) = (0, keys.len());
    loop {
        let shared = |run: &[u64]| cell(run[0]) == cell(run[CROWDED]);
        let Some(offset) = keys[start..limit].windows(CROWDED + 1).position(shared) else {
            let Some(outer) = ends.pop() else { return };
            (start, limit) = (limit, outer);
            continue;
        };
        start += offset;
        let end =
            start + keys[start..limit].iter().take_while(|&&key| cell(key) == cell(keys[start])).count();
        let crowd = &mut keys[start..end];
        if !ends.is_full() && Extent::of(crowd, &position).lay_grid(crowd, &position, hilbert) {
            sort_by_cell(crowd, &mut scratch[..end - start]);
            let _ = ends.push(core::mem::replace(&mut limit, end));
        } else {
            start = end;
        }
    }
}

fn sort_by_cell(keys: &mut [u64], scratch: &mut [u64]) {
    if keys.len() < RADIX_FROM {
        return keys.sort_unstable();
    }
    for digit in [0, 2] {
        distribute(keys, scratch, digit);
        distribute(scratch, keys, digit + 1);
    }
}

/// One pass of a stable radix sort, on a byte of the cell.
#[inline(never)]
fn distribute(from: &[u64], to: &mut [u64], digit: u32) {
    let byte = |key: u64| usize::from((cell(key) >> (8 * digit)) as u8);
    let mut starts = [0u32; 256];
    from.iter().for_each(|&key| starts[byte(key)] += 1);
    starts.iter_mut().fold(0, |total, count| total + core::mem::replace(count, total));
    for &key in from {
        let start = &mut starts[byte(key)];
        to[*start as usize] = key;
        *start += 1;
    }
}

/// How far along the curve a cell of the 65,536² grid lies.
#[inline]
fn hilbert(x: u16, y: u16) -> u32 {
    let (mut distance, mut turn) = (0, 0);
    for shift in [15, 12, 9, 6, 3, 0] {
        let step = STEPS[usize::from(turn | ((x >> shift & 7) << 3 | (y >> shift & 7)) as u8)];
        distance = distance << 6 | u32::from(step & 0x3f);
        turn = step & 0xc0;
    }
    distance
}

/// Three levels of the curve at once: from an orientation and three bits of `x` and of `y`, to the next
/// orientation and six bits of distance. An orientation is a mirror bit and a transpose bit.
static STEPS: [u8; 256] = {
    let mut steps = [0; 256];
    let mut at = 0;
    while at < steps.len() {
        let (mut mirror, mut transpose, mut distance, mut level) = (at >> 7, at >> 6 & 1, 0, 3);
        while level > 0 {
            level -= 1;
            let (x, y) = ((at >> (3 + level) & 1) ^ mirror, (at >> level & 1) ^ mirror);
            let (x, y) = if transpose == 1 { (y, x) } else { (x, y) };
            distance = distance << 2 | ((3 * x) ^ y);
            if y == 0 {
                (mirror, transpose) = (mirror ^ x, transpose ^ 1);
            }
        }
        steps[at] = (mirror << 7 | transpose << 6 | distance) as u8;
        at += 1;
    }
    steps
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::platform::grid::item;

    #[test]
    fn a_grid_is_walked_from_neighbour_to_neighbour_beside_a_far_outlier() {
        let position =
            |at: usize| if at == 4096 { (1e30, 1e30) } else { ((at % 64) as f64, (at / 64) as f64) };
        let mut words = [0; 2 * 4097];
        let keys = order(4097, &mut words, &position, Threads::ONE);
        assert_eq!(item(keys[4096]), 4096);
        for pair in keys[..4096].windows(2) {
            let (a, b) = (position(item(pair[0])), position(item(pair[1])));
            assert_eq!((a.0 - b.0).abs() + (a.1 - b.1).abs(), 1.0);
        }
    }
}
