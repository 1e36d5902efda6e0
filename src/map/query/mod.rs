//! What to draw, and what a click hit.

mod bounds;
pub(crate) mod draw;
pub(crate) mod family;
pub(crate) mod options;
pub(crate) mod outline;
pub(crate) mod screen;
mod shown;
pub(crate) mod spread;
pub(crate) mod summary;
pub(crate) mod tiles;
pub(crate) mod workspace;

pub use draw::{Bounds, Clusters};
pub use family::{Descendants, Lifetime, Merge, Rows};
pub use options::QueryOptions;
pub use outline::Vertex;
pub use screen::{Camera, ScreenBuffer};
pub use spread::ScreenCluster;
pub use summary::Summary;
pub use tiles::{Tile, TileCluster, TileClusters, Tiles};
