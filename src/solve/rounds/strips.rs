//! Where the glyphs lie in memory.
//!
//! The plane is cut into horizontal strips. A strip's glyphs lie in consecutive slots, roughly in order of `x`, and
//! each sixteen slots are a block:
//!
//! ```text
//!   strip 2   | block 9      | block 10 | block 11         |
//!   strip 1   | block 4 | block 5 | block 6   | block 7    |      block 8 is a gap
//!   strip 0   | block 0    | block 1 | block 2 | block 3   |
//! ```
//!
//! A merged glyph takes the slot of one of its parts, so the order is only ever rough. No search relies on it. A
//! search relies on the [`Limits`], which always hold.

use core::ops::Range;

use crate::platform::lanes::{BLOCK, Codes, prefetch_at};
use crate::platform::{greater, lesser, rounded};
use crate::rule::glyph::{Glyph, Id};
use crate::support::buffer::{Buffer, DynAllocator};

/// The id in a slot that holds no glyph. It is above every real id.
pub(super) const EMPTY: Id = Id::MAX;
/// Added to a code of an empty slot, so that searches nearby pass it over.
const FAR_AWAY: u16 = 0x4000;

/// The place of a glyph in [`Strips::glyphs`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Slot(pub u32);

impl Slot {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn block(self) -> usize {
        self.index() / BLOCK
    }

    /// Its place in its block.
    #[inline]
    pub fn lane(self) -> usize {
        self.index() % BLOCK
    }
}

/// A strip's slots, and what its glyphs were like when it was last laid out.
#[derive(Clone, Copy, Default)]
pub(super) struct Strip {
    /// The first slot of a block.
    pub start: usize,
    pub end: usize,
    pub least_y: f64,
    pub greatest_y: f64,
    pub sum_of_sizes: f64,
}

impl Strip {
    #[inline]
    pub fn slots(&self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub fn blocks(&self) -> Range<usize> {
        self.start / BLOCK..self.end.div_ceil(BLOCK)
    }
}

/// What lies on either side of one member of a sequence: in `x` for the blocks of a strip, and in `y` for the strips.
/// Both numbers rise along the sequence.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    /// No glyph of an earlier member lies above this.
    pub before: f64,
    /// No glyph of a later member lies below this.
    pub after: f64,
}

impl Limits {
    /// A member's own least and greatest value, as [`accumulate`](Self::accumulate) takes them.
    pub fn own(least: f64, greatest: f64) -> Self {
        Self { before: greatest, after: least }
    }

    /// Turns each member's own values into its limits.
    pub fn accumulate(sequence: &mut [Self]) {
        let (mut before, mut after) = (f64::NEG_INFINITY, f64::INFINITY);
        for limits in sequence.iter_mut() {
            (limits.before, before) = (before, greater(before, limits.before));
        }
        for limits in sequence.iter_mut().rev() {
            (limits.after, after) = (after, lesser(after, limits.after));
        }
    }

    /// True if member `at` can gain a glyph at `value` with no change, as it nearly always can. False at the ends.
    #[inline(always)]
    fn allow(sequence: &[Self], at: usize, value: f64) -> bool {
        let around = sequence.get(at.wrapping_sub(1)..at + 2);
        matches!(around, Some([last, _, next]) if (last.after <= value) & (value <= next.before))
    }

    /// Keeps the limits true when member `at` gains a glyph at `value`. Returns how many had to change.
    #[inline(never)]
    fn widen(sequence: &mut [Self], at: usize, value: f64) -> usize {
        let (earlier, rest) = sequence.split_at_mut(at);
        let later =
            rest[1..].iter_mut().map(|limits| &mut limits.before).take_while(|before| **before < value);
        let earlier =
            earlier.iter_mut().rev().map(|limits| &mut limits.after).take_while(|after| **after > value);
        later.chain(earlier).fold(0, |changed, limit| {
            *limit = value;
            changed + 1
        })
    }
}

/// Where a block lies among the strips.
#[derive(Clone, Copy, Default)]
pub(super) struct Links {
    pub strip: u32,
    /// In the strip before and the strip after, the block at which a search from here had best begin.
    pub beside: [u32; 2],
}

/// The live glyphs. No strip is without slots.
pub(super) struct Strips {
    pub glyphs: Buffer<Glyph>,
    /// For each block, and for three more so that a search may read past the last.
    pub codes: Buffer<Codes>,
    pub x_limits: Buffer<Limits>,
    /// No glyph in the block has a greater size.
    pub largest_in: Buffer<f64>,
    pub links: Buffer<Links>,
    pub list: Buffer<Strip>,
    pub y_limits: Buffer<Limits>,
    /// Codes in one unit of length.
    pub scale: f64,
    /// No glyph has a greater size.
    pub largest: f64,
    /// The mean size when the strips were last laid out.
    pub mean_size: f64,
}

impl Strips {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            glyphs: Buffer::new_in(allocator),
            codes: Buffer::new_in(allocator),
            x_limits: Buffer::new_in(allocator),
            largest_in: Buffer::new_in(allocator),
            links: Buffer::new_in(allocator),
            list: Buffer::new_in(allocator),
            y_limits: Buffer::new_in(allocator),
            scale: 1.0,
            largest: 0.0,
            mean_size: 0.0,
        }
    }

    #[inline]
    pub fn glyph(&self, slot: Slot) -> &Glyph {
        &self.glyphs[slot.index()]
    }

    #[inline(always)]
    pub fn prefetch_glyph(&self, slot: Slot) {
        // A glyph may lie across two cache lines.
        let glyph = self.glyphs.as_ptr().wrapping_add(slot.index());
        prefetch_at(glyph);
        prefetch_at(glyph.wrapping_add(1).wrapping_byte_sub(1));
    }

    pub fn live(&self) -> impl Iterator<Item = &Glyph> {
        self.list.iter().flat_map(|strip| &self.glyphs[strip.slots()]).filter(|glyph| glyph.id != EMPTY)
    }

    /// Every search has to go as far as the largest glyph could reach. Once that is many times farther than most
    /// glyphs do, the kinetic engine is faster.
    #[inline]
    pub fn sizes_have_spread(&self) -> bool {
        self.largest > 12.0 * self.mean_size
    }

    /// Puts a merged glyph in one slot of its parts, and empties the other. Returns how many limits had to change.
    #[inline(always)]
    pub fn replace(&mut self, [kept, freed]: [Slot; 2], merged: &Glyph) -> usize {
        self.glyphs[kept.index()] = *merged;
        self.glyphs[freed.index()].id = EMPTY;
        self.largest = greater(self.largest, merged.size);
        self.largest_in[kept.block()] = greater(self.largest_in[kept.block()], merged.size);
        let strip = self.links[kept.block()].strip as usize;
        let mut changed = 0;
        if !Limits::allow(&self.x_limits, kept.block(), merged.x) {
            let blocks = self.list[strip].blocks();
            changed +=
                Limits::widen(&mut self.x_limits[blocks.clone()], kept.block() - blocks.start, merged.x);
        }
        if !Limits::allow(&self.y_limits, strip, merged.y) {
            changed += Limits::widen(&mut self.y_limits, strip, merged.y);
        }
        changed
    }

    /// What [`replace`](Self::replace) leaves to do.
    #[inline]
    pub fn update_codes(&mut self, [kept, freed]: [Slot; 2], merged: &Glyph) {
        let [x, y] = [merged.x, merged.y].map(|value| code(value, self.scale));
        let codes = &mut self.codes[kept.block()];
        (codes.x[kept.lane()], codes.y[kept.lane()]) = (x, y);
        self.codes[freed.block()].y[freed.lane()] = y.wrapping_add(FAR_AWAY);
    }
}

/// The low 16 bits of a scaled coordinate. The codes of two coordinates differ, round 2^16, by less than their
/// scaled distance plus 2. Distant coordinates may share a code, so codes can only rule pairs out.
#[inline]
pub(super) fn code(coordinate: f64, scale: f64) -> u16 {
    rounded(coordinate * scale) as u16
}
