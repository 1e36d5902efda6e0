//! The box that a query asks about.

/// A box in world units. On a world that wraps it goes on at the far edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window<T = f64> {
    pub min_x: T,
    pub min_y: T,
    pub max_x: T,
    pub max_y: T,
    /// Everything west of this `x` is inside too.
    pub west_of: T,
    /// Everything east of this `x` is inside too.
    pub east_of: T,
}

impl Window {
    pub fn flat(min_x: f64, min_y: f64, max_x: f64, max_y: f64) -> Self {
        Self { min_x, min_y, max_x, max_y, west_of: f64::NEG_INFINITY, east_of: f64::INFINITY }
    }

    /// The same box, and its copies one world to the west and east.
    pub fn wrapped(self) -> Self {
        Self { west_of: self.max_x - 1.0, east_of: self.min_x + 1.0, ..self }
    }

    pub fn rounded_outward(&self) -> Window<f32> {
        let [min_x, min_y, east_of] = [self.min_x, self.min_y, self.east_of].map(|v| (v as f32).next_down());
        let [max_x, max_y, west_of] = [self.max_x, self.max_y, self.west_of].map(|v| (v as f32).next_up());
        Window { min_x, min_y, max_x, max_y, west_of, east_of }
    }
}

impl<T: Copy + PartialOrd + core::ops::Add<Output = T> + core::ops::Sub<Output = T>> Window<T> {
    /// Whether a box of centres, grown by `across` to each side and `down` above and below, lies clear of
    /// the window. An overflow to NaN says no.
    #[inline(always)]
    pub fn misses(&self, [min_x, min_y]: [T; 2], [max_x, max_y]: [T; 2], [across, down]: [T; 2]) -> bool {
        let beside = (max_x < self.min_x - across) | (min_x > self.max_x + across);
        let between = (min_x > self.west_of + across) & (max_x < self.east_of - across);
        (beside & between) | (max_y < self.min_y - down) | (min_y > self.max_y + down)
    }
}
