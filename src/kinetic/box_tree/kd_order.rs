//! Puts glyphs in k-d order: every aligned run of `LEAF << k` slots fills a cell of its own.
//!
//! Cells do not overlap, so a search meets about a quarter of the boxes that it would along a Hilbert curve.
//! What is sorted are keys: a slot in the low half of a word, and its place on a coarse grid in the high half.

use core::ops::Range;

use super::slots::{COLUMNS, LEAF, Leaf, Slot, Slots};
use crate::error::Result;
use crate::kinetic::index::Tick;
use crate::support::grid::{Extent, Position, item};
use crate::support::sort;

/// A cell is cut into at most `2^MAX_CUTS` slabs at once.
const MAX_CUTS: u32 = 3;
const MAX_BINS: usize = 512;
/// A cell that spans fewer steps of its grid gets a finer one.
const MIN_STEPS: u16 = 128;

/// Puts the live glyphs of a range in k-d order at its start, and says how many they are. `scratch` has two words
/// a slot.
pub(super) fn sort(
    slots: &mut Slots,
    range: Range<usize>,
    scratch: &mut [u64],
    tick: Tick<'_>,
) -> Result<usize> {
    let (keys, spare) = scratch.split_at_mut(range.len());
    let mut live = 0;
    for slot in Slot::each(range.clone()) {
        keys[live] = slot.0.into();
        live += usize::from(slots.is_live(slot));
    }
    let (leaves, keys, spare) = (&mut slots.leaves[..], &mut keys[..live], &mut spare[..live]);
    sort_keys(
        keys,
        spare,
        &|at: usize| (leaves[at / LEAF].x[at % LEAF], leaves[at / LEAF].y[at % LEAF]),
        tick,
    )?;

    // Moving one column at a time needs a word of scratch a slot, and not a second set of leaves.
    let columns: [_; COLUMNS] =
        [move_column::<0>, move_column::<1>, move_column::<2>, move_column::<3>, move_column::<4>];
    for move_column in columns {
        move_column(leaves, range.start, keys, spare);
        tick(live / (2 * COLUMNS))?;
    }
    Slot::each(range.start + live..range.end).for_each(|slot| slots.vacate(slot));
    Ok(live)
}

/// Puts one column of the keys' glyphs in the slots from `start` on. With the column a constant, the loops are so
/// short that many of their cache misses overlap.
fn move_column<const COLUMN: usize>(leaves: &mut [Leaf], start: usize, keys: &[u64], spare: &mut [u64]) {
    const AHEAD: usize = 32;
    for (at, (word, from)) in spare.iter_mut().zip(keys.iter().map(|&key| item(key))).enumerate() {
        let later = keys.get(at + AHEAD).map_or(from, |&key| item(key));
        leaves[later / LEAF].prefetch_word(COLUMN, later % LEAF);
        *word = leaves[from / LEAF].word(COLUMN, from % LEAF);
    }
    for (to, &word) in (start..).zip(spare.iter()) {
        leaves[to / LEAF].set_word(COLUMN, to % LEAF, word);
    }
}

/// The slot's step along an axis, which `lay_grid` keeps in the key's high half.
#[inline]
fn step(key: u64, axis: usize) -> u16 {
    (key >> (32 + 16 * axis)) as u16
}

/// Cuts a cell across its long side, and then each slab in turn. Each level of recursion at least halves the keys.
fn sort_keys(keys: &mut [u64], scratch: &mut [u64], position: &impl Position, tick: Tick<'_>) -> Result<()> {
    if keys.len() <= LEAF {
        return Ok(());
    }
    let (mut low, mut spans) = spread(keys);
    if spans[0].max(spans[1]) < MIN_STEPS {
        if !Extent::of(keys, position).lay_grid(keys, position, |x, y| u32::from(y) << 16 | u32::from(x)) {
            return tick(keys.len() / 2);
        }
        (low, spans) = spread(keys);
        tick(keys.len() / 8)?;
    }
    let axis = usize::from(spans[1] > spans[0]);
    // Of the halvings still to come, the long side takes so many that the leaves come out square.
    let halvings = keys.len().div_ceil(LEAF).next_power_of_two().ilog2();
    let slenderness = (spans[axis] / spans[1 - axis].max(1)).ilog2();
    let cuts = (halvings + slenderness).div_ceil(2).min(halvings).min(MAX_CUTS);
    let slab = LEAF << (halvings - cuts);
    cut(keys, scratch, Side { axis, low: low[axis], span: spans[axis] }, slab, position, tick)?;
    if slab == LEAF {
        return tick(keys.len() / 2);
    }
    tick(keys.len() / 8)?;
    keys.chunks_mut(slab).try_for_each(|keys| sort_keys(keys, &mut scratch[..keys.len()], position, tick))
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

/// One side of a cell, in steps of the grid.
struct Side {
    axis: usize,
    low: u16,
    span: u16,
}

/// Orders the keys along an axis just well enough that slabs of so many keys hardly overlap. A counting sort
/// puts them in bins, and only a large bin that lies across the border of two slabs is split exactly.
// Inlined, its bins would be on the stack at every level of the recursion.
#[inline(never)]
fn cut(
    keys: &mut [u64],
    scratch: &mut [u64],
    side: Side,
    slab: usize,
    position: &impl Position,
    tick: Tick<'_>,
) -> Result<()> {
    let Side { axis, low, span } = side;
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
            sort::select(&mut keys[start..end], border - start, |&p, &q| exact(p) < exact(q));
            tick(end - start)?;
        }
    }
    Ok(())
}
