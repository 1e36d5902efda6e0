//! The header and the checksums of a saved map. `docs/format.md` describes them.

use twox_hash::XxHash64;
use zerocopy::little_endian::{F64, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::layout::{HEADER_BYTES, Layout, Order};
use crate::error::{ErrorKind, Result};
use crate::kinetic::options::EngineKind;
use crate::map::options::Settings;
use crate::rule::glyph::MAX_GLYPHS;
use crate::rule::law::SizeLaw;
use crate::rule::placement::Placement;
use crate::rule::space::Shape;

const MAGIC: [u8; 8] = *b"\x89GSQ\r\n\x1a\n";
/// The version that is written. Version 2 added the aspect, and 3 the placement and a new order of tables.
const VERSION: u64 = 3;
pub(super) const CHECKSUM_BYTES: usize = 8;

const ENGINES: [EngineKind; 3] = [EngineKind::BoxTree, EngineKind::RangeTree, EngineKind::Adaptive];
const SHAPES: [Shape; 2] = [Shape::Square, Shape::Circle];
const PLACEMENTS: [Placement; 2] = [Placement::Mean, Placement::Row];

/// The part of the header that means the same in every version. It has a checksum of its own, so that a damaged
/// version or length does not pass for a newer or a cut file.
#[derive(PartialEq, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Preamble {
    magic: [u8; 8],
    version: U64,
    length: U64,
    checksum: [u8; CHECKSUM_BYTES],
}

impl Preamble {
    fn new(version: u64, length: u64) -> Self {
        let mut preamble =
            Self { magic: MAGIC, version: version.into(), length: length.into(), checksum: [0; _] };
        preamble.checksum = checksum(&preamble.as_bytes()[..core::mem::offset_of!(Self, checksum)]);
        preamble
    }
}

#[derive(FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Header {
    preamble: Preamble,
    rows: U32,
    kept: U32,
    engine: u8,
    shape: u8,
    planar: u8,
    wraps: u8,
    curve: u8,
    steps: u8,
    placement: u8,
    zero: u8,
    tile_size: F64,
    max_zoom: F64,
    law: [F64; 5 + 2 * SizeLaw::MAX_STEPS],
    /// Zero in version 1.
    aspect: F64,
    unused: [u8; 16],
}

pub(super) fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    XxHash64::oneshot(0, bytes).to_le_bytes()
}

fn code<T: PartialEq>(choices: &[T], choice: &T) -> u8 {
    choices.iter().take_while(|&other| other != choice).count() as u8
}

pub(super) fn write_header(buffer: &mut [u8], settings: &Settings, layout: &Layout) {
    let (curve, steps, law) = settings.size.to_parts();
    let header = Header {
        preamble: Preamble::new(VERSION, (layout.bytes + CHECKSUM_BYTES) as u64),
        rows: layout.rows.into(),
        kept: layout.kept.into(),
        engine: code(&ENGINES, &settings.engine),
        shape: code(&SHAPES, &settings.shape),
        planar: settings.planar.into(),
        wraps: settings.wraps.into(),
        curve,
        steps,
        placement: code(&PLACEMENTS, &settings.placement),
        zero: 0,
        tile_size: settings.tile_size.into(),
        max_zoom: settings.max_zoom.unwrap_or(f64::INFINITY).into(),
        law: law.map(F64::new),
        aspect: settings.aspect.into(),
        unused: [0; _],
    };
    buffer[..HEADER_BYTES].copy_from_slice(header.as_bytes());
}

/// The header of the saved map that `bytes` begin with. They hold all its tables and its checksum.
pub(super) fn read_header(bytes: &[u8]) -> Result<(Settings, Layout)> {
    if !bytes.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
        return Err(ErrorKind::NotAMap.into());
    }
    let (preamble, _) = Preamble::ref_from_prefix(bytes).map_err(|_| ErrorKind::Truncated)?;
    let (version, length) = (preamble.version.get(), preamble.length.get());
    if *preamble != Preamble::new(version, length) || version == 0 {
        return Err(ErrorKind::Damaged.into());
    }
    if version > VERSION {
        return Err(ErrorKind::NewerVersion.into());
    }
    let saved = usize::try_from(length).ok().and_then(|length| bytes.get(..length));
    parse(saved.ok_or(ErrorKind::Truncated)?).ok_or(ErrorKind::Damaged.into())
}

fn parse(saved: &[u8]) -> Option<(Settings, Layout)> {
    let (header, _) = Header::ref_from_prefix(saved).ok()?;
    let (rows, kept) = (header.rows.get(), header.kept.get());
    if kept > rows || rows as usize > MAX_GLYPHS || header.planar > 1 || header.wraps > 1 || header.zero != 0
    {
        return None;
    }
    let settings = Settings {
        engine: *ENGINES.get(usize::from(header.engine))?,
        size: SizeLaw::from_parts(header.curve, header.steps, &header.law.map(F64::get))?,
        shape: *SHAPES.get(usize::from(header.shape))?,
        planar: header.planar == 1,
        wraps: header.wraps == 1,
        aspect: if header.preamble.version == 1 { 1.0 } else { header.aspect.get() },
        placement: *PLACEMENTS.get(usize::from(header.placement))?,
        tile_size: header.tile_size.get(),
        max_zoom: Some(header.max_zoom.get()).filter(|&zoom| zoom != f64::INFINITY),
    };
    let order = if header.preamble.version.get() < 3 { Order::IndexFirst } else { Order::HistoryFirst };
    let layout = Layout::new(rows, kept, order).ok()?;
    (layout.bytes + CHECKSUM_BYTES == saved.len()).then_some((settings.checked().ok()?, layout))
}
