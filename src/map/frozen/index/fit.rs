//! Turns the listed entries into pages, and fits the boxes over them.

use core::array::from_fn;

use zerocopy::IntoBytes;
use zerocopy::little_endian::F32;

use super::list::{Entry, entries};
use super::rounding::{Moments, Steps};
use crate::map::frozen::levels::{Level, levels};
use crate::map::frozen::records::{GROUP, Group, Link, PAGE, Page};
use crate::map::frozen::tables::Tables;
use crate::platform::lanes::{Kernel, Lanes, Unit};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

/// Lowest groups in one thread's job.
const JOB: usize = 16;

const NONE: u32 = Node::NONE.0;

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
    ///
    /// The first loop gathers the records into columns, so that the compiler can put all others in vectors.
    #[inline(always)]
    fn of_page(
        tables: &Tables,
        law: &SizeLaw,
        moments: Moments,
        entries: &mut [Entry; PAGE],
        later: &[Entry; PAGE],
    ) -> Self {
        let (mut xs, mut ys, mut nodes, mut parents) = ([0.0; PAGE], [0.0; PAGE], [0; PAGE], [0; PAGE]);
        let (used, mut weight) = (entries.partition_point(|entry| entry.node.get() != Node::NONE), 0.0);
        for lane in 0..PAGE {
            tables.prefetch(later[lane].node.get());
            (nodes[lane], parents[lane]) = (entries[lane].node.get().0, entries[lane].parent.get().0);
            // Padding repeats the last point, and so widens nothing.
            let point = tables.point(entries[lane.min(used - 1)].node.get());
            (xs[lane], ys[lane], weight) = (point.x as f32, point.y as f32, greater(point.weight, weight));
        }
        let cover = Self {
            low: [reduce(xs, lesser).next_down(), reduce(ys, lesser).next_down()],
            high: [reduce(xs, greater).next_up(), reduce(ys, greater).next_up()],
            size: (law.largest_size(weight) as f32).next_up(),
            node: reduce(nodes, lesser),
            parent: reduce(parents, greater),
        };
        let (across, down) =
            (Steps::new(cover.low[0], cover.high[0]), Steps::new(cover.low[1], cover.high[1]));
        let mut page = Page::BLANK;
        for lane in 0..used {
            (page.x[lane], page.y[lane]) = (across.of(xs[lane]), down.of(ys[lane]));
            (page.born[lane], page.dies[lane]) =
                (moments.of(Node(nodes[lane])), moments.of(Node(parents[lane])));
            page.nodes[lane] = Link::to(Node(nodes[lane]));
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

/// Folds a column eight lanes at a time.
#[inline(always)]
fn reduce<T: Copy>(column: [T; PAGE], pick: impl Fn(T, T) -> T) -> T {
    let eights = column.as_chunks::<8>().0;
    let eight = eights.iter().fold(eights[0], |best, next| from_fn(|lane| pick(next[lane], best[lane])));
    eight.into_iter().fold(eight[0], pick)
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
    pub fn len(&self) -> usize {
        self.pages.len()
    }

    /// Makes pages of the entries, and fits a box around each.
    pub fn fit(self, unit: Unit, tables: &Tables, law: &SizeLaw) {
        unit.run((self, tables, law));
    }
}

impl Kernel for (Pages<'_>, &Tables<'_>, &SizeLaw) {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let (Pages { moments, pages, groups }, tables, law) = self;
        let mut pages = entries(pages).as_chunks_mut::<PAGE>().0;
        for group in groups {
            for lane in 0..GROUP {
                let page = pages.split_off_first_mut();
                let later = pages.first().unwrap_or(&[Entry::PADDING; PAGE]);
                let cover = match page {
                    Some(page) => Cover::of_page(tables, law, moments, page, later),
                    None => Cover::EMPTY,
                };
                cover.write(group, lane);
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
