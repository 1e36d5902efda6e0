//! The header and the checksums of a saved map. `docs/format.md` describes them.

use twox_hash::XxHash64;

use super::tables::{HEADER_BYTES, Layout, Long, pack, real, unpack};
use crate::error::{ErrorKind, Result};
use crate::kinetic::options::EngineKind;
use crate::map::options::{MapOptions, Settings};
use crate::map::{Map, Storage};
use crate::rule::glyph::MAX_GLYPHS;
use crate::rule::law::SizeLaw;
use crate::rule::space::Shape;

const MAGIC: Long = *b"\x89GSQ\r\n\x1a\n";
const VERSION: u64 = 1;
const CHECKSUM_BYTES: usize = size_of::<Long>();

// The header's fields, each eight bytes long. The first four mean the same in every version.
const VERSION_FIELD: usize = 1;
const LENGTH: usize = 2;
const PREAMBLE_CHECKSUM: usize = 3;
const COUNTS: usize = 4;
const CHOICES: usize = 5;
const TILE_SIZE: usize = 6;
const MAX_ZOOM: usize = 7;
const LAW: usize = 8;
type Header = [Long; HEADER_BYTES / size_of::<Long>()];

const ENGINES: [EngineKind; 3] = [EngineKind::BoxTree, EngineKind::RangeTree, EngineKind::Adaptive];
const SHAPES: [Shape; 2] = [Shape::Square, Shape::Circle];

#[inline(never)]
fn checksum(bytes: &[u8]) -> Long {
    XxHash64::oneshot(0, bytes).to_le_bytes()
}

fn code<T: PartialEq>(choices: &[T], choice: &T) -> u8 {
    choices.iter().take_while(|&other| other != choice).count() as u8
}

pub(crate) fn write_header(buffer: &mut [u8], settings: &Settings, layout: &Layout) {
    let mut header: Header = [Long::default(); _];
    header[0] = MAGIC;
    header[VERSION_FIELD] = VERSION.to_le_bytes();
    header[LENGTH] = ((layout.bytes + CHECKSUM_BYTES) as u64).to_le_bytes();
    header[PREAMBLE_CHECKSUM] = checksum(header[..PREAMBLE_CHECKSUM].as_flattened());
    header[COUNTS] = pack(layout.rows, layout.kept);
    let (curve, steps, numbers) = settings.size.to_parts();
    let (engine, shape) = (code(&ENGINES, &settings.engine), code(&SHAPES, &settings.shape));
    header[CHOICES] = [engine, shape, settings.planar.into(), settings.wraps.into(), curve, steps, 0, 0];
    header[TILE_SIZE] = settings.tile_size.to_le_bytes();
    header[MAX_ZOOM] = settings.max_zoom.unwrap_or(f64::INFINITY).to_le_bytes();
    header[LAW..].iter_mut().zip(numbers).for_each(|(field, number)| *field = number.to_le_bytes());
    buffer[..HEADER_BYTES].copy_from_slice(header.as_flattened());
}

/// The saved map that `bytes` begin with. The preamble has a checksum of its own, so that a damaged version or
/// length does not pass for a newer or a cut file.
fn delimit(bytes: &[u8]) -> Result<&[u8]> {
    if !bytes.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
        return Err(ErrorKind::NotAMap.into());
    }
    let preamble: &[Long; COUNTS] = bytes.as_chunks().0.first_chunk().ok_or(ErrorKind::Truncated)?;
    let version = u64::from_le_bytes(preamble[VERSION_FIELD]);
    if preamble[PREAMBLE_CHECKSUM] != checksum(preamble[..PREAMBLE_CHECKSUM].as_flattened()) || version == 0 {
        return Err(ErrorKind::Damaged.into());
    }
    if version > VERSION {
        return Err(ErrorKind::NewerVersion.into());
    }
    let length = usize::try_from(u64::from_le_bytes(preamble[LENGTH])).ok();
    length.and_then(|length| bytes.get(..length)).ok_or(ErrorKind::Truncated.into())
}

fn read_header(saved: &[u8]) -> Option<(Settings, Layout)> {
    let header: &Header = saved.as_chunks().0.first_chunk()?;
    let (rows, kept) = unpack(header[COUNTS]);
    let [engine, shape, planar @ 0..=1, wraps @ 0..=1, curve, steps, 0, 0] = header[CHOICES] else {
        return None;
    };
    let settings = Settings {
        engine: *ENGINES.get(usize::from(engine))?,
        size: SizeLaw::from_parts(curve, steps, &core::array::from_fn(|i| real(header[LAW + i])))?,
        shape: *SHAPES.get(usize::from(shape))?,
        planar: planar == 1,
        wraps: wraps == 1,
        aspect: 1.0,
        tile_size: real(header[TILE_SIZE]),
        max_zoom: Some(real(header[MAX_ZOOM])).filter(|&zoom| zoom != f64::INFINITY),
    };
    let layout = (kept <= rows && rows as usize <= MAX_GLYPHS).then(|| Layout::new(rows, kept))?.ok()?;
    (layout.bytes + CHECKSUM_BYTES == saved.len()).then_some((settings.checked().ok()?, layout))
}

impl<'a> Map<'a> {
    /// Opens a saved map where it lies, at any alignment, without copying or allocating. Bytes after its end are
    /// ignored. The time goes to the checksum.
    ///
    /// ```
    /// use gsq::{Input, Map, MapOptions};
    ///
    /// let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?;
    /// let mut saved = vec![0; map.saved_len()];
    /// map.save(&mut saved)?;
    /// assert_eq!(Map::open(&saved)?.cluster(2)?, map.cluster(2)?);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are no saved map, are cut short, are damaged, or come from a newer version of the format.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let map = Self::open_unverified(bytes)?;
        if bytes[map.layout.bytes..].starts_with(&checksum(map.bytes())) {
            Ok(map)
        } else {
            Err(ErrorKind::Damaged.into())
        }
    }

    /// [`open`](Self::open) without the checksum, so that only the header is read. Damage may then give wrong
    /// answers, but still no panic, endless loop or row out of range.
    ///
    /// # Errors
    /// As [`open`](Self::open), for damage in the header only.
    pub fn open_unverified(bytes: &'a [u8]) -> Result<Self> {
        let saved = delimit(bytes)?;
        let (settings, layout) = read_header(saved).ok_or(ErrorKind::Damaged)?;
        Ok(Self::new(MapOptions { settings, ..MapOptions::new() }, layout, Storage::Borrowed(saved)))
    }

    /// The length of the saved map in bytes.
    pub fn saved_len(&self) -> usize {
        self.layout.bytes + CHECKSUM_BYTES
    }

    /// Saves the map at the start of `buffer`. The bytes are the same on every platform.
    ///
    /// # Errors
    /// If `buffer` is shorter than [`saved_len`](Self::saved_len).
    pub fn save(&self, buffer: &mut [u8]) -> Result<()> {
        self.save_start(buffer.get_mut(..self.saved_len()).ok_or(ErrorKind::LengthMismatch)?);
        Ok(())
    }

    /// Saves as much as fits. A buffer that does not reach the checksum is spared working it out.
    pub(crate) fn save_start(&self, mut buffer: &mut [u8]) {
        let _ = self.save_with(|piece| {
            let fitting = piece.len().min(buffer.len());
            buffer.split_off_mut(..fitting).unwrap_or_default().copy_from_slice(&piece[..fitting]);
            if buffer.is_empty() { Err(()) } else { Ok(()) }
        });
    }

    /// Hands the saved map to `write` in pieces, without a copy: `map.save_with(|piece| file.write_all(piece))`.
    ///
    /// # Errors
    /// The first that `write` returns.
    pub fn save_with<E>(
        &self,
        mut write: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        write(self.bytes())?;
        write(&checksum(self.bytes()))
    }
}
