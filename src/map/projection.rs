//! Web Mercator, and the link between zoom and time.

use core::f64::consts::{FRAC_PI_2, LN_2, LOG2_E, PI, TAU};

use crate::error::{ErrorKind, Result};
use crate::platform::lanes::{Kernel, Lanes, WIDTH};
use crate::platform::lesser;
use crate::rule::glyph::{MAX_COORDINATE, within};

/// Projects degrees to Web Mercator, with the world as the unit square and `y` growing southward.
///
/// Longitudes beyond ±180 wrap. Latitudes beyond ±85.05113 land on the square's edge.
///
/// ```
/// assert_eq!(gsq::map::project(90.0, 0.0)?, (0.75, 0.5));
/// # Ok::<(), gsq::Error>(())
/// ```
///
/// # Errors
/// If a number is not finite, the latitude lies beyond ±90, or the longitude beyond ±1e30.
#[inline]
pub fn project(lon: f64, lat: f64) -> Result<(f64, f64)> {
    Ok((checked_x(lon, lat)?, lat_to_y(lat)))
}

/// The checks of [`project`], and its `x`.
#[inline]
pub(crate) fn checked_x(lon: f64, lat: f64) -> Result<f64> {
    within(lon, -MAX_COORDINATE, MAX_COORDINATE, ErrorKind::CoordinateOutOfRange)?;
    within(lat, -90.0, 90.0, ErrorKind::LatitudeOutOfRange)?;
    Ok(lon_to_x(wrap_lon(lon)))
}

/// The longitude and latitude of a point of the unit square.
///
/// Both are rounded to 1e-12 degrees, which hides the projection's own rounding: a position with up to twelve
/// decimals comes back as it went in.
///
/// ```
/// let (x, y) = gsq::map::project(2.3488, 48.85341)?;
/// assert_eq!(gsq::map::unproject(x, y), (2.3488, 48.85341));
/// # Ok::<(), gsq::Error>(())
/// ```
#[inline(never)]
pub fn unproject(x: f64, y: f64) -> (f64, f64) {
    let lat = 2.0 * libm::atan(libm::exp((0.5 - y) * TAU)) - FRAC_PI_2;
    (round_degrees((x - 0.5) * 360.0), round_degrees(lat.to_degrees()))
}

/// The time at a zoom: `1 / (tile_size * 2^zoom)` world units a pixel.
#[inline(never)]
pub fn zoom_to_time(zoom: f64, tile_size: f64) -> f64 {
    // Exact at whole zooms like `exp2`, without its 4 KB table.
    let zoom = zoom.clamp(-4096.0, 4096.0);
    let whole = zoom as i32;
    1.0 / libm::scalbn(tile_size * libm::exp((zoom - f64::from(whole)) * LN_2), whole)
}

/// The zoom at a time; +∞ at time 0. Converting back may not give the same bits.
pub fn time_to_zoom(time: f64, tile_size: f64) -> f64 {
    0.0 - libm::log(time * tile_size) * LOG2_E
}

/// The same meridian, from -180 to 180.
#[inline]
pub(crate) fn wrap_lon(lon: f64) -> f64 {
    if lon.abs() <= 180.0 {
        return lon;
    }
    let turn = libm::fmod(lon, 360.0);
    if turn.abs() > 180.0 { turn - 360f64.copysign(turn) } else { turn }
}

#[inline]
pub(crate) fn lon_to_x(lon: f64) -> f64 {
    lon / 360.0 + 0.5
}

pub(crate) fn lat_to_y(lat: f64) -> f64 {
    let sine = half_sine(lat);
    mercator(lat, sine, libm::sqrt(1.0 - sine * sine))
}

/// Replaces latitudes by their `y`, with the same bits as [`lat_to_y`]. For one latitude each step waits for the one
/// before, so each is a loop over all of them, which the compiler turns into vectors.
impl<const N: usize> Kernel for &mut [[f64; WIDTH]; N] {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let [mut sines, mut cosines] = [*self; 2];
        sines.as_flattened_mut().iter_mut().for_each(|value| *value = half_sine(*value));
        for (cosines, sines) in cosines.iter_mut().zip(&sines) {
            let sines = L::load(sines);
            *cosines = L::splat(1.0).sub(sines.mul(sines)).sqrt().values();
        }
        let parts = sines.as_flattened().iter().zip(cosines.as_flattened());
        for (value, (&sine, &cosine)) in self.as_flattened_mut().iter_mut().zip(parts) {
            *value = mercator(*value, sine, cosine);
        }
    }
}

/// The sine of half a latitude's magnitude. The angle is below π/4, so it needs no reduction and no branch.
///
/// This and [`ln`] use the minimax coefficients of Sun's fdlibm, and give the same bits as `libm` does.
#[inline(always)]
fn half_sine(lat: f64) -> f64 {
    const BEYOND_THE_EDGE: f64 = 43f64.to_radians();
    const S: [f64; 6] = [
        -0.166_666_666_666_666_32,
        0.008_333_333_333_322_49,
        -0.000_198_412_698_298_579_5,
        2.755_731_370_707_006_8e-6,
        -2.505_076_025_340_686_3e-8,
        1.589_690_995_211_55e-10,
    ];
    let x = lesser(lat.abs() * (PI / 360.0), BEYOND_THE_EDGE);
    let z = x * x;
    let rest = S[1] + z * (S[2] + z * S[3]) + z * (z * z) * (S[4] + z * S[5]);
    x + z * x * (S[0] + z * rest)
}

/// `ln tan(π/4 + lat/2)` as a `y`, from the sine and cosine of half the latitude's magnitude.
#[inline(always)]
fn mercator(lat: f64, sine: f64, cosine: f64) -> f64 {
    0.5 - lesser(ln((cosine + sine) / (cosine - sine)) * (1.0 / TAU), 0.5).copysign(lat)
}

/// The logarithm of a number from 1 on, which is taken as `2^k (1 + f)` with `1 + f` between √½ and √2.
#[inline(always)]
fn ln(value: f64) -> f64 {
    const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    const C: [f64; 7] = [
        0.666_666_666_666_673_5,
        0.399_999_999_994_094_2,
        0.285_714_287_436_623_9,
        0.222_221_984_321_497_84,
        0.181_835_721_616_180_5,
        0.153_138_376_992_093_73,
        0.147_981_986_051_165_86,
    ];
    const ROOT_OF_HALF: u64 = 0x3fe6_a09e << 32;
    // The exponent becomes a number by way of the low bits of 2^52, as vectors may lack a conversion.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let bits = value.to_bits().wrapping_add(1f64.to_bits() - ROOT_OF_HALF);
    let k = f64::from_bits(WHOLE.to_bits() | bits >> 52) - (WHOLE + 1023.0);
    let f = f64::from_bits(bits % (1 << 52) + ROOT_OF_HALF) - 1.0;
    let (half_square, s) = (0.5 * f * f, f / (2.0 + f));
    let (z, w) = (s * s, (s * s) * (s * s));
    let rest = z * (C[0] + w * (C[2] + w * (C[4] + w * C[6]))) + w * (C[1] + w * (C[3] + w * C[5]));
    s * (half_square + rest) + k * LN_2_PARTS[1] - half_square + f + k * LN_2_PARTS[0]
}

fn round_degrees(degrees: f64) -> f64 {
    const STEPS: f64 = 1e12;
    // Doubles of this magnitude are whole numbers, so adding it rounds.
    const WHOLE: f64 = (3u64 << 51) as f64;
    (degrees * STEPS + WHOLE - WHOLE) / STEPS
}

/// Whether a merge has happened at some zoom.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Apart,
    Merged,
}

/// A zoom within rounding of `time`, on this side of a merge at that time.
#[inline(never)]
pub(crate) fn zoom_beside(time: f64, tile_size: f64, side: Side) -> f64 {
    let (mut zoom, merged) = (time_to_zoom(time, tile_size), side == Side::Merged);
    let mut step = (zoom.abs().max(1.0) * f64::EPSILON / 2.0).copysign(if merged { -1.0 } else { 1.0 });
    while zoom.is_finite() && (zoom_to_time(zoom, tile_size) >= time) != merged {
        zoom += step;
        step *= 2.0;
    }
    zoom
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::platform::lanes::{Unit, VectorPath};

    #[test]
    fn every_path_gives_the_bits_of_libm() {
        let by_libm = |lat: f64| {
            let sine = libm::sin((lat.abs() * (PI / 360.0)).min(43f64.to_radians()));
            let cosine = libm::sqrt(1.0 - sine * sine);
            0.5 - (libm::log((cosine + sine) / (cosine - sine)) * (1.0 / TAU)).min(0.5).copysign(lat)
        };
        let mut rng = gsq_testkit::Rng::with_seed(1);
        for scale in
            (0..20_000).map(|turn| if turn % 4 == 0 { libm::exp2(-f64::from(turn % 1100)) } else { 1.0 })
        {
            let lats = [[(); WIDTH].map(|()| (180.0 * rng.f64() - 90.0) * scale)];
            let expected = [lats[0].map(by_libm)];
            assert_eq!([lats[0].map(lat_to_y)], expected);
            for path in [None, Some(VectorPath::Avx2), Some(VectorPath::Portable)] {
                let mut ys = lats;
                Unit::new(path).run(&mut ys);
                assert_eq!(ys, expected);
            }
        }
    }
}
