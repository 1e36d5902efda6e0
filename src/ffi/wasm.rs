//! Memory for a WebAssembly host, which has no `malloc` of its own for arguments and results, and no callbacks.

use core::alloc::Layout;
use core::ffi::c_void;
use core::ptr;

use allocator_api2::alloc::{alloc, dealloc};

use super::map::handle::{gsq_map, map_of};
use super::output::Out;
use super::status::{call, gsq_status};
use crate::Map;

fn layout(size: usize) -> Option<Layout> {
    Layout::from_size_align(size.max(1), align_of::<f64>()).ok()
}

/// Takes a block in the module's memory, aligned for any argument, or returns NULL. The host has nowhere to
/// receive a result before it has a block, so this call has no status.
#[unsafe(no_mangle)]
pub extern "C" fn gsq_wasm_allocate(size: usize) -> *mut c_void {
    // SAFETY: the layout is not empty.
    layout(size).map_or(ptr::null_mut(), |layout| unsafe { alloc(layout) }.cast())
}

/// Gives back a block from `gsq_wasm_allocate`, with the size that it was asked for with. `block` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_wasm_release(block: *mut c_void, size: usize) {
    if let Some(layout) = layout(size).filter(|_| !block.is_null()) {
        // SAFETY: the block was allocated with this layout.
        unsafe { dealloc(block.cast(), layout) }
    }
}

/// The bytes that `gsq_map_save` would give, where they lie in the map, but for the checksum at their end. Any bytes
/// will do for that under `GSQ_OPEN_UNVERIFIED`, so a host can move a map to another instance with one copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_wasm_map_bytes(
    map: *const gsq_map,
    bytes: *mut *const c_void,
    size: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, bytes, size) = unsafe { (map_of(map)?, Out::new(bytes)?, Out::new(size)?) };
        // The first piece is all but the checksum.
        let body = Map::behind(&map)?.save_with(|piece| Err(ptr::from_ref(piece))).unwrap_err();
        bytes.set(body.cast());
        size.finish(body.len())
    })
}
