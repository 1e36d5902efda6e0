//! The caller's thread pool, as one that a build can use.

use core::ffi::c_void;
use core::ptr;

use crate::ThreadPool;

/// Takes jobs of a build until none is left. It never waits for another call to start.
pub type gsq_task = Option<unsafe extern "C" fn(task_context: *mut c_void)>;

/// Threads that the host lends to builds, also in a library that has none of its own. The library then starts no
/// thread. All zero means no pool. A handle keeps a copy for later builds, so `context` must outlive the handle.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_thread_pool {
    /// Calls `task(task_context)` up to `count` times, on any threads, and returns once all those calls have
    /// returned. They may run one after the other, and a busy pool may make fewer or none: the thread that builds
    /// does what is left. Only that thread calls `run`.
    pub run: Option<
        unsafe extern "C" fn(context: *mut c_void, count: u32, task: gsq_task, task_context: *mut c_void),
    >,
    /// Passed to `run`.
    pub context: *mut c_void,
}

// SAFETY: the struct is never written to. The header says which calls use a handle's pool, and that a pool which
// such calls reach on several threads at once must allow that.
unsafe impl Sync for gsq_thread_pool {}

impl gsq_thread_pool {
    pub(super) const NONE: Self = Self { run: None, context: ptr::null_mut() };
}

impl ThreadPool for gsq_thread_pool {
    fn run(&self, count: usize, task: &(dyn Fn() + Sync)) {
        unsafe extern "C" fn enter(task: *mut c_void) {
            // SAFETY: it is the pointer made below, and the pool returns only after this call has.
            unsafe { (*task.cast::<&(dyn Fn() + Sync)>())() }
        }
        if let Some(run) = self.run {
            // SAFETY: the caller gave this function with this context. The task may be shared between threads.
            unsafe { run(self.context, count as u32, Some(enter), (&raw const task).cast_mut().cast()) }
        }
    }
}
