//! A map engine's camera, from the numbers that its users set.

use gsq::map::Camera;

/// The distance from the eye to the middle of the screen, in screen heights. It is that of MapLibre's field of view.
const DISTANCE: f64 = 1.5;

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
        let [x, y, _, w] =
            self.clip([(x - self.centre[0]) / self.time, (y - self.centre[1]) / self.time, 0.0], 1.0);
        (w > 0.0).then(|| [(1.0 + x / w) * self.screen[0] / 2.0, (1.0 - y / w) * self.screen[1] / 2.0])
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
