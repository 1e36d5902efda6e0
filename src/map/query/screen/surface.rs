//! The ground in space: a plane, or the unit sphere.

use core::f64::consts::TAU;

pub(super) type Vector = [f64; 3];

/// The coefficients of a linear function of `(x, y, z, 1)`, such as a row of the camera's matrix.
#[derive(Clone, Copy)]
pub(super) struct Linear(pub [f64; 4]);

impl Linear {
    #[inline]
    pub fn at(&self, point: Vector) -> f64 {
        self.along(point) + self.0[3]
    }

    /// How much it changes over a step.
    #[inline]
    pub fn along(&self, step: Vector) -> f64 {
        dot(self.gradient(), step)
    }

    #[inline]
    pub fn gradient(&self) -> Vector {
        [self.0[0], self.0[1], self.0[2]]
    }

    #[inline]
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self(core::array::from_fn(|i| self.0[i] + factor * other.0[i]))
    }

    #[inline]
    pub fn times(&self, factor: f64) -> Self {
        Self(self.0.map(|entry| entry * factor))
    }
}

#[inline]
pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(super) fn stepped(from: Vector, factor: f64, step: Vector) -> Vector {
    core::array::from_fn(|i| from[i] + factor * step[i])
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// A place of the ground at height 0, and the steps in space that a unit of `x`, `y` and height make there.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub origin: Vector,
    pub east: Vector,
    pub south: Vector,
    pub up: Vector,
}

#[derive(Clone, Copy)]
pub(super) enum Surface {
    Plane,
    /// `facing` is positive on the side that the eye sees.
    Sphere {
        facing: Linear,
    },
}

impl Surface {
    #[inline(always)]
    pub fn frame(&self, x: f64, y: f64) -> Frame {
        match self {
            Self::Plane => Frame {
                origin: [x, y, 0.0],
                east: [1.0, 0.0, 0.0],
                south: [0.0, 1.0, 0.0],
                up: [0.0, 0.0, 1.0],
            },
            Self::Sphere { .. } => frame_on_sphere(x, y),
        }
    }

    /// Where the line on which `a` and `b` are both 0 meets the surface, on the side that the eye sees. A plane is
    /// raised to `height`. Returns the point in space, and in world units.
    pub fn meet(&self, a: &Linear, b: &Linear, height: f64) -> Option<(Vector, [f64; 2])> {
        let direction = cross(a.gradient(), b.gradient());
        let Self::Sphere { facing } = self else {
            let [a, b] = [a, b].map(|row| [row.0[0], row.0[1], row.at([0.0, 0.0, height])]);
            let [x, y, w] = cross(a, b);
            let [x, y] = [x / w, y / w];
            return (x.is_finite() && y.is_finite()).then_some(([x, y, height], [x, y]));
        };
        let squared = dot(direction, direction);
        let nearest = cross(a.times(b.0[3] / squared).plus(-a.0[3] / squared, b).gradient(), direction);
        // It is NaN if the line misses the sphere.
        let half_chord = libm::sqrt((1.0 - dot(nearest, nearest)) / squared);
        let point @ [x, y, z] = stepped(nearest, half_chord.copysign(facing.along(direction)), direction);
        let place = [0.5 + libm::atan2(x, z) / TAU, 0.5 - libm::log((1.0 + y) / (1.0 - y)) / (2.0 * TAU)];
        (facing.at(point) > 0.0 && place[1].is_finite()).then_some((point, place))
    }
}

/// Undoes Web Mercator. The sine and cosine of the latitude are the tanh and sech of the northing.
#[inline(never)]
fn frame_on_sphere(x: f64, y: f64) -> Frame {
    let growth = libm::exp((0.5 - y) * TAU);
    let inverse = 1.0 / (growth * growth + 1.0);
    let (sin_lat, cos_lat) = (1.0 - 2.0 * inverse, 2.0 * growth * inverse);
    let (sin_lon, cos_lon) = libm::sincos((x - 0.5) * TAU);
    let origin @ [a, _, c] = [sin_lon * cos_lat, sin_lat, cos_lon * cos_lat];
    let south = [a * sin_lat, -cos_lat * cos_lat, c * sin_lat].map(|part| TAU * part);
    Frame { origin, east: [TAU * c, 0.0, -TAU * a], south, up: origin }
}
