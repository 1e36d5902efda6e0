//! Chooses each cluster at the scale of its own place on the screen.

use super::camera::{Projection, Seen};
use crate::map::View;
use crate::map::hierarchy::{Hierarchy, Marker, Moment, Walk};
use crate::map::storage::Tree;
use crate::map::window::Window;
use crate::rule::ids::Node;

/// A cluster's rows are looked for within so many of its sides, at the time when it forms. Each merge moves a centre
/// by less than a side, so only a chain of ever heavier rows, all merging at nearly one time, reaches further.
const SIDES: f64 = 5.0;
/// A cluster is not shown whole if its marker, laid on the ground, reaches this share of the way to the camera.
/// Near the horizon the local time grows without limit, and such a cluster would take rows from the foreground.
const MAX_DEPTH_SHARE: f64 = 0.25;
/// So many of the search's nodes are fetched together.
const BATCH: usize = 16;

/// A marker on the screen.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placed {
    pub(super) node: Node,
    /// It breaks ties, which the node cannot: a live map and its frozen copy must agree.
    pub(super) lead: u32,
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) depth: f64,
    pub(super) size: f64,
    pub(super) kind: Kind,
    pub(super) action: Action,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    /// It may touch no other of its kind.
    #[default]
    Apart,
    /// A row where the scale is beyond `max_zoom`.
    BeyondMaxZoom,
    /// A cluster below the least count, whose rows are still to be placed.
    Small,
    /// One of those rows.
    BelowMinCount,
}

/// What a round of resolving overlaps does with a marker.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Action {
    #[default]
    Stays,
    /// Its parent takes its place.
    Merges,
    Goes,
}

pub(super) struct Chooser<'a> {
    pub map: &'a View<'a>,
    pub tree: Tree<'a>,
    pub projection: Projection,
    window: Window,
    /// The moment of the place on the screen with the greatest local time.
    coarsest: Moment,
    /// A part of a cluster is at most so many times as large as the cluster.
    fall: f64,
}

impl<'a> Chooser<'a> {
    pub fn new(map: &'a View<'a>, projection: Projection) -> Self {
        let ((window, time), fall) = (projection.ground_in_sight(), map.settings().size.greatest_fall());
        Self { map, tree: map.tree(), projection, window, coarsest: map.moment_at(time), fall }
    }

    /// Visits the first node on each way down that is shown whole, if it may be on the screen.
    pub fn choose(&self, mut visit: impl FnMut(Placed)) {
        let (law, Moment { merged, time }) = (&self.map.settings().size, self.coarsest);
        let widened = Moment { merged, time: time * (2.0 * SIDES + 1.0) * self.fall };
        let mut search = self.tree.search(&self.map.options, self.window, widened);
        loop {
            // The time goes to cache misses, so nodes are asked for well before they are read.
            let tops = core::iter::from_fn(|| search.next(law)).map(|top| top.node).take(BATCH);
            let tops: heapless::Vec<Node, BATCH> = tops.inspect(|&top| self.tree.prefetch(top)).collect();
            tops.iter().for_each(|&top| self.choose_within(top, &mut visit));
            if !tops.is_full() {
                return;
            }
        }
    }

    fn choose_within(&self, top: Node, visit: &mut impl FnMut(Placed)) {
        let tree = &self.tree;
        let mut walk = Walk::new(tree, top);
        let enters = |node| {
            tree.children(node).into_iter().flatten().for_each(|child| tree.prefetch(child));
            self.enters(node)
        };
        while let Some(node) = walk.next(tree, enters) {
            self.place(node).into_iter().for_each(&mut *visit);
        }
    }

    /// Whether [`choose`](Self::choose) looks inside a merge. It holds for every ancestor of a chosen node.
    #[inline]
    pub fn enters(&self, node: Node) -> bool {
        let marker = self.tree.marker(node);
        let (time, size) = (self.tree.time(node), self.size(&marker));
        time > self.coarsest.merged
            || (self.may_show(&marker, time, size) && !self.is_whole(&marker, time, size))
    }

    /// The marker of a node that the choice ends at, unless nothing of it is on the screen.
    pub fn place(&self, node: Node) -> Option<Placed> {
        let marker = &self.tree.marker(node);
        let seen = self.projection.see(marker.point.x, marker.point.y)?;
        let size = self.size(marker);
        let kind = if self.map.query.is_too_small(marker.count) {
            self.may_show(marker, self.tree.time(node), size).then_some(Kind::Small)?
        } else if !self.projection.shows(seen, size * self.map.query.scale) {
            return None;
        } else if self.map.min_time > 0.0 && self.projection.local_time(seen) < self.map.min_time {
            Kind::BeyondMaxZoom
        } else {
            Kind::Apart
        };
        let (Seen { x, y, depth }, size) = (seen, size * self.map.query.scale);
        Some(Placed { node, lead: marker.lead.0, x, y, depth, size, kind, action: Action::Stays })
    }

    /// Whether a merge may be shown in the place of markers that overlap.
    pub fn can_show_whole(&self, node: Node) -> bool {
        let marker = self.tree.marker(node);
        self.projection.see(marker.point.x, marker.point.y).is_some_and(|seen| {
            self.is_clear_of_camera(seen, self.tree.time(node), self.size(&marker))
                && self.projection.local_time(seen) >= self.map.min_time
        })
    }

    #[inline]
    fn size(&self, marker: &Marker) -> f64 {
        self.map.settings().size.size(marker.point.weight)
    }

    /// Whether any node within a merge might be on the screen.
    #[inline]
    fn may_show(&self, &Marker { point, count, .. }: &Marker, time: f64, size: f64) -> bool {
        let (largest, sides) = (size * self.fall, SIDES.min(f64::from(count) - 1.0));
        self.projection.may_show(point.x, point.y, sides * time * largest, largest * self.map.query.scale)
    }

    /// Whether a merge has happened by the local time at its centre, and can be shown there.
    #[inline]
    fn is_whole(&self, marker: &Marker, time: f64, size: f64) -> bool {
        self.projection.see(marker.point.x, marker.point.y).is_some_and(|seen| {
            time <= self.map.moment_at(self.projection.local_time(seen)).merged
                && self.is_clear_of_camera(seen, time, size)
        })
    }

    #[inline]
    fn is_clear_of_camera(&self, seen: Seen, time: f64, size: f64) -> bool {
        self.projection.depth_within(time * size / 2.0) <= MAX_DEPTH_SHARE * seen.depth
    }
}
