//! Where results go. A file is replaced only once the new one is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::report::{Failure, Result};
use crate::{cleanup, progress};

pub type Out<'a> = BufWriter<&'a mut dyn Write>;

pub enum Destination {
    Standard,
    /// A device or a pipe, which is written as it is.
    Special(PathBuf),
    /// A regular file, or a name that is free.
    File(PathBuf),
}

impl Destination {
    /// Fails now, before any work, if the file could not be written.
    pub fn new(output: Option<&Path>, input: &Path) -> Result<Self> {
        let Some(path) = output.filter(|&path| path != Path::new("-")) else { return Ok(Self::Standard) };
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        // `/dev/stdout` leads to a regular file when the shell redirects it.
        if path.exists()
            && (!path.is_file() || path == Path::new("/dev/stdout") || path.starts_with("/dev/fd"))
        {
            return Ok(Self::Special(path.into()));
        }
        // A symbolic link stays, and the file behind it is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if is_input(&target, input) {
            return Err(Failure::Usage(format!("-o {} would overwrite the input", path.display())));
        }
        beside(&target).map_err(|error| unwritable(path, error))?;
        Ok(Self::File(target))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Standard) && io::stdout().is_terminal()
    }

    pub fn write<T>(&self, content: impl FnOnce(&mut Out) -> io::Result<T>) -> Result<T> {
        if self.is_terminal() {
            progress::finish();
        }
        let (written, path) = match self {
            Self::Standard => (buffered(&mut io::stdout().lock(), content), Path::new("the output")),
            Self::Special(path) => (
                File::options().append(true).open(path).and_then(|mut file| buffered(&mut file, content)),
                &**path,
            ),
            Self::File(path) => return replace(path, |file| buffered(file.as_file_mut(), content)),
        };
        written.map_err(|error| unwritable(path, error))
    }
}

pub fn buffered<T>(to: &mut dyn Write, content: impl FnOnce(&mut Out) -> io::Result<T>) -> io::Result<T> {
    let mut out = BufWriter::with_capacity(64 << 10, to);
    let outcome = content(&mut out)?;
    out.flush().map(|()| outcome)
}

/// Has `fill` write a new file, which then takes the place of any at `path`.
pub fn replace<T>(path: &Path, fill: impl FnOnce(&mut NamedTempFile) -> io::Result<T>) -> Result<T> {
    let write = || {
        let mut new = beside(path)?;
        let outcome = fill(&mut new)?;
        if let Ok(old) = fs::metadata(path) {
            new.as_file().set_permissions(old.permissions())?;
        }
        new.as_file().sync_data()?;
        new.persist(path)?;
        Ok(outcome)
    };
    write().map_err(|error| unwritable(path, error))
}

/// A temporary file in the same folder.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    cleanup::temporary(
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")),
        "",
    )
}

/// Whether `path` is the input under any name, or the file behind standard input.
fn is_input(path: &Path, input: &Path) -> bool {
    let input = match input == Path::new("-") {
        true => Handle::stdin(),
        // To open a named pipe would take its writer's data.
        false if !input.is_file() => return false,
        false => Handle::from_path(input),
    };
    input.is_ok_and(|input| Handle::from_path(path).is_ok_and(|output| output == input))
}

/// Blames the output, unless `error` holds a [`Failure`] to read the input again.
fn unwritable(path: &Path, error: io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe || error.get_ref().is_some_and(|cause| cause.is::<Failure>())
    {
        return error.into();
    }
    Failure::Input(format!("cannot write {}: {error}", path.display()))
}
