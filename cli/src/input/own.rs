//! The own properties of the few rows that are drawn alone. They are read again from the file when they are
//! written, so that memory does not grow with the text.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::source::changed;
use super::text::Text;

pub enum Value<'a> {
    Text(&'a str),
    Number(f64),
    /// Valid JSON, as the input has it.
    Json(&'a str),
}

#[derive(Default)]
pub struct Own<'a> {
    /// A feature's id, as JSON.
    pub id: Option<&'a str>,
    pub properties: Vec<(Cow<'a, str>, Value<'a>)>,
}

pub trait Parser {
    /// Reads the row `text`, which stands at `offset`.
    fn parse(&mut self, text: &str, offset: u64) -> Option<Own<'_>>;
}

pub struct Properties {
    pub(super) text: Text,
    pub(super) spans: Vec<Range<u64>>,
    pub(super) parser: Box<dyn Parser>,
}

impl Properties {
    /// Rows must be asked for in rising order.
    pub fn of(&mut self, row: usize) -> io::Result<Own<'_>> {
        let span = &self.spans[row];
        self.text.at(span)?.and_then(|text| self.parser.parse(text, span.start)).ok_or_else(changed)
    }
}
