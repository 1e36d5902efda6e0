//! The one call that goes the other way, from the core to the C library. It depends on nothing, and every build has it.
#![allow(unsafe_code)]

/// Asks Linux to back a large block with huge pages. The first writes to small ones take a third of a build.
#[cfg(all(target_os = "linux", any(target_env = "gnu", target_env = "musl"), not(miri)))]
pub(crate) fn advise(block: *const u8, bytes: usize) {
    use core::ffi::{c_int, c_void};

    const HUGE_PAGE: usize = 2 << 20;
    const MADV_HUGEPAGE: c_int = 14;
    unsafe extern "C" {
        fn madvise(start: *mut c_void, bytes: usize, advice: c_int) -> c_int;
    }

    let lead = block.addr().wrapping_neg() % HUGE_PAGE;
    if let whole @ 1.. = bytes.saturating_sub(lead) / HUGE_PAGE {
        // SAFETY: this advice changes no byte and no mapping, at any address. A refusal only costs time.
        unsafe { madvise(block.wrapping_add(lead).cast_mut().cast(), whole * HUGE_PAGE, MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", any(target_env = "gnu", target_env = "musl"), not(miri))))]
pub(crate) fn advise(_block: *const u8, _bytes: usize) {}
