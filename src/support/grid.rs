//! Sort keys for points: a place on a grid in the high half of a word, and the item in the low half.

use crate::platform::{greater, lesser};

/// Where an item lies.
pub(crate) trait Position: Fn(usize) -> (f64, f64) {}

impl<F: Fn(usize) -> (f64, f64)> Position for F {}

/// The item that a key stands for.
#[inline]
pub(crate) fn item(key: u64) -> usize {
    key as u32 as usize
}

/// The least `x` and `y` of some points, and the greatest.
#[derive(Clone, Copy)]
pub(crate) struct Extent(pub [f64; 4]);

impl Extent {
    pub const EMPTY: Self = Self([f64::MAX, f64::MAX, f64::MIN, f64::MIN]);

    pub fn of(keys: &[u64], position: &impl Position) -> Self {
        let spots = keys.iter().map(|&key| position(item(key)));
        spots.fold(Self::EMPTY, |extent, (x, y)| extent.join(Self([x, y, x, y])))
    }

    #[inline]
    pub fn join(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([lesser(a[0], b[0]), lesser(a[1], b[1]), greater(a[2], b[2]), greater(a[3], b[3])])
    }

    /// Lays a square grid of 65,536² cells over the extent, and puts what `name` calls each item's cell in its
    /// key. False if the extent is one spot.
    pub fn lay_grid(
        self,
        keys: &mut [u64],
        position: &impl Position,
        name: impl Fn(u16, u16) -> u32,
    ) -> bool {
        let [west, north, east, south] = self.0;
        let side = greater(east - west, south - north);
        if side <= 0.0 {
            return false;
        }
        // Adding 2^52 leaves the nearest integer in the low bits, which is cheaper than a saturating cast.
        let (scale, shift) = (f64::from(u16::MAX) / side, (1u64 << 52) as f64);
        let step = |offset: f64| (offset * scale + shift).to_bits() as u16;
        for key in keys {
            let (x, y) = position(item(*key));
            *key = u64::from(name(step(x - west), step(y - north))) << 32 | item(*key) as u64;
        }
        true
    }
}
