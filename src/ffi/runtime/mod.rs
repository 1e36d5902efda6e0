//! What `std` would provide, for the C libraries built without it: a global allocator and a way to stop.

#[cfg_attr(target_os = "none", path = "bare.rs")]
#[cfg_attr(all(target_arch = "wasm32", target_os = "unknown"), path = "wasm.rs")]
#[cfg_attr(not(any(target_os = "none", target_os = "unknown")), path = "hosted.rs")]
mod platform;

#[global_allocator]
static HEAP: platform::Allocator = platform::Allocator;

/// Only a bug in the library gets here. The message goes unread, which keeps formatting code out of the build.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    platform::stop()
}
