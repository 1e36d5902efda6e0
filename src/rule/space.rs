//! The geometry of the rule: distance, contact and the merged centre.

use crate::error::Result;
use crate::platform::{greater, lesser};
use crate::rule::glyph::{self, Glyph, Point};

/// The outline of a glyph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// An upright square whose side is `time * size`.
    #[default]
    Square,
    /// A circle whose diameter is `time * size`. Circles stay apart on a rotated map.
    Circle,
}

/// How distances are measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Space {
    pub shape: Shape,
    /// The width of a wrapping world, whose `x` lies in `0..period`. Infinite on a plane.
    pub period: f64,
}

/// An upright square of fixed size that a query holds against the glyphs. A point has no side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub x: f64,
    pub y: f64,
    pub side: f64,
}

impl Space {
    #[inline]
    pub fn wraps(&self) -> bool {
        self.period < f64::INFINITY
    }

    /// The point as the engines store it: checked, without `-0.0`, and wrapped into the world.
    #[inline]
    pub fn admit(&self, point: Point) -> Result<Point> {
        let mut x = glyph::coordinate(point.x)?;
        if self.wraps() && !(0.0..self.period).contains(&x) {
            x = self.wrap_once(libm::fmod(x, self.period) + 0.0);
        }
        Ok(Point { x, y: glyph::coordinate(point.y)?, weight: glyph::weight(point.weight)? })
    }

    #[cold]
    fn wrap_once(&self, x: f64) -> f64 {
        // The sum can round up to the period itself, so the second test sees it too.
        let x = if x < 0.0 { x + self.period } else { x };
        if x >= self.period { x - self.period } else { x }
    }

    /// The distance between two first coordinates, the short way round.
    #[inline]
    pub fn across(&self, a: f64, b: f64) -> f64 {
        let direct = (a - b).abs();
        lesser(direct, self.period - direct)
    }

    /// The length of an offset whose parts are not negative.
    #[inline]
    pub fn length(&self, dx: f64, dy: f64) -> f64 {
        match self.shape {
            Shape::Square => greater(dx, dy),
            Shape::Circle => libm::sqrt(dx * dx + dy * dy),
        }
    }

    /// The time at which two glyphs touch.
    #[inline]
    pub fn contact(&self, p: &Glyph, q: &Glyph) -> f64 {
        2.0 * self.length(self.across(p.x, q.x), (p.y - q.y).abs()) / (p.size + q.size)
    }

    /// Whether a glyph of `size`, whose centre is `(dx, dy)` from the probe's, meets it at time `now`.
    #[inline]
    pub fn meets(&self, probe: &Probe, dx: f64, dy: f64, size: f64, now: f64) -> bool {
        let outside = |offset: f64| (offset - probe.side / 2.0).max(0.0);
        2.0 * self.length(outside(dx), outside(dy)) <= now * size
    }

    /// The weighted centre of two glyphs, given the heavier first.
    #[inline]
    pub fn merge(&self, heavy: &Glyph, light: &Glyph) -> Point {
        let weight = heavy.weight + light.weight;
        let share = light.weight / weight;
        let mut dx = light.x - heavy.x;
        if dx.abs() > self.period / 2.0 {
            dx -= self.period.copysign(dx);
        }
        let x = glyph::flushed(heavy.x + dx * share);
        let y = glyph::flushed(heavy.y + (light.y - heavy.y) * share);
        if self.wraps() && !(0.0..self.period).contains(&x) {
            return Point { x: self.wrap_once(x), y, weight };
        }
        Point { x, y, weight }
    }
}
