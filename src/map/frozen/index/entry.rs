//! A node on its way into a page. It carries all that the page and its box need, since nodes arrive in no order of memory.

use zerocopy::{FromBytes, IntoBytes};

use super::rounding::Moments;
use crate::map::frozen::records::Record;
use crate::rule::ids::Node;

/// The low bits of a weight, for which an entry has no room.
const DROPPED_BITS: u32 = 39;

#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Entry {
    pub centre: [f32; 2],
    pub node: u32,
    /// The high bits of its weight, rounded up, and then a byte with its parent's moment.
    pub weight_and_end: u32,
}

impl Entry {
    /// The bits of a [`position`](Self::position) that hold `x`, and `y`.
    const AXES: [u64; 2] = [u32::MAX as u64, (u32::MAX as u64) << 32];

    #[inline]
    pub fn new(node: u32, record: &Record, parent: Node, moments: Moments) -> Self {
        let weight = ((record.weight.get().to_bits() + ((1 << DROPPED_BITS) - 1)) >> DROPPED_BITS) as u32;
        let centre = [record.x.get() as f32, record.y.get() as f32];
        Self { centre, node, weight_and_end: weight << 8 | u32::from(moments.of(parent)) }
    }

    /// The weight in a [`weight_and_end`](Self::weight_and_end).
    #[inline]
    pub fn weight(word: u32) -> f64 {
        f64::from_bits(u64::from(word >> 8) << DROPPED_BITS)
    }

    /// The centre as two integers that sort as its coordinates do.
    #[inline]
    pub fn position(&self) -> u64 {
        let [x, y] = self.centre.map(|value| (flipped(value.to_bits() as i32) ^ i32::MIN) as u32);
        u64::from(y) << 32 | u64::from(x)
    }

    /// The axis along which some positions spread farther.
    pub fn longer_axis(positions: &[u64]) -> u64 {
        let side = |shift: u32| {
            let values = positions.iter().map(|position| (position >> shift) as u32);
            let value = |bits: u32| f32::from_bits(flipped(bits as i32 ^ i32::MIN) as u32);
            values.clone().max().map_or(0.0, value) - values.min().map_or(0.0, value)
        };
        Self::AXES[usize::from(side(32) > side(0))]
    }
}

/// Turns the bits of an `f32` into an integer that sorts as it does, and back.
#[inline(always)]
pub(super) fn flipped(bits: i32) -> i32 {
    bits ^ (bits >> 31 & i32::MAX)
}
