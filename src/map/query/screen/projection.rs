//! What a camera does to the ground: where a place is seen, at what scale, and what can be in sight.

use core::f64::consts::TAU;

use super::camera::Camera;
use super::surface::{Frame, Linear, Surface, dot, stepped};
use super::terrain::{Grids, Terrain};
use crate::error::{ErrorKind, Result};
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::rule::space::Shape;

/// A cluster is not shown whole if its marker, laid on the ground, reaches this share of the way to the camera.
/// Near the horizon the local time grows without limit, and such a cluster would take rows from the foreground.
const MAX_DEPTH_SHARE: f64 = 0.25;
/// For that purpose no marker counts as larger. To split a huge one would only give huge ones that overlap.
const MAX_LAID_SIZE: f64 = 128.0;

/// Where a place is seen.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    /// In pixels from the top left.
    pub pixel: [f64; 2],
    /// Clip space's `w`, which grows with the distance from the camera.
    depth: f64,
    /// It lies beyond the host's horizon, or on the far side of the globe.
    pub is_hidden: bool,
}

/// World units a pixel at one place, measured as the markers' shape measures.
#[derive(Clone, Copy)]
pub(super) struct Times {
    /// The least in any direction.
    pub finest: f64,
    /// The *local time*: the most in any direction. Markers that are apart on the ground at this time are apart on
    /// the screen there.
    pub local: f64,
    /// The latest merge that can be shown there, whatever overlaps.
    pub limit: f64,
}

/// What the screen's corners tell of the ground in sight.
pub(super) struct Sight {
    /// A box round that ground, and the greatest local time in it; unless the horizon is in sight.
    pub bounded: Option<(Window, f64)>,
    /// The finest time at the corners that show ground, or 0.
    pub finest: f64,
}

/// A point in space goes to the pixel `(across / depth, down / depth)`.
pub(super) struct Projection<'a> {
    pub camera: Camera,
    pub surface: Surface,
    pub terrain: Option<Terrain<'a>>,
    across: Linear,
    down: Linear,
    depth: Linear,
    shape: Shape,
    aspect: f64,
}

/// A sum, and that of its terms' magnitudes, which says how much of it may be rounding.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn plus(self, factor: f64, Self { value, size }: Self) -> Self {
        Self { value: self.value + factor * value, size: self.size + factor.abs() * size }
    }

    fn is_zero(self) -> bool {
        self.value.abs() <= 4.0 * f64::EPSILON * self.size
    }
}

/// The eye in homogeneous coordinates: the point at which all three rows are 0. Each is a minor of the rows.
fn eye([a, b, c]: [&Linear; 3]) -> [Sum; 4] {
    [[1, 2, 3], [2, 0, 3], [0, 1, 3], [1, 0, 2]].map(|[i, j, k]| {
        [(i, j, k), (j, k, i), (k, i, j)].iter().fold(Sum::default(), |sum, &(i, j, k)| {
            let (plus, minus) = (b.0[j] * c.0[k], b.0[k] * c.0[j]);
            sum.plus(a.0[i], Sum { value: plus - minus, size: plus.abs() + minus.abs() })
        })
    })
}

impl<'a> Projection<'a> {
    pub fn new(camera: &Camera, grids: &'a dyn Grids, settings: &Settings) -> Result<Self> {
        camera.check()?;
        if camera.globe || camera.repeating {
            settings.need_zooms()?;
        }
        let terrain = Terrain::new(grids, !settings.planar)?;
        let [x, y, z, w] =
            [0, 1, 2, 3].map(|row| Linear([0, 4, 8, 12].map(|column| camera.matrix[column + row])));
        let eye = eye([&x, &y, &w]);
        let determinant =
            eye.iter().zip(z.0).fold(Sum::default(), |sum, (&minor, entry)| sum.plus(entry, minor));
        let is_edge_on = eye[2].is_zero() && !camera.globe && terrain.is_none();
        if determinant.is_zero() || is_edge_on {
            return Err(ErrorKind::SingularMatrix.into());
        }
        // An orthographic camera's eye lies at infinity, on the side towards which clip space's `z` falls.
        let sign = if eye[3].is_zero() { -determinant.value } else { eye[3].value }.signum();
        let facing = Linear([eye[0].value, eye[1].value, eye[2].value, -eye[3].value]).times(sign);
        Ok(Self {
            camera: *camera,
            surface: if camera.globe { Surface::Sphere { facing } } else { Surface::Plane },
            terrain,
            across: w.plus(1.0, &x).times(camera.width / 2.0),
            down: w.plus(-1.0, &y).times(camera.height / 2.0),
            depth: w,
            shape: settings.shape,
            aspect: settings.aspect,
        })
    }

    /// Where the place `[x, y]` of a frame is seen, unless it lies behind the camera.
    #[inline(always)]
    pub fn see(&self, frame: &Frame, [x, y]: [f64; 2]) -> Option<Seen> {
        match &self.terrain {
            Some(terrain) => self.see_at(frame, stepped(frame.origin, terrain.height(x, y), frame.up)),
            None => self.see_at(frame, frame.origin),
        }
    }

    #[inline(always)]
    fn see_at(&self, frame: &Frame, point: [f64; 3]) -> Option<Seen> {
        let depth = self.depth.at(point);
        let faces_away = matches!(self.surface, Surface::Sphere { facing } if facing.at(frame.origin) <= 0.0);
        (depth > 0.0).then(|| Seen {
            pixel: [self.across.at(point) / depth, self.down.at(point) / depth],
            depth,
            is_hidden: faces_away || depth > self.camera.far_depth,
        })
    }

    /// The times for a marker of `size` pixels. They are the norms of the projection's Jacobian and of its inverse.
    /// A slope of the terrain is not reckoned with: it is resolved as an overlap.
    #[inline(always)]
    pub fn times(&self, frame: &Frame, seen: &Seen, size: f64) -> Times {
        let slopes = |row: &Linear| [row.along(frame.east), row.along(frame.south) * self.aspect];
        let deepening = slopes(&self.depth);
        let moving = |row: &Linear, pixel: f64| {
            let [east, south] = slopes(row);
            [east - pixel * deepening[0], south - pixel * deepening[1]]
        };
        let [a, b] = moving(&self.across, seen.pixel[0]);
        let [c, d] = moving(&self.down, seen.pixel[1]).map(|slope| slope / self.aspect);
        let (norm, adjugate_norm) = match self.shape {
            Shape::Square => {
                let [a, b, c, d] = [a, b, c, d].map(f64::abs);
                ((a + b).max(c + d), (d + b).max(c + a))
            }
            Shape::Circle => {
                let length = |x: f64, y: f64| libm::sqrt(x * x + y * y);
                let norm = (length(a + d, b - c) + length(a - d, b + c)) / 2.0;
                (norm, norm)
            }
        };
        let (finest, size) = (seen.depth / norm, size.min(MAX_LAID_SIZE));
        let mut local = seen.depth * adjugate_norm / (a * d - b * c).abs();
        if let Surface::Sphere { facing } = self.surface {
            // At the limb the local time is infinite, but the sphere curves away: a marker that would span the angle
            // `a` if it were seen from above spans `√(2a)` there.
            let angle = size * finest * libm::sqrt(dot(frame.east, frame.east));
            let at_limb = finest * libm::sqrt(2.0 / angle).max(2.0);
            local = if facing.at(frame.origin) > 0.0 { local.min(at_limb) } else { at_limb };
        }
        let limit = MAX_DEPTH_SHARE * seen.depth / (size / 2.0 * (deepening[0].abs() + deepening[1].abs()));
        Times { finest, local, limit: limit.max(finest) }
    }

    /// The centre of a marker of this size, whose place is seen at `pixel`.
    #[inline]
    pub fn centre(&self, [x, y]: [f64; 2], size: f64) -> [f64; 2] {
        let Camera { offset, anchor, .. } = &self.camera;
        [x + offset[0] + anchor[0] * size, y + offset[1] + anchor[1] * size * self.aspect]
    }

    /// Whether a marker of this size and centre meets the screen.
    #[inline]
    pub fn meets_screen(&self, centre: [f64; 2], size: f64) -> bool {
        let Camera { width, height, margin, .. } = self.camera;
        let screen = Window::flat(-margin, -margin, width + margin, height + margin);
        !screen.misses(centre, centre, [size / 2.0, size / 2.0 * self.aspect])
    }

    /// The left, top, right and bottom of the pixels from which a marker of up to this size can meet the screen.
    #[inline(always)]
    fn edges(&self, size: f64) -> [f64; 4] {
        let Camera { width, height, margin, offset, anchor, .. } = &self.camera;
        let beyond = |axis: usize, side: f64| margin + offset[axis].abs() + (0.5 + anchor[axis].abs()) * side;
        let (across, down) = (beyond(0, size), beyond(1, size * self.aspect));
        [-across, -down, width + across, height + down]
    }

    /// Whether a marker of this size might meet the screen from within `reach` of a place, in world units across and
    /// the aspect times that down. The screen's edges and the horizon are planes in space. This bounds how far the
    /// ground within reach can get to the inner side of each, by its tangents, its curvature and its heights.
    #[inline(always)]
    pub fn may_show(&self, frame: &Frame, reach: f64, size: f64) -> bool {
        let angle = TAU * reach * (1.0 + self.aspect);
        let at_most = |plane: &Linear| {
            let tangents = plane.along(frame.east).abs() + plane.along(frame.south).abs() * self.aspect;
            let flat = plane.at(frame.origin) + reach * tangents;
            let Surface::Sphere { .. } = self.surface else { return flat };
            flat + angle * angle / 2.0 * plane.gradient().iter().map(|part| part.abs()).sum::<f64>()
        };
        let may_reach = |plane: Linear| {
            let rise = |Terrain { range: [low, high], .. }| {
                let slope = plane.along(frame.up);
                (slope * low).max(slope * high)
            };
            at_most(&plane) + self.terrain.map_or(0.0, rise) >= 0.0
        };
        let ([left, top, right, bottom], far) = (self.edges(size), self.camera.far_depth);
        may_reach(self.across.plus(-left, &self.depth))
            && may_reach(self.depth.times(right).plus(-1.0, &self.across))
            && may_reach(self.down.plus(-top, &self.depth))
            && may_reach(self.depth.times(bottom).plus(-1.0, &self.down))
            && (far == f64::INFINITY || may_reach(Linear([0.0, 0.0, 0.0, far]).plus(-1.0, &self.depth)))
            && !matches!(&self.surface, Surface::Sphere { facing } if at_most(facing) < 0.0)
    }

    /// The place under a pixel if the ground were level at `height`, unless that is sky.
    #[inline(never)]
    pub fn ground(&self, [x, y]: [f64; 2], height: f64) -> Option<([f64; 2], Seen)> {
        let (a, b) = (self.across.plus(-x, &self.depth), self.down.plus(-y, &self.depth));
        let (point, place) = self.surface.meet(&a, &b, height)?;
        Some((place, self.see_at(&self.surface.frame(place[0], place[1]), point)?))
    }

    /// The `x` of the ground in the middle of the screen, or else of some that is in sight.
    pub fn middle(&self) -> f64 {
        let [left, top, right, bottom] = self.edges(0.0);
        let (middle, height) = (
            (left + right) / 2.0,
            self.terrain.map_or(0.0, |Terrain { range: [low, high], .. }| low.max(0.0).min(high)),
        );
        [
            [middle, (top + bottom) / 2.0],
            [middle, bottom],
            [left, bottom],
            [right, bottom],
            [left, top],
            [right, top],
        ]
        .into_iter()
        .find_map(|pixel| self.ground(pixel, height))
        .map_or(0.5, |([x, _], _)| x)
    }

    pub fn sight(&self) -> Sight {
        let ([left, top, right, bottom], middle) = (self.edges(0.0), self.middle());
        let levels = self.terrain.as_ref().map_or(&[0.0][..], |terrain| &terrain.range);
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        let (mut finest, mut coarsest) = (f64::INFINITY, 0.0f64);
        for &height in levels {
            for corner in [[left, bottom], [right, bottom], [left, top], [right, top]] {
                let Some(([mut x, y], seen)) = self.ground(corner, height) else {
                    coarsest = f64::INFINITY;
                    continue;
                };
                let times = self.times(&self.surface.frame(x, y), &seen, 1.0);
                if self.camera.globe {
                    x += libm::floor(middle - x + 0.5);
                }
                (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
                (finest, coarsest) = (finest.min(times.finest), coarsest.max(times.local));
            }
        }
        let window = match self.surface {
            Surface::Plane => Some(Window::flat(low[0], low[1], high[0], high[1])),
            Surface::Sphere { .. } => bulged(low, high).filter(|_| self.terrain.is_none()),
        };
        Sight {
            bounded: window.filter(|_| coarsest < f64::INFINITY).map(|window| (window, coarsest)),
            finest: if finest < f64::INFINITY { finest } else { 0.0 },
        }
    }
}

/// A box round the ground in sight on a globe, from one round its corners. The screen's edges are minor arcs of
/// circles, and while Web Mercator is nearly linear over the box, each stays within half its chord's length of the
/// chord.
fn bulged(low: [f64; 2], high: [f64; 2]) -> Option<Window> {
    const MAX_SIDE: f64 = 0.1;
    let side = (high[0] - low[0]).max(high[1] - low[1]);
    let bulge = side / 2.0;
    (side < MAX_SIDE).then(|| Window::flat(low[0] - bulge, low[1] - bulge, high[0] + bulge, high[1] + bulge))
}
