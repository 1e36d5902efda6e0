//! A query's limits, rounded as the index rounds its boxes and nodes, and the two tests that use them.
//!
//! Both tests are loops over lanes with no branch, which the compiler turns into each path's vectors.

use zerocopy::little_endian::F32;
use zerocopy::transmute_ref;

use super::rounding::Steps;
use crate::map::frozen::records::{GROUP, Group, PAGE, Page};
use crate::map::window::Window;
use crate::platform::lanes::{Kernel, Lanes, Unit};
use crate::rule::ids::Node;

#[derive(Clone)]
pub(super) struct Prefilter {
    unit: Unit,
    window: Window<f32>,
    /// West, north, east and south of the centres that need no size to be sure of.
    inner: [f32; 4],
    /// Times a size, how far a marker reaches across and down.
    reach: [f32; 2],
    cut: Node,
    moment: u8,
}

/// What a page holds for a query.
pub(super) struct Filtered {
    /// How many nodes surely are results.
    pub sure: usize,
    /// A bit for each node that only its record can decide.
    pub doubts: u64,
}

impl Prefilter {
    /// `least_size` is a size that no marker is below.
    pub fn new(unit: Unit, window: &Window, reach: [f64; 2], least_size: f64, cut: Node, moment: u8) -> Self {
        let [across, down] = reach.map(|reach| reach * least_size);
        let inner = [window.min_x - across, window.min_y - down, window.max_x + across, window.max_y + down];
        Self {
            unit,
            window: window.rounded_outward(),
            // A NaN becomes step 0, which as a west or north side would be sure of too much.
            inner: if across >= 0.0 && (across + down).is_finite() {
                inner.map(|side| side as f32)
            } else {
                [0.0; 4]
            },
            // A little too large, to make up for the rounding of its product with a size.
            reach: reach.map(|reach| ((reach * 1.000_002) as f32).next_up()),
            cut,
            moment,
        }
    }

    /// A bit for each box that may hold a result.
    #[inline]
    pub fn boxes(&self, group: &Group) -> u8 {
        self.unit.run(TestBoxes { prefilter: self, group })
    }

    /// Tests the page under one of a group's boxes, and lists its sure nodes. It may spoil the rest of `listed`.
    #[inline]
    pub fn page(&self, page: &Page, group: &Group, lane: usize, listed: &mut [u32; PAGE]) -> Filtered {
        self.unit.run(TestPage { prefilter: self, page, group, lane: lane % GROUP, listed })
    }

    /// In the steps of one box: the west, north, east and south sides outside which no centre's marker meets the
    /// window, and then those inside which every centre's does.
    #[inline(always)]
    fn sides(&self, group: &Group, lane: usize) -> [u8; 8] {
        let real = |field: &[F32; GROUP]| field[lane].get();
        let (low, high) =
            ([real(&group.min_x), real(&group.min_y)], [real(&group.max_x), real(&group.max_y)]);
        let (window, [across, down]) = (&self.window, self.reach.map(|reach| reach * real(&group.max_size)));
        let [west, north, east, south] = self.inner;
        let (min_x, max_x) = (window.min_x - across, window.max_x + across);
        let sides = [min_x, window.min_y - down, max_x, window.max_y + down, west, north, east, south];
        let mut steps = [0; 8];
        for side in 0..8 {
            steps[side] = Steps::new(low[side % 2], high[side % 2]).word(sides[side]);
        }
        // Hiding the words keeps the loop above in one vector. The compiler otherwise takes them one by one.
        let steps = core::hint::black_box(&mut steps);
        let (is_finite, between) = (
            across + down < f32::INFINITY,
            (low[0] > window.west_of + across) & (high[0] < window.east_of - across),
        );
        if !(between & is_finite) {
            // A copy of the window beyond the world's seam may meet the box too.
            (steps[0], steps[2]) = (0, u32::MAX);
        }
        if !is_finite {
            (steps[1], steps[3]) = (0, u32::MAX);
        }
        steps.map(|word| word as u8)
    }
}

struct TestBoxes<'a> {
    prefilter: &'a Prefilter,
    group: &'a Group,
}

impl Kernel for TestBoxes<'_> {
    type Output = u8;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u8 {
        let Self { prefilter: &Prefilter { window, reach, cut, .. }, group } = self;
        let mut open = [0; GROUP];
        for (lane, open) in open.iter_mut().enumerate() {
            let real = |field: &[F32; GROUP]| field[lane].get();
            let (low, high) =
                ([real(&group.min_x), real(&group.min_y)], [real(&group.max_x), real(&group.max_y)]);
            let size = real(&group.max_size);
            let alive = (group.min_node[lane].get().0 < cut.0) & (cut.0 <= group.max_parent[lane].get().0);
            *open = u32::from(alive & !window.misses(low, high, [reach[0] * size, reach[1] * size]))
                .wrapping_neg();
        }
        L::word_mask(&open) as u8
    }
}

struct TestPage<'a> {
    prefilter: &'a Prefilter,
    page: &'a Page,
    group: &'a Group,
    lane: usize,
    listed: &'a mut [u32; PAGE],
}

impl Kernel for TestPage<'_> {
    type Output = Filtered;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Filtered {
        let Self { prefilter, page, group, lane, listed } = self;
        let (sides, moment) = (prefilter.sides(group, lane), prefilter.moment);
        // By how much a byte lies outside a range, and how far from its nearer end inside it.
        let outside = |low: u8, at: u8, high: u8| low.saturating_sub(at) | at.saturating_sub(high);
        let inside = |low: u8, at: u8, high: u8| at.saturating_sub(low).min(high.saturating_sub(at));
        let [mut maybe, mut unsure] = [[0; PAGE]; 2];
        for lane in 0..PAGE {
            let (x, y, born, dies) = (page.x[lane], page.y[lane], page.born[lane], page.dies[lane]);
            let beyond =
                outside(sides[0], x, sides[2]) | outside(sides[1], y, sides[3]) | outside(born, moment, dies);
            let within = inside(sides[4], x, sides[6])
                .min(inside(sides[5], y, sides[7]))
                .min(inside(born, moment, dies));
            (maybe[lane], unsure[lane]) =
                (u8::from(beyond == 0).wrapping_neg(), u8::from(within == 0).wrapping_neg());
        }
        let (maybe, unsure) = (L::byte_mask(&maybe), L::byte_mask(&unsure));
        Filtered { sure: L::compress(transmute_ref!(&page.nodes), !unsure, listed), doubts: maybe & unsure }
    }
}
