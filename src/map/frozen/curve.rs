//! Sorts points along a Hilbert curve, so that neighbours in the plane are mostly neighbours in memory.

use super::progress::Progress;
use crate::error::Result;
use crate::platform::jobs::{JOB, Threads};
use crate::support::grid::{Extent, Position};

/// Points that share a cell of the curve are sorted again on a finer grid once there are more than this.
const CROWDED: usize = 8;
/// Each finer grid gains 16 bits, and the numeric range spans fewer than 500.
const MAX_GRIDS: usize = 32;
/// Below this a comparison sort beats a radix sort.
const RADIX_FROM: usize = 256;

fn cell(key: u64) -> u32 {
    (key >> 32) as u32
}

/// [`order`] tells its progress of about so many items for each point.
pub(super) const PASSES: usize = 8;

/// Keys for the items `0..count` in curve order. Items on one spot keep their order. `words` has two an item.
pub(super) fn order<'a>(
    count: usize,
    words: &'a mut [u64],
    position: &(impl Position + Sync),
    threads: Threads,
    progress: &mut Progress,
) -> Result<&'a [u64]> {
    let (keys, scratch) = words[..2 * count].split_at_mut(count);
    progress.slices(count, &mut |slice| slice.for_each(|item| keys[item] = item as u64))?;
    if count <= CROWDED || !lay_grid(keys, scratch, position, threads, progress)? {
        return Ok(keys);
    }
    // One pass on the leading digit leaves parts that fit the cache, and that threads can share.
    let mut places = [0; 256];
    progress.slices(count, &mut |slice| keys[slice].iter().for_each(|&key| places[digit(key, 3)] += 1))?;
    distribute(keys, scratch, 3, &mut places, progress)?;
    let (mut parts, mut sorted) = (&mut *scratch, &mut *keys);
    while !parts.is_empty() {
        // As many whole parts as make a slice. If the first is longer, this thread sorts it and reports meanwhile.
        let limit = parts.get(progress.slice_len() / 3).map_or(256, |&key| digit(key, 3));
        let length = parts.partition_point(|&key| digit(key, 3) < limit);
        if length == 0 {
            let (part, to) = take_part(&mut parts, &mut sorted).unwrap_or_default();
            sort_part(part, to, position, progress)?;
            continue;
        }
        let (mut some, mut to) =
            parts.split_off_mut(..length).zip(sorted.split_off_mut(..length)).unwrap_or_default();
        threads.worth(length).for_each(
            core::iter::from_fn(|| take_part(&mut some, &mut to)),
            |(part, to)| {
                // Nothing can cancel it.
                let _ = sort_part(part, to, position, &mut Progress::new(None));
            },
        );
        progress.advance(3 * length)?;
    }
    Ok(keys)
}

/// Takes the keys that share the first one's leading digit, and as many places.
fn take_part<'a>(keys: &mut &'a mut [u64], to: &mut &'a mut [u64]) -> Option<(&'a mut [u64], &'a mut [u64])> {
    let leading = digit(*keys.first()?, 3);
    let length = keys.partition_point(|&key| digit(key, 3) == leading);
    keys.split_off_mut(..length).zip(to.split_off_mut(..length))
}

/// Gives the keys their cells on a grid that just covers them. False if they lie on one spot.
fn lay_grid(
    keys: &mut [u64],
    scratch: &mut [u64],
    position: &(impl Position + Sync),
    threads: Threads,
    progress: &mut Progress,
) -> Result<bool> {
    let mut extent = Extent::EMPTY;
    progress.slices(keys.len(), &mut |slice| {
        let extents = &mut scratch.as_chunks_mut().0[..slice.len().div_ceil(JOB)];
        threads.for_each(keys[slice].chunks(JOB).zip(extents.iter_mut()), |(keys, bits)| {
            *bits = Extent::of(keys, position).0.map(f64::to_bits);
        });
        extent = extents.iter().fold(extent, |all, bits| all.join(Extent(bits.map(f64::from_bits))));
    })?;
    if !extent.lay_grid(&mut [], position, hilbert) {
        return Ok(false);
    }
    progress.slices(keys.len(), &mut |slice| {
        threads.for_each(keys[slice].chunks_mut(JOB), |keys| _ = extent.lay_grid(keys, position, hilbert));
    })?;
    Ok(true)
}

/// Sorts a part into `keys` by the other digits, and then each crowded cell on a grid of its own.
fn sort_part(
    part: &mut [u64],
    keys: &mut [u64],
    position: &(impl Position + Sync),
    progress: &mut Progress,
) -> Result<()> {
    sort_by_digits::<3>(part, keys, progress)?;
    // Where each grid ends whose cells are still being looked through.
    let mut ends = heapless::Vec::<usize, MAX_GRIDS>::new();
    let (mut start, mut limit, mut unreported) = (0, keys.len(), 0);
    loop {
        let shared = |run: &[u64]| cell(run[0]) == cell(run[CROWDED]);
        let Some(offset) = keys[start..limit].windows(CROWDED + 1).position(shared) else {
            let Some(outer) = ends.pop() else { return Ok(()) };
            (start, limit) = (limit, outer);
            continue;
        };
        start += offset;
        let end =
            start + keys[start..limit].iter().take_while(|&&key| cell(key) == cell(keys[start])).count();
        let (crowd, scratch) = (&mut keys[start..end], &mut part[start..end]);
        // Small crowds report together, once they add up to a slice.
        unreported += PASSES * crowd.len();
        let reports = unreported > progress.slice_len();
        let progress = if reports { &mut *progress } else { &mut Progress::new(None) };
        unreported *= usize::from(!reports);
        if !ends.is_full() && lay_grid(crowd, scratch, position, Threads::ONE, progress)? {
            sort_by_digits::<4>(crowd, scratch, progress)?;
            let _ = ends.push(core::mem::replace(&mut limit, end));
        } else {
            start = end;
        }
    }
}

/// Sorts `keys` by their lowest digits, on which alone their cells differ. Each digit moves them to the other array.
// Inlined, its counts would stay on the stack.
#[inline(never)]
fn sort_by_digits<'a, const DIGITS: usize>(
    mut keys: &'a mut [u64],
    mut other: &'a mut [u64],
    progress: &mut Progress,
) -> Result<()> {
    if keys.len() < RADIX_FROM {
        keys.sort_unstable();
        other.copy_from_slice(keys);
        return Ok(());
    }
    let mut counts = [[0; 256]; DIGITS];
    progress.slices(keys.len(), &mut |slice| {
        keys[slice].iter().for_each(|&key| (0..DIGITS).for_each(|at| counts[at][digit(key, at)] += 1));
    })?;
    for (at, counts) in counts.iter_mut().enumerate() {
        distribute(keys, other, at, counts, progress)?;
        (keys, other) = (other, keys);
    }
    Ok(())
}

/// One pass of a stable radix sort. `places` comes with the count of each value of the digit.
fn distribute(
    from: &[u64],
    to: &mut [u64],
    at: usize,
    places: &mut [u32; 256],
    progress: &mut Progress,
) -> Result<()> {
    places.iter_mut().fold(0, |total, count| total + core::mem::replace(count, total));
    progress.slices(from.len(), &mut |slice| {
        let (to, places, at) = (&mut *to, &mut *places, at);
        for &key in &from[slice] {
            let place = &mut places[digit(key, at)];
            to[core::mem::replace(place, *place + 1) as usize] = key;
        }
    })
}

/// A byte of a key's cell.
#[inline]
fn digit(key: u64, at: usize) -> usize {
    usize::from((cell(key) >> (8 * at)) as u8)
}

/// How far along the curve a cell of the 65,536² grid lies.
#[inline]
fn hilbert(x: u16, y: u16) -> u32 {
    let (mut distance, mut turn) = (0, 0);
    for shift in [12, 8, 4, 0] {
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
    use super::*;
    use crate::support::grid::item;

    #[test]
    fn a_grid_is_walked_from_neighbour_to_neighbour_beside_a_far_outlier() {
        let position =
            |at: usize| if at == 4096 { (1e30, 1e30) } else { ((at % 64) as f64, (at / 64) as f64) };
        let mut words = [0; 2 * 4097];
        let keys = order(4097, &mut words, &position, Threads::ONE, &mut Progress::new(None)).unwrap();
        assert_eq!(item(keys[4096]), 4096);
        for pair in keys[..4096].windows(2) {
            let (a, b) = (position(item(pair[0])), position(item(pair[1])));
            assert_eq!((a.0 - b.0).abs() + (a.1 - b.1).abs(), 1.0);
        }
    }
}
