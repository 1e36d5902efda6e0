//! Puts glyphs in k-d order: every aligned run of `LEAF << k` slots fills a cell of its own.
//!
//! Cells do not overlap, so a search meets about a quarter of the boxes that it would along a Hilbert curve.

use super::tree::LEAF;
use crate::platform::grid::{Extent, Position, item};

/// A cell is cut into at most `2^MAX_CUTS` slabs at once.
const MAX_CUTS: u32 = 3;
const MAX_BINS: usize = 512;
/// A cell that spans fewer steps of its grid gets a finer one.
const MIN_STEPS: u16 = 128;

/// The item's step along an axis, which `lay_grid` keeps in the key's high half.
#[inline]
fn step(key: u64, axis: usize) -> u16 {
    (key >> (32 + 16 * axis)) as u16
}

/// Orders `keys`, which start as bare items. `scratch` is as long. Each level of recursion halves the keys.
pub(super) fn sort(keys: &mut [u64], scratch: &mut [u64], position: &impl Position) {
    if keys.len() <= LEAF {
        return;
    }
    let (mut low, mut spans) = spread(keys);
    if spans[0].max(spans[1]) < MIN_STEPS {
        if !Extent::of(keys, position).lay_grid(keys, position, |x, y| u32::from(y) << 16 | u32::from(x)) {
            return;
        }
        (low, spans) = spread(keys);
    }
    let axis = usize::from(spans[1] > spans[0]);
    // Of the halvings still to come, the long side takes so many that the leaves come out square.
    let halvings = keys.len().div_ceil(LEAF).next_power_of_two().ilog2();
    let slenderness = (spans[axis] / spans[1 - axis].max(1)).ilog2();
    let cuts = (halvings + slenderness).div_ceil(2).min(halvings).min(MAX_CUTS);
    let slab = LEAF << (halvings - cuts);
    cut(keys, scratch, Ruler { axis, low: low[axis], span: spans[axis] }, slab, position);
    if slab > LEAF {
        keys.chunks_mut(slab).for_each(|keys| sort(keys, &mut scratch[..keys.len()], position));
    }
}

/// The least step on each axis, and how many more the keys span.
fn spread(keys: &[u64]) -> ([u16; 2], [u16; 2]) {
    let (mut low, mut high) = ([u16::MAX; 2], [0; 2]);
    for &key in keys {
        for axis in 0..2 {
            (low[axis], high[axis]) = (low[axis].min(step(key, axis)), high[axis].max(step(key, axis)));
        }
    }
    (low, [high[0] - low[0], high[1] - low[1]])
}

struct Ruler {
    axis: usize,
    low: u16,
    span: u16,
}

/// Orders the keys along an axis just well enough that slabs of so many keys hardly overlap.
#[inline(never)]
fn cut(keys: &mut [u64], scratch: &mut [u64], ruler: Ruler, slab: usize, position: &impl Position) {
    let Ruler { axis, low, span } = ruler;
    let bins = keys.len().min(MAX_BINS);
    let scale = ((bins as u32) << 16) / (u32::from(span) + 1);
    let bin = |key: u64| ((u32::from(step(key, axis) - low) * scale) >> 16) as usize % MAX_BINS;
    let mut ends = [0u32; MAX_BINS];
    for (&key, copy) in keys.iter().zip(scratch.iter_mut()) {
        ends[bin(key)] += 1;
        *copy = key;
    }
    ends[..bins].iter_mut().fold(0, |total, count| total + core::mem::replace(count, total));
    for &key in scratch.iter() {
        let end = &mut ends[bin(key)];
        keys[*end as usize] = key;
        *end += 1;
    }
    let exact = |key: u64| {
        let (x, y) = position(item(key));
        if axis == 0 { (x, y) } else { (y, x) }
    };
    for border in (slab..keys.len()).step_by(slab) {
        let bin = bin(keys[border]);
        let start = bin.checked_sub(1).map_or(0, |before| ends[before] as usize).max(border - slab);
        let end = ends[bin] as usize;
        if start < border && end - start > (slab / 16).max(4) {
            keys[start..end].select_nth_unstable_by(border - start, |&a, &b| {
                exact(a).partial_cmp(&exact(b)).unwrap_or(core::cmp::Ordering::Equal)
            });
        }
    }
}
