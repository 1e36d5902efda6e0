//! A query's limits, rounded as the index rounds its boxes and nodes, and the two tests that use them.

#[cfg(target_arch = "x86_64")]
mod avx2;

use super::page::{self, Page, Sides, Steps};
use super::{FAN, Group, PAGE, Window};
use super::{MAX_PARENT, MAX_SIZE, MAX_X, MAX_Y, MIN_NODE, MIN_X, MIN_Y};
use crate::map::frozen::tables::word;
use crate::platform::lanes::Unit;

#[derive(Clone)]
pub(super) struct Sieve {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    unit: Unit,
    window: Window<f32>,
    /// West, north, east and south of the centres that need no size to be sure of.
    inner: [f32; 4],
    half_time: f32,
    cut: u32,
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
    pub fn new(unit: Unit, window: &Window, time: f64, least_size: f64, cut: u32, moment: u8) -> Self {
        let reach = time / 2.0 * least_size;
        let inner = [window.min_x - reach, window.min_y - reach, window.max_x + reach, window.max_y + reach];
        Self {
            unit,
            window: window.rounded_outward(),
            // A NaN becomes step 0, which as a west or north side would be sure of too much.
            inner: if reach >= 0.0 && reach.is_finite() { inner.map(|side| side as f32) } else { [0.0; 4] },
            // A little too large, to make up for the rounding of its product with a size.
            half_time: ((time * 0.500_001) as f32).next_up(),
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
            let real = |field: usize| f32::from_le_bytes(group[field][lane]);
            let (low, high) = ([real(MIN_X), real(MIN_Y)], [real(MAX_X), real(MAX_Y)]);
            let misses = self.window.misses(low, high, self.half_time * real(MAX_SIZE));
            (word(group[MIN_NODE][lane]) < self.cut) & (self.cut <= word(group[MAX_PARENT][lane])) & !misses
        };
        // Hiding these values keeps all lanes alike. The compiler otherwise tests half of them one by one.
        let bits = core::hint::black_box(&[1, 2, 4, 8, 16, 32, 64, 128]);
        (0..FAN).fold(0, |lanes, lane| lanes | (u32::from(may_hold(lane)).wrapping_neg() & bits[lane])) as u8
    }

    /// Sifts the page under one of a group's boxes, and lists its sure nodes. It may spoil the rest of `listed`.
    #[inline]
    pub fn page(&self, page: &Page, group: &Group, lane: usize, listed: &mut [u32; PAGE]) -> Sifted {
        let real = |field: usize| f32::from_le_bytes(group[field][lane]);
        let (window, reach) = (&self.window, self.half_time * real(MAX_SIZE));
        let between = (real(MIN_X) > window.west_of + reach) & (real(MAX_X) < window.east_of - reach);
        #[cfg(target_arch = "x86_64")]
        if between
            && reach < f32::INFINITY
            && let Some(sifted) = avx2::page(self, page, group, lane, listed)
        {
            return sifted;
        }
        let (across, down) = (Steps::new(real(MIN_X), real(MAX_X)), Steps::new(real(MIN_Y), real(MAX_Y)));
        let steps = |[west, north, east, south]: [f32; 4]| -> Sides {
            [across.of(west), down.of(north), across.of(east), down.of(south)]
        };
        // Outside these sides no centre's square meets the window.
        let mut outer =
            steps([window.min_x - reach, window.min_y - reach, window.max_x + reach, window.max_y + reach]);
        if !between {
            (outer[0], outer[2]) = (0, u8::MAX);
        }
        let outer = if reach < f32::INFINITY { outer } else { [0, 0, u8::MAX, u8::MAX] };
        let [maybe, surely] = page::select(page, outer, steps(self.inner), self.moment);
        let (mut lanes, mut sure) = (surely, 0);
        while lanes != 0 {
            listed[sure % PAGE] = page::node(page, lanes.trailing_zeros());
            (sure, lanes) = (sure + 1, lanes & (lanes - 1));
        }
        Sifted { sure, doubts: maybe & !surely }
    }
}
