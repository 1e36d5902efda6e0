//! Tells when a file has changed and can be read again.
//!
//! It polls, since notifications miss network drives and cannot say when a writer has finished. A file counts as
//! whole once it has rested, or if one new file after another takes its place. What was read counts only if the file
//! stayed the same meanwhile. A SQLite database is different: a transaction reads it whole at any moment, so one that
//! never rests is read all the same.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

const POLL: Duration = Duration::from_millis(100);
const REST: Duration = Duration::from_secs(1);
/// The wait for a file which a program still has open for writing.
const PATIENCE: Duration = Duration::from_secs(30);

/// What the file system says of a file and of those that belong to it.
#[derive(Clone, PartialEq)]
pub struct Stamp(Vec<Option<Version>>);

#[derive(Clone, PartialEq)]
struct Version {
    length: u64,
    modified: Option<SystemTime>,
    file: Identity,
    /// When the inode last changed, which tells a copy that kept the length and time of the old file.
    #[cfg(unix)]
    touched: (i64, i64),
}

/// Tells a file from another that has taken its name. A freed inode is soon used again, so its number is not enough.
#[derive(Clone, Copy, PartialEq)]
struct Identity {
    created: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        // To read a database may leave an empty log, which is no change.
        let log = Version::of(&PathBuf::from(log)).filter(|log| log.length > 0).map(Version::of_content);
        let mut versions = vec![Version::of(&path), log];
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
            let parts = ["dbf", "shx", "prj", "cpg", "DBF", "SHX", "PRJ", "CPG"];
            versions.extend(parts.map(|part| Version::of(&path.with_extension(part))));
        }
        Self(versions)
    }

    fn file(&self) -> Option<Identity> {
        Some(self.0[0].as_ref()?.file)
    }
}

impl Version {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let file = fs::metadata(path).ok()?;
        Some(Self {
            length: file.len(),
            modified: file.modified().ok(),
            file: Identity {
                created: file.created().ok(),
                #[cfg(unix)]
                inode: file.ino(),
            },
            #[cfg(unix)]
            touched: (file.ctime(), file.ctime_nsec()),
        })
    }

    /// SQLite sets the owner of a log that it opens, which would count as a change.
    fn of_content(self) -> Self {
        Self {
            #[cfg(unix)]
            touched: (0, 0),
            ..self
        }
    }
}

/// For ever: calls `read` whenever the file differs from `served`, and gives `adopt` each result that is of one
/// version of the file.
pub fn follow<T>(path: &Path, mut served: Stamp, read: impl Fn() -> T, mut adopt: impl FnMut(T)) -> ! {
    let (mut seen, mut changed_at) = (served.clone(), Instant::now());
    // Whether what was read is sure to be all of `served`, and when it was last known to be up to date.
    let (mut is_final, mut current_at) = (true, Instant::now());
    loop {
        sleep(POLL);
        let stamp = Stamp::of(path);
        let was_replaced = stamp.file().zip(seen.file()).is_some_and(|(new, old)| new != old);
        if stamp != seen {
            (seen, changed_at) = (stamp, Instant::now());
        }
        if is_final && served == seen {
            current_at = Instant::now();
            continue;
        }
        let (rest, delay) = (changed_at.elapsed(), current_at.elapsed());
        let is_finished = || (rest >= REST || (was_replaced && delay >= REST)) && !has_writer(path);
        if is_database(path) {
            // An export fills a new database in many transactions.
            let is_new = seen.file() != served.file();
            let is_due = if is_new { delay >= PATIENCE || is_finished() } else { delay >= REST };
            if is_due {
                adopt(read());
                // A commit shows in the stamp before readers can see it, so a busy database is read once more.
                (served, is_final, current_at) = (seen.clone(), rest >= REST, Instant::now());
            }
        } else if rest >= PATIENCE || is_finished() {
            let result = read();
            if Stamp::of(path) == seen {
                adopt(result);
                (served, is_final, current_at) = (seen.clone(), true, Instant::now());
            }
        }
    }
}

pub fn is_database(path: &Path) -> bool {
    let mut head = [0; 16];
    // To open a named pipe would wait for a writer.
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && &head == b"SQLite format 3\0"
}

/// Whether some program has the file open for writing, as an export that pauses has. Linux then refuses a read lease.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn has_writer(path: &Path) -> bool {
    use std::os::fd::AsRawFd;

    const F_SETSIG: libc::c_int = 10;
    let Ok(file) = File::open(path) else { return false };
    // A writer that opens the file before the lease ends with this function would send us SIGIO, which kills.
    // SIGURG is ignored.
    // SAFETY: the descriptor is open, and both commands take an integer.
    let is_refused = unsafe {
        libc::fcntl(file.as_raw_fd(), F_SETSIG, libc::SIGURG) == 0
            && libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, libc::F_RDLCK) != 0
    };
    is_refused && std::io::Error::last_os_error().kind() == std::io::ErrorKind::WouldBlock
}

#[cfg(not(target_os = "linux"))]
fn has_writer(_: &Path) -> bool {
    false
}
