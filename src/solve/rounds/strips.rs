//! Where the old glyphs lie, from one round to the next.
//!
//! The plane is cut into horizontal strips. A strip's glyphs lie in consecutive slots, roughly in order of `x`, and
//! each sixteen slots are a block. One more block, the *pad*, lets a search read two blocks from any other.
//!
//! ```text
//!   strip 2   | block 9      | block 10 | block 11         | pad
//!   strip 1   | block 4 | block 5       | block 6          | pad      block 8 is a gap
//!   strip 0   | block 0      | block 1         | block 2   | pad
//! ```
//!
//! A strip is higher than any two glyphs of the round can reach, so a pair lies in one strip or in two neighbours. As
//! the reach grows, strips are joined in place: the joined one begins where its first part did.

use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::Body;
use super::layout::close_up;
use crate::platform::lanes::BLOCK;
use crate::support::scratch::{List, Scratch};

/// A strip with fewer glyphs is joined to the next, since each one costs a pad and a few calls.
const FEWEST_GLYPHS: u32 = 64;

#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Strip {
    /// It has the glyphs with `bottom <= y < top`.
    pub bottom: f64,
    pub top: f64,
    pub first_block: u32,
    /// How many slots it uses. Until it is laid out, that is how many its parts do.
    pub len: u32,
    /// The strips of the last round that it is made of: the first, and the one after the last.
    pub parts: [u32; 2],
}

impl Strip {
    /// The blocks for `len` slots, with the pad.
    pub fn blocks_for(len: usize) -> usize {
        len.div_ceil(BLOCK).max(1) + 1
    }

    #[inline]
    pub fn slots(&self) -> Range<usize> {
        let first = self.first_block as usize * BLOCK;
        first..first + self.len as usize
    }

    /// The pad is the block after these.
    #[inline]
    pub fn blocks(&self) -> Range<usize> {
        let first = self.first_block as usize;
        first..first + Self::blocks_for(self.len as usize) - 1
    }
}

pub(super) struct Strips<'a> {
    pub bodies: &'a mut [Body],
    /// From the lowest `y` to the highest.
    pub list: List<'a, Strip>,
    /// The list of the round before.
    pub parts: List<'a, Strip>,
    /// No glyph has a greater size.
    pub largest: f64,
    /// An estimate.
    pub mean_size: f64,
}

impl<'a> Strips<'a> {
    pub fn new(scratch: &mut Scratch<'a>, slots: usize, strips: usize) -> Self {
        let (bodies, list, parts) = (scratch.take(slots), scratch.list(strips), scratch.list(strips));
        Self { bodies, list, parts, largest: 0.0, mean_size: 0.0 }
    }

    /// Lists the strips of the next round, each at least `height` high. No glyph moves until they are laid out.
    pub fn plan(&mut self, height: f64) {
        core::mem::swap(&mut self.list, &mut self.parts);
        self.list.clear();
        for (at, part) in (0..).zip(&*self.parts) {
            match self.list.last_mut() {
                Some(last) if last.len < FEWEST_GLYPHS || last.top - last.bottom <= height => {
                    (last.top, last.len, last.parts[1]) = (part.top, last.len + part.len, at + 1);
                }
                _ => self.list.push(Strip { parts: [at, at + 1], ..*part }),
            }
        }
    }

    /// Moves the live glyphs of all strips together.
    pub fn into_live(self) -> &'a mut [Body] {
        let mut len = 0;
        for strip in &*self.list {
            let (start, live) = (strip.slots().start, close_up(&mut self.bodies[strip.slots()]));
            self.bodies.copy_within(start..start + live, len);
            len += live;
        }
        &mut self.bodies[..len]
    }
}
