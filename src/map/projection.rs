//! Web Mercator, and the link between zoom and time.

use core::f64::consts::{FRAC_PI_2, LN_2, LOG2_E, PI, TAU};

use crate::error::{ErrorKind, Result};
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
    lats_to_y([lat])[0]
}

/// `ln tan(π/4 + lat/2)`, from the sine of half the latitude. For one latitude each step waits for the one before,
/// so each step is done for all of them in turn, and the processor overlaps those.
#[inline]
pub(crate) fn lats_to_y<const N: usize>(lats: [f64; N]) -> [f64; N] {
    const BEYOND_THE_EDGE: f64 = 43f64.to_radians();
    let sines = lats.map(|lat| libm::sin((lat.abs() * (PI / 360.0)).min(BEYOND_THE_EDGE)));
    let tangents = sines.map(|sine| {
        let cosine = libm::sqrt(1.0 - sine * sine);
        (cosine + sine) / (cosine - sine)
    });
    let logs = tangents.map(libm::log);
    core::array::from_fn(|at| 0.5 - (logs[at] * (1.0 / TAU)).min(0.5).copysign(lats[at]))
}

fn round_degrees(degrees: f64) -> f64 {
    const STEPS: f64 = 1e12;
    // Doubles of this magnitude are whole numbers, so adding it rounds.
    const WHOLE: f64 = (3u64 << 51) as f64;
    (degrees * STEPS + WHOLE - WHOLE) / STEPS
}

/// A zoom within rounding of `time`, at which a merge at `time` has happened (`merged`) or has not.
#[inline(never)]
pub(crate) fn zoom_beside(time: f64, tile_size: f64, merged: bool) -> f64 {
    let mut zoom = time_to_zoom(time, tile_size);
    let mut step = (zoom.abs().max(1.0) * f64::EPSILON / 2.0).copysign(if merged { -1.0 } else { 1.0 });
    while zoom.is_finite() && (zoom_to_time(zoom, tile_size) >= time) != merged {
        zoom += step;
        step *= 2.0;
    }
    zoom
}
