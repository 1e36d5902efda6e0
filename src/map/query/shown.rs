//! The markers that a window shows. Every query by place is built on this.

use crate::map::hierarchy::{Moment, Walk};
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
    time: f64,
    splits_small: bool,
    /// The rest of the rows of a cluster below the least count.
    rows: Walk,
}

impl ShownIn<'_> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<Shown> {
        if self.splits_small {
            return self.next_under_min_count();
        }
        Some((self.search.next(&self.map.settings().size)?, false))
    }

    /// The next marker as a cluster. Passing it through memory would cost as much as finding it, and the
    /// compiler does that if the usual case shares its result with a call. So each arm makes its own.
    #[inline(always)]
    pub fn next_cluster(&mut self) -> Option<Cluster> {
        match &mut self.search {
            Search::Frozen(tree, search) if !self.splits_small => {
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
        if self.splits_small { 0 } else { self.search.known() }
    }

    #[inline(never)]
    fn next_under_min_count(&mut self) -> Option<Shown> {
        let (map, law) = (self.map, &self.map.settings().size);
        let tree = map.tree();
        loop {
            while let Some(leaf) = self.rows.next(&tree, |_| true) {
                let row = tree.find(leaf, law);
                if map.meets(&self.window, row.marker.point, row.size, self.time) {
                    return Some((row, true));
                }
            }
            let found = self.search.next(law)?;
            let meets = |window, time| map.meets(&window, found.marker.point, found.size, time);
            if !map.query.is_too_small(found.marker.count) {
                if meets(self.window, self.time) {
                    return Some((found, false));
                }
            } else if meets(map.allow_rounding(self.window), self.time * map.widening(found.marker.count)) {
                self.rows = Walk::new(&tree, found.node);
            }
        }
    }
}

impl View<'_> {
    /// On a world that wraps, `window` must wrap too.
    // A search is over a kilobyte, and each call that returned it would copy it.
    #[inline(always)]
    pub(super) fn shown_in(&self, window: Window, moment: Moment) -> ShownIn<'_> {
        let (mut searched, mut enlarged, splits_small) = (window, moment, self.query.has_min_count());
        if splits_small {
            searched = self.allow_rounding(window);
            enlarged.time *= self.widening(self.query.min_count - 1);
        }
        let search = self.tree().search(&self.options, searched, enlarged);
        ShownIn { map: self, search, window, time: moment.time, splits_small, rows: Walk::DONE }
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
