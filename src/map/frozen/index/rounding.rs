//! Pages: the nodes under one lowest box, each with its place and its lifetime rounded to bytes.
//!
//! Most nodes of a page are not wanted by a query. The bytes decide nearly every node in a few vector steps,
//! without a visit to its record. Every rounding is monotonic and is applied alike to a node and to the query, so
//! only a node that rounds to the same byte as a limit is left in doubt.

use crate::map::frozen::levels::Level;
use crate::map::frozen::records::{PAGE, Page};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;

/// Steps from one side of a box to the other.
pub(super) const STEPS: f32 = 253.0;

/// Rounds a coordinate to one of the steps 1 to 254 across a box, or to 0 or 255 beyond it.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    low: f32,
    scale: f32,
}

impl Steps {
    #[inline]
    pub fn new(low: f32, high: f32) -> Self {
        Self { low, scale: STEPS / (high - low) }
    }

    #[inline]
    pub fn of(self, value: f32) -> u8 {
        // Adding 2^23 leaves the nearest integer in the low bits. A NaN counts as 0.
        let step = lesser(greater((value - self.low) * self.scale + 1.0, 0.0), 255.0);
        (step + (1 << 23) as f32).to_bits() as u8
    }
}

/// Rounds a node or a cut to a moment of a level, from 1 to 254. Those before it get 0, and much later ones 255.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    first: u32,
    shift: u32,
}

impl Moments {
    pub(super) fn new(level: &Level) -> Self {
        let merges = level.from - level.to + 1;
        Self { first: level.first_merge.0, shift: u32::BITS - (merges / 254).leading_zeros() }
    }

    #[inline]
    pub(super) fn of(self, node: Node) -> u8 {
        node.0.checked_sub(self.first).map_or(0, |since| (since >> self.shift).min(254) as u8 + 1)
    }
}

/// The steps of a window's west, north, east and south sides.
pub(super) type Sides = [u8; 4];

/// A bit for each node that may be alive at a moment and within the `outer` sides, and a bit for each that
/// surely is alive and within the `inner` ones.
#[inline]
pub(super) fn select(page: &Page, outer: Sides, inner: Sides, moment: u8) -> [u64; 2] {
    let mut passed = [[0u8; PAGE]; 2];
    (0..PAGE).for_each(|lane| {
        let [x, y, born, dies] = [page.x[lane], page.y[lane], page.born[lane], page.dies[lane]];
        let before = outer[0].saturating_sub(x) | outer[1].saturating_sub(y) | moment.saturating_sub(dies);
        let after = x.saturating_sub(outer[2]) | y.saturating_sub(outer[3]) | born.saturating_sub(moment);
        passed[0][lane] = u8::from(before | after == 0);
        let across = x.saturating_sub(inner[0]).min(inner[2].saturating_sub(x));
        let down = y.saturating_sub(inner[1]).min(inner[3].saturating_sub(y));
        let lives = moment.saturating_sub(born).min(dies.saturating_sub(moment));
        passed[1][lane] = across.min(down).min(lives).min(1);
    });
    // The product gathers the low bits of eight bytes in its top byte. Hiding the bytes from the compiler keeps
    // the loop above in vectors.
    let bits = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let mask =
        |bytes: &[u8; PAGE]| bytes.as_chunks().0.iter().rfold(0, |lanes, eight| lanes << 8 | bits(eight));
    let [maybe, surely] = core::hint::black_box(&passed);
    [mask(maybe), mask(surely)]
}
