//! Live maps: rows are added, moved and removed. A commit gives the clusters of a fresh build or, on a steady map,
//! clusters close to the last.
//!
//! ```text
//! map, changes, stale_tiles   the public calls          snapshot, tracker   for threads and renderers that read
//! commit                      chooses between the next two
//! repair/                     changes the hierarchy in place
//! rebuild, build              make it anew from the solver's merges
//! edits, log                  what waits for a commit, and what the last one did
//! nodes, search               the storage, as the queries see it
//! records                     the nodes
//! index/, rows, ids           from a place, a row or an id to nodes
//! ```

mod build;
pub(crate) mod changes;
#[cfg(feature = "_internals")]
mod check;
mod commit;
mod edits;
mod ids;
mod index;
mod log;
pub(crate) mod map;
pub(crate) mod nodes;
mod number_map;
mod rebuild;
mod records;
mod repair;
mod rows;
pub(crate) mod search;
mod snapshot;
mod stale_tiles;
mod tracker;

pub use changes::{Change, ChangeKind, Transition};
pub use map::LiveMap;
pub use snapshot::Snapshot;
pub use tracker::{Sprite, Tracker};

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/live.md")]
struct Manual;
