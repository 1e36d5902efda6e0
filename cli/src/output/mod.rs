//! From a map to GeoJSON, CSV, SVG and tiles.

mod clashes;
pub mod csv;
mod destination;
pub mod geojson;
mod layer;
mod numbers;
mod summary;
pub mod svg;
pub mod tiles;

pub use self::destination::{Destination, Out, buffered, replace};
pub use self::layer::{Layer, Purpose, Survey, included};
pub use self::summary::{Columns, Ranking};
