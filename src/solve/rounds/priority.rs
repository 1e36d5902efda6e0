//! A pair's moment in one word, which is enough for a good guess at the order of two pairs that share a glyph.
//!
//! ```text
//!  | 3 bits | 44 bits | 17 bits
//!  | stamp  | time    | 0, and the contact      if the pair touched as one of its glyphs was born
//!  |        |         | 1, then x, and then y   of the pair's middle, otherwise
//! ```
//!
//! The time is rounded down. It keeps 40 bits after the point, because rounded coordinates give many times that differ
//! only in the error of their projection. The rule takes ties by their first glyphs and then by their second, and for pairs
//! that share a glyph that is the order of their middles. Only the low bits of those fit, so it is now and then wrong.

use core::hint::select_unpredictable as select;

use super::glyphs::Body;
use crate::platform::{greater, low_bits};

/// The bits that a priority leaves free, for a step's own use.
pub(super) const STAMP_BITS: u32 = 3;
const X_BITS: u32 = 9;
const Y_BITS: u32 = 7;
const TIE_BITS: u32 = 1 + X_BITS + Y_BITS;
/// Priorities tell apart the times from 2^-16 of the round's end on.
const TIME_BITS: u32 = 4 + 52;
/// The last bits of a time, for which there is no room.
const DROPPED_BITS: u32 = STAMP_BITS + TIME_BITS + TIE_BITS - u64::BITS;

/// Whether a priority is the least of its time.
pub(super) fn is_first_of_its_time(priority: u64) -> bool {
    priority.is_multiple_of(1 << TIE_BITS)
}

/// Gives a round's pairs their priorities.
#[derive(Clone, Copy)]
pub(super) struct Priorities {
    /// The time whose priority is 0, as is that of all earlier ones.
    earliest: f64,
    steps_a_time: f64,
    steps_a_length: f64,
}

impl Priorities {
    /// `reach` is the farthest that two glyphs are apart when they touch at the `end`.
    pub fn new(end: f64, reach: f64) -> Self {
        Self {
            earliest: f64::from_bits(end.to_bits() - ((1 << TIME_BITS) - (2 << DROPPED_BITS))),
            steps_a_time: f64::from((1 << (TIE_BITS - 1)) - 1) / end,
            steps_a_length: 3.0 / reach,
        }
    }

    /// Of a pair that touches only after both glyphs are born.
    #[inline(always)]
    pub fn at_contact(&self, contact: f64, [p, q]: [&Body; 2]) -> u64 {
        self.first_at(contact) | self.middle(p, q)
    }

    /// Of any pair, given the birth of its younger glyph.
    #[inline(always)]
    pub fn of(&self, contact: f64, born: f64, [p, q]: [&Body; 2]) -> u64 {
        let tie =
            select(contact < born, low_bits(contact * self.steps_a_time, TIE_BITS - 1), self.middle(p, q));
        self.first_at(greater(contact, born)) | tie
    }

    /// The least priority of a pair at this time.
    #[inline(always)]
    pub fn first_at(&self, time: f64) -> u64 {
        (greater(time, self.earliest).to_bits() - self.earliest.to_bits()) >> DROPPED_BITS << TIE_BITS
    }

    /// The greatest priority of a pair at this time.
    #[inline(always)]
    pub fn last_at(&self, time: f64) -> u64 {
        self.first_at(time) | ((1 << TIE_BITS) - 1)
    }

    #[inline(always)]
    fn middle(&self, p: &Body, q: &Body) -> u64 {
        let [x, y] = [p.x + q.x, p.y + q.y].map(|sum| sum * self.steps_a_length);
        1 << (X_BITS + Y_BITS) | low_bits(x, X_BITS) << Y_BITS | low_bits(y, Y_BITS)
    }
}
