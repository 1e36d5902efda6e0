//! A camera, and what it does to the ground.

use crate::error::{ErrorKind, Result};
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::rule::glyph::within;
use crate::rule::space::Shape;

const MAX_PIXELS: f64 = 1e9;
const MAX_ENTRY: f64 = 1e60;

/// A view that may be tilted and rotated, for [`View::on_screen`](crate::View::on_screen).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    matrix: [f64; 16],
    width: f64,
    height: f64,
    margin: f64,
}

impl Camera {
    /// `matrix` takes world units, with the ground at `z` = 0, to clip space. It is in column-major order, as OpenGL
    /// has it, and its entries lie within ±1e60. Near and far planes cut nothing off. The screen's `width` and
    /// `height` are in the markers' pixels, from 1 to 1e9.
    pub const fn new(matrix: [f64; 16], width: f64, height: f64) -> Self {
        Self { matrix, width, height, margin: 0.0 }
    }

    /// Takes in so many more pixels on each side of the screen, up to 1e9.
    #[must_use]
    pub const fn margin(self, margin: f64) -> Self {
        Self { margin, ..self }
    }
}

/// The coefficients of a linear function of `(x, y, 1)`.
type Linear = [f64; 3];

#[inline]
fn at([a, b, c]: Linear, x: f64, y: f64) -> f64 {
    a * x + b * y + c
}

fn cross(a: Linear, b: Linear) -> Linear {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// A determinant, and the sum of its terms' magnitudes, which says how much of it may be rounding.
fn determinant([a, b, c]: [Linear; 3]) -> (f64, f64) {
    let terms = [(0, 1, 2), (1, 2, 0), (2, 0, 1)].map(|(i, j, k)| (a[i] * b[j] * c[k], a[i] * b[k] * c[j]));
    terms
        .iter()
        .fold((0.0, 0.0), |(sum, size), (plus, minus)| (sum + plus - minus, size + plus.abs() + minus.abs()))
}

fn is_zero((sum, size): (f64, f64)) -> bool {
    sum.abs() <= 4.0 * f64::EPSILON * size
}

/// Where a point of the ground is seen.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    /// In pixels from the top left.
    pub x: f64,
    pub y: f64,
    /// Clip space's `w`, which grows with the distance from the camera.
    pub depth: f64,
}

/// The projection from the ground to the screen: a point goes to `(across / depth, down / depth)`.
pub(super) struct Projection {
    across: Linear,
    down: Linear,
    depth: Linear,
    determinant: f64,
    /// The screen with its margin: left, top, right, bottom.
    edges: [f64; 4],
    shape: Shape,
    aspect: f64,
    /// On a world that wraps, the middle of the one copy that is drawn.
    middle: Option<f64>,
}

impl Projection {
    pub fn new(&Camera { matrix, width, height, margin }: &Camera, settings: &Settings) -> Result<Self> {
        let checked = |number, min, max| within(number, min, max, ErrorKind::OutOfRange).map(drop);
        matrix.iter().try_for_each(|&entry| checked(entry, -MAX_ENTRY, MAX_ENTRY))?;
        [width, height].iter().try_for_each(|&side| checked(side, 1.0, MAX_PIXELS))?;
        checked(margin, 0.0, MAX_PIXELS)?;

        // Without the column for z, each row of the matrix is a function on the ground.
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| [matrix[row], matrix[4 + row], matrix[12 + row]]);
        let minors = [[y, z, w], [z, x, w], [x, y, w], [y, x, z]].map(determinant);
        let whole = minors.iter().zip(&matrix[8..12]).fold((0.0, 0.0), |(sum, size), (minor, entry)| {
            (sum + entry * minor.0, size + entry.abs() * minor.1)
        });
        if is_zero(whole) || is_zero(minors[2]) {
            return Err(ErrorKind::SingularMatrix.into());
        }
        let mut projection = Self {
            across: [0, 1, 2].map(|i| (w[i] + x[i]) * width / 2.0),
            down: [0, 1, 2].map(|i| (w[i] - y[i]) * height / 2.0),
            depth: w,
            determinant: -minors[2].0 * width * height / 4.0,
            edges: [-margin, -margin, width + margin, height + margin],
            shape: settings.shape,
            aspect: settings.aspect,
            middle: None,
        };
        if settings.wraps {
            let mut places =
                [[width / 2.0, height / 2.0], [width / 2.0, height]].into_iter().chain(projection.corners());
            projection.middle =
                Some(places.find_map(|place| projection.ground(place)).map_or(0.5, |[x, _]| x));
        }
        Ok(projection)
    }

    fn corners(&self) -> [[f64; 2]; 4] {
        let [left, top, right, bottom] = self.edges;
        [[left, bottom], [right, bottom], [left, top], [right, top]]
    }

    /// The ground under a pixel, unless that is sky.
    fn ground(&self, [across, down]: [f64; 2]) -> Option<[f64; 2]> {
        let [x, y, one] = [0, 1, 2].map(|i| [self.across[i], self.down[i], self.depth[i]]);
        let [x, y, w] = [cross(y, one), cross(one, x), cross(x, y)].map(|row| at(row, across, down));
        let place = [x / w, y / w];
        (w / self.determinant > 0.0 && place.iter().all(|part| part.is_finite())).then_some(place)
    }

    /// The copy of `x` that is drawn.
    #[inline]
    fn unwrapped(&self, x: f64) -> f64 {
        match self.middle {
            Some(middle) if (middle - x).abs() >= 0.5 => x + libm::floor(middle - x + 0.5),
            _ => x,
        }
    }

    /// Where a point is seen, unless it lies behind the camera.
    #[inline]
    pub fn see(&self, x: f64, y: f64) -> Option<Seen> {
        self.see_copy(self.unwrapped(x), y)
    }

    #[inline]
    fn see_copy(&self, x: f64, y: f64) -> Option<Seen> {
        let depth = at(self.depth, x, y);
        (depth > 0.0).then(|| Seen {
            x: at(self.across, x, y) / depth,
            y: at(self.down, x, y) / depth,
            depth,
        })
    }

    /// The *local time*: the most world units that a pixel covers at a place, in any direction. Markers that are
    /// apart on the ground at this time are apart on the screen there. Both are measured as the markers' shape
    /// measures, so it is the norm of the inverse of the projection's Jacobian.
    #[inline]
    pub fn local_time(&self, seen: Seen) -> f64 {
        let slope = |row: Linear, place: f64| [0, 1].map(|i| row[i] - place * self.depth[i]);
        let ([a, b], [c, d]) = (slope(self.across, seen.x), slope(self.down, seen.y));
        let (b, c) = (b * self.aspect, c / self.aspect);
        let length = |x: f64, y: f64| libm::sqrt(x * x + y * y);
        let norm = match self.shape {
            Shape::Square => (d.abs() + b.abs()).max(c.abs() + a.abs()),
            Shape::Circle => (length(a + d, b - c) + length(a - d, b + c)) / 2.0,
        };
        norm * seen.depth * (seen.depth / self.determinant.abs())
    }

    /// The most that the depth changes within `reach` across the ground, and the aspect times that down.
    #[inline]
    pub fn depth_within(&self, reach: f64) -> f64 {
        reach * (self.depth[0].abs() + self.depth[1].abs() * self.aspect)
    }

    /// The box round the ground on the screen, and the greatest local time there. Both are infinite if the horizon
    /// is in sight.
    pub fn ground_in_sight(&self) -> (Window, f64) {
        let (mut low, mut high, mut time) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0.0f64);
        for corner in self.corners() {
            let place = self.ground(corner).and_then(|[x, y]| Some(([x, y], self.see_copy(x, y)?)));
            let Some((place, seen)) = place else {
                let (low, high) = (f64::NEG_INFINITY, f64::INFINITY);
                return (Window::flat(low, low, high, high), high);
            };
            (low, high) = ([0, 1].map(|i| low[i].min(place[i])), [0, 1].map(|i| high[i].max(place[i])));
            time = time.max(self.local_time(seen));
        }
        let Some(middle) = self.middle else { return (Window::flat(low[0], low[1], high[0], high[1]), time) };
        let [west, east] =
            [low[0], high[0]].map(|x| x.clamp(middle - 0.5, middle + 0.5) - libm::floor(middle));
        (Window::flat(west, low[1], east, high[1]).wrapped(), time)
    }

    /// Whether a marker of this size meets the screen.
    #[inline]
    pub fn shows(&self, seen: Seen, size: f64) -> bool {
        let ([left, top, right, bottom], place) = (self.edges, [seen.x, seen.y]);
        !Window::flat(left, top, right, bottom).misses(place, place, [size / 2.0, size / 2.0 * self.aspect])
    }

    /// Whether a marker of this size might meet the screen from within `reach` of a point. Each edge of the screen
    /// is a line on the ground, so this tests a box against four lines.
    #[inline]
    pub fn may_show(&self, x: f64, y: f64, reach: f64, size: f64) -> bool {
        let ([left, top, right, bottom], across, down) = (self.edges, size / 2.0, size / 2.0 * self.aspect);
        let lines = [
            (self.across, left - across, 1.0),
            (self.across, right + across, -1.0),
            (self.down, top - down, 1.0),
            (self.down, bottom + down, -1.0),
        ];
        let reaches = |x: f64| {
            lines.iter().all(|&(row, edge, inward)| {
                let line = [0, 1, 2].map(|i| row[i] - edge * self.depth[i]);
                inward * at(line, x, y) + reach * (line[0].abs() + line[1].abs() * self.aspect) >= 0.0
            })
        };
        // What lies past one end of the drawn copy of the world comes in at the other.
        let x = self.unwrapped(x);
        let offset = self.middle.map(|middle| x - middle).filter(|offset| offset.abs() + reach >= 0.5);
        reaches(x) || offset.is_some_and(|offset| reaches(x - 1f64.copysign(offset)))
    }
}
