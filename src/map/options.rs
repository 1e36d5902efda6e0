//! The choices that a map is made with.

use core::fmt;

use allocator_api2::alloc::Allocator;

use crate::error::{ErrorKind, Result};
use crate::kinetic::options::{EngineKind, Options};
use crate::platform::jobs::{ThreadPool, Threads};
use crate::platform::lanes::VectorPath;
use crate::rule::glyph::{Point, flushed, within};
use crate::rule::law::SizeLaw;
use crate::rule::placement::Placement;
use crate::rule::space::Shape;
use crate::support::buffer::{DynAllocator, GLOBAL};

pub(crate) const DEFAULT_TILE_SIZE: f64 = 512.0;
const MAX_TILE_SIZE: f64 = 1e9;
const MAX_ZOOM: f64 = 256.0;
const MAX_SLACK: f64 = 10.0;
const ASPECTS: (f64, f64) = (0.01, 100.0);

/// How to make a [`Map`](super::Map).
///
/// ```
/// use gsq::{MapOptions, Shape, SizeLaw};
///
/// let options = MapOptions::new().size(SizeLaw::log(8.0).base(20.0)).shape(Shape::Circle).max_zoom(16.0);
/// ```
#[derive(Clone)]
pub struct MapOptions {
    pub(crate) settings: Settings,
    pub(crate) slack: f64,
    pub(crate) threads: Threads,
    pub(crate) allocator: DynAllocator,
    pub(crate) vector_path: Option<VectorPath>,
}

/// The options that shape a map's clusters, and that it keeps when it is saved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The engine that finds the merges.
    pub engine: EngineKind,
    /// From a weight to a size in pixels.
    pub size: SizeLaw,
    /// The markers' outline.
    pub shape: Shape,
    /// Whether positions are planar `x` and `y` rather than degrees.
    pub planar: bool,
    /// Whether the world wraps at the antimeridian. Never on a planar map.
    pub wraps: bool,
    /// The width of the world at zoom 0, in pixels.
    pub tile_size: f64,
    /// Above this zoom every row stands alone.
    pub max_zoom: Option<f64>,
    /// A marker's height over its width. Its size is the width.
    pub aspect: f64,
    /// Where a cluster stands.
    pub placement: Placement,
}

impl MapOptions {
    /// Degrees on a world that wraps, with 512-pixel tiles and 40-pixel squares, built by the box tree on the
    /// caller's thread with the global allocator.
    pub fn new() -> Self {
        let settings = Settings {
            engine: EngineKind::BoxTree,
            size: SizeLaw::constant(40.0),
            shape: Shape::Square,
            planar: false,
            wraps: true,
            tile_size: DEFAULT_TILE_SIZE,
            max_zoom: None,
            aspect: 1.0,
            placement: Placement::Mean,
        };
        Self { settings, slack: 0.0, threads: Threads::ONE, allocator: &GLOBAL, vector_path: None }
    }

    /// Chooses the engine. The range tree needs squares.
    #[must_use]
    pub fn engine(mut self, engine: EngineKind) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Chooses the size law.
    #[must_use]
    pub fn size(mut self, law: SizeLaw) -> Self {
        self.settings.size = law;
        self
    }

    /// Chooses the markers' outline.
    #[must_use]
    pub fn shape(mut self, shape: Shape) -> Self {
        self.settings.shape = shape;
        self
    }

    /// Makes markers so many times as high as they are wide, from 0.01 to 100. Squares become rectangles and
    /// circles ellipses, and the size stays the width.
    #[must_use]
    pub fn aspect(mut self, aspect: f64) -> Self {
        self.settings.aspect = aspect;
        self
    }

    /// Chooses where a cluster stands: at the mean of its rows, which is the default, or on the heaviest of them.
    #[must_use]
    pub fn placement(mut self, placement: Placement) -> Self {
        self.settings.placement = placement;
        self
    }

    /// Uses positions as they are. Wherever a call takes or reports a zoom, a planar map has a time instead.
    #[must_use]
    pub fn planar(mut self, planar: bool) -> Self {
        self.settings.planar = planar;
        self
    }

    /// Whether distances and centres go the short way round the antimeridian. A planar map ignores it.
    #[must_use]
    pub fn wrap(mut self, wraps: bool) -> Self {
        self.settings.wraps = wraps;
        self
    }

    /// Sets the width of the world at zoom 0, from 1 to 1e9 pixels.
    #[must_use]
    pub fn tile_size(mut self, pixels: f64) -> Self {
        self.settings.tile_size = pixels;
        self
    }

    /// Shows every row on its own above this zoom, which lies within ±256. Not for planar maps.
    #[must_use]
    pub fn max_zoom(mut self, zoom: f64) -> Self {
        self.settings.max_zoom = Some(zoom);
        self
    }

    /// Makes a [live map](super::LiveMap) steady: to keep the clusters of the last commit, two markers may merge while
    /// they are still up to `1 + slack` times too small to touch. From 0 to 10, and 0.5 is a good value. With 0, the
    /// default, every commit is exact. Other maps have no last commit, and are always exact.
    #[must_use]
    pub fn slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    /// Builds on up to so many threads, given the `threads` feature. The map is the same for every count.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: self.threads.at_most(threads), ..self }
    }

    /// Runs a build's jobs on the host's own threads, as many at once as [`threads`](Self::threads) says. It needs
    /// neither the `threads` feature nor `std`, and the library then starts no thread of its own.
    #[must_use]
    pub fn thread_pool(self, pool: &'static dyn ThreadPool) -> Self {
        Self { threads: self.threads.lent_by(pool), ..self }
    }

    /// Takes all memory from `allocator`, which only the calling thread will use.
    #[must_use]
    pub fn allocator(self, allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { allocator, ..self }
    }

    pub(crate) fn check_slack(&self) -> Result<()> {
        within(self.slack, 0.0, MAX_SLACK, ErrorKind::OutOfRange).map(drop)
    }

    pub(crate) fn for_engine(&self) -> Options {
        let Self { ref settings, allocator, vector_path, .. } = *self;
        let options =
            Options::new().engine(settings.engine).size(settings.size.clone()).shape(settings.shape);
        let (placement, period) = (settings.placement, settings.wraps.then_some(1.0));
        Options { placement, period, allocator, vector_path, ..options }
    }
}

pub(crate) fn checked_tile_size(pixels: f64) -> Result<f64> {
    within(pixels, 1.0, MAX_TILE_SIZE, ErrorKind::OutOfRange)
}

impl Settings {
    /// The part of every cluster's size that is a gap, and is not to be drawn.
    pub fn padding(&self) -> f64 {
        let (.., [_, _, _, _, padding, ..]) = self.size.to_parts();
        padding
    }

    pub(crate) fn checked(mut self) -> Result<Self> {
        self.wraps &= !self.planar;
        checked_tile_size(self.tile_size)?;
        within(self.aspect, ASPECTS.0, ASPECTS.1, ErrorKind::OutOfRange)?;
        if let Some(zoom) = self.max_zoom {
            within(zoom, -MAX_ZOOM, MAX_ZOOM, ErrorKind::OutOfRange)?;
            self.need_zooms()?;
        }
        self.size.check()?;
        Ok(self)
    }

    /// A row as the rule sees it. Dividing `y` by the aspect makes every marker as high as it is wide, so the
    /// solver and the engines need not know of aspects.
    #[inline]
    pub(crate) fn stretched(&self, row: Point) -> Point {
        if self.aspect == 1.0 { row } else { Point { y: flushed(row.y / self.aspect), ..row } }
    }

    /// A mean back in world units. What stands on a row has the position that the row was given instead.
    #[inline]
    pub(crate) fn unstretched(&self, merged: Point) -> Point {
        Point { y: merged.y * self.aspect, ..merged }
    }

    pub(crate) fn need_zooms(&self) -> Result<()> {
        if self.planar { Err(ErrorKind::Planar.into()) } else { Ok(()) }
    }
}

impl Default for MapOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for MapOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapOptions")
            .field("settings", &self.settings)
            .field("threads", &self.threads.count())
            .finish_non_exhaustive()
    }
}
