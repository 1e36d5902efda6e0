//! Ends a run tidily where no destructor runs: on a signal, and when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use tempfile::{NamedTempFile, TempDir};

/// The temporary files and folders that were given a name. Signals are watched from the first one on.
static NAMED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

/// Whether the program ends by itself on SIGINT and SIGTERM.
static HANDLES_INTERRUPTS: AtomicBool = AtomicBool::new(false);

/// A hidden file in `folder` that is removed however the run ends, unless it has been renamed.
pub fn temporary(folder: &Path, suffix: &str) -> io::Result<NamedTempFile> {
    // Unlike the crate's own, this file has the permissions of any new file.
    listed(|| {
        tempfile::Builder::new().prefix(".gsq-").suffix(suffix).make_in(folder, |path| File::create_new(path))
    })
}

/// A private temporary folder that is removed with its content however the run ends.
pub fn folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    listed(|| builder.prefix("gsq-").tempdir())
}

fn listed<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    // Held from before the file exists, so that a signal cannot come between making and listing it.
    let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
    #[cfg(unix)]
    if named.is_none() {
        watch_signals()?;
    }
    let named = named.get_or_insert_default();
    named.retain(|path| path.exists());
    make().inspect(|made| named.push(made.as_ref().into()))
}

/// Has a write past the limit on a file's size fail as on a full disk. By default it kills the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(libc::SIGXFSZ, std::sync::Arc::default());
}

/// For a caller that handles SIGINT and SIGTERM from now on, and calls [`remove_all`] before it ends.
pub fn leave_interrupts() {
    HANDLES_INTERRUPTS.store(true, Ordering::Relaxed);
}

/// Removes what other threads still use, and lets them make no more. The process must end next.
pub fn remove_all() {
    let named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
    remove(&named);
    std::mem::forget(named);
}

fn remove(paths: &Option<Vec<PathBuf>>) {
    for path in paths.iter().flatten() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
}

#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    let fatal = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGXCPU];
    let mut signals =
        signal_hook::iterator::Signals::new(fatal.iter().filter(|&&signal| !is_ignored(signal)))?;
    let watch = move || {
        for signal in &mut signals {
            if matches!(signal, libc::SIGINT | libc::SIGTERM) && HANDLES_INTERRUPTS.load(Ordering::Relaxed) {
                continue;
            }
            remove_all();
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
