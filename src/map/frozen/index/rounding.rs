//! Pages: the nodes under one lowest box, each with its place and its lifetime rounded to bytes.
//!
//! Most nodes of a page are not wanted by a query. The bytes decide nearly every node in a few vector steps,
//! without a visit to its record. Every rounding is monotonic and is applied alike to a node and to the query, so
//! only a node that rounds to the same byte as a limit is left in doubt.

use crate::map::frozen::levels::Level;
use crate::platform::greater;
use crate::rule::ids::Node;

/// Steps from one side of a box to the other.
const STEPS: f32 = 253.0;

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
        self.word(value) as u8
    }

    /// The step is the low byte.
    #[inline]
    pub fn word(self, value: f32) -> u32 {
        // Adding 2^23 leaves the nearest integer in the low bits. A NaN counts as 0.
        const WHOLE: f32 = (1 << 23) as f32;
        let step = greater((value - self.low) * self.scale + 1.0, 0.0) + WHOLE;
        step.to_bits().min((WHOLE + 255.0).to_bits())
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
        let since = node.0.wrapping_sub(self.first);
        core::hint::select_unpredictable(node.0 < self.first, 0, (since >> self.shift).min(254) as u8 + 1)
    }

    /// No later node has this moment.
    pub(super) fn last_node(self, moment: u8) -> Node {
        if moment == u8::MAX { Node::NONE } else { Node(self.first + (u32::from(moment) << self.shift) - 1) }
    }
}
