//! Dominance links: all pairs of a red point and a blue point that dominates it, in far fewer groups than pairs.
//!
//! A blue point *dominates* a red one if it is at least as large in every coordinate. Every blue point of a
//! [`Link`] dominates every red one, and each dominating pair is under exactly one link. For `n` points in `d`
//! dimensions there are O(n log<sup>d-1</sup> n) links.
//!
//! ```
//! use gsq::dominance::{Links, Options};
//!
//! let red = [[0.0, 0.0], [1.0, 1.0], [9.0, 0.0]];
//! let blue = [[2.0, 2.0], [3.0, 1.0]];
//! let links = Links::build(Options::new(2), red.as_flattened(), blue.as_flattened())?;
//!
//! let pairs: usize = links.iter().map(|link| link.red.len() * link.blue.len()).sum();
//! assert_eq!((links.len(), pairs), (1, 4));
//! # Ok::<(), gsq::Error>(())
//! ```

mod build;

use core::fmt;

use allocator_api2::alloc::{Allocator, Global};

use crate::error::{ErrorKind, Result};
use crate::support::buffer::{Buffer, DynAllocator};

/// The most coordinates that a point may have.
pub const MAX_DIMENSIONS: usize = 8;

/// How to build [`Links`].
#[derive(Clone)]
pub struct Options {
    dimensions: usize,
    strict: bool,
    allocator: DynAllocator,
}

impl Options {
    /// For points of 1 to [`MAX_DIMENSIONS`] coordinates, with the global allocator.
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, strict: false, allocator: &Global }
    }

    /// Whether a blue point must be *larger* in every coordinate. By default an equal coordinate is enough.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Takes all memory from `allocator`.
    #[must_use]
    pub fn allocator(self, allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { allocator, ..self }
    }

    pub(crate) fn checked_dimensions(&self) -> Result<usize> {
        match self.dimensions {
            1..=MAX_DIMENSIONS => Ok(self.dimensions),
            _ => Err(ErrorKind::OutOfRange.into()),
        }
    }
}

/// Red points, and blue points that each dominate all of them. Neither side is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link<'a> {
    /// Rows of the red input, by rising last coordinate.
    pub red: &'a [u32],
    /// Rows of the blue input, by rising last coordinate.
    pub blue: &'a [u32],
}

/// The links between the range trees of two sets of points.
pub struct Links {
    /// The leaves of every last-layer tree, so that the points under a node are one run.
    leaves: Buffer<u32>,
    /// The start and end in `leaves` of the red side, then of the blue side.
    runs: Buffer<[u32; 4]>,
}

impl Links {
    /// Links two sets of points. Each slice holds its points one after the other, coordinate by coordinate.
    ///
    /// # Errors
    /// If the number of dimensions is out of range or does not divide a slice's length, a number is not finite,
    /// there are more than [`MAX_GLYPHS`](crate::MAX_GLYPHS) points or 2³² - 1 leaves in the last layer, or
    /// memory runs out. An error's row counts the red points first and the blue ones after them.
    pub fn build(options: Options, red: &[f64], blue: &[f64]) -> Result<Self> {
        let dimensions = options.checked_dimensions()?;
        if !red.len().is_multiple_of(dimensions) || !blue.len().is_multiple_of(dimensions) {
            return Err(ErrorKind::LengthMismatch.into());
        }
        let coordinate = |point: usize, axis: usize| {
            let index = point * dimensions + axis;
            if index < red.len() { red[index] } else { blue[index - red.len()] }
        };
        Self::from_fn(&options, red.len() / dimensions, blue.len() / dimensions, &coordinate)
    }

    /// How many links there are.
    pub fn len(&self) -> usize {
        self.runs.len()
    }

    /// Whether no blue point dominates a red one.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The link with this index, if it is below [`len`](Self::len).
    pub fn get(&self, index: usize) -> Option<Link<'_>> {
        self.runs.get(index).map(|runs| self.link(runs))
    }

    /// Every link, in the order of their indices.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Link<'_>> + Clone {
        self.runs.iter().map(|runs| self.link(runs))
    }

    fn link(&self, runs: &[u32; 4]) -> Link<'_> {
        let side = |start: u32, end: u32| &self.leaves[start as usize..end as usize];
        Link { red: side(runs[0], runs[1]), blue: side(runs[2], runs[3]) }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("dimensions", &self.dimensions)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Links {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Links").field("len", &self.len()).finish_non_exhaustive()
    }
}
