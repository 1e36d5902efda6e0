//! Handles: a value, and the allocator and thread pool that it borrows, in one block from that allocator.

use core::alloc::Layout;
use core::ptr::{self, NonNull};
use core::slice;

use super::allocator::{GSQ_MAX_ALIGNMENT, gsq_allocator};
use super::output::Out;
use super::status::{GSQ_ERROR_NULL_POINTER, GSQ_OK, Outcome, Refusal};
use super::thread_pool::gsq_thread_pool;
use crate::error::ErrorKind;
use crate::support::buffer::DynAllocator;

/// What the caller lends to a handle.
#[derive(Clone, Copy)]
pub(super) struct Host {
    pub allocator: gsq_allocator,
    pub thread_pool: gsq_thread_pool,
}

/// C holds a pointer to `value`. No reference ever covers the whole block, so changing the value leaves its
/// borrow of the host intact.
#[repr(C)]
struct Block<T> {
    value: T,
    host: Host,
}

/// The most blocks that one handle asks for, from its creation to the end of a reserve or a build.
const MAX_BLOCKS: usize = 32;

/// The size of an arena that holds the handle of a `T` and `inner` bytes in further blocks, all aligned.
pub(super) fn arena_bytes<T>(inner: usize) -> Outcome<usize> {
    let own = size_of::<Block<T>>() + MAX_BLOCKS * GSQ_MAX_ALIGNMENT;
    Ok(inner.checked_add(own).ok_or(ErrorKind::TooMany)?)
}

/// Sets `*handle` to null, as every call that makes a handle does first.
///
/// # Safety
/// `handle` is null or valid for a write.
pub(super) unsafe fn slot<T>(handle: *mut *mut T) -> Outcome<Out<*mut T>> {
    // SAFETY: passed on to the caller.
    let slot = unsafe { Out::new(handle) }?;
    slot.set(ptr::null_mut());
    Ok(slot)
}

/// Puts a new handle to what `make` builds into `slot`.
///
/// # Safety
/// The allocator keeps the header's contract, and `make` stores it nowhere but in its result.
pub(super) unsafe fn create<T>(
    slot: Out<*mut T>,
    allocator: gsq_allocator,
    make: impl FnOnce(DynAllocator) -> Outcome<T>,
) -> Outcome {
    // SAFETY: passed on to the caller.
    unsafe {
        create_on(slot, Host { allocator, thread_pool: gsq_thread_pool::NONE }, |allocator, _| {
            make(allocator)
        })
    }
}

/// [`create`] for a value that may borrow a thread pool too.
///
/// # Safety
/// The host keeps the header's contract, and `make` stores its arguments nowhere but in its result.
pub(super) unsafe fn create_on<T>(
    slot: Out<*mut T>,
    host: Host,
    make: impl FnOnce(DynAllocator, &'static gsq_thread_pool) -> Outcome<T>,
) -> Outcome {
    let layout = Layout::new::<Block<T>>();
    // SAFETY: this allocator is only used within the function.
    let outer = unsafe { allocator_at(&raw const host.allocator) }?;
    let block = outer.allocate(layout).map_err(|_| ErrorKind::OutOfMemory)?.cast::<Block<T>>();
    // SAFETY: the block is fresh, and `destroy` frees it only after the value that borrows from it.
    let made = unsafe {
        let kept = &raw mut (*block.as_ptr()).host;
        kept.write(host);
        let value = allocator_at(&raw const (*kept).allocator)
            .and_then(|allocator| make(allocator, &(*kept).thread_pool));
        value.map(|value| block.cast().write(value))
    };
    match made {
        Ok(()) => slot.set(block.cast().as_ptr()),
        // SAFETY: the block holds no value, and nothing points to it.
        Err(_) => unsafe { outer.deallocate(block.cast(), layout) },
    }
    made.map(|()| GSQ_OK)
}

/// Drops the value and gives its block back.
///
/// # Safety
/// `handle` is null, or came from [`create`] and is not used again.
pub(super) unsafe fn destroy<T>(handle: *mut T) {
    let Some(handle) = NonNull::new(handle) else { return };
    // SAFETY: the handle is the start of a whole block, which its copied allocator outlives.
    unsafe {
        handle.drop_in_place();
        let allocator = host_of(handle.as_ptr()).allocator;
        if let Ok(allocator) = allocator_at(&raw const allocator) {
            allocator.deallocate(handle.cast(), Layout::new::<Block<T>>());
        }
    }
}

/// What a handle was made with.
///
/// # Safety
/// `handle` is the very pointer that [`create`] gave, not one made from a reference to its value.
pub(super) unsafe fn host_of<T>(handle: *const T) -> Host {
    // SAFETY: that pointer covers the whole block.
    unsafe { (*handle.cast::<Block<T>>()).host }
}

/// # Safety
/// The allocator stays in place for as long as the result is used.
pub(super) unsafe fn allocator_at(allocator: *const gsq_allocator) -> Outcome<DynAllocator> {
    // SAFETY: passed on to the caller.
    unsafe { &*allocator }.allocator()
}

/// A handle or an argument to read.
///
/// # Safety
/// `pointer` is null, or valid and unchanged during the call.
#[inline]
pub(super) unsafe fn shared<'a, T>(pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: passed on to the caller.
    unsafe { pointer.as_ref() }.ok_or(Refusal(GSQ_ERROR_NULL_POINTER))
}

/// A handle to change.
///
/// # Safety
/// `pointer` is null, or valid and not in use elsewhere during the call.
#[inline]
pub(super) unsafe fn exclusive<'a, T>(pointer: *mut T) -> Outcome<&'a mut T> {
    // SAFETY: passed on to the caller.
    unsafe { pointer.as_mut() }.ok_or(Refusal(GSQ_ERROR_NULL_POINTER))
}

/// An array that the call only reads.
///
/// # Safety
/// `start` is null, or leads to `count` items that stay unchanged while the result is in use.
pub(super) unsafe fn array<'a, T>(start: *const T, count: usize) -> Outcome<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err(Refusal(GSQ_ERROR_NULL_POINTER)),
        _ if count > isize::MAX as usize / size_of::<T>() => Err(ErrorKind::TooMany.into()),
        // SAFETY: passed on to the caller.
        _ => Ok(unsafe { slice::from_raw_parts(start, count) }),
    }
}
