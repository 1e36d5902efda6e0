//! The choices that an engine or a map is made with.

use core::fmt;

use allocator_api2::alloc::Allocator;

use crate::error::{ErrorKind, Result};
use crate::platform::lanes::VectorPath;
use crate::rule::glyph::{MAX_COORDINATE, within};
use crate::rule::law::SizeLaw;
use crate::rule::placement::Placement;
use crate::rule::space::{Shape, Space};
use crate::support::buffer::{DynAllocator, GLOBAL};

const MIN_PERIOD: f64 = 1e-30;

/// Firmware leaves the range tree out with `--cfg gsq_no_range_tree`.
pub(crate) const HAS_RANGE_TREE: bool = !cfg!(gsq_no_range_tree);

/// The structure that finds the next two glyphs to touch. The default suits every input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineKind {
    /// The fastest on real data. On an input built against it, it hands over to the range tree.
    #[default]
    BoxTree,
    /// The paper's kinetic range tree from the start: slower and larger, with a bound on queries too. Squares only.
    RangeTree,
    /// The box tree with a small budget: it hands over, or refuses circles, once the range tree would be quicker.
    Adaptive,
}

/// How to make an [`Engine`](crate::Engine).
///
/// ```
/// use gsq::{Engine, Options, Shape, SizeLaw};
///
/// let engine = Engine::new(Options::new().size(SizeLaw::constant(40.0)).shape(Shape::Circle))?;
/// assert!(engine.is_empty());
/// # Ok::<(), gsq::Error>(())
/// ```
#[derive(Clone)]
pub struct Options {
    pub(crate) engine: EngineKind,
    pub(crate) law: SizeLaw,
    pub(crate) shape: Shape,
    /// For the solver. An engine that is made with these options always merges at the mean.
    pub(crate) placement: Placement,
    pub(crate) period: Option<f64>,
    pub(crate) allocator: DynAllocator,
    pub(crate) vector_path: Option<VectorPath>,
}

impl Options {
    /// Squares on a plane under the linear law, in the box tree, with the global allocator.
    pub fn new() -> Self {
        Self {
            engine: EngineKind::BoxTree,
            law: SizeLaw::linear(1.0),
            shape: Shape::Square,
            placement: Placement::Mean,
            period: None,
            allocator: &GLOBAL,
            vector_path: None,
        }
    }

    /// Chooses the engine.
    #[must_use]
    pub fn engine(self, engine: EngineKind) -> Self {
        Self { engine, ..self }
    }

    /// Chooses the size law.
    #[must_use]
    pub fn size(self, law: SizeLaw) -> Self {
        Self { law, ..self }
    }

    /// Chooses the glyphs' outline.
    #[must_use]
    pub fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Makes `x` wrap into `0..width`, with distances and centres taken the short way round.
    /// The width lies from 1e-30 to 1e30.
    #[must_use]
    pub fn wrap(self, width: f64) -> Self {
        Self { period: Some(width), ..self }
    }

    /// Takes all of the engine's memory from `allocator`.
    #[must_use]
    pub fn allocator(self, allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { allocator, ..self }
    }

    pub(crate) fn suits_range_tree(&self) -> bool {
        HAS_RANGE_TREE && self.shape == Shape::Square
    }

    /// The geometry that the options ask for, once all of them are found valid.
    pub(crate) fn checked_space(&self) -> Result<Space> {
        self.law.check()?;
        let period = match self.period {
            Some(width) => within(width, MIN_PERIOD, MAX_COORDINATE, ErrorKind::OutOfRange)?,
            None => f64::INFINITY,
        };
        let is_supported = match self.engine {
            EngineKind::BoxTree => true,
            EngineKind::RangeTree => self.suits_range_tree(),
            EngineKind::Adaptive => HAS_RANGE_TREE,
        };
        if !is_supported {
            return Err(ErrorKind::Unsupported.into());
        }
        Ok(Space { shape: self.shape, period })
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("engine", &self.engine)
            .field("size", &self.law)
            .field("shape", &self.shape)
            .field("wrap", &self.period)
            .finish_non_exhaustive()
    }
}
