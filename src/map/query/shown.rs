//! The markers that a window shows. Every query by place is built on this.
//!
//! Under a least count, the rows of a small cluster are shown in its place, and can lie far outside its marker. So the
//! markers of the other clusters come first, and then those rows, found in whichever of two ways is cheaper here:
//! from the small clusters in a window that is widened by the least count, or from all rows in the window itself.

use crate::map::hierarchy::{Hierarchy, Moment, Walk};
use crate::map::storage::{Found, Search};
use crate::map::window::Window;
use crate::map::{Cluster, View};
use crate::rule::glyph::{MAX_COORDINATE, MIN_COORDINATE, Point};

/// A marker, and whether it is a row of a cluster below the least count.
type Shown = (Found, bool);

#[derive(Clone)]
pub(super) struct ShownIn<'a> {
    map: &'a View<'a>,
    search: Search<'a>,
    window: Window,
    moment: Moment,
    stage: Stage,
}

/// Up to this least count, a widened window is always cheap.
const LOW_COUNT: u32 = 16;
/// Finding a row's cluster costs about as much as this many results of a search.
const ROW_COST: usize = 4;

/// What the search is listing.
#[derive(Clone)]
enum Stage {
    /// The clusters in the window, with no least count.
    All,
    /// The same, of which the small ones are passed over. Together they have had this many rows.
    Large { rows: usize },
    /// The clusters in the widened window. The walk has the rest of the rows of the last small one.
    SmallClusters(Walk),
    /// The rows in the window.
    Rows,
}

impl ShownIn<'_> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<Shown> {
        if !matches!(self.stage, Stage::All) {
            return self.next_under_min_count();
        }
        Some((self.search.next(&self.map.settings().size)?, false))
    }

    /// The next marker as a cluster. Passing it through memory would cost as much as finding it, and the
    /// compiler does that if the usual case shares its result with a call. So each arm makes its own.
    #[inline(always)]
    pub fn next_cluster(&mut self) -> Option<Cluster> {
        match &mut self.search {
            Search::Frozen(tree, search) if matches!(self.stage, Stage::All) => {
                Some(self.map.complete(tree.next_of(search, &self.map.settings().size)?, false))
            }
            _ => self
                .next_out_of_line()
                .map(|(found, below_min_count)| self.map.complete(found, below_min_count)),
        }
    }

    #[inline(never)]
    fn next_out_of_line(&mut self) -> Option<Shown> {
        self.next()
    }

    /// How many more there are at least.
    pub fn known(&self) -> usize {
        if let Stage::All = self.stage { self.search.known() } else { 0 }
    }

    #[inline(never)]
    fn next_under_min_count(&mut self) -> Option<Shown> {
        let (map, law) = (self.map, &self.map.settings().size);
        let (tree, Moment { merged, time }) = (map.tree(), self.moment);
        let is_small = |count| map.query.is_too_small(count);
        loop {
            if let Stage::SmallClusters(rows) = &mut self.stage {
                while let Some(leaf) = rows.next(&tree, |_| true) {
                    let row = tree.find(leaf, law);
                    if map.meets(&self.window, row.marker.point, row.size, time) {
                        return Some((row, true));
                    }
                }
            }
            match (self.next_found(), &mut self.stage) {
                (None, &mut Stage::Large { rows }) => self.turn_to_small(rows),
                (None, _) => return None,
                (Some(found), Stage::SmallClusters(rows)) => {
                    let (window, count) = (map.allow_rounding(self.window), found.marker.count);
                    if is_small(count)
                        && map.meets(&window, found.marker.point, found.size, time * map.widening(count))
                    {
                        *rows = Walk::new(&tree, found.node);
                    }
                }
                (Some(found), Stage::Rows) => {
                    if is_small(tree.marker(tree.ancestor(found.node, merged)).count) {
                        return Some((found, true));
                    }
                }
                (Some(found), Stage::Large { rows }) => {
                    *rows = rows.saturating_add(found.marker.count as usize);
                    if !is_small(found.marker.count) {
                        return Some((found, false));
                    }
                }
                (Some(found), Stage::All) => return Some((found, false)),
            }
        }
    }

    #[inline(never)]
    fn next_found(&mut self) -> Option<Found> {
        self.search.next(&self.map.settings().size)
    }

    #[inline(never)]
    fn restart(&mut self, window: Window, moment: Moment) {
        self.search = self.map.tree().search(&self.map.options, window, moment);
    }

    /// Starts on the rows of small clusters. The window holds about as many `rows` as its clusters did, and the
    /// widened window is tried for as long as those would take.
    fn turn_to_small(&mut self, rows: usize) {
        let (map, Moment { merged, time }) = (self.map, self.moment);
        let (window, min_count) = (map.allow_rounding(self.window), map.query.min_count);
        let widened = Moment { merged, time: time * map.widening(min_count - 1) };
        if min_count > LOW_COUNT {
            self.restart(window, widened);
            if (0..=rows.saturating_mul(ROW_COST)).all(|_| self.next_found().is_some()) {
                self.stage = Stage::Rows;
                return self.restart(self.window, Moment { merged: -1.0, time });
            }
        }
        self.stage = Stage::SmallClusters(Walk::DONE);
        self.restart(window, widened);
    }
}

impl View<'_> {
    /// On a world that wraps, `window` must wrap too.
    // A search is over a kilobyte, and each call that returned it would copy it.
    #[inline(always)]
    pub(super) fn shown_in(&self, window: Window, moment: Moment) -> ShownIn<'_> {
        let stage = if self.query.has_min_count() { Stage::Large { rows: 0 } } else { Stage::All };
        ShownIn {
            map: self,
            search: self.tree().search(&self.options, window, moment),
            window,
            moment,
            stage,
        }
    }

    /// Whether a marker meets a window, by the same arithmetic as in a search.
    #[inline]
    pub(crate) fn meets(&self, window: &Window, Point { x, y, .. }: Point, size: f64, time: f64) -> bool {
        let reach = [time / 2.0, time / 2.0 * self.settings().aspect];
        !window.misses([x, y], [x, y], reach.map(|reach| reach * size))
    }

    /// A cluster's marker, enlarged so many times, covers the markers of all its `count` rows. Each merge joins
    /// markers that touch, so it moves a centre by less than a side, and a row is in fewer than `count` merges.
    fn widening(&self, count: u32) -> f64 {
        2.0 * f64::from(count) * self.settings().size.greatest_fall()
    }

    /// A merge's `y` is divided by the aspect and multiplied again, so even a stack can lie a rounding error from its
    /// rows. Near time 0 no widening covers that, and the window has to.
    fn allow_rounding(&self, window: Window) -> Window {
        let flushed = 2.0 * MIN_COORDINATE * self.settings().aspect;
        let error = |y: f64| 4.0 * f64::EPSILON * y.abs().min(MAX_COORDINATE) + flushed;
        let Window { min_y, max_y, .. } = window;
        Window { min_y: min_y - error(min_y), max_y: max_y + error(max_y), ..window }
    }
}
