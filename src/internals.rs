//! Checkers and switches for this project's tests, fuzzers and benchmarks. Not a stable interface.

use crate::{Engine, Options};

pub use crate::kinetic::RangeTreeCounts;
pub use crate::platform::lanes::VectorPath;
pub use crate::platform::lanes::available as vector_path_available;
pub use crate::solve::{HandOver, Route};

/// Panics unless every invariant of the engine's structure holds. Takes quadratic time.
pub fn check(engine: &Engine) {
    engine.trees.index().check(engine.now());
}

/// The same options, with the box tree held to one vector path.
pub fn with_vector_path(options: Options, path: VectorPath) -> Options {
    Options { vector_path: Some(path), ..options }
}

/// [`with_vector_path`] for maps.
pub fn map_with_vector_path(mut options: crate::MapOptions, path: VectorPath) -> crate::MapOptions {
    options.vector_path = Some(path);
    options
}

/// How a builder's last map was solved.
pub fn route(builder: &crate::MapBuilder) -> Route {
    builder.builder.solver.route
}

/// Makes each round of a builder's solver end by checking its invariants. That takes quadratic time.
#[cfg(not(target_os = "none"))]
pub fn check_rounds(builder: &mut crate::MapBuilder) {
    builder.builder.solver.check_rounds();
}

/// Makes a new engine's range tree fill its buckets with as few as 3 glyphs, so small inputs give tall trees.
pub fn set_bucket_capacity(engine: &mut Engine, capacity: usize) {
    engine.trees.set_bucket_capacity(capacity);
}

/// The size and work of the engine's range tree, if its glyphs are in one. Takes linear time.
pub fn range_tree_counts(engine: &Engine) -> Option<RangeTreeCounts> {
    engine.trees.range_tree_counts()
}

/// How many merges to come the engine has from the solver.
pub fn scripted_merges(engine: &Engine) -> usize {
    engine.trees.scripted_merges()
}

/// Panics unless every invariant of a live map's storage holds.
pub fn check_live(live: &crate::LiveMap) {
    live.check();
}

/// Panics if two markers of a live map overlap at any zoom. Takes quadratic time.
pub fn check_no_overlap(live: &crate::LiveMap) {
    live.check_no_overlap();
}

/// Sets the work that a repair may do before it gives way to a rebuild, or with `None` leaves it to the map.
/// With a budget, a steady map prefers a repair to a replay.
pub fn set_repair_budget(live: &mut crate::LiveMap, budget: Option<u64>) {
    live.set_budget(budget);
}

/// The work that the last commit did, unless it was a rebuild.
pub fn repair_work(live: &crate::LiveMap) -> Option<u64> {
    live.last_work()
}

/// When a cluster of a live map forms, without the rounding of a zoom.
pub fn merge_time(live: &crate::LiveMap, id: u32) -> Option<f64> {
    live.merge_time(id)
}

/// Whether a snapshot was last brought up to date without copying everything.
pub fn copied_only_changes(snapshot: &crate::map::Snapshot) -> bool {
    snapshot.copied_only_changes()
}

/// Whether the last commit of a steady map made all merges again.
pub fn was_replayed(live: &crate::LiveMap) -> bool {
    live.was_replayed()
}
