//! Ends a run tidily where no destructor runs: on a signal, and when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

/// The temporary files that were given a name.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A hidden file in `folder` that is removed however the run ends, unless it has been renamed.
pub fn temporary(folder: &Path, suffix: &str) -> io::Result<NamedTempFile> {
    // Held from before the file exists, so that a signal cannot come between making and listing it.
    let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
    #[cfg(unix)]
    if named.is_empty() {
        watch_signals()?;
    }
    // Unlike the crate's own, this file has the permissions of any new file.
    let file = tempfile::Builder::new()
        .prefix(".gsq-")
        .suffix(suffix)
        .make_in(folder, |path| File::create_new(path))?;
    named.push(file.path().into());
    Ok(file)
}

fn remove(paths: &[PathBuf]) {
    for path in paths {
        let _ = fs::remove_file(path);
    }
}

#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    let fatal = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(fatal)?;
    let watch = move || {
        for signal in &mut signals {
            let named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
            remove(&named);
            crate::progress::finish();
            // To die of the signal tells a calling shell to stop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// A run under `nohup` must go on ignoring a hang-up.
#[cfg(unix)]
#[expect(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// The system's allocator, but a failure is an ordinary error. Rust would abort, and the parsers that the command
/// uses have no way to report one.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[expect(unsafe_code)]
// SAFETY: every call goes to `System` unchanged, and `or_exit` does not unwind.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    if block.is_null() {
        // Several threads may run out at once, and removing a file with a long name allocates.
        if !REPORTED.swap(true, Ordering::Relaxed) {
            let _ = io::stderr().write_all(b"error: out of memory\n");
            let _ = NAMED.try_lock().map(|named| remove(&named));
        } else {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        std::process::exit(1);
    }
    block
}
