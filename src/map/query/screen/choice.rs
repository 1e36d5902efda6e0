//! Chooses each cluster at the scale of its own place on the screen.

use super::descent::{Instance, Layout, MAX_COPIES, Step, Worlds};
use super::placed::{Kind, Placed};
use super::projection::{Projection, Seen, Sight};
use super::surface::Frame;
use crate::map::View;
use crate::map::hierarchy::{Hierarchy, Moment};
use crate::map::window::Window;
use crate::rule::ids::Node;

/// A cluster's rows are looked for within so many of its sides, at the time when it forms. Each merge moves a centre
/// by less than a side, so only a chain of ever heavier rows, all merging at nearly one time, reaches further.
const SIDES: f64 = 5.0;
/// To end an overlap, a merge may be shown that happens at up to so many times the local time.
const LEEWAY: f64 = 2.0;
/// So many of the search's nodes are prefetched together.
const BATCH: usize = 16;

pub(super) struct Chooser<'a> {
    pub view: &'a View<'a>,
    pub layout: Layout<'a>,
    pub projection: Projection<'a>,
    sight: Sight,
    /// The descent starts from the clusters of this moment, and no later merge is shown.
    start: Moment,
    /// A part of a cluster is at most so many times as large as the cluster.
    fall: f64,
}

/// An instance, with what every question about it needs.
struct Candidate<'a> {
    at: &'a Instance,
    frame: Frame,
    time: f64,
    /// As the law gives it.
    size: f64,
}

impl<'a> Chooser<'a> {
    pub fn new(view: &'a View<'a>, projection: Projection<'a>) -> Self {
        let (settings, sight) = (view.settings(), projection.sight());
        let layout =
            Layout { tree: view.tree(), worlds: Worlds::new(&projection, settings), wraps: settings.wraps };
        let start = view.moment_at(sight.bounded.map_or(f64::INFINITY, |(_, coarsest)| LEEWAY * coarsest));
        Self { view, layout, projection, sight, start, fall: settings.size.greatest_fall() }
    }

    /// Visits the first node on each way down that is shown whole, if it is in sight. Returns how many rows lie
    /// within the nodes that it started from.
    pub fn choose(&self, visit: &mut dyn FnMut(Placed)) -> u64 {
        let mut rows = 0;
        self.for_each_top(&mut |top, copy| {
            let top = self.layout.on_copy(top, copy, rows);
            rows += u64::from(top.marker.count);
            self.layout.descend(top, &mut |at| {
                let candidate = self.candidate(at);
                if at.marker.count > 1 && !self.may_show(&candidate) {
                    return Step::Pass;
                }
                let seen = self.see(&candidate);
                if at.marker.count > 1 && !self.is_whole(&candidate, seen.as_ref()) {
                    return Step::Enter;
                }
                self.place_seen(&candidate, seen).into_iter().for_each(&mut *visit);
                Step::Pass
            });
        });
        rows
    }

    /// Visits the nodes to start from, each with the copy of the world that it lies on.
    fn for_each_top(&self, visit: &mut dyn FnMut(Node, f64)) {
        let (tree, window) = (&self.layout.tree, self.sight.bounded.map(|(window, _)| window));
        let (mut copy, last) = match (self.layout.worlds, window) {
            (Worlds::Repeating(middle), None) => (middle - MAX_COPIES, middle + MAX_COPIES),
            (Worlds::Repeating(middle), Some(Window { min_x, max_x, .. })) => {
                // A cluster's rows, and their markers, reach into the next copy.
                let [west, east] = [min_x - 2.0, max_x + 2.0].map(libm::floor);
                (west.max(middle - MAX_COPIES), east.min(middle + MAX_COPIES))
            }
            _ => (0.0, 0.0),
        };
        for _ in 0..=(last - copy) as u32 {
            match window {
                Some(window) => self.search(self.on_map(window, copy), &mut |top| visit(top, copy)),
                None => tree.root().into_iter().for_each(|root| visit(root, copy)),
            }
            copy += 1.0;
        }
    }

    /// The part of the map that a window of the ground shows on a copy.
    fn on_map(&self, window: Window, copy: f64) -> Window {
        let Window { min_x, min_y, max_x, max_y, .. } = window;
        let moved = |[west, east]: [f64; 2], copy: f64| Window::flat(west - copy, min_y, east - copy, max_y);
        match self.layout.worlds {
            Worlds::One if self.projection.camera.globe => {
                moved([min_x, max_x], libm::floor(min_x)).wrapped()
            }
            Worlds::Around(middle) => {
                moved([min_x, max_x].map(|x| x.clamp(middle - 0.5, middle + 0.5)), libm::floor(middle))
                    .wrapped()
            }
            _ => moved([min_x, max_x], copy),
        }
    }

    fn search(&self, window: Window, visit: &mut dyn FnMut(Node)) {
        let (tree, law, Moment { merged, time }) =
            (&self.layout.tree, &self.view.settings().size, self.start);
        // The start is later than any local time, which also allows for a marker that is offset by its own size.
        let widened = Moment { merged, time: time * (2.0 * SIDES + 1.5) * self.fall };
        let mut search = tree.search(&self.view.options, window, widened);
        loop {
            // The time goes to cache misses, so nodes are asked for well before they are read.
            let tops = core::iter::from_fn(|| search.next(law)).map(|top| top.node).take(BATCH);
            let tops: heapless::Vec<Node, BATCH> = tops.inspect(|&top| tree.prefetch(top)).collect();
            tops.iter().for_each(|&top| visit(top));
            if !tops.is_full() {
                return;
            }
        }
    }

    /// The marker of a node that is shown whole, unless nothing of it is in sight.
    #[inline(never)]
    pub fn place(&self, at: &Instance) -> Option<Placed> {
        let candidate = self.candidate(at);
        self.place_seen(&candidate, self.see(&candidate))
    }

    /// Whether a merge may be shown in the place of markers that overlap.
    #[inline(never)]
    pub fn can_show_whole(&self, at: &Instance) -> bool {
        let candidate @ Candidate { frame, time, size, .. } = &self.candidate(at);
        *time <= self.start.merged
            && self.see(candidate).filter(|seen| !seen.is_hidden).is_some_and(|seen| {
                let times = self.projection.times(frame, &seen, size * self.view.query.scale);
                times.local >= self.view.min_time
                    && *time <= (LEEWAY * times.local).min(times.limit) * self.view.query.scale
            })
    }

    #[inline(always)]
    fn candidate<'i>(&self, at: &'i Instance) -> Candidate<'i> {
        Candidate {
            at,
            frame: self.projection.surface.frame(at.x, at.marker.point.y),
            time: self.layout.tree.time(at.node),
            size: self.view.settings().size.size(at.marker.point.weight),
        }
    }

    #[inline(always)]
    fn see(&self, Candidate { at, frame, .. }: &Candidate) -> Option<Seen> {
        self.projection.see(frame, [at.x, at.marker.point.y])
    }

    /// Whether any node within a merge might be on the screen.
    #[inline(never)]
    fn may_show(&self, Candidate { at, frame, time, size }: &Candidate) -> bool {
        let (largest, sides) = (size * self.fall, SIDES.min(f64::from(at.marker.count) - 1.0));
        let (reach, mut frame) = (sides * time * largest, *frame);
        loop {
            if self.projection.may_show(&frame, reach, largest * self.view.query.scale) {
                return true;
            }
            // What lies past one end of the drawn copy of the world comes in at the other.
            match self.layout.worlds {
                Worlds::Around(middle) if frame.origin[0] == at.x && (at.x - middle).abs() + reach >= 0.5 => {
                    frame.origin[0] -= 1f64.copysign(at.x - middle);
                }
                _ => return false,
            }
        }
    }

    /// Whether a merge has happened by the local time at its centre, and can be shown there. One behind the camera
    /// has no local time, and is whole if it is so everywhere on the screen.
    #[inline(always)]
    fn is_whole(&self, Candidate { frame, time, size, .. }: &Candidate, seen: Option<&Seen>) -> bool {
        let scale = self.view.query.scale;
        let Some(seen) = seen else { return *time <= self.view.moment_at(self.sight.finest).merged };
        let times = self.projection.times(frame, seen, size * scale);
        *time <= self.view.moment_at(times.local).merged.min(times.limit * scale)
    }

    /// The centre of a marker on visible ground, if it is to be given.
    #[inline(always)]
    fn centre_in_sight(&self, seen: Option<&Seen>, size: f64) -> Option<[f64; 2]> {
        let (projection, seen) = (&self.projection, seen.filter(|seen| !seen.is_hidden)?);
        let centre = projection.centre(seen.pixel, size);
        let is_asked_for = projection.camera.every_row && projection.meets_screen(seen.pixel, 0.0);
        (is_asked_for || projection.meets_screen(centre, size)).then_some(centre)
    }

    #[inline(never)]
    fn place_seen(
        &self,
        candidate @ Candidate { at, frame, .. }: &Candidate,
        seen: Option<Seen>,
    ) -> Option<Placed> {
        let (view, marker) = (self.view, &at.marker);
        let size = candidate.size * view.query.scale;
        let (place, count, lead) = ([at.x, marker.point.y], marker.count, marker.lead.0);
        let placed = Placed { node: at.node, count, lead, first: at.first, place, size, ..Placed::default() };
        if view.query.is_too_small(count) {
            return Some(Placed { kind: Kind::Small, ..placed });
        }
        if let (Some(centre), Some(seen)) = (self.centre_in_sight(seen.as_ref(), size), seen) {
            let is_beyond =
                view.min_time > 0.0 && self.projection.times(frame, &seen, size).local < view.min_time;
            return Some(Placed {
                centre,
                kind: if is_beyond { Kind::BeyondMaxZoom } else { Kind::Apart },
                ..placed
            });
        }
        if count == 1 || !(self.projection.camera.every_row || seen.is_none_or(|seen| seen.is_hidden)) {
            return None;
        }
        let (place, pixel) = self.heaviest_in_sight(at)?;
        let centre = self.projection.centre(pixel, size);
        Some(Placed { place, centre, kind: Kind::Crowded, displaced: true, ..placed })
    }

    /// The place and the pixel of the heaviest node within `top` whose centre is on the screen.
    fn heaviest_in_sight(&self, top: &Instance) -> Option<([f64; 2], [f64; 2])> {
        let (mut found, mut weight) = (None, 0.0);
        self.layout.descend(*top, &mut |at| {
            if at.marker.point.weight <= weight {
                return Step::Pass;
            }
            let candidate = self.candidate(at);
            match self.see(&candidate) {
                Some(Seen { pixel, is_hidden: false, .. }) if self.projection.meets_screen(pixel, 0.0) => {
                    (found, weight) = (Some(([at.x, at.marker.point.y], pixel)), at.marker.point.weight);
                    Step::Pass
                }
                _ if at.marker.count > 1 && self.may_show(&candidate) => Step::Enter,
                _ => Step::Pass,
            }
        });
        found
    }

    /// The instance of a marker that is not displaced.
    pub fn instance(&self, placed: &Placed) -> Instance {
        self.layout.beside(placed.node, placed.place[0], placed.first)
    }
}
