//! Turns entries into pages, and fits the boxes over them.

use core::array::from_fn;

use zerocopy::little_endian::F32;
use zerocopy::{FromBytes, IntoBytes};

use super::entry::Entry;
use super::rounding::{Moments, Steps};
use crate::map::frozen::levels::Level;
use crate::map::frozen::records::{GROUP, Group, Link, PAGE, Page};
use crate::platform::lanes::{Kernel, Lanes};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

const NONE: u32 = Node::NONE.0;

/// What lies under one box.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Cover {
    low: [f32; 2],
    high: [f32; 2],
    size: f32,
    node: u32,
    parent: u32,
}

/// Fills some pages of a level, and their covers.
pub(super) struct Fit<'a> {
    pub law: &'a SizeLaw,
    pub moments: Moments,
    pub entries: &'a [Entry],
    pub pages: &'a mut [Page],
    pub covers: &'a mut [Cover],
}

impl Kernel for Fit<'_> {
    type Output = ();

    /// The first loop gathers the entries into columns, so that the compiler can put all others in vectors.
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { law, moments, entries, pages, covers } = self;
        for ((entries, page), cover) in entries.chunks(PAGE).zip(pages).zip(covers) {
            let (mut xs, mut ys, mut nodes, mut rests) = ([0.0; PAGE], [0.0; PAGE], [0; PAGE], [0; PAGE]);
            // Padding repeats the last entry, and so widens nothing.
            let padded;
            let whole = match entries.first_chunk::<PAGE>() {
                Some(whole) => whole,
                None => {
                    padded = from_fn(|lane| entries[lane.min(entries.len() - 1)]);
                    &padded
                }
            };
            for (lane, entry) in whole.iter().enumerate() {
                ([xs[lane], ys[lane]], nodes[lane], rests[lane]) =
                    (entry.centre, entry.node, entry.weight_and_end);
            }
            *cover = Cover {
                low: [reduce(xs, lesser).next_down(), reduce(ys, lesser).next_down()],
                high: [reduce(xs, greater).next_up(), reduce(ys, greater).next_up()],
                size: (law.largest_size(Entry::weight(reduce(rests, greater))) as f32).next_up(),
                node: reduce(nodes, lesser),
                parent: moments.last_node(reduce(rests.map(|rest| rest & 0xff), greater) as u8).0,
            };
            let [across, down] = [0, 1].map(|axis| Steps::new(cover.low[axis], cover.high[axis]));
            *page = Page::BLANK;
            for lane in 0..entries.len().min(PAGE) {
                (page.x[lane], page.y[lane]) = (across.of(xs[lane]), down.of(ys[lane]));
                (page.born[lane], page.dies[lane]) = (moments.of(Node(nodes[lane])), rests[lane] as u8);
                page.nodes[lane] = Link::to(Node(nodes[lane]));
            }
        }
    }
}

impl Cover {
    const EMPTY: Self =
        Self { low: [f32::INFINITY; 2], high: [f32::NEG_INFINITY; 2], size: 0.0, node: NONE, parent: 0 };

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

/// Fits a level's tree over the covers of its pages, which it uses up.
pub(super) fn fit_tree(level: &Level, mut covers: &mut [Cover], mut groups: &mut [Group]) {
    for count in level.layers() {
        for (at, group) in groups.split_off_mut(..count).into_iter().flatten().enumerate() {
            (0..GROUP)
                .for_each(|lane| covers.get(at * GROUP + lane).unwrap_or(&Cover::EMPTY).write(group, lane));
            covers[at] = Cover::of_group(group);
        }
        covers = &mut covers[..count];
    }
}
