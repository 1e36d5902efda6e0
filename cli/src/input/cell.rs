//! The values of a table, whatever its format.

use std::borrow::Cow;

use super::fault::{Fault, Judged};
use super::json::text_of;
use super::number::{self, Notation};
use super::own::Value;

#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// The record has no such member.
    Missing,
    Number(f64),
    Text(&'a str),
    /// A cell of CSV, which has no type but that of its column.
    Written(&'a str, Style),
    /// Valid JSON: null, a boolean, a list, an object, or a number with all its digits.
    Json(&'a str),
    Bytes(&'a [u8]),
}

/// How a column of CSV writes numbers, and whether its first rows have nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub notation: Notation,
    pub is_numeric: bool,
}

impl<'a> Cell<'a> {
    pub const NULL: Self = Self::Json("null");

    pub fn boolean(value: bool) -> Self {
        Self::Json(if value { "true" } else { "false" })
    }

    /// The cell as CSV would have it: without padding, and empty for null.
    #[inline]
    pub fn text(self) -> Cow<'a, str> {
        match self {
            Self::Missing => "".into(),
            Self::Number(number) if number.is_nan() => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.trim().into(),
            Self::Written(text, _) => text.into(),
            Self::Json(json) => match text_of(json) {
                Cow::Borrowed(text) => text.trim().into(),
                Cow::Owned(text) => text.trim().to_owned().into(),
            },
            Self::Bytes(bytes) => hex::encode_upper(bytes).into(),
        }
    }

    /// Data frames write NaN for a missing number.
    #[inline]
    pub fn is_empty(self) -> bool {
        match self {
            Self::Number(number) => number.is_nan(),
            Self::Bytes(bytes) => bytes.is_empty(),
            _ => self.text().is_empty(),
        }
    }

    /// The finite number in the cell. `notation` is for text whose column has none.
    #[inline(always)]
    pub fn number(self, notation: Notation) -> Judged<f64> {
        match self {
            Self::Number(number) if number.is_finite() => Ok(number),
            Self::Written(text, style) => style.notation.read(text),
            Self::Bytes(_) => Err(Fault::invalid("the value is binary, not a number")),
            _ => notation.read(&self.text()),
        }
    }

    /// The cell as a property. Readers give bytes for that purpose as hexadecimal text.
    pub fn value(self) -> Value<'a> {
        match self {
            Self::Missing | Self::Bytes(_) | Self::Written("", _) => Value::Json("null"),
            Self::Number(number) if number.is_nan() => Value::Json("null"),
            Self::Number(number) => Value::Number(number),
            Self::Json(json) => Value::Json(json),
            Self::Written(text, style) if style.is_numeric && !number::is_code(text) => {
                style.notation.read(text).map_or(Value::Text(text), Value::Number)
            }
            Self::Text(text) | Self::Written(text, _) => Value::Text(text),
        }
    }
}

/// A list of cells that owns their text.
#[derive(Default)]
pub struct Cells {
    stored: Vec<Stored>,
    text: String,
    bytes: Vec<u8>,
}

/// A cell, with a start and a length in place of a slice.
enum Stored {
    Missing,
    Number(f64),
    Text(usize, u32),
    Written(usize, u32, Style),
    Json(usize, u32),
    Bytes(usize, u32),
}

impl Cells {
    pub fn len(&self) -> usize {
        self.stored.len()
    }

    pub fn clear(&mut self) {
        self.stored.clear();
        self.text.clear();
        self.bytes.clear();
    }

    /// No format has a cell of 4 GiB.
    #[inline]
    pub fn push(&mut self, cell: Cell) {
        let start = self.text.len();
        let mut keep = |text: &str| {
            self.text.push_str(text);
            text.len() as u32
        };
        self.stored.push(match cell {
            Cell::Missing => Stored::Missing,
            Cell::Number(number) => Stored::Number(number),
            Cell::Text(text) => Stored::Text(start, keep(text)),
            Cell::Written(text, style) => Stored::Written(start, keep(text), style),
            Cell::Json(json) => Stored::Json(start, keep(json)),
            Cell::Bytes(bytes) => {
                self.bytes.extend(bytes);
                Stored::Bytes(self.bytes.len() - bytes.len(), bytes.len() as u32)
            }
        });
    }

    /// An integer that a double cannot hold is kept as its digits.
    pub fn push_integer(&mut self, integer: i128) {
        match integer.abs() < 1 << f64::MANTISSA_DIGITS {
            true => self.push(Cell::Number(integer as i64 as f64)),
            false => self.push(Cell::Json(itoa::Buffer::new().format(integer))),
        }
    }

    /// Makes the cell fit to be a property: bytes become hexadecimal text.
    pub fn spell_out(&mut self, index: usize) {
        if let Cell::Bytes(bytes) = self.get(index) {
            self.push(Cell::Text(&hex::encode_upper(bytes)));
            self.stored.swap_remove(index);
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Cell<'_> {
        let text = |start: usize, length: u32| &self.text[start..start + length as usize];
        match self.stored.get(index) {
            None | Some(Stored::Missing) => Cell::Missing,
            Some(&Stored::Number(number)) => Cell::Number(number),
            Some(&Stored::Text(start, length)) => Cell::Text(text(start, length)),
            Some(&Stored::Written(start, length, style)) => Cell::Written(text(start, length), style),
            Some(&Stored::Json(start, length)) => Cell::Json(text(start, length)),
            Some(&Stored::Bytes(start, length)) => Cell::Bytes(&self.bytes[start..start + length as usize]),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }
}
