//! Fills the levels, with counting passes and no sort.

use core::mem::replace;
use core::ops::Range;

use zerocopy::little_endian::{F32, U32};
use zerocopy::{FromBytes, IntoBytes};

use super::rounding::{Moments, Steps};
use crate::map::frozen::levels::{Level, levels};
use crate::map::frozen::records::{GROUP, Group, Link, PAGE, Page, Record};
use crate::map::frozen::tables::{AHEAD, Tables, fetch};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

/// Lowest groups in one thread's job.
const JOB: usize = 128;

/// Until a page is fitted, each eight bytes of it hold a node and its parent.
type Entry = [U32; 2];

const NONE: u32 = Node::NONE.0;

fn pack(node: u32, parent: u32) -> Entry {
    [node.into(), parent.into()]
}

fn unpack([node, parent]: Entry) -> (u32, u32) {
    (node.get(), parent.get())
}

fn entries(pages: &mut [Page]) -> &mut [Entry] {
    <[Entry]>::mut_from_bytes(pages.as_mut_bytes()).unwrap_or_default()
}

/// Lists each level's nodes: chain by chain in `spatial` order, where a *chain* is the nodes that share a leading
/// leaf, each the parent of the one before. `cursors` is scratch space with a word for each leaf.
pub fn list_entries(tables: &Tables, spatial: &[u32], pages: &mut [Page], cursors: &mut [U32]) {
    let (mut rest, mut previous): (_, &[Entry]) = (entries(pages), &[]);
    cursors.fill(U32::default());
    for level in levels(tables.kept) {
        let (listed, later) = rest.split_at_mut(level.pages().len() * PAGE);
        let born = 2 * tables.kept - level.from..2 * tables.kept - level.to;
        let merged = &tables.records[born.start as usize..born.end as usize];
        // The nodes alive as the level begins go to its far end first. Spreading them out from the front never
        // overtakes one that is still to be read.
        let alive = born.len()..level.entries();
        if previous.is_empty() {
            for (index, (slot, &leaf)) in listed[alive.clone()].iter_mut().zip(spatial).enumerate() {
                fetch(tables.parents, spatial.get(index + 2 * AHEAD).map_or(0, |&later| later as usize));
                *slot = pack(leaf, tables.parents[leaf as usize].get().0);
            }
        } else {
            keep_alive(previous, born.start, &mut listed[alive.clone()]);
            for &entry in &listed[alive.clone()] {
                cursors[tables.count_and_lead(Node(unpack(entry).0)).1.index()] = U32::default();
            }
        }
        for (index, merge) in merged.iter().enumerate() {
            fetch(cursors, merged.get(index + 2 * AHEAD).map_or(0, lead));
            advance(&mut cursors[lead(merge)]);
        }
        match previous {
            [] => spread(listed, alive.clone(), cursors, |leaf| leaf),
            _ => spread(listed, alive.clone(), cursors, |node| tables.count_and_lead(Node(node)).1.0),
        }
        for (index, (node, &parent)) in born.clone().zip(&tables.parents[born.start as usize..]).enumerate() {
            if let (Some(soon), Some(later)) = (merged.get(index + AHEAD), merged.get(index + 2 * AHEAD)) {
                fetch(cursors, lead(later));
                fetch(listed, cursors[lead(soon)].get() as usize);
            }
            listed[advance(&mut cursors[lead(&merged[index])])] = pack(node, parent.get().0);
        }
        listed[alive.end..].fill(pack(NONE, 0));
        (rest, previous) = (later, listed);
    }
}

#[inline]
fn lead(merged: &Record) -> usize {
    merged.lead.get().index()
}

/// Moves the `alive` entries to the front, each followed by as many free places as its cursor counts, and points
/// the cursor at the first of these.
#[inline]
fn spread(listed: &mut [Entry], alive: Range<usize>, cursors: &mut [U32], lead: impl Fn(u32) -> u32) {
    let mut next = 0u32;
    for index in alive {
        fetch(cursors, listed.get(index + 2 * AHEAD).map_or(0, |&later| lead(unpack(later).0) as usize));
        let entry = listed[index];
        listed[next as usize] = entry;
        next += 1 + replace(&mut cursors[lead(unpack(entry).0) as usize], (next + 1).into()).get();
    }
}

#[inline]
fn advance(cursor: &mut U32) -> usize {
    replace(cursor, *cursor + 1).get() as usize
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
            let point = tables.point(Node(node));
            tables.fetch(Node(unpack(later).0));
            *spot = [point.x as f32, point.y as f32];
            cover.low = [lesser(spot[0], cover.low[0]), lesser(spot[1], cover.low[1])];
            cover.high = [greater(spot[0], cover.high[0]), greater(spot[1], cover.high[1])];
            weight = greater(point.weight, weight);
            (cover.node, cover.parent) = (cover.node.min(node), cover.parent.max(parent));
        }
        (cover.low, cover.high) = (cover.low.map(f32::next_down), cover.high.map(f32::next_up));
        cover.size = (law.largest_size(weight) as f32).next_up();

        let (mut page, [across, down]) =
            (Page::BLANK, [0, 1].map(|axis| Steps::new(cover.low[axis], cover.high[axis])));
        for (lane, ((node, parent), &[x, y])) in listed().zip(&spots).enumerate() {
            (page.x[lane], page.y[lane]) = (across.of(x), down.of(y));
            (page.born[lane], page.dies[lane]) = (moments.of(Node(node)), moments.of(Node(parent)));
            page.nodes[lane] = Link::to(Node(node));
        }
        entries.as_mut_bytes().copy_from_slice(page.as_bytes());
        cover
    }

    fn of_group(group: &Group) -> Self {
        Self {
            low: [group.min_x, group.min_y]
                .map(|low| low.map(F32::get).into_iter().fold(f32::INFINITY, lesser)),
            high: [group.max_x, group.max_y]
                .map(|high| high.map(F32::get).into_iter().fold(f32::NEG_INFINITY, greater)),
            size: group.max_size.map(F32::get).into_iter().fold(0.0, greater),
            node: group.min_node.map(|node| node.get().0).into_iter().fold(NONE, lesser),
            parent: group.max_parent.map(|node| node.get().0).into_iter().fold(0, greater),
        }
    }

    fn write(&self, group: &mut Group, lane: usize) {
        [group.min_x[lane], group.min_y[lane]] = self.low.map(F32::new);
        [group.max_x[lane], group.max_y[lane]] = self.high.map(F32::new);
        group.max_size[lane] = self.size.into();
        group.min_node[lane] = Link::to(Node(self.node));
        group.max_parent[lane] = Link::to(Node(self.parent));
    }
}

/// Each level with its own groups.
fn split(kept: u32, mut groups: &mut [Group]) -> impl Iterator<Item = (Level, &mut [Group])> {
    levels(kept).map(move |level| {
        let count = level.groups().len();
        (level, groups.split_off_mut(..count).unwrap_or_default())
    })
}

/// Some lowest groups of a level, with the pages under them.
pub struct Pages<'a> {
    moments: Moments,
    pages: &'a mut [Page],
    groups: &'a mut [Group],
}

pub fn page_jobs<'a>(
    kept: u32,
    mut pages: &'a mut [Page],
    groups: &'a mut [Group],
) -> impl Iterator<Item = Pages<'a>> {
    split(kept, groups).flat_map(move |(level, groups)| {
        let pages = pages.split_off_mut(..level.pages().len()).unwrap_or_default();
        let lowest = &mut groups[..pages.len().div_ceil(GROUP)];
        let pieces = pages.chunks_mut(JOB * GROUP).zip(lowest.chunks_mut(JOB));
        pieces.map(move |(pages, groups)| Pages { moments: Moments::new(&level), pages, groups })
    })
}

impl Pages<'_> {
    /// Makes pages of the entries, and fits a box around each.
    pub fn fit(self, tables: &Tables, law: &SizeLaw) {
        let mut pages = entries(self.pages).as_chunks_mut::<PAGE>().0;
        for group in self.groups {
            for lane in 0..GROUP {
                let page = pages.split_off_first_mut();
                let later = pages.first().unwrap_or(&[[U32::MAX_VALUE; 2]; PAGE]);
                page.map_or(Cover::EMPTY, |page| Cover::of_page(tables, law, self.moments, page, later))
                    .write(group, lane);
            }
        }
    }
}

/// Fits all the boxes above the lowest.
pub fn fit_trees(kept: u32, groups: &mut [Group]) {
    for (level, mut groups) in split(kept, groups) {
        for count in level.layers() {
            let (below, above) = groups.split_at_mut(count);
            for (siblings, group) in below.chunks(GROUP).zip(above.iter_mut()) {
                for lane in 0..GROUP {
                    siblings.get(lane).map_or(Cover::EMPTY, Cover::of_group).write(group, lane);
                }
            }
            groups = above;
        }
    }
}
