//! Live maps: rows are added, moved and removed. A commit gives the clusters of a fresh build or, on a steady map,
//! clusters close to the last.
//!
//! ```text
//! map, changes, stale_tiles   the public calls          snapshot, tracker   for threads and renderers that read
//! commit, budget              choose among the next three
//! repair/                     changes the hierarchy in place
//! build, replace              make it anew from a list of merges, and put that in its place
//! steady/                     the steady rule, and the replay that makes all merges again by it
//! edits, log                  what waits for a commit, and what the last one did
//! keys                        the order of an exact map's merges
//! ```
//!
//! The storage that all of these work on is [`nodes`](super::nodes).

mod budget;
mod build;
mod changes;
#[cfg(feature = "_internals")]
mod check;
mod commit;
mod edits;
mod keys;
mod lists;
mod log;
mod map;
mod repair;
mod replace;
mod snapshot;
mod stale_tiles;
mod steady;
mod tracker;

pub use changes::{Change, ChangeKind, Transition};
pub use map::LiveMap;
pub use snapshot::Snapshot;
pub use tracker::{Sprite, Tracker};

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/live.md")]
struct Manual;
