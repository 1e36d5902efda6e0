//! Proportional symbols: the scale, at each zoom, that gives the largest marker a chosen size.
//!
//! At time `t` and scale `s`, the merges up to `t·s` have happened. The size of the largest marker is a rising step
//! function `L` of that product, so the largest is drawn `s·L(t·s)` wide, which rises with `s`. A [`Fit`] holds the
//! steps of `L`. The fitted scale reaches the chosen size on one step, or else stops just short of the next.

use core::fmt;

use super::QueryOptions;
use crate::error::{ErrorKind, Result};
use crate::map::View;
use crate::map::hierarchy::{Hierarchy, Walk};
use crate::rule::glyph::within;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::sort;

const DEFAULT_PIXELS: f64 = 80.0;
const PIXELS: (f64, f64) = (0.001, 1e9);
/// A fitted time keeps this share away from a step, so that no rounding error decides which side it is on.
const MARGIN: f64 = 1e-9;

/// From this time on, some marker has this size.
#[derive(Clone, Copy)]
struct Step {
    time: f64,
    size: f64,
}

/// Chooses the scale at each zoom so that the largest marker of the whole map is as near to some size as it can be
/// without passing it. Sizes stay in proportion, and no marker swallows the map.
///
/// ```
/// use gsq::map::{Bounds, Fit, Input, Map, MapOptions};
///
/// let cities = Input::weighted(&[4.89, 13.41], &[52.37, 52.52], &[1e6, 4e6]);
/// let map = Map::build(MapOptions::new().size(gsq::SizeLaw::sqrt(2.0)), cities)?;
/// let fit = Fit::new(&map, 80.0)?;
/// let view = map.fitted(&fit, 5.0)?;
/// assert_eq!((view.clusters(Bounds::ALL, 5.0)?.count(), view.cluster(0)?.size), (2, 40.0));
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Fit {
    pixels: f64,
    /// The size of the largest row, which holds before any merge.
    largest_row: f64,
    /// By rising time and size.
    steps: Buffer<Step>,
}

impl Fit {
    /// Reads the whole map once, under the view's least count. `pixels` includes the padding, and lies from 0.001 to
    /// 1e9. Make a new one when the map has changed.
    ///
    /// # Errors
    /// If `pixels` is out of range, or memory runs out.
    pub fn new(view: &View, pixels: f64) -> Result<Self> {
        Self::new_in(view, pixels, &allocator_api2::alloc::Global)
    }

    pub(crate) fn new_in(view: &View, pixels: f64, allocator: DynAllocator) -> Result<Self> {
        let (tree, law) = (view.tree(), &view.settings().size);
        let pixels = within(pixels, PIXELS.0, PIXELS.1, ErrorKind::OutOfRange)?;
        let mut fit = Self { pixels, largest_row: law.size(1.0), steps: Buffer::new_in(allocator) };
        let Some(root) = tree.root().filter(|_| !law.is_constant()) else { return Ok(fit) };
        fit.largest_row = 0.0;
        tree.for_each_row(root, |_, point| fit.largest_row = fit.largest_row.max(law.size(point.weight)));

        // The steps are gathered in no order, and cut down to the staircase whenever they have doubled.
        let (fall, mut sorted, mut outcome) = (law.greatest_fall(), 0, Ok(()));
        let mut enters = |node| {
            let marker = tree.marker(node);
            let step = Step { time: tree.time(node), size: law.size(marker.point.weight) };
            if step.size * fall <= fit.largest_row || view.query.is_too_small(marker.count) {
                return false;
            }
            let before = fit.steps[..sorted].partition_point(|known| known.time <= step.time);
            if step.size > fit.size_after(before) {
                outcome = outcome.and(fit.steps.make_room(1).map(|()| fit.steps.push(step)));
                if fit.steps.len() > 2 * sorted + 64 {
                    sorted = fit.keep_rising_steps();
                }
            }
            true
        };
        let mut walk = Walk::new(&tree, root);
        while walk.next(&tree, &mut enters).is_some() {}
        fit.keep_rising_steps();
        outcome.map(|()| fit)
    }

    /// The size to fit to where nobody has chosen one: 80 pixels if the map's sizes grow without a cap, as one
    /// marker would then swallow it. Other maps are drawn as they are.
    pub fn default_pixels(view: &View) -> Option<f64> {
        view.settings().size.is_uncapped().then_some(DEFAULT_PIXELS)
    }

    /// Sorts the steps, drops those that do not rise, and returns how many are left.
    fn keep_rising_steps(&mut self) -> usize {
        sort::by_key(&mut self.steps, |step| (step.time.to_bits(), !step.size.to_bits()));
        let mut largest = self.largest_row;
        self.steps.retain(|step| {
            let rises = step.size > largest;
            largest = largest.max(step.size);
            rises
        });
        self.steps.len()
    }

    /// The largest size after the first `steps`.
    fn size_after(&self, steps: usize) -> f64 {
        self.steps[..steps].last().map_or(self.largest_row, |step| step.size)
    }

    /// The greatest scale at which a marker of this size does not pass the chosen one.
    fn scale_for(&self, size: f64) -> f64 {
        let scale = self.pixels / size;
        if scale * size > self.pixels { scale.next_down() } else { scale }
    }

    /// The scale at a time at which rows merge.
    fn scale_at(&self, time: f64) -> f64 {
        let taken =
            self.steps.partition_point(|step| step.time * step.size * (1.0 + MARGIN) <= self.pixels * time);
        let before_next =
            self.steps.get(taken).map_or(f64::INFINITY, |next| next.time / time * (1.0 - MARGIN));
        self.scale_for(self.size_after(taken)).min(before_next)
    }

    /// The least time at which a merge has happened under that time's own scale. The bits of doubles from 0 up are
    /// in their order, and are bisected.
    pub(super) fn time_of_merge(&self, merge: f64) -> f64 {
        let (mut low, mut high) = (0, f64::INFINITY.to_bits());
        while low < high {
            let middle = (low + high) / 2;
            let time = f64::from_bits(middle);
            if time * self.scale_at(time) >= merge { high = middle } else { low = middle + 1 }
        }
        f64::from_bits(low)
    }
}

impl View<'_> {
    /// This view with the scale that `fit` chooses at `zoom`, in the place of its own. Ask it about that zoom. Its
    /// lifetimes and expansion zooms allow for the scale changing from zoom to zoom.
    ///
    /// # Errors
    /// If the zoom is NaN.
    pub fn fitted<'v>(&'v self, fit: &'v Fit, zoom: f64) -> Result<View<'v>> {
        self.view(QueryOptions { scale: 1.0, ..self.query })?.into_fitted(fit, zoom)
    }

    /// How many times as large every marker is as the size law has it.
    pub fn scale(&self) -> f64 {
        self.query.scale
    }

    /// The merges up to this time have happened at `zoom`, under the scale that a fit would choose there.
    pub(super) fn merged_on_arrival(&self, zoom: f64) -> Result<f64> {
        let (time, merged) = (self.time(zoom)?, self.moment(zoom)?.merged);
        Ok(self.fit.filter(|_| merged >= 0.0).map_or(merged, |fit| time * fit.scale_at(time)))
    }

    /// When a merge happens under the scale or the fit.
    pub(super) fn time_of_merge(&self, merge: f64) -> f64 {
        self.fit.map_or_else(|| self.query.time_of_merge(merge), |fit| fit.time_of_merge(merge))
    }
}

impl<'a> View<'a> {
    pub(crate) fn into_fitted(mut self, fit: &'a Fit, zoom: f64) -> Result<Self> {
        let time = self.time(zoom)?;
        self.query.scale =
            if time < self.min_time { fit.scale_for(fit.largest_row) } else { fit.scale_at(time) };
        self.fit = Some(fit);
        Ok(self)
    }
}

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit").field("pixels", &self.pixels).finish_non_exhaustive()
    }
}
