//! What to draw, and what a click hit.

mod bounds;
mod draw;
mod family;
mod fit;
mod options;
mod outline;
mod pick;
pub(crate) mod properties;
pub(crate) mod screen;
mod shown;
mod split;
mod spread;
mod summary;
mod tally;
mod tiles;
pub(crate) mod workspace;

pub use draw::{Bounds, Clusters};
pub use family::{Descendants, Lifetime, Merge, Rows};
pub use fit::Fit;
pub use options::QueryOptions;
pub use outline::Vertex;
pub use properties::{Describer, Feature, Statistic, Value};
pub use screen::{Camera, HeightGrid, ScreenBuffer};
pub use split::{Part, Parts, Split, SplitIndex};
pub use spread::ScreenCluster;
pub use summary::Summary;
pub use tally::{NO_CATEGORY, Share};
pub use tiles::{Tile, TileCluster, TileClusters, Tiles};
