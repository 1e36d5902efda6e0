//! Finds all the merges of a fixed set of points. `docs/solver.md` gives the outline.
//!
//! The [`rounds`] do nearly all of it. They count their work, and where the kinetic engine would be faster they hand
//! it the glyphs that are left. Both follow the same rule, so the moment of the hand-over changes no merge.
//!
//! The engine in turn may hand over to the range tree, and that moment does matter to ties. So no count of work may
//! depend on the order of the points.

mod finisher;
#[cfg_attr(target_os = "none", allow(dead_code))]
pub(crate) mod history;
mod merges;
mod output;
// The rounds buy speed with code and memory, which a microcontroller cannot spare.
#[cfg(not(target_os = "none"))]
mod rounds;

use finisher::Finisher;
pub(crate) use history::Merge;
use history::{History, Known};
pub(crate) use merges::Merges;

use crate::error::Result;
use crate::kinetic::options::{HAS_RANGE_TREE, Options};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::rule::order::sortable_bits;
use crate::support::bytes::Bytes;
use crate::support::crew::{Crew, Needs};
use crate::support::scratch::Scratch;
use crate::support::{radix, sort};

/// How a run went. It is the same for any threads, vectors and order of the points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Route {
    /// The rounds that were finished.
    pub rounds: u32,
    /// The rounds that were given up.
    pub retries: u32,
    /// The finished rounds that ended partway through the merges of one time.
    pub cut_short: u32,
    /// The merges that a later pair proved wrong.
    pub taken_back: usize,
    /// The merges that were chosen from sorted pairs, because guessing did not pay.
    pub in_order: usize,
    /// Why the kinetic engine took over, and how many glyphs it got.
    pub hand_over: Option<(HandOver, usize)>,
    /// Whether the range tree made merges, and so settled ties in its own way.
    pub used_range_tree: bool,
}

/// Why the rounds leave the rest of a run to the kinetic engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(target_os = "none", allow(dead_code))]
pub enum HandOver {
    /// They never start under an uncapped law, when the range tree is asked for, or on a microcontroller.
    Unsuited,
    /// Ties form chains across the map, as on a full grid.
    Ties,
    /// The largest glyph is many times the mean, and every search must go as far as it could reach.
    Spread,
    /// Even a short round has too many pairs or merges in one place.
    Crowded,
    /// They have done more work than the engine would have needed for their merges.
    Slow,
}

/// Not if the options ask for the range tree. Nor under an uncapped law, whose sizes spread before the rounds have
/// paid for their start.
#[cfg(not(target_os = "none"))]
pub(crate) fn has_rounds(options: &Options) -> bool {
    options.engine != crate::EngineKind::RangeTree && !options.law.is_uncapped()
}

/// Keeps the engine's memory from one run to the next.
pub(crate) struct Solver {
    #[cfg(not(target_os = "none"))]
    rounds: Option<rounds::Rounds>,
    /// For rounds that need more room than the history has. Without rounds, for the order of the leaves.
    reserve: Bytes,
    finisher: Finisher,
    is_reused: bool,
    pub route: Route,
}

impl Solver {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Self {
            #[cfg(not(target_os = "none"))]
            rounds: has_rounds(&options).then(|| rounds::Rounds::new(&options)).transpose()?,
            reserve: Bytes::new_in(options.allocator),
            finisher: Finisher::new(options)?,
            is_reused: false,
            route: Route::default(),
        })
    }

    /// The most bytes that a first run on `count` points asks of the allocator, with the box tree.
    pub fn bytes_for(&self, count: usize) -> Result<usize> {
        Ok(self.finisher.bytes_for(count)?.saturating_add(Bytes::bytes_for(self.reserve_bytes(count))))
    }

    fn reserve_bytes(&self, count: usize) -> usize {
        #[cfg(not(target_os = "none"))]
        if self.rounds.is_some() {
            return rounds::reserve_bytes(count);
        }
        if HAS_RANGE_TREE { count.saturating_mul(size_of::<u64>()) } else { 0 }
    }

    /// The scratch for a run on up to `count` points.
    #[cfg_attr(target_os = "none", expect(unused_variables))]
    pub fn needs(&self, count: usize) -> Needs {
        #[cfg(not(target_os = "none"))]
        if self.rounds.is_some() {
            return rounds::needs(count);
        }
        Needs::default()
    }

    /// From now on a run takes all the memory that any run of its size could need, and keeps it.
    pub fn expect_reuse(&mut self) {
        self.is_reused = true;
    }

    /// From now on every round ends by checking its invariants, in quadratic time.
    #[cfg(all(feature = "_internals", not(target_os = "none")))]
    pub fn check_rounds(&mut self) {
        self.rounds.iter_mut().for_each(|rounds| rounds.is_checked = true);
    }

    /// Fills in all merges of the history's leaves, which `Space::admit` has passed. The progress goes up to `end`.
    #[cfg_attr(target_os = "none", expect(unused_variables))]
    pub fn solve(
        &mut self,
        history: &mut History,
        crew: &mut Crew,
        scratch: Scratch,
        end: f64,
    ) -> Result<()> {
        self.route = Route::default();
        if self.is_reused {
            self.finisher.reserve(history.live())?;
        }
        // Exactly so many, so that a round goes the same way whatever an earlier run has left.
        let bytes = self.reserve_bytes(history.live());
        self.reserve.fit(bytes)?;
        let mut reserve = Scratch(&mut self.reserve[..bytes]);
        if history.live() < 2 {
            return Ok(());
        }
        #[cfg(not(target_os = "none"))]
        if let Some(rounds) = &self.rounds {
            let left = rounds.run(history, crew, (scratch, reserve), end, &mut self.route)?;
            let survivor = &|_: &Known, at: usize| (left[at].node(), [left[at].x, left[at].y]);
            return self.finisher.finish(history, survivor, (&mut crew.progress, end), &mut self.route);
        }
        self.route.hand_over = Some((HandOver::Unsuited, history.live()));
        let order = reserve.take::<u64>(bytes / size_of::<u64>());
        sort_leaves(order, &history.open(0, Scratch(&mut [])).0.known());
        let survivor = &|known: &Known, at: usize| {
            // Firmware without the range tree saves the memory, since there the order changes nothing.
            let leaf = order.get(at).map_or(at, |&key| radix::item(key));
            (Node(leaf as u32), [known.point(leaf).x, known.point(leaf).y])
        };
        self.finisher.finish(history, survivor, (&mut crew.progress, end), &mut self.route)
    }
}

/// Fills `keys` with the leaves in the rule's order. The high bits of `x`, above each leaf's number, do most of it.
fn sort_leaves(keys: &mut [u64], known: &Known) {
    for (leaf, key) in keys.iter_mut().enumerate() {
        *key = (sortable_bits(known.point(leaf).x) >> 32 << 32) | leaf as u64;
    }
    sort::words(keys, u64::MAX);
    radix::for_runs(keys, |run| {
        sort::by_key(run, |&key| {
            let Point { x, y, weight } = known.point(radix::item(key));
            (x, y, weight, key)
        });
    });
}
