//! Bytes as a stream of text.

use std::io::{self, Read};
use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8};

use super::source::Source;
use crate::progress;

/// Bytes decoded at a time. A chunk and the rows parsed from it fit a core's cache.
const CHUNK: usize = 256 << 10;
/// How much the detector sees, from the first byte that is not ASCII. It is too slow for a whole file.
const SAMPLE: usize = 8 << 10;

/// The part of the text that has been decoded and is still needed.
pub struct Text {
    pub source: Source,
    pub buffer: String,
    /// Where the buffer starts in the whole text.
    pub offset: u64,
    pub ended: bool,
    pub has_malformed: bool,
    /// Absent for as long as the text is ASCII, which says nothing of the encoding.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    bytes_read: u64,
}

impl Text {
    pub fn new(source: Source, encoding: Option<&'static Encoding>) -> Self {
        let (buffer, raw, decoder) =
            (String::new(), Vec::with_capacity(CHUNK), encoding.map(Encoding::new_decoder));
        Self { source, buffer, offset: 0, ended: false, has_malformed: false, decoder, raw, bytes_read: 0 }
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.as_ref().map_or(UTF_8, Decoder::encoding)
    }

    /// Drops the first `used` bytes of the buffer, and appends a chunk.
    pub fn refill(&mut self, used: usize) -> io::Result<()> {
        self.buffer.drain(..used);
        self.offset += used as u64;
        self.raw.clear();
        self.bytes_read += self.source.bytes.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw)? as u64;
        self.ended = self.raw.len() < CHUNK;
        progress::reach(self.bytes_read);
        if self.decoder.is_none() && !self.raw.is_ascii() {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            let sample = self.raw.len().min(Encoding::ascii_valid_up_to(&self.raw) + SAMPLE);
            detector.feed(&self.raw[..sample], self.ended && sample == self.raw.len());
            // A Western domain makes Windows-1252 the guess where a few letters leave it open.
            self.decoder = Some(detector.guess(Some(b"fr"), Utf8Detection::Allow).new_decoder());
        }
        let mut ascii = UTF_8.new_decoder();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        self.buffer.reserve(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or(0));
        self.has_malformed |= decoder.decode_to_string(&self.raw, &mut self.buffer, self.ended).2;
        Ok(())
    }

    /// The text in `span`, which starts no earlier than the last one. `None` if the text has no such part.
    pub fn at(&mut self, span: &Range<u64>) -> io::Result<Option<&str>> {
        while self.offset + (self.buffer.len() as u64) < span.end && !self.ended {
            let used = self.buffer.len().min((span.start - self.offset) as usize);
            self.refill(if self.buffer.is_char_boundary(used) { used } else { 0 })?;
        }
        Ok(self.buffer.get((span.start - self.offset) as usize..(span.end - self.offset) as usize))
    }
}

/// The line ends in `text`, of any of the three kinds.
pub fn line_ends(text: &str) -> u64 {
    let text = text.as_bytes();
    let lone = memchr::memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', text).count() + lone.count()) as u64
}
