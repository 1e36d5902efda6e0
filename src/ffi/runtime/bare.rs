//! Bare metal: no heap, and nothing needed from a C library.

use core::alloc::{GlobalAlloc, Layout};

/// Refuses everything. A handle brings its own allocator.
pub(super) struct Allocator;

// SAFETY: it gives out no memory.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, _: Layout) -> *mut u8 {
        core::ptr::null_mut()
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// Raises a fault for the firmware's handler, or else waits for its watchdog.
pub(super) fn stop() -> ! {
    loop {
        // SAFETY: the instruction traps, and touches no memory.
        #[cfg(target_arch = "arm")]
        unsafe {
            core::arch::asm!("udf #0", options(nomem, nostack));
        }
        core::hint::spin_loop();
    }
}
