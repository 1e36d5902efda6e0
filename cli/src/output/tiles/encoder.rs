//! One tile's bytes, for an archive or for the server.

use flate2::{Compress, Compression, Crc, FlushCompress};
use gsq::map::mvt::Writer;
use gsq::map::{Feature, Split, Tile};

use crate::output::layer::Layer;

pub const EXTENT: u32 = 4096;
/// Most tiles hold a marker or two. Deflate hardly shrinks so few bytes, and to set it up for each would take more
/// than half of the run.
const MAX_STORED: usize = 256;

pub fn tile(z: u8, x: u32, y: u32) -> Tile {
    Tile { z: z.into(), x, y, extent: EXTENT, buffer: 0 }
}

/// One thread's means to write tiles.
pub struct Encoder<'a> {
    layer: &'a Layer<'a>,
    writer: Writer,
    split: Option<Split<'a>>,
}

impl<'a> Encoder<'a> {
    pub fn new(layer: &'a Layer<'a>) -> Self {
        Self { layer, writer: Writer::new().compact(!layer.flags.included.is_empty()), split: layer.split() }
    }

    /// `describe_own` is called for every marker, before the summaries are added.
    pub fn encode<E: From<gsq::Error>>(
        &mut self,
        tile: Tile,
        mut describe_own: impl FnMut(&mut Feature) -> Result<(), E>,
    ) -> Result<&[u8], E> {
        let (layer, view) = (self.layer, self.layer.view(tile.z.into())?);
        let describe = |feature: &mut Feature| {
            feature.set_id(layer.rows.ids.free(feature.id() as u32));
            describe_own(feature)?;
            Ok(layer.summary.describe(feature)?)
        };
        match &mut self.split {
            Some(split) => self.writer.write_split(&view, tile, split, describe),
            None => self.writer.write(&view, tile, describe),
        }
    }
}

/// A batch of tiles, each compressed with gzip.
pub struct Batch {
    gzip: Compress,
    packed: Vec<u8>,
    ends: Vec<usize>,
}

impl Batch {
    pub fn new() -> Self {
        Self { gzip: Compress::new_gzip(Compression::default(), 15), packed: Vec::new(), ends: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.packed.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, tile: &[u8]) -> std::io::Result<()> {
        if tile.len() <= MAX_STORED {
            store(tile, &mut self.packed);
        } else {
            self.gzip.reset();
            self.packed.reserve(tile.len() + tile.len() / 8 + 64);
            self.gzip.compress_vec(tile, &mut self.packed, FlushCompress::Finish)?;
        }
        self.ends.push(self.packed.len());
        Ok(())
    }

    pub fn tiles(&self) -> impl Iterator<Item = &[u8]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.packed[start..end])
    }
}

/// Appends a few bytes as a gzip member whose one block is not compressed (RFC 1952, and RFC 1951, section 3.2.4).
fn store(bytes: &[u8], to: &mut Vec<u8>) {
    const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
    const LAST_STORED_BLOCK: [u8; 1] = [1];
    let (length, mut crc) = (bytes.len() as u16, Crc::new());
    crc.update(bytes);
    let trailer = [crc.sum(), length.into()].map(u32::to_le_bytes);
    for part in [
        &HEADER[..],
        &LAST_STORED_BLOCK,
        &length.to_le_bytes(),
        &(!length).to_le_bytes(),
        bytes,
        trailer.as_flattened(),
    ] {
        to.extend_from_slice(part);
    }
}
