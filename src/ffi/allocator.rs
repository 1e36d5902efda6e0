//! The caller's allocator, as one that Rust's collections can use.

use core::alloc::Layout;
use core::ffi::c_void;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::{AllocError, Allocator};

use super::status::{GSQ_ERROR_NO_ALLOCATOR, Outcome, Refusal};
use crate::support::buffer::{DynAllocator, GLOBAL};

/// No request to an allocator asks for a greater alignment.
pub const GSQ_MAX_ALIGNMENT: usize = 64;

/// Where a handle takes all its memory from. All zero means the platform's heap.
///
/// The functions run on the thread that made the call. They run in calls that make, change or destroy the handle,
/// and in those calls on a `const` handle whose comment says that they allocate. They need to be thread-safe only
/// if such calls run at the same time, on one handle or on several that share the allocator.
///
/// No size is 0, and every alignment is a power of two. `context` must outlive every handle that uses it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_allocator {
    /// Returns a block of this size and alignment, or NULL.
    pub allocate:
        Option<unsafe extern "C" fn(context: *mut c_void, size: usize, alignment: usize) -> *mut c_void>,
    /// Takes a block back, with the size and alignment that it was asked for with. May be NULL, for an arena
    /// that is dropped as a whole.
    pub release:
        Option<unsafe extern "C" fn(context: *mut c_void, block: *mut c_void, size: usize, alignment: usize)>,
    /// Enlarges a block and keeps its contents, as `realloc` does, or returns NULL and leaves it alone.
    /// May be NULL: the library then allocates, copies and releases.
    pub grow: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            block: *mut c_void,
            size: usize,
            new_size: usize,
            alignment: usize,
        ) -> *mut c_void,
    >,
    /// Passed to each of the functions.
    pub context: *mut c_void,
}

// SAFETY: the struct is never written to, and a call allocates on its own thread only. A caller who makes such
// calls on several threads at once is asked, just above, for functions that allow it.
unsafe impl Sync for gsq_allocator {}

impl gsq_allocator {
    /// The caller's allocator, or for null the platform's heap.
    pub(super) fn or_platform(given: Option<&Self>) -> Self {
        given.copied().unwrap_or(Self { allocate: None, release: None, grow: None, context: ptr::null_mut() })
    }

    /// Itself, or the platform's heap if it is all zero. Callers keep `self` in place for as long as it is in use.
    pub(super) fn allocator(&'static self) -> Outcome<DynAllocator> {
        if self.allocate.is_some() {
            Ok(self)
        } else if self.release.is_some() || self.grow.is_some() || cfg!(target_os = "none") {
            Err(Refusal(GSQ_ERROR_NO_ALLOCATOR))
        } else {
            Ok(&GLOBAL)
        }
    }
}

fn granted(block: *mut c_void, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
    let block = NonNull::new(block.cast()).ok_or(AllocError)?;
    Ok(NonNull::slice_from_raw_parts(block, layout.size()))
}

// SAFETY: the header asks of the three functions what the trait asks of these, and copies share one context.
unsafe impl Allocator for gsq_allocator {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        debug_assert!(layout.align() <= GSQ_MAX_ALIGNMENT);
        if layout.size() == 0 {
            return granted(ptr::without_provenance_mut(layout.align()), layout);
        }
        let allocate = self.allocate.ok_or(AllocError)?;
        // SAFETY: the caller gave this function with this context.
        granted(unsafe { allocate(self.context, layout.size(), layout.align()) }, layout)
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        if let Some(release) = self.release.filter(|_| layout.size() > 0) {
            // SAFETY: the block came from this allocator with this layout.
            unsafe { release(self.context, block.as_ptr().cast(), layout.size(), layout.align()) }
        }
    }

    unsafe fn grow(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Result<NonNull<[u8]>, AllocError> {
        if let Some(grow) = self.grow.filter(|_| old.size() > 0 && old.align() == new.align()) {
            // SAFETY: the block came from this allocator with the old layout.
            let grown =
                unsafe { grow(self.context, block.as_ptr().cast(), old.size(), new.size(), new.align()) };
            return granted(grown, new);
        }
        let grown = self.allocate(new)?;
        // SAFETY: both blocks hold the old size, they are distinct, and the old one is not used again.
        unsafe {
            block.copy_to_nonoverlapping(grown.cast(), old.size());
            self.deallocate(block, old);
        }
        Ok(grown)
    }
}
