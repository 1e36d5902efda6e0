//! Queries whose result is worked out in the memory that will hold it.

use alloc::vec::Vec;

use crate::error::{ErrorKind, Result};

/// The items that a first attempt gets. Few results are longer, and a caller's larger buffer is spared being filled.
const FIRST_ATTEMPT: usize = 2048;

/// What came of an attempt in a slice.
#[derive(Clone, Copy)]
pub(crate) enum Attempt {
    /// The result is this many items at the front.
    Holds(usize),
    /// The slice was too short, and one of this length is not.
    Needs(usize),
}

/// Calls `attempt` with a length up to `most`, and again with a greater one if that is needed.
pub(crate) fn attempt_twice(
    most: usize,
    mut attempt: impl FnMut(usize) -> Result<Attempt>,
) -> Result<Attempt> {
    match attempt(most.min(FIRST_ATTEMPT))? {
        Attempt::Needs(enough) if most > FIRST_ATTEMPT => attempt(enough.min(most)),
        done => Ok(done),
    }
}

/// Leaves the result of `work` in `items`. `most` items are surely enough.
pub(super) fn fill<T: Copy + Default>(
    items: &mut Vec<T>,
    most: usize,
    mut work: impl FnMut(&mut [T]) -> Attempt,
) -> Result<()> {
    let outcome = attempt_twice(most, |length| {
        items.clear();
        items.try_reserve(length).map_err(|_| ErrorKind::OutOfMemory)?;
        items.resize(length, T::default());
        Ok(work(items))
    })?;
    // Only counts that contradict the tree can make enough too little.
    let Attempt::Holds(length) = outcome else { return Err(ErrorKind::Damaged.into()) };
    items.truncate(length);
    Ok(())
}
