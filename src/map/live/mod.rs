//! Live maps: rows are added, moved and removed, and each commit gives exactly the clusters of a fresh build.
//!
//! ```text
//! map, changes     the public calls
//! commit           chooses between the next two
//! repair/          changes the hierarchy in place        rebuild, build   make it anew from the solver's merges
//! edits, log       what waits for a commit, and what the last one did
//! nodes, search    the storage, as the queries see it
//! records, key     the nodes, and the order of their merges
//! index/, rows     from a place to nodes, and from a row to its leaf
//! ```

mod build;
pub(crate) mod changes;
#[cfg(feature = "_internals")]
mod check;
mod commit;
mod edits;
mod index;
mod key;
mod log;
pub(crate) mod map;
pub(crate) mod nodes;
mod rebuild;
mod records;
mod repair;
mod rows;
pub(crate) mod search;

pub use changes::{Change, ChangeKind, Transition};
pub use map::LiveMap;
