//! What the conditions of `--where` mean.

use super::cell::Cell;
use super::fault::{Fault, Judged, Severity};
use super::names::composed;
use super::number::{Notation, is_code};
use crate::args::{Test, is_date};
use crate::report::quoted;

/// Whether a cell meets a condition. An empty cell lies in no range.
pub fn meets(cell: Cell, test: &Test) -> Judged<bool> {
    match (test, cell) {
        (Test::Equal(text, Some(value)), Cell::Number(number)) if !is_code(text) => Ok(number == *value),
        (Test::Equal(text, Some(value)), _) if !is_code(text) && !is_code(&cell.text()) => {
            let is_open =
                matches!(cell, Cell::Written(_, style) if matches!(style.notation, Notation::Open { .. }));
            match cell.number(Notation::Plain) {
                Ok(number) => Ok(number == *value),
                Err(fault) if is_open && fault.severity() == Severity::Fatal => Err(fault),
                Err(_) => Ok(cell.text() == *text),
            }
        }
        (Test::Equal(text, _), _) => Ok(composed(&cell.text()) == *text),
        _ if cell.is_empty() => Ok(false),
        (Test::Numbers(low, high), _) => Ok((*low..=*high).contains(&cell.number(Notation::Plain)?)),
        (Test::Dates(low, high), _) => is_between(&cell.text(), low, high),
    }
}

/// A date and time is compared with an end of a range only as finely as both are written.
fn is_between(date: &str, low: &str, high: &str) -> Judged<bool> {
    if !is_date(date) {
        return Err(Fault::invalid(format!("{} is not a date like 2024-01-31", quoted(date))));
    }
    let alike = |byte: u8| if byte == b'T' { b' ' } else { byte };
    let order =
        |end: &str| date.bytes().take(end.len()).map(alike).cmp(end.bytes().take(date.len()).map(alike));
    Ok(order(low).is_ge() && order(high).is_le())
}
