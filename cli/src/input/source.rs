//! The bytes of a file or of standard input, unpacked, and the means to read them a second time.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

type Bytes = Box<dyn Read + Send>;

pub enum Kind {
    /// With its encoding, if the first bytes tell it.
    Text(Option<&'static Encoding>),
    Saved,
    Zip,
    /// A format that GDAL reads, by the ending that it expects of the name.
    Gdal(&'static str),
    /// What the file is, and the way to one that the command reads.
    Other(&'static str),
}

pub struct Source {
    /// The first few bytes, which `bytes` gives too.
    pub head: Vec<u8>,
    pub bytes: Bytes,
    /// Set if the bytes are those of a regular file with a name.
    pub path: Option<PathBuf>,
    /// Whether GDAL wrote them.
    pub is_converted: bool,
    /// The regular file that has the bytes, and when it last changed, unless it is a copy that is still growing.
    pub(super) file: Option<(File, Option<SystemTime>)>,
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        let source = match path == Path::new("-") {
            true => Self::new(Box::new(io::stdin()), None)?,
            false => Self::of_file(File::open(path)?)?,
        };
        if source.head.starts_with(b"\x1f\x8b") {
            return Self::new(Box::new(Gunzip(MultiGzDecoder::new(source.bytes))), None);
        }
        Ok(Self { path: source.file.is_some().then(|| path.into()), ..source })
    }

    pub fn of_file(mut file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Self::new(Box::new(file), None);
        }
        file.rewind()?;
        Self::new(Box::new(file.try_clone()?), Some((file, metadata.modified().ok())))
    }

    fn new(mut rest: Bytes, file: Option<(File, Option<SystemTime>)>) -> io::Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(512).read_to_end(&mut head)?;
        Ok(Self {
            bytes: Box::new(Cursor::new(head.clone()).chain(rest)),
            head,
            path: None,
            is_converted: false,
            file,
        })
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
            [0, 0, 0x27, 0x0a, ..] => Kind::Gdal(".shp"),
            [b'f', b'g', b'b', 3, ..] => Kind::Gdal(".fgb"),
            [b'P', b'A', b'R', b'1', 0x15, ..] => Kind::Gdal(".parquet"),
            head if head.starts_with(b"SQLite format 3") => Kind::Gdal(".gpkg"),
            _ if bare.starts_with(b"<") && has(b"<gpx") => Kind::Gdal(".gpx"),
            _ if bare.starts_with(b"<?xml") || bare.starts_with(b"<kml") => Kind::Gdal(".kml"),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Kind::Other("is an Excel workbook; save it as CSV"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Kind::Other("is in UTF-32; save it as UTF-8"),
            [0xff, 0xfe, ..] | [9..=255, 0, 9..=255, 0, ..] => Kind::Text(Some(UTF_16LE)),
            [0xfe, 0xff, ..] | [0, 9..=255, 0, 9..=255, ..] => Kind::Text(Some(UTF_16BE)),
            head if head.iter().filter(|&&byte| byte < b'\t').count() > head.len() / 8 => {
                Kind::Other("is not CSV, JSON, a saved map or another format that gsq knows")
            }
            _ => Kind::Text(None),
        }
    }

    /// Makes [`again`](Self::again) possible: a pipe is copied to a nameless temporary file as it is read.
    pub fn kept(self) -> io::Result<Self> {
        if self.file.is_some() {
            return Ok(self);
        }
        let copy = tempfile::tempfile().map_err(copy_failed)?;
        Ok(Self { bytes: Box::new(Tee(self.bytes, copy.try_clone()?)), file: Some((copy, None)), ..self })
    }

    /// The same bytes from the start.
    pub fn again(mut self) -> io::Result<Self> {
        let (file, modified) = self.file.ok_or_else(|| io::Error::other("a pipe cannot be read twice"))?;
        if modified.is_none() {
            io::copy(&mut self.bytes, &mut io::sink())?;
        } else if file.metadata()?.modified().ok() != modified {
            return Err(changed());
        }
        Ok(Self { path: self.path, is_converted: self.is_converted, ..Self::of_file(file)? })
    }
}

pub fn changed() -> io::Error {
    io::Error::other("the input changed while it was being read")
}

pub fn copy_failed(error: io::Error) -> io::Error {
    io::Error::other(format!("cannot keep a copy in {}: {error}", std::env::temp_dir().display()))
}

/// Says where its errors come from.
struct Gunzip(MultiGzDecoder<Bytes>);

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| io::Error::other(format!("cannot unpack gzip: {error}")))
    }
}

struct Tee(Bytes, File);

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.write_all(&buffer[..length]).map_err(copy_failed)?;
        Ok(length)
    }
}
