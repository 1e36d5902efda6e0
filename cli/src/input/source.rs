//! The bytes of a file or of standard input, unpacked, and the means to read them a second time.

use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flate2::read::MultiGzDecoder;
use tempfile::TempDir;

use crate::cleanup;
use crate::report::{Failure, Result};

type Bytes = Box<dyn Read + Send>;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Saved,
    Zip,
    Parquet,
    Sqlite,
    Xls,
    /// A format that GDAL reads, by the extension that it expects.
    Gdal(&'static str),
}

pub struct Source {
    /// The first few bytes, which `bytes` gives too.
    pub head: Vec<u8>,
    pub bytes: Bytes,
    /// Set if the bytes are those of a regular file with a name.
    pub path: Option<PathBuf>,
    /// The regular file that has the bytes, and when it last changed, unless it is a copy that is still growing.
    file: Option<(File, Option<SystemTime>)>,
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        let source = match path == Path::new("-") {
            true => Self::new(Box::new(io::stdin()))?,
            false => Self::of_file(File::open(path)?, path)?,
        };
        if source.head.starts_with(b"\x1f\x8b") {
            return Self::new(Box::new(Gunzip(MultiGzDecoder::new(source.bytes))));
        }
        Ok(source)
    }

    fn of_file(file: File, path: &Path) -> io::Result<Self> {
        let (metadata, source) = (file.metadata()?, Self::new(Box::new(file.try_clone()?))?);
        if !metadata.is_file() {
            return Ok(source);
        }
        Ok(Self { path: Some(path.into()), file: Some((file, metadata.modified().ok())), ..source })
    }

    fn new(mut rest: Bytes) -> io::Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(2048).read_to_end(&mut head)?;
        Ok(Self { bytes: Box::new(Cursor::new(head.clone()).chain(rest)), head, path: None, file: None })
    }

    pub fn length(&self) -> Option<u64> {
        Some(self.file.as_ref()?.0.metadata().ok()?.len())
    }

    pub fn kind(&self) -> Kind {
        let has = |part: &[u8]| memchr::memmem::find(&self.head, part).is_some();
        let bare = self.head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.head).trim_ascii_start();
        match &self.head[..] {
            // As far as a transfer as text leaves them alone.
            [0x89, b'G', b'S', b'Q', ..] => Kind::Saved,
            [b'P', b'K', 3, 4, ..] => Kind::Zip,
            [b'P', b'A', b'R', b'1', ..0x20, ..] if !self.head[4].is_ascii_whitespace() => Kind::Parquet,
            head if head.starts_with(b"SQLite format 3\0") => Kind::Sqlite,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Kind::Xls,
            [0, 0, 0x27, 0x0a, ..] => Kind::Gdal("shp"),
            [b'f', b'g', b'b', 3, ..] => Kind::Gdal("fgb"),
            _ if bare.starts_with(b"<") && has(b"<gpx") => Kind::Gdal("gpx"),
            _ if bare.starts_with(b"<") && (has(b"<kml") || has(b"/kml/")) => Kind::Gdal("kml"),
            _ if bare.starts_with(b"<?xml") || (bare.starts_with(b"<") && has(b"/gml")) => Kind::Gdal("xml"),
            _ => Kind::Text,
        }
    }

    /// A file with the bytes, for the libraries that need one: the input itself, or a copy.
    pub fn into_path(mut self, scratch: &mut Scratch) -> Result<PathBuf> {
        if let Some(path) = self.path {
            return Ok(path);
        }
        let path = scratch.folder()?.join("copy");
        copy(&mut self.bytes, &path)?;
        Ok(path)
    }

    /// Makes [`rewind`](Self::rewind) possible: a pipe is copied to a nameless temporary file as it is read.
    pub fn kept(self) -> io::Result<Self> {
        if self.file.is_some() {
            return Ok(self);
        }
        let copy = tempfile::tempfile().map_err(copy_failed)?;
        Ok(Self { bytes: Box::new(Tee(self.bytes, copy.try_clone()?)), file: Some((copy, None)), ..self })
    }

    pub fn rewind(&mut self) -> Result<()> {
        let (file, modified) =
            self.file.as_mut().ok_or_else(|| io::Error::other("a pipe cannot be read twice"))?;
        if modified.is_none() {
            io::copy(&mut self.bytes, &mut io::sink())?;
        } else if file.metadata()?.modified().ok() != *modified {
            return Err(changed());
        }
        *modified = file.metadata()?.modified().ok();
        file.rewind()?;
        self.bytes = Box::new(file.try_clone()?);
        Ok(())
    }
}

/// The private folders that hold copies of the input for as long as it is read.
#[derive(Default)]
pub struct Scratch(Vec<TempDir>);

impl Scratch {
    pub fn folder(&mut self) -> io::Result<PathBuf> {
        let folder = cleanup::folder().map_err(copy_failed)?;
        let path = std::path::absolute(folder.path());
        self.0.push(folder);
        path
    }
}

/// Writes a new file in a scratch folder. A failure to write is told apart from a failure to read.
pub fn copy(from: &mut impl Read, to: &Path) -> io::Result<u64> {
    let file = File::create(to).map_err(copy_failed)?;
    io::copy(&mut io::BufReader::with_capacity(1 << 16, Tee(from, file)), &mut io::sink())
}

/// Fails if a file would grow, by being unpacked, to more than any honest one does.
pub fn check_expansion(path: &Path, unpacked: u64) -> Result<()> {
    if unpacked > max_expansion(path)? { Err(expands_hugely()) } else { Ok(()) }
}

pub fn expands_hugely() -> Failure {
    let problem = "the file expands beyond the limit of 128 MiB plus 200 times its size";
    Failure::Input(format!("{problem}; if that is meant, unpack it or save it as CSV"))
}

pub fn max_expansion(path: &Path) -> io::Result<u64> {
    Ok((128 << 20) + 200 * fs::metadata(path)?.len())
}

pub fn changed() -> Failure {
    Failure::Input("the input changed while it was being read".into())
}

pub fn copy_failed(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let problem = format!("cannot keep a copy in {}, which TMPDIR chooses: {error}", folder.display());
    io::Error::other(Failure::Temporary(problem))
}

/// Says where its errors come from.
struct Gunzip(MultiGzDecoder<Bytes>);

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| io::Error::other(format!("cannot unpack gzip: {error}")))
    }
}

struct Tee<R>(R, File);

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.write_all(&buffer[..length]).map_err(copy_failed)?;
        Ok(length)
    }
}
