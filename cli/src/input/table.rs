//! The one kind of table that every format is read as.
//!
//! ```text
//! file ─ open ─▶ Table ─ Schema ─▶ Plan          which columns the flags mean
//!                  ├──── Record ─▶ Plan ─▶ Rows   a row for each point of each record
//!                  └──── Fields ─▶ Properties     later, for the rows that are drawn alone
//! ```

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use super::cell::Cell;
use super::crs::Crs;
use super::fault::Fault;
use super::names;
use super::plan::Plan;
use super::request::Request;
use super::rows::Rows;
use crate::report::{Result, quoted};

/// How many records are searched for each column's first value.
pub const SAMPLE_RECORDS: usize = 20;
/// How many lines may stand above a header.
pub const MAX_TITLE_LINES: usize = 100;
/// What programs write for a missing value.
const MISSING: [&str; 8] = ["", "NA", "N/A", "NaN", "NULL", "None", "\\N", "-"];

/// Where a record stands, in terms that only its table knows: bytes of text, or a key.
pub type Span = Range<u64>;

pub trait Table {
    fn schema(&self) -> &Schema;

    /// Hands every record to `plan`.
    fn read(&mut self, plan: &Plan) -> Result<Rows>;

    /// Reads one record again. Records must be asked for in the order in which they came.
    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>>;

    /// For a format that declares no schema: corrects the one that its first records suggested.
    fn revise(&mut self, _: &Request, _outcome: &Result<Rows>) -> Revision {
        Revision::None
    }
}

#[derive(PartialEq)]
pub enum Revision {
    None,
    ReadAgain,
}

pub trait Record {
    fn cell(&self, column: &Column) -> Cell<'_>;

    fn span(&self) -> Span;

    /// Makes a fault say where the record is.
    fn locate(&self, fault: Fault) -> Fault;

    /// The feature's id, as JSON.
    fn id(&self) -> Option<&str> {
        None
    }
}

/// A record of a table that finds it again by `key`.
pub struct Keyed<'a, F> {
    /// Gives the cell of a column, by its index.
    pub cell: F,
    pub key: u64,
    /// What messages call it, such as `("row", 7)`.
    pub place: (&'static str, u64),
    pub id: Option<&'a str>,
}

impl<'a, F: Fn(usize) -> Cell<'a>> Record for Keyed<'a, F> {
    #[inline]
    fn cell(&self, column: &Column) -> Cell<'_> {
        (self.cell)(column.index)
    }

    fn span(&self) -> Span {
        self.key..self.key
    }

    fn locate(&self, fault: Fault) -> Fault {
        fault.within(format_args!("{} {}", self.place.0, self.place.1))
    }

    fn id(&self) -> Option<&str> {
        self.id
    }
}

/// All of a record but its declared geometries.
#[derive(Default)]
pub struct Fields<'a> {
    pub id: Option<&'a str>,
    pub cells: Vec<(Cow<'a, str>, Cell<'a>)>,
}

#[derive(Clone)]
pub struct Column {
    pub index: usize,
    pub name: String,
    /// What messages call it.
    pub label: String,
}

#[derive(Clone, Default)]
pub struct Schema {
    pub names: Vec<String>,
    /// Each column's first value as text. It has no entries if the table has no records.
    pub sample: Vec<String>,
    /// The columns that the file declares as geometries, the primary one first.
    pub geometries: Vec<(Column, Crs)>,
    /// The reference system of positions in other columns.
    pub crs: Crs,
    /// Whether the columns are the members of JSON objects.
    pub has_properties: bool,
    /// The columns in which the point of `1.234` was taken for a decimal point, though it may mark thousands.
    pub assumed_points: Vec<usize>,
}

impl Schema {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, ..Self::default() }
    }

    /// Takes from a record the values that the sample lacks. The first record says how many there are.
    pub fn learn<'a>(&mut self, record: impl Iterator<Item = Cell<'a>>) {
        let is_first = self.sample.is_empty();
        for (index, cell) in record.enumerate() {
            if is_first {
                self.sample.push(String::new());
            }
            self.learn_cell(index, cell);
        }
    }

    pub fn learn_cell(&mut self, index: usize, cell: Cell) {
        if let Some(first) = self.sample.get_mut(index).filter(|first| first.is_empty()) {
            let text = cell.text();
            if !MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(&text)) {
                *first = text.into();
            }
        }
    }

    /// Which of some lines to name in a message, where none has a position.
    pub fn likeliest_header<'a>(lines: &[&'a Self]) -> Option<&'a Self> {
        let filled = |line: &Self| line.names.iter().filter(|name| !name.is_empty()).count();
        lines.iter().copied().min_by_key(|line| Reverse(filled(line).min(line.sample.len().max(2))))
    }

    pub fn noun(&self) -> &'static str {
        if self.has_properties { "property" } else { "column" }
    }

    pub fn column(&self, index: usize) -> Column {
        let name = self.names[index].clone();
        Column { index, label: format!("{} {}", self.noun(), quoted(&name)), name }
    }

    /// The column that a flag names.
    pub fn named(&self, flag: &str, name: &str) -> Result<Column> {
        let index = names::find(&self.names, name)?;
        Ok(self.column(index.ok_or_else(|| names::unknown(flag, name, self.noun(), &self.names))?))
    }

    pub fn is_geometry(&self, index: usize) -> bool {
        self.geometries.iter().any(|(column, _)| column.index == index)
    }
}
