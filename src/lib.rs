//! Clusters map markers as weighted squares that grow while the map zooms out. Two that touch merge.
//!
//! No two markers overlap at any zoom, the order of the rows changes nothing, and every platform gives the same bits.
//!
//! A [`Map`] clusters its rows once and then answers what to draw at any zoom: see [`map`]. An [`Engine`] reports
//! the merges one by one, and takes inserts and removals between them:
//!
//! ```
//! use gsq::{Engine, Options};
//!
//! let mut engine = Engine::new(Options::new())?;
//! engine.insert_many([(0.0, 0.0, 1.0), (4.0, 1.0, 3.0), (10.0, 10.0, 1.0)])?;
//! let event = engine.next_event(f64::INFINITY)?.expect("two of them touch");
//! assert_eq!((event.time, event.merged.x, event.merged.weight), (2.0, 3.0, 4.0));
//! # Ok::<(), gsq::Error>(())
//! ```
//!
//! The crate is `no_std` with `alloc`. Every allocation is fallible, and may come from your own [`Allocator`].
//! The feature `threads` lets a map be built on several threads, and needs `std`.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "threads", test))]
extern crate std;

pub mod dominance;
mod engine;
mod error;
#[cfg(feature = "capi")]
mod ffi;
#[path = "ffi/huge_pages.rs"]
mod huge_pages;
mod kinetic;
pub mod map;
// Firmware has no rounds solver, and so leaves some of this unused.
#[cfg_attr(target_os = "none", allow(dead_code, unused_imports))]
mod platform;
mod rule;
mod solve;
#[cfg_attr(target_os = "none", allow(dead_code, unused_imports))]
mod support;

#[cfg(feature = "_internals")]
#[doc(hidden)]
pub mod internals;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Guide;

pub use allocator_api2::alloc::{AllocError, Allocator};
pub use engine::{Engine, Event, Touch};
pub use error::{Error, ErrorKind};
pub use kinetic::options::{EngineKind, Options};
pub use map::{Bounds, Cluster, Input, LiveMap, Map, MapBuilder, MapOptions, QueryOptions, View};
pub use platform::jobs::ThreadPool;
pub use rule::glyph::{Glyph, Id, MAX_COORDINATE, MAX_GLYPHS, MAX_WEIGHT, MIN_WEIGHT, Point};
pub use rule::law::SizeLaw;
pub use rule::law_text::ParseLawError;
pub use rule::placement::Placement;
pub use rule::space::Shape;
