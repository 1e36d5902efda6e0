//! What the core needs of the machine: vector lanes and jobs on threads.

pub(crate) mod jobs;
pub(crate) mod lanes;

/// Unlike `f64::min`, one instruction, and the same zero on every platform.
#[inline]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The counterpart of [`lesser`].
#[inline]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The nearest integer in the low bits, for magnitudes below 2^51. Beyond that it still never falls as the value rises,
/// nor rises faster. Adding 1.5 × 2^52 does the rounding, which is cheaper than a saturating cast.
#[inline]
pub(crate) fn rounded(value: f64) -> u64 {
    const LIMIT: f64 = (1u64 << 51) as f64;
    (greater(value, -LIMIT) + 3.0 * LIMIT).to_bits()
}

/// So many low bits of the nearest integer, for magnitudes below 2^51. Beyond that they are arbitrary.
#[inline]
pub(crate) fn low_bits(value: f64, count: u32) -> u64 {
    (value + (3u64 << 51) as f64).to_bits() % (1 << count)
}
