//! What the last commit changed: in the whole hierarchy, and among the markers of one viewport.

use core::ops::RangeInclusive;

use super::lists::append;
use super::log::{Life, Log, Retimed};
use super::map::LiveMap;
use crate::error::Result;
use crate::map::projection::{Side, zoom_beside};
use crate::map::storage::Found;
use crate::map::{Bounds, Cluster, ClusterId};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::support::buffer::Buffer;
use crate::support::sort;

/// What a commit did to a cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is gone. A merge's id is now unknown.
    Went,
    /// It is new. A row that was moved or reweighed both went and came.
    Came,
    /// It is the same cluster, but merges into another at a different zoom than before.
    Retimed,
}

/// A cluster that a commit changed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// What happened to it.
    pub kind: ChangeKind,
    /// As it was, if it went.
    pub cluster: Cluster,
    /// The heavier first, unless it is a row.
    pub children: Option<[ClusterId; 2]>,
    /// The zooms at which its marker has come or gone, or on a planar map the times. It may be empty, and
    /// wider by rounding.
    pub zooms: RangeInclusive<f64>,
}

/// The marker of one leading row before and after a commit. At least one of the two exists.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// The marker to take away.
    pub before: Option<Cluster>,
    /// The marker to draw.
    pub after: Option<Cluster>,
}

impl Life {
    /// Whether it is a marker once the merges up to time `merged` have happened, or with none if that is negative.
    fn is_shown(&self, merged: f64) -> bool {
        if merged < 0.0 {
            return self.marker.count == 1;
        }
        self.time <= merged && (merged < self.end || self.end == f64::INFINITY)
    }
}

impl LiveMap {
    /// The clusters that the last commit changed: first those that went or were retimed, and then those that came,
    /// each time with children before their parents. There are none after a commit that failed.
    ///
    /// ```
    /// use gsq::{Input, LiveMap, MapOptions, map::ChangeKind::{Came, Retimed, Went}};
    ///
    /// let mut live = LiveMap::build(MapOptions::new(), Input::new(&[0.0, 1.0], &[0.0, 0.0]))?;
    /// live.set(1, 2.0, 0.0, 1.0)?;
    /// live.commit()?;
    /// let changes: Vec<_> = live.changes().map(|change| (change.kind, change.cluster.count)).collect();
    /// assert_eq!(changes, [(Retimed, 1), (Went, 1), (Went, 2), (Came, 1), (Came, 2)]);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    pub fn changes(&self) -> impl ExactSizeIterator<Item = Change> + Clone + '_ {
        let Log { retimed, gone, came } = &self.committer.log;
        let first_came = retimed.len() + gone.len();
        (0..first_came + came.len()).map(move |index| match retimed.get(index) {
            Some(&retimed) => self.retiming(retimed),
            None if index < first_came => {
                self.whole_life(ChangeKind::Went, &gone[first_came - 1 - index].was)
            }
            None => self.whole_life(ChangeKind::Came, &self.life(came[index - first_came])),
        })
    }

    /// The markers at `zoom` that the last commit changed, paired by leading row and in the order of those rows. A pair
    /// is listed if the square of either side meets `bounds`, so a marker can be animated in and out.
    ///
    /// # Errors
    /// As [`View::clusters`](crate::View::clusters), or if memory runs out.
    pub fn transitions(
        &self,
        bounds: Bounds,
        zoom: f64,
    ) -> Result<impl ExactSizeIterator<Item = Transition> + use<>> {
        let map = self.map();
        let (window, moment) = (map.window(bounds)?, map.moment(zoom)?);
        let mut halves = self.changed_markers(moment.merged)?;
        let row = |half: &Transition| half.before.or(half.after).map(|cluster| cluster.row);
        sort::by_key(&mut halves, row);
        let meets = |Cluster { x, y, weight, size, .. }| {
            map.meets(&window, Point { x, y, weight }, size, moment.time)
        };
        let mut pairs = Buffer::new_in(map.options.allocator);
        for same_row in halves.chunk_by(|a, b| row(a) == row(b)) {
            let before = same_row.iter().find_map(|half| half.before);
            let after = same_row.iter().find_map(|half| half.after);
            if before.is_some_and(meets) || after.is_some_and(meets) {
                append(&mut pairs, Transition { before, after })?;
            }
        }
        Ok((0..pairs.len()).map(move |pair| pairs[pair]))
    }

    /// The markers that are shown only before the commit, or only after it, each as one side of a transition.
    pub(super) fn changed_markers(&self, merged: f64) -> Result<Buffer<Transition>> {
        let (log, mut halves) = (&self.committer.log, Buffer::new_in(self.map().options.allocator));
        let gone = log.gone.iter().map(|gone| (Some(gone.was), None));
        let came = log.came.iter().map(|&node| (None, Some(self.life(node))));
        let retimed = log.retimed.iter().map(|&Retimed { node, old_end }| {
            let is = self.life(node);
            (Some(Life { end: old_end, ..is }), Some(is))
        });
        for (was, is) in gone.chain(came).chain(retimed) {
            let [before, after] = [was, is].map(|side| side.filter(|side| side.is_shown(merged)));
            if before.is_some() != after.is_some() {
                let [before, after] = [before, after].map(|side| side.map(|side| self.cluster_of(&side)));
                append(&mut halves, Transition { before, after })?;
            }
        }
        Ok(halves)
    }

    fn life(&self, node: Node) -> Life {
        let records = &self.nodes().records;
        Life::of(records, node, records.end(node))
    }

    fn cluster_of(&self, &Life { marker, id, time, .. }: &Life) -> Cluster {
        let size = self.map().settings().size.size(marker.point.weight);
        self.map().complete(Found { node: Node::NONE, id, marker, size, on_one_spot: time == 0.0 }, false)
    }

    /// The time from which a merge at `time` shows, given the map's `max_zoom`.
    fn shown_from(&self, time: f64) -> f64 {
        time.max(self.map().min_time)
    }

    fn retiming(&self, Retimed { node, old_end }: Retimed) -> Change {
        let node = self.life(node);
        let [then, now] = [old_end, node.end].map(|end| self.shown_from(end));
        self.change_of(ChangeKind::Retimed, &node, then.min(now), then.max(now))
    }

    fn whole_life(&self, kind: ChangeKind, node: &Life) -> Change {
        let start = if node.marker.count == 1 { 0.0 } else { self.shown_from(node.time) };
        self.change_of(kind, node, start, self.shown_from(node.end))
    }

    /// A change to the picture at the times from `start` to just before `end`.
    fn change_of(&self, kind: ChangeKind, node: &Life, start: f64, end: f64) -> Change {
        let (settings, endless) = (self.map().settings(), end == f64::INFINITY);
        let zooms = if start >= end {
            f64::INFINITY..=f64::NEG_INFINITY
        } else if settings.planar {
            start..=if endless { end } else { end.next_down() }
        } else {
            // Several zooms may have one time, so each end is found from outside, and none of them is missed.
            let low = zoom_beside(end, settings.tile_size, Side::Merged);
            let high = zoom_beside(start, settings.tile_size, Side::Apart);
            (if endless { low } else { low.next_up() })..=if start == 0.0 { high } else { high.next_down() }
        };
        let children = (node.marker.count > 1).then_some(node.children);
        Change { kind, cluster: self.cluster_of(node), children, zooms }
    }
}
