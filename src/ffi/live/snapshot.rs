//! Read-only copies of a live map, for other threads.

use core::ptr;

use super::edits::gsq_live;
use crate::ffi::handle::{self, exclusive, shared};
use crate::ffi::map::handle::{Kind, gsq_map};
use crate::ffi::status::{GSQ_OK, Outcome, call, gsq_status};
use crate::map::Snapshot;

/// One commit of a live map, with the same clusters and ids. It shares no memory with the live map, so any number of
/// threads may read it while that is edited, committed or destroyed.
pub struct gsq_snapshot {
    snapshot: Snapshot,
    /// Points at the map in `snapshot`.
    lent: gsq_map,
}

/// Makes `*snapshot` a copy of the last commit. After an error it has been destroyed, and is NULL.
///
/// If `*snapshot` is NULL, the call makes one, on the allocator of `live` although that is `const`. Otherwise it is an
/// earlier snapshot that no thread is reading. Its memory is used again, and only the clusters that have changed since
/// are copied, unless they are many or a commit has clustered all rows again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_live_snapshot(
    live: *const gsq_live,
    snapshot: *mut *mut gsq_snapshot,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let snapshot = exclusive(snapshot)?;
        copy(live, snapshot).inspect_err(|_| handle::destroy(core::mem::take(snapshot)))
    })
}

/// # Safety
/// The contract of [`gsq_live_snapshot`].
unsafe fn copy(live: *const gsq_live, snapshot: &mut *mut gsq_snapshot) -> Outcome {
    // SAFETY: passed on to the caller. The allocator goes into the snapshot alone, which never moves from its handle.
    unsafe {
        let source = &shared(live)?.live;
        if snapshot.is_null() {
            handle::create(handle::slot(snapshot)?, handle::host_of(live).allocator, |allocator| {
                let lent = gsq_map(Kind::Lent(ptr::null()));
                Ok(gsq_snapshot { snapshot: Snapshot::empty(source, allocator)?, lent })
            })?;
            (**snapshot).lent = gsq_map(Kind::Lent(&raw const (**snapshot).snapshot.map));
        }
        (**snapshot).snapshot.copy(source)?;
    }
    Ok(GSQ_OK)
}

/// Returns a snapshot's map, which answers as that of `gsq_live_map` does. The pointer lasts until the snapshot is
/// destroyed. It is NULL if `snapshot` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_snapshot_map(snapshot: *const gsq_snapshot) -> *const gsq_map {
    // SAFETY: the header's contract.
    if snapshot.is_null() { ptr::null() } else { unsafe { &raw const (*snapshot).lent } }
}

/// Gives all of a snapshot's memory back. `snapshot` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_snapshot_destroy(snapshot: *mut gsq_snapshot) {
    // SAFETY: the header's contract.
    unsafe { handle::destroy(snapshot) }
}
