//! A map engine's camera, from the numbers that its users set.

use std::f64::consts::TAU;

use gsq::map::Camera;

/// The distance from the eye to the middle of the screen, in screen heights. It is that of MapLibre's field of view.
const DISTANCE: f64 = 1.5;

/// A place of Web Mercator on the unit sphere.
pub fn on_sphere(x: f64, y: f64) -> [f64; 3] {
    let (lon, lat) = ((x - 0.5) * TAU, ((0.5 - y) * TAU).sinh().atan());
    [lon.sin() * lat.cos(), lat.sin(), lon.cos() * lat.cos()]
}

/// A point in clip space.
pub fn transform(matrix: &[f64; 16], [x, y, z]: [f64; 3]) -> [f64; 4] {
    std::array::from_fn(|row| matrix[row] * x + matrix[4 + row] * y + matrix[8 + row] * z + matrix[12 + row])
}

/// Where a camera looks, and from where.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    /// The ground in the middle of the screen, in world units.
    pub centre: [f64; 2],
    /// World units a pixel, across the screen there.
    pub time: f64,
    /// Degrees from looking straight down.
    pub pitch: f64,
    /// Degrees clockwise from north that are up on the screen.
    pub bearing: f64,
    /// Width and height in pixels.
    pub screen: [f64; 2],
}

impl Pose {
    /// Clip space's four coordinates of an offset from the centre, in pixels.
    fn clip(&self, [east, south, up]: [f64; 3], is_point: f64) -> [f64; 4] {
        let ((sin_b, cos_b), (sin_p, cos_p)) =
            (self.bearing.to_radians().sin_cos(), self.pitch.to_radians().sin_cos());
        let (right, ahead) = (east * cos_b + south * sin_b, east * sin_b - south * cos_b);
        let [width, height] = self.screen;
        let (distance, near) = (DISTANCE * height, height / 50.0);
        let depth = is_point * distance + ahead * sin_p - up * cos_p;
        let above = ahead * cos_p + up * sin_p;
        [
            2.0 * distance * right / width,
            2.0 * distance * above / height,
            depth - is_point * 2.0 * near,
            depth,
        ]
    }

    /// From world units to clip space, in column-major order.
    pub fn matrix(&self) -> [f64; 16] {
        let (unit, [x, y]) = (1.0 / self.time, self.centre);
        let axes = [[unit, 0.0, 0.0], [0.0, unit, 0.0], [0.0, 0.0, unit]].map(|axis| self.clip(axis, 0.0));
        let columns = [axes[0], axes[1], axes[2], self.clip([-x * unit, -y * unit, 0.0], 1.0)];
        std::array::from_fn(|entry| columns[entry / 4][entry % 4])
    }

    /// As gsq takes it.
    pub fn camera(&self) -> Camera {
        Camera::new(self.matrix(), self.screen[0], self.screen[1])
    }

    /// The pixel at which a point of the ground is seen, unless it lies behind the eye.
    pub fn see(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        let clip = self.clip([(x - self.centre[0]) / self.time, (y - self.centre[1]) / self.time, 0.0], 1.0);
        (clip[3] > 0.0).then(|| self.pixel(clip))
    }

    /// From the unit sphere to clip space, for a globe that touches the ground at the centre and has its scale there.
    pub fn globe_matrix(&self) -> [f64; 16] {
        let up @ [x, sin_lat, z] = on_sphere(self.centre[0], self.centre[1]);
        let cos_lat = x.hypot(z);
        let east = [z / cos_lat, 0.0, -x / cos_lat];
        let south = [x * sin_lat / cos_lat, -cos_lat, z * sin_lat / cos_lat];
        let radius = 1.0 / (TAU * cos_lat * self.time);
        let axis = |i: usize| self.clip([east[i], south[i], up[i]].map(|part| part * radius), 0.0);
        let columns = [axis(0), axis(1), axis(2), self.clip([0.0, 0.0, -radius], 1.0)];
        std::array::from_fn(|entry| columns[entry / 4][entry % 4])
    }

    /// The globe as gsq takes it.
    pub fn globe(&self) -> Camera {
        Camera::new(self.globe_matrix(), self.screen[0], self.screen[1]).globe()
    }

    /// The pixel at which the globe shows a place, unless that is on its far side or behind the eye.
    pub fn see_on_globe(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        let (matrix, point) = (self.globe_matrix(), on_sphere(x, y));
        let ([x, y, _, w], centre) = (transform(&matrix, point), transform(&matrix, [0.0; 3]));
        // The surface faces the eye where its normal points against the line of sight.
        let [across, up] = self.screen.map(|side| side / (2.0 * DISTANCE * self.screen[1]));
        let facing =
            x * (x - centre[0]) * across * across + y * (y - centre[1]) * up * up + w * (w - centre[3]);
        (w > 0.0 && facing < 0.0).then(|| self.pixel([x, y, 0.0, w]))
    }

    /// The pixel of a point in clip space.
    pub fn pixel(&self, [x, y, _, w]: [f64; 4]) -> [f64; 2] {
        [(1.0 + x / w) * self.screen[0] / 2.0, (1.0 - y / w) * self.screen[1] / 2.0]
    }

    /// The depth of the ground at MapLibre's horizon, which lies 85% of the way from the middle to the true one.
    pub fn far_depth(&self) -> f64 {
        DISTANCE * self.screen[1] / 0.15
    }

    /// How far down the screen the horizon lies, in pixels.
    pub fn horizon(&self) -> f64 {
        self.screen[1] * (0.5 - DISTANCE / self.pitch.to_radians().tan())
    }

    /// The pose after a drag that moves the middle of the screen by so many pixels, in a direction in radians.
    pub fn panned(&self, pixels: f64, direction: f64) -> Self {
        let (right, ahead) = (direction.cos(), direction.sin() / self.pitch.to_radians().cos());
        let ((sin_b, cos_b), step) = (self.bearing.to_radians().sin_cos(), pixels * self.time);
        let [x, y] = self.centre;
        Self {
            centre: [x + step * (right * cos_b + ahead * sin_b), y + step * (right * sin_b - ahead * cos_b)],
            ..*self
        }
    }
}
