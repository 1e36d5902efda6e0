//! A query's limits, rounded as the index rounds its boxes and nodes, and the two tests that use them.

#[cfg(target_arch = "x86_64")]
mod avx2;

use zerocopy::little_endian::F32;

use super::rounding::{self, Sides, Steps};
use crate::map::frozen::records::{GROUP, Group, PAGE, Page};
use crate::map::window::Window;
use crate::platform::lanes::Unit;
use crate::rule::ids::Node;

#[derive(Clone)]
pub(super) struct Sieve {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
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
pub(super) struct Sifted {
    /// How many nodes surely are results.
    pub sure: usize,
    /// A bit for each node that only its record can decide.
    pub doubts: u64,
}

impl Sieve {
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
        #[cfg(target_arch = "x86_64")]
        if let Some(open) = avx2::boxes(self, group) {
            return open;
        }
        let may_hold = |lane: usize| {
            let real = |field: &[F32; GROUP]| field[lane].get();
            let (low, high) =
                ([real(&group.min_x), real(&group.min_y)], [real(&group.max_x), real(&group.max_y)]);
            let misses = self.window.misses(low, high, self.reach.map(|reach| reach * real(&group.max_size)));
            (group.min_node[lane].get() < self.cut) & (self.cut <= group.max_parent[lane].get()) & !misses
        };
        // Hiding these values keeps all lanes alike. The compiler otherwise tests half of them one by one.
        let bits = core::hint::black_box(&[1, 2, 4, 8, 16, 32, 64, 128]);
        (0..GROUP).fold(0, |lanes, lane| lanes | (u32::from(may_hold(lane)).wrapping_neg() & bits[lane]))
            as u8
    }

    /// Sifts the page under one of a group's boxes, and lists its sure nodes. It may spoil the rest of `listed`.
    #[inline]
    pub fn page(&self, page: &Page, group: &Group, lane: usize, listed: &mut [Node; PAGE]) -> Sifted {
        let real = |field: &[F32; GROUP]| field[lane].get();
        let (window, [across, down]) = (&self.window, self.reach.map(|reach| reach * real(&group.max_size)));
        let between =
            (real(&group.min_x) > window.west_of + across) & (real(&group.max_x) < window.east_of - across);
        #[cfg(target_arch = "x86_64")]
        if between
            && across + down < f32::INFINITY
            && let Some(sifted) = avx2::page(self, page, group, lane, listed)
        {
            return sifted;
        }
        let (x, y) = (
            Steps::new(real(&group.min_x), real(&group.max_x)),
            Steps::new(real(&group.min_y), real(&group.max_y)),
        );
        let steps = |[west, north, east, south]: [f32; 4]| -> Sides {
            [x.of(west), y.of(north), x.of(east), y.of(south)]
        };
        // Outside these sides no centre's square meets the window.
        let mut outer =
            steps([window.min_x - across, window.min_y - down, window.max_x + across, window.max_y + down]);
        if !between {
            (outer[0], outer[2]) = (0, u8::MAX);
        }
        let outer = if across + down < f32::INFINITY { outer } else { [0, 0, u8::MAX, u8::MAX] };
        let [maybe, surely] = rounding::select(page, outer, steps(self.inner), self.moment);
        let (mut lanes, mut sure) = (surely, 0);
        while lanes != 0 {
            listed[sure % PAGE] = page.nodes[lanes.trailing_zeros() as usize].get();
            (sure, lanes) = (sure + 1, lanes & (lanes - 1));
        }
        Sifted { sure, doubts: maybe & !surely }
    }
}
