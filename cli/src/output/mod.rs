//! From a map to GeoJSON, CSV, SVG and tiles.

mod clashes;
pub mod csv;
mod destination;
pub mod geojson;
mod numbers;
mod summary;
pub mod svg;
pub mod tiles;
mod view;

pub use self::destination::{Destination, replace};
pub use self::summary::Summary;
pub use self::view::View;
