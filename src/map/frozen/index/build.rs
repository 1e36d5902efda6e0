//! Fills the levels, with counting passes and no sort.

use core::mem::replace;
use core::ops::Range;

use super::page::{self, Moments, Steps};
use super::{Entry, FAN, Group, Level, PAGE, levels};
use super::{MAX_PARENT, MAX_SIZE, MAX_X, MAX_Y, MIN_NODE, MIN_X, MIN_Y};
use crate::map::frozen::tables::{AHEAD, NONE, Stored, Tables, Word, fetch, pack, unpack, word};
use crate::platform::{greater, lesser};
use crate::rule::law::SizeLaw;

/// Lowest groups in one thread's job.
const JOB: usize = 128;

/// Lists each level's nodes: chain by chain in `spatial` order, where a *chain* is the nodes that share a leading
/// leaf, each the parent of the one before. `cursors` is scratch space with a word for each leaf.
pub fn list_entries(tables: &Tables, spatial: &[u32], entries: &mut [Entry], cursors: &mut [Word]) {
    let (mut rest, mut previous): (_, &[Entry]) = (entries, &[]);
    cursors.fill(Word::default());
    for level in levels(tables.kept) {
        let (listed, later) = rest.split_at_mut((level.end().0 - level.first_entry) as usize);
        let born = 2 * tables.kept - level.from..2 * tables.kept - level.to;
        let merged = &tables.records[born.start as usize..born.end as usize];
        // The nodes alive as the level begins go to its far end first. Spreading them out from the front never
        // overtakes one that is still to be read.
        let alive = born.len()..level.entries() as usize;
        if previous.is_empty() {
            for (index, (slot, &leaf)) in listed[alive.clone()].iter_mut().zip(spatial).enumerate() {
                fetch(tables.parents, spatial.get(index + 2 * AHEAD).map_or(0, |&later| later as usize));
                *slot = pack(leaf, word(tables.parents[leaf as usize]));
            }
        } else {
            keep_alive(previous, born.start, &mut listed[alive.clone()]);
            for &entry in &listed[alive.clone()] {
                cursors[tables.count_and_lead(unpack(entry).0).1 as usize] = Word::default();
            }
        }
        for (index, merge) in merged.iter().enumerate() {
            fetch(cursors, merged.get(index + 2 * AHEAD).map_or(0, lead));
            advance(&mut cursors[lead(merge)]);
        }
        match previous {
            [] => spread(listed, alive.clone(), cursors, |leaf| leaf),
            _ => spread(listed, alive.clone(), cursors, |node| tables.count_and_lead(node).1),
        }
        for (index, (node, &parent)) in born.clone().zip(&tables.parents[born.start as usize..]).enumerate() {
            if let (Some(soon), Some(later)) = (merged.get(index + AHEAD), merged.get(index + 2 * AHEAD)) {
                fetch(cursors, lead(later));
                fetch(listed, word(cursors[lead(soon)]) as usize);
            }
            listed[advance(&mut cursors[lead(&merged[index])])] = pack(node, word(parent));
        }
        listed[alive.end..].fill(pack(NONE, 0));
        (rest, previous) = (later, listed);
    }
}

#[inline]
fn lead(merged: &Stored) -> usize {
    unpack(merged[3]).1 as usize
}

/// Moves the `alive` entries to the front, each followed by as many free places as its cursor counts, and points
/// the cursor at the first of these.
#[inline]
fn spread(listed: &mut [Entry], alive: Range<usize>, cursors: &mut [Word], lead: impl Fn(u32) -> u32) {
    let mut next = 0u32;
    for index in alive {
        fetch(cursors, listed.get(index + 2 * AHEAD).map_or(0, |&later| lead(unpack(later).0) as usize));
        let entry = listed[index];
        listed[next as usize] = entry;
        next += 1 + word(replace(&mut cursors[lead(unpack(entry).0) as usize], (next + 1).to_le_bytes()));
    }
}

#[inline]
fn advance(cursor: &mut Word) -> usize {
    word(replace(cursor, (word(*cursor) + 1).to_le_bytes())) as usize
}

fn keep_alive(entries: &[Entry], cut: u32, alive: &mut [Entry]) {
    let mut count = 0;
    for &entry in entries {
        let Some(slot) = alive.get_mut(count) else { return };
        let (node, parent) = unpack(entry);
        *slot = entry;
        count += usize::from((node < cut) & (cut <= parent));
    }
}

/// What lies under one box.
#[derive(Clone, Copy)]
struct Cover {
    low: [f32; 2],
    high: [f32; 2],
    size: f32,
    node: u32,
    parent: u32,
}

impl Cover {
    const EMPTY: Self =
        Self { low: [f32::INFINITY; 2], high: [f32::NEG_INFINITY; 2], size: 0.0, node: NONE, parent: 0 };

    /// Also turns the entries into a page, and asks for the records of some `later` ones.
    fn of_page(
        tables: &Tables,
        law: &SizeLaw,
        moments: Moments,
        entries: &mut [Entry; PAGE],
        later: &[Entry; PAGE],
    ) -> Self {
        let (mut cover, mut weight, mut spots) = (Self::EMPTY, 0.0, [[0.0; 2]; PAGE]);
        let listed = || entries.iter().map(|&entry| unpack(entry)).take_while(|entry| entry.0 != NONE);
        for (((node, parent), &later), spot) in listed().zip(later).zip(&mut spots) {
            let point = tables.point(node);
            tables.fetch(unpack(later).0);
            *spot = [point.x as f32, point.y as f32];
            cover.low = [lesser(spot[0], cover.low[0]), lesser(spot[1], cover.low[1])];
            cover.high = [greater(spot[0], cover.high[0]), greater(spot[1], cover.high[1])];
            weight = greater(point.weight, weight);
            (cover.node, cover.parent) = (cover.node.min(node), cover.parent.max(parent));
        }
        (cover.low, cover.high) = (cover.low.map(f32::next_down), cover.high.map(f32::next_up));
        cover.size = (law.largest_size(weight) as f32).next_up();

        let (mut page, [across, down]) =
            (page::blank(), [0, 1].map(|axis| Steps::new(cover.low[axis], cover.high[axis])));
        for (lane, ((node, parent), &[x, y])) in listed().zip(&spots).enumerate() {
            page::write(
                &mut page,
                lane,
                node,
                [across.of(x), down.of(y), moments.of(node), moments.of(parent)],
            );
        }
        entries.as_flattened_mut().copy_from_slice(page.as_flattened());
        cover
    }

    fn of_group(group: &Group) -> Self {
        let reals = |field: usize| group[field].into_iter().map(f32::from_le_bytes);
        let words = |field: usize| group[field].into_iter().map(word);
        Self {
            low: [MIN_X, MIN_Y].map(|field| reals(field).fold(f32::INFINITY, lesser)),
            high: [MAX_X, MAX_Y].map(|field| reals(field).fold(f32::NEG_INFINITY, greater)),
            size: reals(MAX_SIZE).fold(0.0, greater),
            node: words(MIN_NODE).fold(NONE, lesser),
            parent: words(MAX_PARENT).fold(0, greater),
        }
    }

    fn write(&self, group: &mut Group, lane: usize) {
        [group[MIN_X][lane], group[MIN_Y][lane]] = self.low.map(f32::to_le_bytes);
        [group[MAX_X][lane], group[MAX_Y][lane]] = self.high.map(f32::to_le_bytes);
        group[MAX_SIZE][lane] = self.size.to_le_bytes();
        group[MIN_NODE][lane] = self.node.to_le_bytes();
        group[MAX_PARENT][lane] = self.parent.to_le_bytes();
    }
}

/// Each level with its own groups.
fn split(kept: u32, mut groups: &mut [Group]) -> impl Iterator<Item = (Level, &mut [Group])> {
    levels(kept).map(move |level| {
        let count = (level.end().1 - level.first_group) as usize;
        (level, groups.split_off_mut(..count).unwrap_or_default())
    })
}

/// The lowest groups of all levels with the entries under them, in pieces for [`fit_leaves`].
pub fn leaf_jobs<'a>(
    kept: u32,
    mut entries: &'a mut [Entry],
    groups: &'a mut [Group],
) -> impl Iterator<Item = (Moments, &'a mut [Entry], &'a mut [Group])> {
    split(kept, groups).flat_map(move |(level, groups)| {
        let entries =
            entries.split_off_mut(..(level.end().0 - level.first_entry) as usize).unwrap_or_default();
        let lowest = &mut groups[..entries.len().div_ceil(FAN * PAGE)];
        let pieces = entries.chunks_mut(JOB * FAN * PAGE).zip(lowest.chunks_mut(JOB));
        pieces.map(move |(entries, groups)| (Moments::new(kept, &level), entries, groups))
    })
}

/// Makes pages of the entries, and fits a box around each.
pub fn fit_leaves(
    tables: &Tables,
    law: &SizeLaw,
    moments: Moments,
    entries: &mut [Entry],
    groups: &mut [Group],
) {
    let mut pages = entries.as_chunks_mut::<PAGE>().0;
    for group in groups {
        for lane in 0..FAN {
            let page = pages.split_off_first_mut();
            let later = pages.first().unwrap_or(&[[u8::MAX; _]; PAGE]);
            page.map_or(Cover::EMPTY, |page| Cover::of_page(tables, law, moments, page, later))
                .write(group, lane);
        }
    }
}

/// Fits all the boxes above the lowest.
pub fn fit_trees(kept: u32, groups: &mut [Group]) {
    for (level, mut groups) in split(kept, groups) {
        for count in level.layers() {
            let (below, above) = groups.split_at_mut(count as usize);
            for (siblings, group) in below.chunks(FAN).zip(above.iter_mut()) {
                for lane in 0..FAN {
                    siblings.get(lane).map_or(Cover::EMPTY, Cover::of_group).write(group, lane);
                }
            }
            groups = above;
        }
    }
}
