//! What the core needs of the machine: memory, vector lanes and jobs on threads.

pub(crate) mod grid;
pub(crate) mod jobs;
pub(crate) mod lanes;
pub(crate) mod memory;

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
