//! Maps: the whole hierarchy of clusters, built once and then asked what to draw and what a click hit.
//!
//! ```
//! use gsq::{Bounds, Input, Map, MapOptions};
//!
//! let (lon, lat) = ([4.89, 4.48, 13.41], [52.37, 51.92, 52.52]);
//! let map = Map::build(MapOptions::new(), Input::new(&lon, &lat))?;
//!
//! let viewport = Bounds::new(0.0, 45.0, 10.0, 55.0);
//! let drawn: Vec<_> = map.clusters(viewport, 4.5)?.collect();
//! assert_eq!((drawn.len(), drawn[0].count), (1, 2));
//! assert_eq!(map.expansion_zoom(drawn[0].id)?, Some(6));
//! # Ok::<(), gsq::Error>(())
//! ```

mod builder;
mod fixed;
mod frozen;
mod hierarchy;
mod input;
mod live;
pub mod mvt;
mod nodes;
mod number_map;
mod options;
mod projection;
mod query;
mod rows;
mod saved;
mod storage;
mod view;
mod window;

pub use builder::MapBuilder;
pub use fixed::Map;
pub use input::Input;
pub use live::*;
#[cfg(feature = "capi")]
pub(crate) use options::{DEFAULT_TILE_SIZE, checked_tile_size};
pub use options::{MapOptions, Settings};
pub use projection::{project, time_to_zoom, unproject, zoom_to_time};
pub use query::*;
pub use view::{Cluster, ClusterId, LEFT_OUT, View};
