//! Has `serde_json` walk a stream, and hands over one object at a time, wherever it stands: in a collection, in an
//! array, or on a line of its own.

use std::cell::RefCell;
use std::{fmt, io};

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::object::Name;
use crate::input::fault::Fault;
use crate::input::text::{Text, line_ends};
use crate::report::{Failure, Result, quoted};

/// The longest feature, or other member of a collection, in bytes.
const MAX_VALUE: usize = 64 << 20;
/// The deepest nesting inside one.
const MAX_DEPTH: usize = 128;
const TOO_DEEP: &str = "the JSON is nested deeper than the limit of 128 levels";
/// Starts each text of a GeoJSON text sequence (RFC 8142).
pub const RECORD_SEPARATOR: u8 = 0x1e;

/// Shows `take` each object, with its offset and its line. `crs` gets that member of any outermost object.
pub fn walk(
    text: &mut Text,
    crs: &mut Option<String>,
    mut take: impl FnMut(&str, u64, u64) -> Result<()>,
) -> Result<()> {
    let stream = RefCell::new(Stream { text, start: 0, at: 0, line: 1, crs, take: &mut take, failure: None });
    let mut parser = serde_json::Deserializer::from_reader(Bytes(&stream));
    let error = loop {
        match parser.end() {
            Ok(()) => return Ok(()),
            Err(error) if error.is_io() => break error,
            Err(_) => {}
        }
        if let Err(error) = (Walk { stream: &stream, is_outermost: true }).deserialize(&mut parser) {
            break error;
        }
    };
    let stream = &mut *stream.borrow_mut();
    let (buffer, message) = (&stream.text.buffer, error.to_string());
    let at = (0..stream.at).rfind(|&at| buffer.is_char_boundary(at)).unwrap_or(0).max(stream.start);
    let problem = match message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0) {
        _ if error.is_eof() => "the JSON is cut short".into(),
        cause if error.is_io() => cause.into(),
        "recursion limit exceeded" => TOO_DEEP.into(),
        cause => format!("not valid JSON: {cause}, at {}", quoted(buffer[at..].lines().next().unwrap_or(""))),
    };
    Err(stream.failure.take().unwrap_or_else(|| {
        Fault::fatal(problem).below(stream.line + line_ends(&buffer[stream.start..at])).into()
    }))
}

struct Stream<'a> {
    text: &'a mut Text,
    /// Where in the buffer the last object starts, on which line, and how far the parser has read.
    start: usize,
    line: u64,
    at: usize,
    crs: &'a mut Option<String>,
    take: &'a mut dyn FnMut(&str, u64, u64) -> Result<()>,
    /// Why `take` stopped the parser.
    failure: Option<Failure>,
}

/// Feeds the parser. It takes a byte at a time, so `at` is exact.
struct Bytes<'a, 'b>(&'a RefCell<Stream<'b>>);

impl io::Read for Bytes<'_, '_> {
    #[inline]
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let stream = &mut *self.0.borrow_mut();
        if stream.at == stream.text.buffer.len() {
            stream.refill()?;
        }
        let Some(&byte) = stream.text.buffer.as_bytes().get(stream.at) else { return Ok(0) };
        into[0] = if byte == RECORD_SEPARATOR { b' ' } else { byte };
        stream.at += 1;
        Ok(1)
    }
}

impl Stream<'_> {
    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        if !self.text.ended {
            self.at -= self.start;
            self.text.refill(std::mem::take(&mut self.start))?;
        }
        if self.at > MAX_VALUE {
            Err(io::Error::other("one feature or value is longer than the limit of 64 MiB"))
        } else {
            Ok(())
        }
    }

    /// The parser has just read an object's opening brace.
    fn open(&mut self) {
        self.line += line_ends(&self.text.buffer[self.start..self.at - 1]);
        self.start = self.at - 1;
    }

    /// The parser has just read its closing brace.
    fn close(&mut self) -> Result<()> {
        let json = &self.text.buffer[self.start..self.at];
        if is_too_deep(json.as_bytes()) {
            return Err(Fault::fatal(TOO_DEEP).below(self.line).into());
        }
        (self.take)(json, self.text.offset + self.start as u64, self.line)
    }
}

#[derive(Clone, Copy)]
struct Walk<'a, 'b> {
    stream: &'a RefCell<Stream<'b>>,
    is_outermost: bool,
}

impl<'de> DeserializeSeed<'de> for Walk<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a feature, a record or a list of them")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<(), A::Error> {
        while list.next_element_seed(Self { is_outermost: false, ..self })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        self.stream.borrow_mut().open();
        let (mut is_collection, mut is_feature) = (false, false);
        while !self.is_outermost && map.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {}
        while self.is_outermost
            && let Some(Name(name)) = map.next_key()?
        {
            match &*name {
                "type" => is_feature = map.next_value::<Box<RawValue>>()?.get() == "\"Feature\"",
                "crs" => {
                    let crs = map.next_value::<Option<Box<RawValue>>>()?;
                    *self.stream.borrow_mut().crs = crs.map(|crs| crs.get().into());
                }
                "features" if !is_feature => {
                    map.next_value_seed(Self { is_outermost: false, ..self })?;
                    is_collection = true;
                }
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        let stream = &mut *self.stream.borrow_mut();
        match (is_collection, is_feature) {
            (true, true) => return Err(de::Error::custom("a Feature has a member \"features\"")),
            (true, false) => {}
            (false, _) => stream.failure = stream.close().err(),
        }
        if stream.failure.is_some() { Err(de::Error::custom("stopped")) } else { Ok(()) }
    }
}

fn is_too_deep(json: &[u8]) -> bool {
    if memchr::memchr2_iter(b'[', b'{', json).nth(MAX_DEPTH).is_none() {
        return false;
    }
    let (mut depth, mut in_string, mut bytes) = (0_usize, false, json.iter());
    while let Some(byte) = bytes.next().filter(|_| depth <= MAX_DEPTH) {
        match (byte, in_string) {
            (b'\\', true) => _ = bytes.next(),
            (b'"', _) => in_string = !in_string,
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth -= 1,
            _ => {}
        }
    }
    depth > MAX_DEPTH
}
