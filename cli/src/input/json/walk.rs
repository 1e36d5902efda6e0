//! Steps through the objects and lists that wrap the records of a JSON text. `serde_json` reads each record, and
//! every other value that is not stepped into, so only one of them has to be in memory.

use std::ops::Range;

use serde::de::IgnoredAny;

use super::object::text_of;
use crate::input::fault::Fault;
use crate::input::text::Text;
use crate::report::{Failure, Result, quoted};

/// The longest record, in bytes.
const MAX_VALUE: usize = 64 << 20;
const MAX_DEPTH: usize = 128;
const TOO_LONG: &str = "one feature or value is longer than the limit of 64 MiB";
const TOO_DEEP: &str = "the JSON is nested deeper than the limit of 128 levels";
const CUT_SHORT: &str = "the JSON is cut short";
/// Starts each text of a GeoJSON text sequence (RFC 8142).
pub const RECORD_SEPARATOR: u8 = 0x1e;
pub const FEATURES: &str = "features";

/// The lists whose elements are records. Those of an outermost list always are.
#[derive(PartialEq)]
pub enum Lists {
    Every,
    /// The one that these names lead to, as in `data.stations`.
    At(String),
    None,
}

pub struct Walk {
    pub text: Text,
    /// The last `crs` member of an outermost object, or of the collection inside it.
    pub crs: Option<String>,
    /// The names that lead to the current place.
    pub path: String,
    /// How far the held text has been read.
    at: usize,
    open: Vec<Bracket>,
    outermost: Outermost,
}

struct Bracket {
    closer: u8,
    is_empty: bool,
    /// The length of the path outside it.
    outer_path: usize,
}

/// An outermost object is a record itself, unless it turns out to wrap others.
#[derive(Default)]
struct Outermost {
    /// Where it starts, for as long as it is held.
    start: Option<usize>,
    is_wrapper: bool,
    is_feature: bool,
}

impl Walk {
    pub fn new(text: Text) -> Self {
        Self {
            text,
            crs: None,
            path: String::new(),
            at: 0,
            open: Vec::new(),
            outermost: Outermost::default(),
        }
    }

    pub fn rewind(&mut self) -> Result<()> {
        (self.at, self.open, self.path) = Default::default();
        self.outermost = Outermost::default();
        self.text.rewind()
    }

    pub fn is_inside(&self) -> bool {
        !self.open.is_empty()
    }

    /// Where in the held text the next record stands. With [`Lists::Every`], each outermost object follows its
    /// lists' records, or an empty range if it is too long.
    pub fn next(&mut self, lists: &Lists) -> Result<Option<Range<usize>>> {
        loop {
            let record = match (self.peek()?, self.open.last()) {
                (None, None) => return Ok(None),
                (Some(next @ (b'{' | b'[')), None) => {
                    self.outermost =
                        Outermost { start: (next == b'{').then_some(self.at), ..Outermost::default() };
                    self.enter(next, 0).map(|()| None)
                }
                (Some(_), None) => Err(self.unexpected("a feature, a record or a list of them")),
                (None, Some(_)) => Err(self.failure(CUT_SHORT)),
                (Some(next), Some(bracket)) if next == bracket.closer => self.leave(lists),
                (Some(_), Some(bracket)) if bracket.closer == b']' => self.element(lists),
                (Some(_), Some(_)) => self.member(lists).map(|()| None),
            };
            if let Some(record) = record? {
                if is_too_deep(&self.text.held.text[record.clone()]) {
                    return Err(self.failure(TOO_DEEP));
                }
                return Ok(Some(record));
            }
        }
    }

    fn enter(&mut self, opener: u8, outer_path: usize) -> Result<()> {
        self.open.push(Bracket {
            closer: if opener == b'[' { b']' } else { b'}' },
            is_empty: true,
            outer_path,
        });
        self.at += 1;
        if self.open.len() > MAX_DEPTH { Err(self.failure(TOO_DEEP)) } else { Ok(()) }
    }

    fn leave(&mut self, lists: &Lists) -> Result<Option<Range<usize>>> {
        let Some(bracket) = self.open.pop() else { return Ok(None) };
        self.path.truncate(bracket.outer_path);
        self.at += 1;
        match self.outermost {
            _ if self.is_inside() || bracket.closer == b']' => Ok(None),
            Outermost { is_wrapper: true, is_feature: true, .. } => {
                Err(self.failure("a Feature has a member \"features\""))
            }
            Outermost { is_wrapper: true, .. } => Ok(None),
            Outermost { start: Some(start), .. } => Ok(Some(start..self.at)),
            _ if *lists == Lists::Every => Ok(Some(self.at..self.at)),
            _ => Err(self.failure(TOO_LONG)),
        }
    }

    fn element(&mut self, lists: &Lists) -> Result<Option<Range<usize>>> {
        let first = self.after_comma()?;
        if first == b'[' {
            return self.enter(first, self.path.len()).map(|()| None);
        }
        let is_chosen = matches!(lists, Lists::At(path) if *path == self.path);
        if is_chosen && first == b'{' {
            (self.outermost.start, self.outermost.is_wrapper) = (None, true);
        }
        let is_record = self.open[0].closer == b']'
            || (is_chosen && self.outermost.is_wrapper)
            || (*lists == Lists::Every && first == b'{');
        Ok(Some(self.value()?).filter(|_| is_record))
    }

    fn member(&mut self, lists: &Lists) -> Result<()> {
        if self.after_comma()? != b'"' {
            return Err(self.unexpected("a name in double quotes"));
        }
        let (outer_path, name) = (self.path.len(), self.value()?);
        self.path.extend([if outer_path == 0 { "" } else { "." }, &text_of(&self.text.held.text[name])]);
        if self.peek()? != Some(b':') {
            return Err(self.unexpected("`:`"));
        }
        self.at += 1;
        // A wrapper's other lists may be too long to be held, so they are stepped through as well.
        let may_lead_on = match lists {
            Lists::At(path) => path != FEATURES || self.path == FEATURES,
            other => *other == Lists::Every,
        };
        let is_crs = self.path.strip_suffix("crs").is_some_and(|outer| {
            outer.is_empty() || matches!(lists, Lists::At(path) if path.strip_prefix(outer) == Some(FEATURES))
        });
        if let Some(opener @ (b'{' | b'[')) = self.peek()?
            && may_lead_on
            && !self.outermost.is_feature
            && !is_crs
        {
            return self.enter(opener, outer_path);
        }
        let value = self.value()?;
        match (&*self.path, &self.text.held.text[value]) {
            ("type", "\"Feature\"") => self.outermost.is_feature = true,
            ("type", "\"FeatureCollection\"") => self.outermost.is_wrapper = *lists != Lists::Every,
            // Its points look like GeoJSON's, but their coordinates are on a grid of the file's own.
            ("type", "\"Topology\"") => return Err(self.failure("this is TopoJSON; convert it to GeoJSON")),
            (_, crs) if is_crs && crs.starts_with(['{', '"']) => self.crs = Some(crs.into()),
            _ => {}
        }
        self.path.truncate(outer_path);
        Ok(())
    }

    /// Steps to the next element or member, and gives its first byte.
    fn after_comma(&mut self) -> Result<u8> {
        let Some(bracket) = self.open.last_mut() else { return Err(self.failure(CUT_SHORT)) };
        let closer = bracket.closer;
        if !std::mem::take(&mut bracket.is_empty) {
            if self.peek()? != Some(b',') {
                return Err(self.unexpected(&format!("`,` or `{}`", char::from(closer))));
            }
            self.at += 1;
        }
        self.peek()?
            .filter(|&next| next != closer)
            .ok_or_else(|| self.unexpected("more after a trailing comma"))
    }

    /// Steps over white space, and gives the byte after it.
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.text.held.text.as_bytes().get(self.at) {
                Some(&(b' ' | b'\n' | b'\r' | b'\t' | RECORD_SEPARATOR)) => self.at += 1,
                None if !self.text.ended => self.read_on()?,
                next => return Ok(next.copied()),
            }
        }
    }

    /// Steps over one whole value.
    fn value(&mut self) -> Result<Range<usize>> {
        // A number that the end of the held text cuts may look whole, or wrong. So a value must end before the
        // text does, and an error must stay where it is when more has been read.
        let mut suspect = None;
        loop {
            let (rest, ended) = (&self.text.held.text[self.at..], self.text.ended);
            let mut recurs = |place| suspect.replace(place) == Some(place);
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
            match values.next() {
                Some(Ok(_)) if values.byte_offset() < (rest.len() + usize::from(ended)).min(MAX_VALUE) => {
                    let start = self.at;
                    self.at += values.byte_offset();
                    return Ok(start..self.at);
                }
                Some(Err(error)) if !error.is_eof() && (ended || recurs((error.line(), error.column()))) => {
                    return Err(self.invalid(&error));
                }
                _ if rest.len() > MAX_VALUE => return Err(self.failure(TOO_LONG)),
                _ if ended => return Err(self.failure(CUT_SHORT)),
                _ => self.read_on()?,
            }
        }
    }

    /// Drops what is no longer needed, and at least doubles what is unread, so that a long value is not tried often.
    #[cold]
    fn read_on(&mut self) -> Result<()> {
        let held = &mut self.text.held;
        let start =
            self.outermost.start.filter(|start| !self.open.is_empty() && self.at - start <= MAX_VALUE);
        // A carriage return stays, as it may be half of a line end.
        let used = start.unwrap_or(self.at - usize::from(held.text[..self.at].ends_with('\r')));
        held.drop_start(used);
        (self.at, self.outermost.start) = (self.at - used, start.map(|_| 0));
        let enough = held.text.len() + (held.text.len() - self.at).min(MAX_VALUE / 4);
        while !self.text.ended && self.text.held.text.len() <= enough {
            self.text.refill()?;
        }
        Ok(())
    }

    /// The parser counts lines and columns from the start of the value.
    fn invalid(&mut self, error: &serde_json::Error) -> Failure {
        let text = &self.text.held.text;
        let lines: usize =
            text[self.at..].split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        self.at = (0..self.at + lines + error.column()).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        self.unexpected("something else")
    }

    fn unexpected(&self, expected: &str) -> Failure {
        match self.text.held.text[self.at..].lines().next() {
            Some(rest) => self.failure(&format!("not valid JSON: expected {expected}, at {}", quoted(rest))),
            None => self.failure(CUT_SHORT),
        }
    }

    fn failure(&self, problem: &str) -> Failure {
        Fault::fatal(problem).on_line(self.text.held.line_at(self.at)).into()
    }
}

pub fn is_too_deep(json: &str) -> bool {
    if json.len() <= 2 * MAX_DEPTH
        || memchr::memchr2_iter(b'[', b'{', json.as_bytes()).nth(MAX_DEPTH).is_none()
    {
        return false;
    }
    let (mut depth, mut in_string, mut bytes) = (0_usize, false, json.bytes());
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
