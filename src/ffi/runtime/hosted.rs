//! A platform with a C library.

use core::alloc::{GlobalAlloc, Layout};
use core::ffi::c_void;

#[cfg_attr(unix, link(name = "c"))]
#[cfg_attr(target_env = "msvc", link(name = "msvcrt"))]
unsafe extern "C" {
    safe fn abort() -> !;
    safe fn malloc(size: usize) -> *mut c_void;
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

pub(super) fn stop() -> ! {
    abort()
}

/// What every `malloc` aligns a large enough block to.
const MALLOC_ALIGNMENT: usize = 8;

/// The heap of `malloc`.
///
/// A block with a greater alignment starts a little way into a larger one, and the byte before it says how far.
/// Unlike the platforms' aligned blocks, it can then be grown by `realloc`, which need not hold two copies.
pub(super) struct Allocator;

/// The bytes that a block needs before its start, at most.
fn slack(layout: Layout) -> usize {
    if layout.align() <= MALLOC_ALIGNMENT { 0 } else { layout.align() }
}

/// How far into `outer` the aligned block starts: from 1 to `slack`, if there is any.
fn lead(outer: *mut u8, slack: usize) -> usize {
    if slack == 0 { 0 } else { slack - (outer.addr() & (slack - 1)) }
}

/// # Safety
/// `outer` has `lead` bytes to spare.
unsafe fn enter(outer: *mut u8, lead: usize) -> *mut u8 {
    // SAFETY: passed on to the caller.
    unsafe {
        if lead > 0 {
            outer.add(lead - 1).write(lead as u8);
        }
        outer.add(lead)
    }
}

/// # Safety
/// `block` came from [`enter`], for this layout.
unsafe fn lead_of(block: *mut u8, layout: Layout) -> usize {
    // SAFETY: a block with slack has its lead in the byte before it.
    if slack(layout) == 0 { 0 } else { unsafe { block.sub(1).read() }.into() }
}

/// An aligned block inside one that `outer` gives for a size.
fn aligned(layout: Layout, outer: impl Fn(usize) -> *mut c_void) -> *mut u8 {
    let slack = slack(layout);
    if slack > u8::MAX.into() {
        return core::ptr::null_mut();
    }
    let outer = outer(layout.size() + slack).cast::<u8>();
    // SAFETY: the lead is within the slack.
    if outer.is_null() { outer } else { unsafe { enter(outer, lead(outer, slack)) } }
}

// SAFETY: each block is aligned as asked, and lies within one from `malloc` that nothing else uses.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        aligned(layout, |size| malloc(size))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        aligned(layout, |size| calloc(1, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: stepping back by the lead gives the pointer from `malloc`.
        unsafe { free(block.sub(lead_of(block, layout)).cast()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above. Both leads are within the slack, so the bytes that move lie in the new block.
        unsafe {
            let before = lead_of(block, layout);
            let outer = realloc(block.sub(before).cast(), size + slack(layout)).cast::<u8>();
            if outer.is_null() {
                return outer;
            }
            let after = lead(outer, slack(layout));
            if after != before {
                outer.add(before).copy_to(outer.add(after), layout.size().min(size));
            }
            enter(outer, after)
        }
    }
}

// The prebuilt `core` names this symbol in its unwinding tables, although nothing unwinds. It is weak and
// hidden so that it neither clashes with the one in another Rust library nor is exported.
#[cfg(all(unix, not(target_vendor = "apple"), not(target_family = "wasm")))]
core::arch::global_asm!(
    ".weak rust_eh_personality",
    ".hidden rust_eh_personality",
    "rust_eh_personality:",
    ".zero 4",
);
#[cfg(target_vendor = "apple")]
core::arch::global_asm!(
    ".private_extern _rust_eh_personality",
    ".weak_definition _rust_eh_personality",
    "_rust_eh_personality:",
    ".zero 4",
);
