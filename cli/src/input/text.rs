//! Bytes as a stream of text.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::fault::Fault;
use super::source::{Source, changed};
use super::table::Span;
use crate::progress;
use crate::report::Result;

/// Bytes decoded at a time. A chunk and the rows parsed from it fit a core's cache.
const CHUNK: usize = 256 << 10;

/// A part of a text, and the byte and the line at which it starts.
#[derive(Default)]
pub struct Block {
    pub text: String,
    pub offset: u64,
    pub line: u64,
}

impl Block {
    pub fn line_at(&self, at: usize) -> u64 {
        let before = &self.text.as_bytes()[..at];
        let lone = memchr::memchr_iter(b'\r', before).filter(|&at| before.get(at + 1) != Some(&b'\n'));
        self.line + (memchr::memchr_iter(b'\n', before).count() + lone.count()) as u64
    }

    pub fn drop_start(&mut self, length: usize) {
        (self.offset, self.line) = (self.offset + length as u64, self.line_at(length));
        self.text.drain(..length);
    }
}

pub struct Text {
    /// What has been decoded and is still needed.
    pub held: Block,
    pub ended: bool,
    source: Source,
    decoder: Decoder,
    raw: Vec<u8>,
    bytes_read: u64,
}

impl Text {
    /// A byte-order mark overrules `encoding`.
    pub fn new(source: Source, encoding: &'static Encoding) -> Self {
        let (held, raw) = (Block { line: 1, ..Block::default() }, Vec::with_capacity(CHUNK));
        Self { held, ended: false, source, decoder: encoding.new_decoder(), raw, bytes_read: 0 }
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.source.rewind()?;
        self.held = Block { line: 1, ..Block::default() };
        (self.ended, self.bytes_read, self.decoder) = (false, 0, self.decoder.encoding().new_decoder());
        Ok(())
    }

    /// Decodes another chunk.
    pub fn refill(&mut self) -> Result<()> {
        self.raw.clear();
        self.bytes_read += self.source.bytes.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw)? as u64;
        self.ended = self.raw.len() < CHUNK;
        progress::reach(self.bytes_read);
        let text = &mut self.held.text;
        text.reserve(self.decoder.max_utf8_buffer_length_without_replacement(self.raw.len()).unwrap_or(0));
        if self.decoder.decode_to_string_without_replacement(&self.raw, text, self.ended).0
            == DecoderResult::InputEmpty
        {
            return Ok(());
        }
        self.ended = true;
        let problem = format!(
            "the text is not {}; name its encoding with --encoding, such as windows-1252 or shift_jis",
            self.decoder.encoding().name()
        );
        Err(Fault::fatal(problem).on_line(self.held.line_at(self.held.text.len())).into())
    }

    /// Takes the start of what is held.
    pub fn take(&mut self, length: usize) -> Block {
        let (offset, line) = (self.held.offset + length as u64, self.held.line_at(length));
        let rest = Block { text: self.held.text.split_off(length), offset, line };
        std::mem::replace(&mut self.held, rest)
    }

    /// The text in `span`. This is quick if spans come in rising order.
    pub fn at(&mut self, span: &Span) -> Result<&str> {
        if span.start < self.held.offset {
            self.rewind()?;
        }
        while self.held.offset + (self.held.text.len() as u64) < span.end && !self.ended {
            let used = self.held.text.len().min((span.start - self.held.offset) as usize);
            self.held.drop_start(if self.held.text.is_char_boundary(used) { used } else { 0 });
            self.refill()?;
        }
        let [start, end] = [span.start, span.end].map(|at| (at - self.held.offset) as usize);
        self.held.text.get(start..end).ok_or_else(changed)
    }
}
